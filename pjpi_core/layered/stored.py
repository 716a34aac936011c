"""Curves as a Dataset, as results and projects hold them."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.layered.curves import CURVES, Curve
from pjpi_core.results.layers import CURVE_LAYOUTS, as_read, check_curves


def curves_dataset(curves: Iterable[Curve]) -> xr.Dataset:
    """Removed points lie along a dimension of their own. The attribute `curves` holds what is not an array, as JSON."""
    variables: dict[str, Any] = {}
    about = {}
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
            variables[f"{curve.kind}_{key}"] = f"{curve.kind}_reading", values[curve.kept], {"units": unit}
        about[curve.kind] = {key: getattr(curve, key) for key in ("error", "format", "dropped", "notes")}
        if curve.remove_points:
            about[curve.kind]["remove_points"], along = curve.remove_points, f"{curve.kind}_removed"
            for key, (values, unit) in (columns | {"row": (np.arange(len(curve)), "1")}).items():
                variables[f"{along}_{key}"] = along, values[~curve.kept], {"units": unit}
    return xr.Dataset(variables, attrs={"curves": json.dumps(about, ensure_ascii=False)})


def curves_of(dataset: xr.Dataset, name: str) -> dict[str, Curve]:
    curves = {}
    for kind, about in check_curves(dataset, name).items():
        layout = CURVE_LAYOUTS[kind]
        keys = {"abscissa": layout.x.name, "values": layout.y.name, "file_errors": "file_error"}
        keys |= {key: key for key in layout.branch}
        arrays: dict[str, Any] = {field: as_read(dataset, kind, key) for field, key in keys.items()}
        curves[kind] = CURVES[kind](**(about | arrays))
    return curves
