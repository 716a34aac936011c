"""The settings of a survey, in the groups and units in which they are typed."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from pjpi_core.errors import InputError
from pjpi_core.methods import METHODS
from pjpi_core.properties import typeset
from pjpi_core.settings.tables import keys_of
from pjpi_core.survey.data import ErtSurvey, Survey, TraveltimeSurvey
from pjpi_core.survey.preparation.settings import DataSettings
from pjpi_core.survey.tables.limits import LIMITS


class Setting(NamedTuple):
    """`unit` ends its label, and `factor` leads from the case's value to the typed one. `empty` is for an empty box."""

    unit: str = ""
    factor: float = 1.0
    empty: str = "no limit"


def _plain(*keys: str) -> dict[str, Setting]:
    return dict.fromkeys(keys, Setting())


_PLACE = _plain("shift", "reverse", "distance", "topography_distance", "topography_moves")
_PERCENT = Setting(" (%)", 100)
GROUPS: dict[str, dict[str, dict[str, Setting]]] = {
    "ert": {
        "Errors": {
            "error": Setting(" (%)", 100, "automatic"),
            **_plain("absolute_error", "robust", "reciprocal_errors"),
        },
        "Filters": {
            "apparent_resistivity_range": Setting(", from and to (Ω m)"),
            "max_geometric_factor": Setting(),
            "max_file_error": _PERCENT,
            "max_reciprocal_error": _PERCENT,
            "keep_negative": Setting(),
        },
        "Positions": _PLACE,
        "Water above the electrodes": {
            "water_level": Setting(empty="no water"),
            "water_resistivity": Setting(empty="solved for"),
        },
    },
    "traveltime": {
        "Errors": {"error": Setting(" (ms)", 1000, "automatic"), "relative_error": _PERCENT, "robust": Setting()},
        "Filters": {
            "time_range": Setting(", from and to (ms)", 1000),
            "offset_range": Setting(", from and to (m)"),
            "apparent_velocity_range": Setting(", from and to (m/s)"),
        },
        "Positions": _PLACE | _plain("aligned"),
    },
}


def groups_of(method: str) -> dict[str, dict[str, Setting]]:
    """The keys of a registered method are errors if they end so, and otherwise filters."""
    if method in GROUPS:
        return GROUPS[method]
    unit = f" ({typeset(METHODS[method].survey.unit)})".removesuffix(" ()")
    usual = {"error": Setting(unit, empty="the file's"), "relative_error": _PERCENT}
    usual["value_range"] = Setting(f", from and to{unit}")
    keys = [key for key in keys_of(METHODS[method].settings) if key not in DataSettings.param]
    errors, filters = (
        {k: usual.get(k, Setting()) for k in keys if k.endswith("error") == is_} for is_ in (True, False)
    )
    aligned = {"aligned": filters.pop("aligned")} if "aligned" in filters else {}
    return {"Errors": errors | _plain("robust"), "Filters": filters, "Positions": _PLACE | aligned}


LINES_ONLY = ("reverse", "distance", "topography_distance", "water_level")


def in_space(shift: tuple[float, ...]) -> tuple[float, ...]:
    """In x, y and z."""
    return shift if len(shift) == 3 else (shift[0], 0.0, shift[1])


def scaled(value: Any, factor: float) -> Any:
    if value is None or factor == 1:
        return value
    return (
        tuple(scaled(item, factor) for item in value) if isinstance(value, tuple) else float(f"{value * factor:.12g}")
    )


def full_ranges(survey: Survey | None) -> dict[str, tuple[float, float]]:
    """By filter, round limits that leave every reading in. They complete a range of which one end was typed."""
    columns = {}
    if isinstance(survey, ErtSurvey):
        columns = {"apparent_resistivity_range": survey.apparent_resistivity}
    elif isinstance(survey, TraveltimeSurvey):
        columns = {
            "time_range": survey.values,
            "offset_range": survey.offsets,
            "apparent_velocity_range": survey.apparent_velocity,
        }
    elif survey is not None:
        columns = {"value_range": survey.values}
    # An array that gives no voltage over uniform ground has no finite apparent resistivity.
    finite = {key: values[np.isfinite(values)] for key, values in columns.items()}
    return {key: (_beyond(values.min(), -1), _beyond(values.max(), 1)) for key, values in finite.items() if len(values)}


def _beyond(value: float, direction: int) -> float:
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 1)
    return direction * (math.floor(direction * value / step + 1e-6) + 1) * step


def parse_numbers(text: str, label: str) -> list[int]:
    """Such as "3, 7-9"."""
    numbers: set[int] = set()
    for word in re.findall(r"[^\s,;]+", re.sub(r"\s*[-\N{EN DASH}]\s*", "-", text)):
        ends = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
        if not 1 <= first <= last <= LIMITS["sensors"]:
            raise InputError(f"{label}: '{word[:40]}' is not a sensor's number. Count from 1, and write like 3, 7-9.")
        numbers.update(range(first, last + 1))
    return sorted(numbers)
