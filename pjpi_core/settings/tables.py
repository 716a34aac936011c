"""Between param objects and the tables of a case file."""

import math
import reprlib
import traceback
from typing import Any

import param

from pjpi_core import messages
from pjpi_core.errors import InputError, suggestion
from pjpi_core.messages import Message, Name
from pjpi_core.settings.limits import check_size

_NOT_SETTINGS = {"name", "later", "survey", "given", "file", "sensors_file", "read_options"}
_KINDS = (
    (param.Boolean, "true or false"),
    (param.String, "text in quotes"),
    (param.List, "a list"),
    (param.Dict, "a table"),
    (param.ClassSelector, "a name in quotes, or a number"),
    (param.Tuple, "two numbers"),
    (param.Integer, "a whole number"),
)
_SHOWN = 60  # characters of a value that a message repeats
_BRIEF = reprlib.Repr()
_BRIEF.maxstring, _BRIEF.maxlevel = _SHOWN, 4


def keys_of(section: param.Parameterized | type[param.Parameterized]) -> list[str]:
    return [key for key in section.param if key not in _NOT_SETTINGS and not section.param[key].constant]


def to_table(section: param.Parameterized) -> dict[str, Any]:
    """The section's values as plain lists and numbers, without the automatic ones."""
    values = {key: getattr(section, key) for key in keys_of(section)}
    return {key: _plain(value) for key, value in values.items() if value is not None and value not in ([], {})}


def from_table(kind: type[param.Parameterized], title: str, table: Any) -> param.Parameterized:
    """A new section with the table's values, or an error that names the key."""
    place = messages.section(title)
    if not isinstance(table, dict):
        raise InputError(Message("settings.table", "'{title}' must be a section, written {at}.", title=title, at=place))
    section = kind()
    keys = keys_of(section)
    for key, value in table.items():
        if key not in keys:
            words, word = "unknown key '{word}' in {at}. {hint}", str(key)[:_SHOWN]
            raise InputError(Message("settings.unknown", words, word=word, at=place, hint=suggestion(word, keys)))
        parameter = section.param[key]
        try:
            check_size(parameter, value)
            _refuse_odd_numbers(parameter, value)
            setattr(section, key, tuple(value) if _is_pair(parameter, value) else _plain(value))
        except (ValueError, TypeError) as error:
            fault = error if _is_in_own_words(error) else f"must be {expected(parameter)}"
            raise refusal(messages.key(f"{title}.{key}"), value, fault) from error
    return section


def refusal(setting: Name | str, value: Any, fault: str | Exception) -> InputError:
    try:
        shown = _BRIEF.repr(value)
    except ValueError:  # Python prints no integer of more than 4,300 digits.
        shown = "..."
    shown = shown if len(shown) < _SHOWN else f"{shown[: _SHOWN - 3]}..."
    words = "{setting} = {value} {fault}."
    return InputError(Message("settings.value", words, setting=setting, value=shown, fault=fault))


def _is_pair(parameter: param.Parameter, value: Any) -> bool:
    return isinstance(parameter, param.Tuple) and isinstance(value, list | tuple)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _refuse_odd_numbers(parameter: param.Parameter, value: Any) -> None:
    """param takes true for 1, and lets NaN through."""
    if isinstance(parameter, param.Number | param.Tuple):
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, bool) or (isinstance(item, float) and not math.isfinite(item)):
                raise TypeError(item)


def _is_in_own_words(error: Exception) -> bool:
    """param's own errors speak of classes and attributes."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return isinstance(error, ValueError) and frame.f_globals["__name__"].partition(".")[0] != "param"


def expected(parameter: param.Parameter) -> str:
    """What a setting takes, for messages, the help of flags and the manual."""
    if hasattr(parameter, "expected"):
        return str(parameter.expected)
    if isinstance(parameter, param.Selector):
        return f"one of: {', '.join(str(each) for each in parameter.objects if each is not None)}"
    kind = next((words for each, words in _KINDS if isinstance(parameter, each)), "a number")
    lower, upper = (isinstance(parameter, param.Number | param.Range) and parameter.bounds) or (None, None)
    closed = getattr(parameter, "inclusive_bounds", (True, True))
    limits = []
    if lower is not None:
        limits.append(f"{'at least' if closed[0] else 'above'} {lower:g}")
    if upper is not None:
        limits.append(f"{'at most' if closed[1] else 'below'} {upper:g}")
    return f"{kind}{', ' if limits else ''}{' and '.join(limits)}"
