"""The Dataset of a layered inversion."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.layered.appraisal import LayerEstimate, estimates
from pjpi_core.layered.curves import Curve, Model
from pjpi_core.layered.search import Search
from pjpi_core.layered.settings import Layers
from pjpi_core.layered.stored import curves_dataset
from pjpi_core.layered.verdict import remarks
from pjpi_core.messages import joined
from pjpi_core.results.dataset import FORMAT_VERSION
from pjpi_core.results.layers import CURVE_LAYOUTS, QUANTITIES
from pjpi_core.results.verdict import note_attributes
from pjpi_core.settings.tables import to_table
from pjpi_core.settings.toml import render

_ALWAYS = ("thickness", "vs", "vp", "resistivity", "porosity")


def layered_result(
    curves: Sequence[Curve],
    layers: Layers,
    scheme: str,
    searches: Sequence[Search],
    history: Sequence[dict[str, float]],
    *,
    ended: bool,
) -> xr.Dataset:
    """Of one search, or of one for each curve. In the second case each property has thicknesses of its own."""
    apart = scheme == "layers-separate" and len(curves) > 1
    count = max(search.fits[0].problem.count for search in searches)
    variables: dict[str, Any] = {}
    for name in _ALWAYS:
        variables |= _estimate(name, name, LayerEstimate._make([np.empty(0)] * 5), count)
    notes: list[str] = []
    models: dict[str, Model] = {}
    for search in searches:
        fit = search.fits[0]
        own = fit.problem.curves[0].sees[0]
        for name, estimate in estimates(search.fits, draw=ended).items():
            if not apart or name in (own, "vs30", "shift", "density"):
                variables |= _estimate(name, name, estimate, count, f"{own}_model" if apart else "model")
            elif name in ("thickness", "depth"):
                variables |= _estimate(f"{own}_{name}", name, estimate, count, f"{own}_model")
        models |= dict.fromkeys(fit.chi2, fit.model)
        label = f"{fit.problem.curves[0].kind.capitalize()}: " * apart
        notes += [joined("", [label, note]) for note in (*search.notes, *remarks(fit))]
    for curve in curves:
        variables |= _fit(curve.used, models.get(curve.kind), history)
    read: list[str] = [joined(": ", [curve.kind.capitalize(), note]) for curve in curves for note in curve.remarks]
    read += [f"{each.kind.capitalize()}: dropped {n}: {why}." for each in curves for why, n in each.dropped.items()]
    stored = curves_dataset(curves)
    return xr.Dataset(
        variables | dict(stored.variables),
        coords={"layer": ("layer", np.arange(1, count + 1), {"units": "1", "long_name": "Layer, from the top"})},
        attrs={
            "format_version": FORMAT_VERSION,
            "pjpi_version": version("pjpi"),
            "scheme": scheme,
            "case": render({"layers": to_table(layers)}),
            "iterations": len(history) - 1,
            **note_attributes(read + notes),
            **stored.attrs,
        },
    )


def _estimate(key: str, name: str, estimate: LayerEstimate, count: int, models: str = "model") -> dict[str, Any]:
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


def _fit(curve: Curve, model: Model | None, history: Sequence[dict[str, float]]) -> dict[str, Any]:
    """NaN for a curve that the search has not come to."""
    predicted = np.full(len(curve), np.nan) if model is None else curve.predict(model)
    kind, along = curve.kind, f"{curve.kind}_reading"
    return {
        f"{kind}_predicted": (along, predicted, {"units": CURVE_LAYOUTS[kind].y.unit}),
        f"{kind}_residual": (along, curve.residual(predicted), {"units": "1"}),
        f"{kind}_chi2": ("iteration", [chi2.get(kind, np.nan) for chi2 in history], {"units": "1"}),
    }
