"""How a Dataset holds flat layers and their curves."""

import json
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError

QUANTITIES = {
    "thickness": ("Thickness", "m"),
    "depth": ("Depth of the base", "m"),
    "vs": ("Vs", "m/s"),
    "vp": ("Vp", "m/s"),
    "resistivity": ("Resistivity", "ohm m"),
    "porosity": ("Porosity", "1"),
    "poisson_ratio": ("Poisson's ratio", "1"),
    "density": ("Density", "kg/m3"),
    "vs30": ("Vs30", "m/s"),
    "shift": ("Factor of the segment", "1"),
}


class Along(NamedTuple):
    name: str
    title: str
    unit: str
    log: bool = False


class CurveLayout(NamedTuple):
    """`property` is what the curve is measured for. Readings alike in the `branch` (name: unit) make a line."""

    title: str
    property: str
    x: Along
    y: Along
    branch: dict[str, str]


CURVE_LAYOUTS = {
    "dispersion": CurveLayout(
        "Dispersion",
        "vs",
        Along("frequency", "Frequency", "Hz", log=True),
        Along("velocity", "Phase velocity", "m/s"),
        {"mode": "1"},
    ),
    "refraction": CurveLayout("Refraction", "vp", Along("offset", "Offset", "m"), Along("time", "Time", "s"), {}),
    "sounding": CurveLayout(
        "Sounding",
        "resistivity",
        Along("ab2", "AB/2", "m", log=True),
        Along("rhoa", "Apparent resistivity", "ohm m", log=True),
        {"mn2": "m"},
    ),
}


def is_layered(result: xr.Dataset) -> bool:
    return "layer" in result.dims and "thickness" in result


def kinds_in(dataset: xr.Dataset) -> list[str]:
    return [kind for kind in CURVE_LAYOUTS if f"{kind}_error" in dataset]


def label(title: str, unit: str) -> str:
    return title if unit == "1" else f"{title} ({unit.replace('ohm', 'Ω')})"


def as_lines(dataset: xr.Dataset, kind: str, values: Floats) -> tuple[Floats, Floats]:
    """Values at a curve's readings, in order and with a NaN between modes, or between segments of one MN."""
    layout = CURVE_LAYOUTS[kind]
    x = dataset[f"{kind}_{layout.x.name}"].values
    branch = next((dataset[f"{kind}_{key}"].values for key in layout.branch), 0 * x)
    branch = branch if len(np.unique(branch)) <= len(x) / 2 else 0 * x
    order = np.lexsort((x, branch))
    breaks = np.flatnonzero(np.diff(branch[order])) + 1
    return np.insert(x[order], breaks, np.nan), np.insert(values[order], breaks, np.nan)


def bases_of(model: xr.Dataset, name: str, part: str = "") -> Floats:
    """The depths of the boundaries of one quantity's layers, which has its own after separate inversions."""
    key = next((key for key in (f"{name}_depth{part}", f"depth{part}") if key in model), None)
    return np.empty(0) if key is None else model[key].values


def stairs(model: xr.Dataset, name: str, bottom: float, part: str = "") -> tuple[Floats, Floats]:
    """Value and depth along a profile. With the part "_equivalent", all those models with a NaN between them."""
    if name + part not in model or not model[name + part].count():
        return np.empty(0), np.empty(0)
    lines = []
    for values, depths in zip(*np.atleast_2d(model[name + part].values, bases_of(model, name, part)), strict=True):
        bases = depths[np.isfinite(depths)]
        corners = values[: len(bases) + 1].repeat(2), np.array([0, *bases, max([bottom, *bases])]).repeat(2)[1:-1]
        lines += [np.array(corners), np.full((2, 1), np.nan)]
    x, depth = np.hstack(lines[:-1])
    return x, depth


def start_profiles(result: xr.Dataset) -> dict[str, list[list[float]]]:
    """By the property of a section, the top and the value of each layer. Vp counts only if it was measured."""
    profiles = {}
    for kind, name, wanted in (("sounding", "resistivity", "resistivity"), ("refraction", "vp", "velocity")):
        if kind in kinds_in(result) and result[name].count():
            values, depths = stairs(result, name, 0)
            profiles[wanted] = [[float(f"{n:.5g}") for n in row] for row in zip(depths[::2], values[::2], strict=True)]
    return profiles


def depth_to_show(models: list[xr.Dataset]) -> float:
    depths = [bases_of(model, layout.property) for model in models for layout in CURVE_LAYOUTS.values()]
    return 1.5 * float(np.nanmax(np.concatenate([[0], *depths]))) or 10.0


def as_read(dataset: xr.Dataset, kind: str, name: str) -> Floats:
    """A column of a curve, such as "error", with the removed points back in their rows."""
    name = "error" if name == "file_error" and f"{kind}_file_error" not in dataset else name
    values = dataset[f"{kind}_{name}"].values
    if f"{kind}_removed_row" not in dataset:
        return values
    rows = dataset[f"{kind}_removed_row"].values
    return np.insert(values, rows - np.arange(len(rows)), dataset[f"{kind}_removed_{name}"].values)


def check_curves(dataset: xr.Dataset, name: str) -> dict[str, dict[str, Any]]:
    """What is known of each curve beside its arrays, if these are sound."""
    found = {}
    try:
        for kind in kinds_in(dataset):
            layout, about = CURVE_LAYOUTS[kind], json.loads(dataset.attrs.get("curves", "{}")).get(kind, {})
            for key in (layout.x.name, layout.y.name, "error", *layout.branch):
                column = dataset[f"{kind}_{key}"]
                if (
                    column.dims != (f"{kind}_reading",)
                    or not column.size
                    or not (as_read(dataset, kind, key) >= 0).all()
                ):
                    raise KeyError(column.name)
            found[kind] = {
                "error": float(about.get("error") or 0) or None,
                "remove_points": tuple(tuple(map(float, point)) for point in about.get("remove_points", ())),
                "format": str(about.get("format", "table")),
                "dropped": {reason: int(count) for reason, count in about.get("dropped", {}).items()},
                "notes": tuple(map(str, about.get("notes", ()))),
            }
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"{name}: its curves are damaged ({error}). Use the file as pjpi wrote it.") from error
    return found
