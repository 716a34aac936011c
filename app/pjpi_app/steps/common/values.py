"""Between a setting and the text that a person types for it."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import param

from pjpi_core.errors import InputError
from pjpi_core.layered.settings import Layers, Values
from pjpi_core.messages import joined, message_of
from pjpi_core.rock import RockLaw
from pjpi_core.settings.tables import from_table, to_table
from pjpi_core.settings.times import StepTimes, are_dates, time_text


def box_count(parameter: param.Parameter) -> int:
    return parameter.length if isinstance(parameter, param.Tuple) else 1


def as_texts(parameter: param.Parameter, value: Any, digits: int = 12) -> list[str]:
    """One text per box; empty for an automatic value."""
    if value is None:
        return [""] * box_count(parameter)
    if isinstance(parameter, param.Tuple):
        return [_text(item, digits) for item in value]
    if isinstance(value, list) and are_dates(value):
        return [", ".join(map(time_text, value))]
    return [" ".join(_text(item, digits) for item in value) if isinstance(value, list) else _text(value, digits)]


def from_texts(parameter: param.Parameter, texts: Sequence[str]) -> Any:
    """The value that was typed. If nothing was, None where that is allowed, and else the default."""
    if parameter.allow_None and all(text.strip().lower() in ("", "auto", "automatic") for text in texts):
        return None
    if isinstance(parameter, param.Number | param.Tuple) and not "".join(texts).strip():
        return parameter.default
    if isinstance(parameter, param.String):
        return texts[0]
    if isinstance(parameter, Values):
        numbers = parse_list(texts[0], parameter.label)
        return numbers[0] if len(numbers) == 1 else numbers
    if isinstance(parameter, StepTimes) and re.search(r"\d{4}-\d\d-\d\d", texts[0]):
        return [word.strip() for word in re.split("[,;]", texts[0]) if word.strip()]
    if isinstance(parameter, param.List):
        return parse_list(texts[0], parameter.label)
    numbers = [parse_number(text, parameter.label) for text in texts]
    if isinstance(parameter, param.Tuple):
        return tuple(numbers)
    return int(numbers[0]) if isinstance(parameter, param.Integer) and numbers[0].is_integer() else numbers[0]


def parse_list(text: str, label: str, count: int | None = None) -> list[float]:
    """Numbers apart by commas, semicolons or blanks. `count` is how many are expected, if that is known.

    A comma between two digits marks decimals if semicolons or tabs part the numbers, and else may be either.
    """
    parts = re.findall(r"[^\s;]+", text)
    joined = [part.strip(",") for part in parts if re.search(r"\d,\d", part)]
    if not joined or "." in text or any(part.count(",") > 1 for part in joined):
        words = re.findall(r"[^\s,;]+", text)
    elif re.search(r"[;\t]", text.strip()) or (count == len(parts) and ", " not in text):
        words = [part.strip(",").replace(",", ".") for part in parts]
    elif count is not None and len(parts) == 1:
        words = parts[0].split(",")
    else:
        first = joined[0][:40]
        thousands = ", and thousands without a mark" * bool(re.fullmatch(r"[1-9]\d{0,2},\d{3}", first))
        raise InputError(
            f"{label}: '{first}' may be one number or two. Write {first.replace(',', '.')} for one, or "
            f"{first.replace(',', ', ')} for two{thousands}. Nothing was changed."
        )
    return [parse_number(word, label) for word in words]


def parse_rows(text: str, columns: int, what: str) -> list[list[float]]:
    """Lines of numbers, apart by commas, semicolons or blanks."""
    rows = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip():
            continue
        try:
            row = parse_list(line, what, count=columns)
        except ValueError:
            row = []
        if len(row) != columns or not all(map(math.isfinite, row)):
            raise InputError(
                f"Line {number} of {what}, '{line[:40]}', must hold {columns} numbers, with commas between them "
                "and a point for decimals. Nothing was changed."
            )
        rows.append(row)
    return rows


def format_rows(rows: Iterable[Iterable[float]]) -> str:
    """What `parse_rows` reads."""
    return "\n".join(", ".join(f"{value:.12g}" for value in row) for row in rows)


def assign(section: param.Parameterized, title: str, changes: dict[str, Any]) -> None:
    """Change settings of the case's section `title`, or raise an `InputError` and change nothing."""
    table = {key: value for key, value in (to_table(section) | changes).items() if value is not None}
    try:
        trial = from_table(type(section), title, table)
        if isinstance(trial, RockLaw | Layers):
            trial.check()
    except InputError as error:
        raise unchanged(error) from error
    section.param.update(changes)


def unchanged(error: InputError) -> InputError:
    return InputError(joined(" ", [message_of(error), "Nothing was changed."]))


def _text(value: Any, digits: int) -> str:
    return value if isinstance(value, str) else f"{float(f'{value:.{digits}g}'):.12g}"


def parse_number(text: str, label: str) -> float:
    try:
        number = float(text.replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{label}: '{text[:40]}' is not a number. Write it like 0.25 or 1e3. Nothing was changed.")
    return number
