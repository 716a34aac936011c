"""Surveys as variables of a result, and back."""

from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import ErtSurvey, Survey

NAMES = {name: method.names for name, method in METHODS.items()}


def survey_variables(survey: Survey) -> dict[str, Any]:
    names = NAMES[survey.kind]
    variables = {
        f"{names.sensor}_x": (names.sensor, survey.sensors[:, 0]),
        f"{names.sensor}_z": (names.sensor, survey.sensors[:, 1]),
        names.indices: ((names.reading, names.role), survey.indices.astype(np.int32)),
        names.values: (names.reading, survey.values),
        names.errors: (names.reading, survey.errors),
        names.rows: (names.reading, survey.rows.astype(np.int32)),
    }
    if survey.ground is not None:
        ground = f"{names.sensor}_ground"
        variables |= {f"{ground}_{axis}": (ground, values) for axis, values in zip("xz", survey.ground.T, strict=True)}
    if isinstance(survey, ErtSurvey):
        variables["ert_apparent_resistivity"] = (names.reading, survey.apparent_resistivity)
    return variables


def surveys_of(result: xr.Dataset) -> dict[str, Survey]:
    """The surveys as they were inverted, by method."""
    return {
        method: names.kind(
            sensors=np.column_stack([result[f"{names.sensor}_{axis}"] for axis in "xz"]),
            indices=result[names.indices].values.astype(int),
            values=result[names.values].values,
            errors=result[names.errors].values,
            rows=result[names.rows].values.astype(int),
            ground=_pairs(result, f"{names.sensor}_ground"),
            line=map_line_of(result),
        )
        for method, names in NAMES.items()
        if names.values in result
    }


def map_line_of(result: xr.Dataset) -> Floats | None:
    """The easting and northing of x = 0 and of x = 1 m, if the surveys had map coordinates."""
    line = np.ravel(result.attrs.get("map_line", []))
    return line.reshape(2, 2) if line.shape == (4,) and line.dtype.kind == "f" else None


def _pairs(result: xr.Dataset, name: str) -> Floats | None:
    return np.column_stack([result[f"{name}_{axis}"] for axis in "xz"]) if f"{name}_z" in result else None
