"""Tomograms as tiles of a board.

The tile of a 3D model holds its `model`, `variable` and `look` instead, for `slicing` and `rotating` to draw.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_app.widgets import Blob, Tile
from pjpi_app.widgets.graph import sent_series
from pjpi_core.case import Case
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.scene.fields import variable_for
from pjpi_core.results.scene.marks import Overlay, foreign_sensors, marks_of, points_overlay
from pjpi_core.results.scene.scales import Scale, Scales, title_of
from pjpi_core.results.scene.section import CONTOURS, Look, Tomogram, tomogram_of
from pjpi_core.survey.data import Survey

KEY = "● electrode   ▽ station   ╌ outline   grey: no rock law   fading: not resolved"


def blank_tile(name: str, title: str = "", note: str = "") -> Tile:
    """Only the sensors and outlines, and a word in the middle."""
    return {"name": name, "title": title, "note": note}


def cover_rows(scales: Scales, rows: Sequence[str], wholes: Sequence[Dataset]) -> dict[str, Scale]:
    return {row: scales.cover_variable(row, wholes) for row in rows}


def model_tiles(
    model: Dataset | None, /, scales: dict[str, Scale], absent: str = "Waiting", **look: bool
) -> list[Tile]:
    """One tile for each row of `scales`, named after it. Without a model, they say why it is `absent`."""
    return [
        blank_tile(row, scale.label, absent if model is None else "Not in this model")
        if model is None or (variable := variable_for(model, row)) is None
        else variable_tile(row, model, variable, scale, **look)
        for row, scale in scales.items()
    ]


def variable_tile(name: str, model: Dataset, variable: str, scale: Scale, **look: bool) -> Tile:
    """`look` is as for `Look`."""
    tile = {"name": name, "title": title_of(model, variable), "scale": scale.key, "omits": foreign_sensors(variable)}
    if is_volume(model):
        return tile | {"model": model, "variable": variable, "look": Look(**look)}
    return tile | sent_tomogram(tomogram_of(model, variable, Look(**look)))


def sent_tomogram(tomogram: Tomogram) -> Tile:
    mesh, values, _, opacity, corners, rays = tomogram
    tile: Tile = {"nodes": Blob(mesh.nodes, "f8", lasting=True), "cells": Blob(mesh.cells, "i4", lasting=True)}
    if opacity is not None:
        tile["opacity"] = Blob(np.round(255 * opacity), "u1")
    if corners is not None:
        tile |= {"corners": Blob(corners, "f4"), "contours": CONTOURS}
    return tile | {"values": Blob(values, "f4"), "rays": sent_series(rays)}


def by_marks(surveys: dict[str, Survey], of: Callable[[Survey], Any]) -> dict[str, Any]:
    """What `of` gives for each used sensor, joined for the surveys whose sensors are drawn alike."""
    kinds = dict.fromkeys(map(marks_of, surveys.values()))
    return {kind: np.concatenate([of(each) for each in surveys.values() if marks_of(each) == kind]) for kind in kinds}


def case_overlay(case: Case, surveys: dict[str, Survey]) -> Overlay:
    """The sensors of `surveys` with their numbers, and the case's point values."""
    sensors = by_marks(surveys, lambda survey: survey.sensors[survey.used_sensors])
    numbers = by_marks(surveys, lambda survey: survey.used_sensors + 1)
    dimension = max((survey.dimension for survey in surveys.values()), default=2)
    return sensors | points_overlay(case, dimension) | {"numbers": numbers}
