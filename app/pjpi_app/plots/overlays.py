"""The sensors and outlines that belong over a tomogram."""

from functools import lru_cache
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_app.editing.quality import kept_surveys
from pjpi_core import casefile
from pjpi_core.arrays import Floats
from pjpi_core.case import METHODS, Case

Sensors = tuple[Floats | None, Floats | None]
"""Positions of the electrodes and of the seismic stations, in m."""


def sensors_of_result(result: Dataset) -> Sensors:
    electrodes, stations = (
        np.column_stack([result[f"{kind}_x"].values, result[f"{kind}_z"].values]) if f"{kind}_x" in result else None
        for kind in ("electrode", "station")
    )
    return electrodes, stations


def sensors_of_case(case: Case) -> Sensors:
    surveys = kept_surveys(case)
    electrodes, stations = (surveys[m].sensors[surveys[m].used_sensors] if m in surveys else None for m in METHODS)
    return electrodes, stations


def regions_of_result(result: Dataset) -> Any:
    """The `regions` section that the run had. Read it; it is shared."""
    return _drawn(result.attrs.get("case", "")).regions


def points_of_result(result: Dataset) -> Any:
    """The `points` section that the run had. Read it; it is shared."""
    return _drawn(result.attrs.get("case", "")).points


@lru_cache(maxsize=32)
def _drawn(case_text: str) -> Case:
    case, tables = Case(), casefile.parse(case_text)
    case.apply({title: tables.get(title, {}) for title in ("regions", "points")})
    return case
