"""What users tell the reader where a file leaves something open."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, key

CHOICES: dict[str, tuple[Any, ...]] = {
    "first_index": (0, 1),
    "time_unit": ("s", "ms", "us", "ns"),
    "error_unit": ("fraction", "percent", "ohm", "s", "ms", "us", "ns"),
    "error_column": ("before_ip", "after_ip"),
    "vertical": ("y", "z", "depth"),
    "layout": ("surface", "boreholes"),
    "dimension": (2, 3),
    "decimal": (".", ","),
}


class ReadKeywords(TypedDict, total=False):
    """The options of `read_survey`, which are also the keys of `[ert.read]` and `[traveltime.read]`."""

    format: str | None
    columns: Mapping[str, str | int] | None
    first_index: int | None
    time_unit: str | None
    error_unit: str | None
    error_column: str | None
    vertical: str | None
    layout: str | None
    dimension: int | None
    decimal: str | None
    encoding: str | None
    sheet: str | int | None
    data_set: int | None


OPTION_NAMES = tuple(ReadKeywords.__annotations__)
OPTION_LABELS = {
    "first_index": "First sensor",
    "error_column": "Errors stand",
    "vertical": "Height is in",
    "decimal": "Decimal mark",
}
"""What the page calls the options whose names, written as words, would not do."""
# A reader does not know whether its file goes under [ert] or [traveltime], so most of these keys have no section.
_KEYS = {
    **{name: key(name) for name in (*OPTION_NAMES, "sensors", "topography", "distance")},
    **{name: key(f"ert.{name}") for name in ("water_level", "water_resistivity")},
}


def naming_options(code: str, template: str, /, **values: Any) -> Message:
    """A message whose template may name any setting of a file, as in "Set the option {time_unit}"."""
    return Message(code, template, **(_KEYS | values))


def refusal(name: str, code: str, template: str, /, **values: Any) -> InputError:
    return InputError(naming_options(code, template, **values)).within(name)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a reader is told besides the text. An option that is None is told from the file.

    Attributes
    ----------
    name : what messages call the file.
    path : where the file lies, or None if it came as bytes.
    sensors : a separate sensor table, as its path or content.

    The others are the options of `read_survey`.
    """

    name: str
    path: Path | None = None
    sensors: str | Path | bytes | None = None
    format: str | None = None
    columns: Mapping[str, str | int] | None = None
    first_index: int | None = None
    time_unit: str | None = None
    error_unit: str | None = None
    error_column: str | None = None
    vertical: str | None = None
    layout: str | None = None
    dimension: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    data_set: int | None = None

    def __post_init__(self) -> None:
        for option in OPTION_NAMES:
            if (value := getattr(self, option)) is not None and (wanted := _wanted(option, value)):
                words = "the option {option} must be {wanted}, not {value!r:.60}."
                raise refusal(self.name, "bad-option", words, option=key(option), wanted=wanted, value=value)


def check_names(options: Mapping[str, object], name: str) -> None:
    for option in options:
        if option not in OPTION_NAMES:
            raise InputError(f"{name}: '{option}' is not a reading option. {suggestion(option, OPTION_NAMES)}")


def _wanted(key: str, value: object) -> str | None:
    """What an option should have been, or None if it is fine."""
    if key in CHOICES:
        fine = type(value) is type(CHOICES[key][0]) and value in CHOICES[key]
        return None if fine else "one of " + ", ".join(map(repr, CHOICES[key]))
    if key == "columns":
        fine = isinstance(value, Mapping) and all(
            isinstance(role, str) and type(column) in (str, int) for role, column in value.items()
        )
        return None if fine else "a table that gives each role a column name, or a column number from 1"
    if key == "sheet":
        return None if type(value) in (str, int) else "a sheet's name, or its number from 1"
    if key == "data_set":
        return None if type(value) is int and value > 0 else "a whole number from 1"
    if key == "encoding":
        try:
            "".encode(codecs.lookup(value).name)  # type: ignore[arg-type]
        except (LookupError, TypeError, ValueError):
            return "a text encoding such as 'utf-8' or 'cp1252'"
    return None if isinstance(value, str) else "text"
