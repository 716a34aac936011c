"""Surveys as variables of a result, and back."""

from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, axes_of
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import ErtSurvey, Survey

NAMES = {name: method.names for name, method in METHODS.items()}


def survey_variables(survey: Survey) -> dict[str, Any]:
    names = NAMES[survey.kind]
    variables = {
        **position_variables(names.sensor, survey.sensors),
        names.indices: ((names.reading, names.role), survey.indices.astype(np.int32)),
        names.values: (names.reading, survey.values),
        names.errors: (names.reading, survey.errors),
        names.rows: (names.reading, survey.rows.astype(np.int32)),
    }
    if survey.ground is not None:
        variables |= position_variables(f"{names.sensor}_ground", survey.ground)
    if isinstance(survey, ErtSurvey):
        variables["ert_apparent_resistivity"] = (names.reading, survey.apparent_resistivity)
    return variables


def surveys_of(result: xr.Dataset) -> dict[str, Survey]:
    """The surveys as they were inverted, by method."""
    return {
        method: names.kind(
            sensors=positions_in(result, names.sensor),
            indices=result[names.indices].values.astype(int),
            values=result[names.values].values,
            errors=result[names.errors].values,
            rows=result[names.rows].values.astype(int),
            ground=positions_in(result, f"{names.sensor}_ground") if f"{names.sensor}_ground_z" in result else None,
            line=map_line_of(result),
        )
        for method, names in NAMES.items()
        if names.values in result
    }


def map_line_of(result: xr.Dataset) -> Floats | None:
    """The easting and northing of x = 0 and of x = 1 m, if the surveys had map coordinates."""
    line = np.ravel(result.attrs.get("map_line", []))
    return line.reshape(2, 2) if line.shape == (4,) and line.dtype.kind == "f" else None


def position_variables(name: str, points: Floats, dimension: str | None = None) -> dict[str, Any]:
    axes = zip(axes_of(points.shape[1]), points.T, strict=True)
    return {f"{name}_{axis}": (dimension or name, values) for axis, values in axes}


def positions_in(result: xr.Dataset, name: str) -> Floats:
    return np.column_stack([result[f"{name}_{axis}"] for axis in axes_of(2 + (f"{name}_y" in result))])
