"""The short text that objects print as."""

from collections.abc import Callable, Iterable
from functools import wraps
from textwrap import shorten, wrap
from typing import Any, TypeVar

import numpy as np

from pjpi_core.arrays import Floats, axes_of
from pjpi_core.errors import InputError

WIDTH = 100
INDENT = 14
MOST_ITEMS = 4  # Longer lists are counted.
GLUE = "\0"  # Keeps a key and its value on one line.

Row = tuple[str, str]
Thing = TypeVar("Thing")


def never_raising(summary: Callable[[Thing], str]) -> Callable[[Thing], str]:
    """Debuggers and tracebacks print objects too, and most of all the ill-formed ones."""

    @wraps(summary)
    def guarded(thing: Thing) -> str:
        try:
            with np.errstate(all="ignore"):
                return summary(thing).replace(GLUE, " ")
        except Exception as error:
            return f"<{type(thing).__name__} that cannot be summarised: {cause(error)}>"

    return guarded


def cause(error: Exception) -> str:
    return shorten(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}", 300)


def median(values: Floats) -> str:
    known = values[np.isfinite(values)]
    return rounded(np.median(known), 4) if known.size else "unknown"


def rounded(value: float, digits: int) -> str:
    return f"{float(f'{value:.{digits}g}'):.12g}"


def extent(points: Floats) -> list[str]:
    if not len(points):
        return []
    ends = np.round([points.min(axis=0), points.max(axis=0)], 2).T + 0.0  # Adding 0 turns -0 into 0.
    spans = (" to ".join(dict.fromkeys(f"{end:.12g}" for end in pair)) for pair in ends)
    return [
        f"{axis} {span} m".replace(" ", GLUE)
        for axis, span in zip("xz" if len(ends) == 2 else "xyz", spans, strict=True)
    ]


def assignments(section: object, keys: Iterable[str], prefix: str = "") -> str:
    return ", ".join(f"{prefix}{key}={brief(getattr(section, key))}".replace(" ", GLUE) for key in keys)


def brief(value: Any) -> str:
    if isinstance(value, float):
        return rounded(value, 6) if abs(value) < 1e6 else np.format_float_scientific(value, 5, trim="-")
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {brief(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, list | tuple):
        return repr(value)
    if value and isinstance(value[0], dict | list | tuple):
        outlines = not isinstance(value[0], dict) and any(isinstance(item, list | tuple) for item in value[0])
        return f"<{counted(len(value), 'zone' if isinstance(value[0], dict) else 'outline' if outlines else 'row')}>"
    if len(value) > MOST_ITEMS:
        return f"<{counted(len(value), 'number')}>"
    return ("({})" if isinstance(value, tuple) else "[{}]").format(", ".join(map(brief, value)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_call(section: object, keys: Iterable[str]) -> str:
    return "\n".join(_wrapped(f"{type(section).__name__}({assignments(section, keys)})", "", 4))


def block(heading: str, rows: Iterable[Row]) -> str:
    """Rows without text are left out."""
    lines = (line for title, text in rows for line in _wrapped(text, f"  {title}".ljust(INDENT), INDENT))
    return "\n".join([heading, *lines])


def _wrapped(text: str, start: str, indent: int) -> list[str]:
    return wrap(
        text,
        WIDTH,
        initial_indent=start,
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def place_text(position: Floats, last: str = ", ") -> str:
    """To the millimetre, also in map coordinates."""
    pairs = zip(axes_of(len(position)), position, strict=True)
    *first, height = (f"{axis} = {round(float(value), 3):.10g} m" for axis, value in pairs)
    return ", ".join(first) + last + height
