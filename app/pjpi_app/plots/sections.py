"""Tomograms for a board: one quantity over the section, and the sensors and outlines over it.

The tile of a 3D model holds the `model`, and the functions `on_slice` and `whole` that `slicing` and `rotating` call.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_app.plots.fields import variable_for
from pjpi_app.plots.scales import SHORT_TITLES, Scale, Scales, family_of, scale_for
from pjpi_app.plots.space import Space, space_around
from pjpi_app.widgets import Blob, Tile
from pjpi_core.arrays import Floats, Mask
from pjpi_core.case import Case
from pjpi_core.flow.aquifer import places_of
from pjpi_core.results.cell_values import cell_values, corner_values, fading_values
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.extent import Extent, frame_of, sensors_of
from pjpi_core.results.readings import positions_in
from pjpi_core.results.slices import sensors_in
from pjpi_core.settings import toml
from pjpi_core.survey.data import Survey

MARKS = {"ert": "electrodes", "traveltime": "stations"}
KEY = "● electrode   ▽ seismic station   ╌ outline   grey: no rock law   fading: not resolved"


def title_of(model: Dataset, variable: str, scale: Scale) -> str:
    if family_of(variable) in ("update", "saturation_std", "shift"):
        return SHORT_TITLES.get(variable, model[variable].attrs.get("long_name", scale.label))
    if family_of(variable) != "saturation":
        return scale.label
    fluid = model.attrs.get("fluid", "").replace("CO2", "CO₂")
    source = {"saturation_from_resistivity": " from ρ", "saturation_from_velocity": " from v"}.get(variable, "")
    title = f"{fluid} saturation{source or ' S'}".strip()
    return title[0].upper() + title[1:]


def values_tile(name: str, title: str, model: Dataset, scale: Scale, values: Floats, grey: Mask | None = None) -> Tile:
    """Any values, such as a difference, on the mesh of `model`. NaN is blank."""
    tile = {"name": name, "title": title, "scale": scale.key}
    if is_volume(model):
        return tile | {
            "model": model,
            "whole": lambda: _coded(scale, values, grey),
            "on_slice": lambda part, cells: values_tile(
                name, title, part, scale, values[cells], None if grey is None else grey[cells]
            ),
        }
    return tile | {
        "nodes": Blob(np.column_stack([model["node_x"].values, model["node_z"].values]), "f8", lasting=True),
        "cells": Blob(model["cell_nodes"].values, "i4", lasting=True),
        "values": Blob(_coded(scale, values, grey), "f4"),
    }


def _coded(scale: Scale, values: Floats, grey: Mask | None) -> Floats:
    usable = np.isfinite(values) & (values > 0 if scale.colours.log else True)
    return np.where(False if grey is None else grey, np.inf, np.where(usable, values, np.nan))


def blank_tile(name: str, title: str = "", note: str = "") -> Tile:
    """Only the sensors and outlines, and a word in the middle."""
    return {"name": name, "title": title, "note": note}


def row_scale(row: str, models: Iterable[Dataset]) -> Scale:
    return scale_for(row, next((model[row] for model in models if row in model), None))


def cover_rows(scales: Scales, rows: Sequence[str], wholes: Sequence[Dataset]) -> dict[str, Scale]:
    """One scale for each row, over the resolved cells of all time steps of all models, so they compare by eye."""
    covered = {}
    for row in rows:
        names = [(whole, name) for whole in wholes if (name := variable_for(whole, row))]
        steps = [step for whole, name in names for step in np.atleast_2d(cell_values(whole, name)[0])]
        covered[row] = scales.cover(row_scale(row, wholes), *steps)
    return covered


def model_tiles(model: Dataset | None, /, scales: dict[str, Scale], **look: bool) -> list[Tile]:
    """One tile for each row of `scales`, named after it. The model is None while a run waits for its turn."""
    return [
        blank_tile(row, scale.label, "Waiting" if model is None else "Not in this model")
        if model is None or (variable := variable_for(model, row)) is None
        else variable_tile(row, model, variable, scale, **look)
        for row, scale in scales.items()
    ]


def variable_tile(
    name: str,
    model: Dataset,
    variable: str,
    scale: Scale,
    *,
    blank_unresolved: bool = True,
    contours: bool = False,
    rays: bool = False,
) -> Tile:
    """It fades at the depth of investigation."""
    if is_volume(model):
        look = {"blank_unresolved": blank_unresolved, "contours": contours}
        whole = cell_values(model, variable, blank_unresolved=blank_unresolved)
        tile = values_tile(name, title_of(model, variable, scale), model, scale, *whole)
        if rays and variable == "velocity" and "ray_x" in model:
            tile["rays"] = positions_in(model, "ray")
        return tile | {"on_slice": lambda part, cells: variable_tile(name, part, variable, scale, **look)}
    values, grey, opacity = fading_values(model, variable, blank_unresolved=blank_unresolved)
    tile = values_tile(name, title_of(model, variable, scale), model, scale, values, grey)
    if opacity is not None:
        tile["opacity"] = Blob(np.round(255 * opacity), "u1")
    if contours and not scale.categories:
        tile["corners"] = Blob(corner_values(model, values, log=scale.colours.log), "f4")
    if rays and variable == "velocity" and "ray_x" in model:
        tile["rays"] = Blob(np.column_stack([model["ray_x"], model["ray_z"]]), "f8")
    return tile


def frame_around(models: Sequence[Dataset]) -> Extent | Space:
    """The ground that the surveys of the results among `models` see."""
    results = [model for model in models if "scheme" in model.attrs] or list(models)
    if is_volume(results[0]):
        return space_around(results)
    return Extent.around(np.vstack([frame_of(model).corners for model in results]), margin=0)


def result_overlay(result: Dataset, *, outlines: bool = True) -> dict[str, Any]:
    """The sensors, point values and outlines that a run had."""
    case = _drawn(result.attrs.get("case", ""))
    places = sensors_in if is_volume(result) else sensors_of
    sensors = {f"{kind}s": _places(places(result, (kind,))) for kind in ("electrode", "station")}
    if is_volume(result):
        return sensors | _points(case, 3) | ({"regions": case.regions} if outlines else {})
    drawn = outlines_overlay(case.regions) if outlines else {}
    overlay = sensors | _points(case, 2) | drawn
    if "monitor_x" not in result:
        return overlay
    flow: Any = case.flow
    lines = [
        *(each["line"] for each in flow.boundaries),
        *(places_of(each).tolist() for each in flow.sources + flow.wells),
    ]
    points = [*zip(result["monitor_x"].values, result["monitor_z"].values, strict=True)]
    return overlay | {
        "areas": drawn.get("areas", []) + [zone["area"] for zone in flow.zones],
        "interfaces": drawn.get("interfaces", []) + lines,
        "points": _places(points + [places_of(each).mean(axis=0) for each in flow.sources + flow.wells]),
    }


def case_overlay(case: Case, surveys: dict[str, Survey]) -> dict[str, Any]:
    """The sensors of `surveys` with their numbers, and the case's point values."""
    sensors = {MARKS[method]: _places(survey.sensors[survey.used_sensors]) for method, survey in surveys.items()}
    numbers = {MARKS[method]: survey.used_sensors + 1 for method, survey in surveys.items()}
    dimension = max((survey.dimension for survey in surveys.values()), default=2)
    return sensors | _points(case, dimension) | {"numbers": numbers}


def outlines_overlay(regions: Any) -> dict[str, Any]:
    return {"areas": [*regions.untrusted, *regions.trusted], "interfaces": list(regions.interfaces)}


def _points(case: Case, dimension: int) -> dict[str, Blob]:
    """Rows of the other dimension have no place here, and the case's check names them."""
    rows = (*case.points.saturation, *case.points.resistivity, *case.points.velocity)
    return {"points": _places([row[:dimension] for row in rows if len(row) == dimension + 2])}


def _places(points: Any) -> Blob:
    return Blob(points, "f8", lasting=True)


@lru_cache(maxsize=32)
def _drawn(case_text: str) -> Case:
    case, tables = Case(), toml.parse(case_text)
    case.apply({title: tables.get(title, {}) for title in ("regions", "points", "flow")})
    return case
