"""The Dataset of a layered inversion."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.appraisal.findings import Finding, verdict_of
from pjpi_core.arrays import Floats
from pjpi_core.layered.appraisal import Estimate, estimates, findings, remarks
from pjpi_core.layered.curves import Curve, Dispersion, Sounding
from pjpi_core.layered.search import Found
from pjpi_core.results.dataset import FORMAT_VERSION
from pjpi_core.results.layers import QUANTITIES

_ALWAYS = ("thickness", "vs", "vp", "resistivity", "porosity")


def layered_result(founds: Sequence[Found], attributes: dict[str, Any]) -> xr.Dataset:
    """Of one search, or of one for each curve. In the second case each property has thicknesses of its own."""
    count = max(found.fits[0].problem.count for found in founds)
    variables: dict[str, Any] = {}
    for name in _ALWAYS:
        variables |= _estimate(name, name, Estimate._make([np.empty(0)] * 5), count)
    notes: list[str] = []
    faults: list[Finding] = []
    for found in founds:
        fit = found.fits[0]
        own = fit.problem.curves[0].sees[0]
        for name, estimate in estimates(found.fits).items():
            if len(founds) == 1 or name in (own, "vs30", "shift", "density"):
                variables |= _estimate(name, name, estimate, count, f"{own}_model" if len(founds) > 1 else "model")
            elif name in ("thickness", "depth"):
                variables |= _estimate(f"{own}_{name}", name, estimate, count, f"{own}_model")
        for curve in fit.problem.curves:
            evaluation = fit.point.evaluations["misfit", curve.kind]
            variables |= _curve(curve, evaluation.predicted, evaluation.residual)
            notes += [f"{curve.kind.capitalize()}: {note}" for note in curve.notes]
            notes += [f"{curve.kind.capitalize()}: dropped {n}: {reason}." for reason, n in curve.dropped.items()]
        label = f"{fit.problem.curves[0].kind.capitalize()}: " * (len(founds) > 1)
        notes += [label + note for note in (*found.notes, *remarks(fit))]
        faults += findings(fit)
    return xr.Dataset(
        variables,
        coords={"layer": ("layer", np.arange(1, count + 1), {"units": "1", "long_name": "Layer, from the top"})},
        attrs={
            "format_version": FORMAT_VERSION,
            "pjpi_version": version("pjpi"),
            **verdict_of(faults),
            "notes": "\n".join(notes),
            **attributes,
        },
    )


def _estimate(key: str, name: str, estimate: Estimate, count: int, models: str = "model") -> dict[str, Any]:
    title, unit = QUANTITIES[name]
    along = {"vs30": (), "shift": ("segment",)}.get(name, ("layer",))

    def variable(values: Floats, words: str, *leading: str) -> tuple[Any, ...]:
        if along == ("layer",):
            values = np.concatenate([values, np.full((*values.shape[:-1], count - values.shape[-1]), np.nan)], axis=-1)
        return (*leading, *along), values if along else values[..., 0], {"units": unit, "long_name": title + words}

    found = {
        key: variable(estimate.value, ""),
        f"{key}_std": variable(estimate.std, ", standard deviation"),
        f"{key}_low": variable(estimate.low, ", lower end of the 95 % interval"),
        f"{key}_high": variable(estimate.high, ", upper end of the 95 % interval"),
    }
    if len(estimate.equivalent):
        found[f"{key}_equivalent"] = variable(estimate.equivalent, " of the models that fit as well", models)
    return found


def _curve(curve: Curve, predicted: Floats | None, residual: Floats) -> dict[str, Any]:
    (abscissa, its_unit), (measured, unit) = curve.axes.items()
    columns: dict[str, tuple[Any, str]] = {
        abscissa: (curve.abscissa, its_unit),
        measured: (curve.values, unit),
        "error": (curve.errors, unit),
        "predicted": (predicted, unit),
        "residual": (residual, "1"),
    }
    if isinstance(curve, Dispersion):
        columns["mode"] = (curve.mode, "1")
    if isinstance(curve, Sounding):
        columns["mn2"] = (curve.mn2, "m")
    along = f"{curve.kind}_reading"
    return {f"{curve.kind}_{key}": (along, values, {"units": unit}) for key, (values, unit) in columns.items()}
