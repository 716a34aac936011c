"""Surveys as variables of a result, and back."""

from typing import Any

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, axes_of
from pjpi_core.methods import METHODS
from pjpi_core.methods.base import Names
from pjpi_core.survey.data import ErtSurvey, Survey


def names_in(result: xr.Dataset) -> dict[str, Names]:
    """By method, for those whose readings it has."""
    return {name: method.names for name, method in METHODS.items() if method.names.values in result}


def sensors_of(model: xr.Dataset, noun: str | None = None) -> Floats:
    """The positions of all its sensors in m, or of its electrodes or its stations. A true model has none."""
    names = [each.names.sensor for each in METHODS.values() if noun in (None, each.survey.sensor_noun)]
    present = [positions_in(model, name) for name in names if f"{name}_x" in model]
    return np.vstack([np.empty((0, 2 + ("node_y" in model))), *present])


def survey_variables(survey: Survey) -> dict[str, Any]:
    names = METHODS[survey.kind].names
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
        method: METHODS[method].survey(
            sensors=positions_in(result, names.sensor),
            indices=result[names.indices].values.astype(int),
            values=result[names.values].values,
            errors=result[names.errors].values,
            rows=result[names.rows].values.astype(int),
            ground=positions_in(result, f"{names.sensor}_ground") if f"{names.sensor}_ground_z" in result else None,
            line=map_line_of(result),
        )
        for method, names in names_in(result).items()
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
