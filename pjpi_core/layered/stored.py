"""Curves as a Dataset, as results and projects hold them."""

import json
from collections.abc import Iterable
from typing import Any

import xarray as xr

from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.results.layers import CURVE_LAYOUTS, check_curves


def curves_dataset(curves: Iterable[Curve]) -> xr.Dataset:
    """The attribute `curves` holds what is not an array, as JSON."""
    variables, about = {}, {}
    for curve in curves:
        layout = CURVE_LAYOUTS[curve.kind]
        columns: dict[str, tuple[Any, str]] = {
            layout.x.name: (curve.abscissa, layout.x.unit),
            layout.y.name: (curve.values, layout.y.unit),
            "error": (curve.errors, layout.y.unit),
            "file_error": (curve.file_errors, layout.y.unit),
            **{name: (getattr(curve, name), unit) for name, unit in layout.branch.items()},
        }
        for key, (values, unit) in columns.items():
            variables[f"{curve.kind}_{key}"] = f"{curve.kind}_reading", values, {"units": unit}
        about[curve.kind] = {key: getattr(curve, key) for key in ("error", "format", "dropped", "notes")}
    return xr.Dataset(variables, attrs={"curves": json.dumps(about, ensure_ascii=False)})


def curves_of(dataset: xr.Dataset, name: str) -> dict[str, Curve]:
    curves = {}
    for kind, about in check_curves(dataset, name).items():
        layout = CURVE_LAYOUTS[kind]
        keys = {"abscissa": layout.x.name, "values": layout.y.name} | {key: key for key in layout.branch}
        keys["file_errors"] = "file_error" if f"{kind}_file_error" in dataset else "error"
        arrays: dict[str, Any] = {field: dataset[f"{kind}_{key}"].values for field, key in keys.items()}
        curves[kind] = CURVES[kind](**(about | arrays))
    return curves
