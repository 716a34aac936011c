"""What speaks against a layered fit, and what else the user should know of it."""

from collections.abc import Iterator

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.layered.curves import Dispersion, Sounding
from pjpi_core.layered.misfit import misfit_findings
from pjpi_core.layered.problem import Fit
from pjpi_core.messages import Message, key
from pjpi_core.results.layers import QUANTITIES

_AT_BOUND = 0.005  # of the logarithmic range
_LARGEST_STEP = 2.0  # between segments; the ground at the electrodes seldom does more


def findings(fit: Fit) -> Iterator[Finding]:
    problem, model = fit.problem, fit.model
    yield from misfit_findings(fit)
    for name in dict.fromkeys(problem.names[np.minimum(fit.point.x, 1 - fit.point.x) < _AT_BOUND]):
        template = "{title} lies at its bound in a layer, where the data ask for more. Check {bounds}."
        words = Message("at-bound", template, title=QUANTITIES[name][0], bounds=key("layers.bounds"))
        yield Finding(f"{name} bounds", False, words)
    if problem.unknowns >= sum(map(len, problem.curves)):
        yield Finding("count", False, "There are no more readings than unknowns. Use fewer layers.")
    for curve in (curve for curve in problem.curves if isinstance(curve, Dispersion)):
        if curve.lacks_fundamental:
            yield Finding("fundamental", False, curve.lacks_fundamental)
        if lacking := np.isnan(curve.guided(model)).sum():
            text = f"Higher modes lie below their cut-off at {lacking} of the points. Check them, or the layers."
            yield Finding("modes", False, text)
    if "shift" in model and (step := np.exp(np.abs(np.diff(np.log(model["shift"]))).max())) > _LARGEST_STEP:
        text = f"The sounding steps by a factor of {step:.2g} where MN changes. Check MN, and that its values are "
        yield Finding("segments", False, text + "apparent resistivities and not resistances.")
    if "porosity" in model:
        apart = np.sum(np.abs(problem.departures(model)), axis=0)
        for layer in problem.wet[apart > 2 * problem.layers.porosity_std] + 1:
            text = f"No one porosity suits layer {layer}. It may hold clay or gas, or its constants may be wrong."
            yield Finding(f"porosity {layer}", False, text)


def remarks(fit: Fit) -> Iterator[str]:
    """What the user should know, although it is no fault of the fit."""
    problem, model = fit.problem, fit.model
    if "refraction" in fit.chi2:
        for layer in np.flatnonzero(model["vp"] < np.maximum.accumulate(model["vp"])) + 1:
            yield f"Layer {layer} is slower than one above it, so it sends no first arrival."
    if "density" in model and problem.layers.start("density") is None:
        template = "Without {density}, densities follow from Vp by Gardner's rule, or from the porosity."
        yield Message("assumed-density", template, density=key("layers.density"))
    if "dispersion" in fit.chi2 and "refraction" not in fit.chi2 and problem.count > len(problem.wet):
        yield "Without first arrivals, Vp and Poisson's ratio are assumed rather than found."
    for curve in problem.curves:
        if isinstance(curve, Dispersion) and curve.depths()[1] < 25:
            yield f"The dispersion curve sees about {curve.depths()[1]:.0f} m deep, so Vs30 is extrapolated."
        if isinstance(curve, Sounding) and "shift" in model:
            pairs = zip(np.unique(curve.mn2), model["shift"].round(2), strict=True)
            if off := ", ".join(f"{factor:g} with MN/2 = {mn2:.4g} m" for mn2, factor in pairs if factor != 1):
                yield f"The sounding steps where MN changes. Its readings are taken to be off by a factor of {off}."
    if problem.saturated and "resistivity" in model:
        template = "Porosity rests on {water}. A wrong value may fit as well, so measure it."
        if problem.layers.start("water_resistivity") is None:
            template = "Without {water}, the sounding says nothing on porosity."
        yield Message("water-resistivity", template, water=key("layers.water_resistivity"))
