"""How well the layers are known: intervals, the models that fit as well, and what speaks against a fit."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.arrays import Floats
from pjpi_core.layered.curves import Dispersion, Model
from pjpi_core.layered.misfit import misfit_findings
from pjpi_core.layered.problem import Fit, Problem
from pjpi_core.rock.granular import poisson_ratio

_Z95 = 1.96
_DRAWS, _MOST_EQUIVALENT = 40, 20
_AT_BOUND = 0.005  # of the logarithmic range


class Estimate(NamedTuple):
    """With its 95 % interval, and a row for each model that fits as well."""

    value: Floats
    std: Floats
    low: Floats
    high: Floats
    equivalent: Floats


def quantities(problem: Problem, model: Model) -> Model:
    """All that is reported. Those of layers have a value for each, which is NaN if it has none."""
    found: Model = {
        name: model[name]
        for name in ("vs", "vp", "resistivity", "density", "shift")
        if name in problem.seen & set(model)
    }
    found["thickness"] = np.append(model["thickness"], np.nan)
    found["depth"] = np.append(np.cumsum(model["thickness"]), np.nan)
    if "porosity" in model:
        found["porosity"] = np.full(problem.count, np.nan)
        found["porosity"][problem.wet] = model["porosity"]
    if "vs" in found:
        found["poisson_ratio"] = np.maximum(poisson_ratio(model["vp"], model["vs"]), 0)  # its bound is a soft one
        within = np.diff(np.minimum([0, *found["depth"][:-1], np.inf], 30))
        found["vs30"] = np.array([30 / np.sum(within / model["vs"])])
    return found


def estimates(fits: list[Fit], *, draw: bool = True) -> dict[str, Estimate]:
    """From the curvature at the best fit. Intervals are widened to hold any other minimum that is about as deep."""
    problem, x, scale = fits[0].problem.loosened(), fits[0].point.x, max(fits[0].mean_chi2, 1.0)
    best = Fit(problem, problem.evaluate(x))
    root = np.linalg.cholesky(scale * np.linalg.inv(best.point.jacobian.T @ best.point.jacobian))
    rivals = [fit for fit in fits[1:] if fit.objective < fits[0].objective + _Z95**2 * scale]
    with np.errstate(all="ignore"):
        alike = list(islice(chain(rivals, _drawn(best, root, scale) if draw else ()), _MOST_EQUIVALENT))
    others, found = [quantities(problem, fit.model) for fit in alike], {}
    for name, value in quantities(problem, best.model).items():
        std = np.linalg.norm(problem.differences(partial(_one, problem, name), x, value) @ root, axis=1) + 0 * value
        if name == "poisson_ratio":
            ends = [np.clip(value + sign * _Z95 * std, 0, 0.5) for sign in (-1, 1)]
        else:
            ends = [_bounded(problem, name, value * np.exp(sign * _Z95 * std / value)) for sign in (-1, 1)]
        equivalent = np.array([other[name] for other in others]).reshape(-1, len(value))
        held = np.vstack([value, *ends, equivalent[: len(rivals)]])
        found[name] = Estimate(value, std, held.min(axis=0), held.max(axis=0), equivalent)
    return found


def _drawn(best: Fit, root: Floats, scale: float) -> Iterator[Fit]:
    """Draws from the covariance that fit. Valleys bend, so each is moved to the residuals that it was meant to have."""
    problem, here = best.problem, best.point
    most = best.objective + scale * (len(here.x) + 2 * np.sqrt(2 * len(here.x)))
    inverse = root @ root.T @ here.jacobian.T / scale
    for step in np.random.default_rng(0).standard_normal((_DRAWS, len(here.x))) @ root.T:
        for share in (1, 0.5, 0.25):
            meant = here.residual + share * here.jacobian @ step
            point = problem.evaluate(np.clip(here.x + share * step, 0, 1))
            if most <= point.objective < np.inf:
                point = problem.evaluate(np.clip(point.x - inverse @ (point.residual - meant), 0, 1))
            if point.objective < most:
                yield Fit(problem, point)
                break


def _one(problem: Problem, name: str, model: Model) -> Floats:
    return quantities(problem, model)[name]


def _bounded(problem: Problem, name: str, values: Floats) -> Floats:
    if name not in ("thickness", "vs", "vp", "resistivity", "porosity"):
        return values
    places = problem.wet if name == "porosity" else np.arange(problem.count - (name == "thickness"))
    values[places] = np.clip(values[places], *problem.layers.limits(name, len(places)).T)
    return values


def findings(fit: Fit) -> Iterator[Finding]:
    problem, model = fit.problem, fit.model
    yield from misfit_findings(fit)
    for name in dict.fromkeys(problem.names[np.minimum(fit.point.x, 1 - fit.point.x) < _AT_BOUND]):
        yield Finding(f"{name} bounds", False, f"A {name} lies at its bound, where the data ask for more.")
    if len(fit.point.x) >= sum(map(len, problem.curves)):
        yield Finding("count", False, "There are no more readings than unknowns. Use fewer layers.")
    for curve in problem.curves:
        if isinstance(curve, Dispersion) and (lacking := np.isnan(curve.guided(model)).sum()):
            words = f"Higher modes lie below their cut-off at {lacking} of the points. Check them, or the layers."
            yield Finding("modes", False, words)
    if "porosity" in model:
        apart = np.sum(np.abs(problem.departures(model)), axis=0)
        for layer in problem.wet[apart > 2 * problem.layers.porosity_std] + 1:
            words = f"No one porosity suits layer {layer}. It may hold clay or gas, or its constants may be wrong."
            yield Finding(f"porosity {layer}", False, words)


def remarks(fit: Fit) -> Iterator[str]:
    """What the user should know, although it is no fault of the fit."""
    problem, model = fit.problem, fit.model
    if "refraction" in fit.chi2:
        for layer in np.flatnonzero(model["vp"] < np.maximum.accumulate(model["vp"])) + 1:
            yield f"Layer {layer} is slower than one above it, so it sends no first arrival."
    if "shift" in model:
        yield f"The segments of the sounding, by rising MN, have the factors {model['shift'].round(2).tolist()}."
    if "density" in model and problem.layers.start("density") is None:
        yield "Densities follow from Vp by Gardner's rule, or from the porosity (layers.density)."
    if "dispersion" in fit.chi2 and "refraction" not in fit.chi2 and problem.count > len(problem.wet):
        yield "Without first arrivals, Vp and Poisson's ratio are assumed rather than found."
    for curve in problem.curves:
        if isinstance(curve, Dispersion) and curve.depths()[1] < 25:
            yield f"The dispersion curve sees about {curve.depths()[1]:.0f} m deep, so Vs30 is extrapolated."
    if problem.saturated and "resistivity" in model:
        if problem.layers.water_resistivity is None:
            yield "There is no layers.water_resistivity, so the sounding says nothing on porosity."
        else:
            yield "Porosity rests on layers.water_resistivity. A wrong value may fit as well, so measure it."
