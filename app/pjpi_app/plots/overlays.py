"""The sensors and outlines that belong over a tomogram."""

from functools import lru_cache
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_core import casefile
from pjpi_core.arrays import Floats
from pjpi_core.case import Case

Sensors = tuple[Floats | None, Floats | None]
"""Positions of the electrodes and of the seismic stations, in m."""


def sensors_of_result(result: Dataset) -> Sensors:
    electrodes, stations = (
        np.column_stack([result[f"{kind}_x"].values, result[f"{kind}_z"].values]) if f"{kind}_x" in result else None
        for kind in ("electrode", "station")
    )
    return electrodes, stations


def sensors_of_case(case: Case) -> Sensors:
    electrodes, stations = (
        None if data.survey is None else data.survey.sensors[data.survey.used_sensors] + data.shift
        for data in (case.ert, case.traveltime)
    )
    return electrodes, stations


def regions_of_result(result: Dataset) -> Any:
    """The `regions` section that the run had. Read it; it is shared."""
    return _regions(result.attrs.get("case", ""))


@lru_cache(maxsize=32)
def _regions(case_text: str) -> Any:
    case = Case()
    case.apply({"regions": casefile.parse(case_text).get("regions", {})})
    return case.regions
