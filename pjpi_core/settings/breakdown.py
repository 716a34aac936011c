"""Naming the setting that makes a run's equations unsolvable, though it is within its limits.

No limit of one key can prevent that: what counts is how far weights, errors and constants lie from each other.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import param
from numpy.linalg import LinAlgError

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, joined, key, section
from pjpi_core.settings.tables import to_table

_FAR = 8  # decades; weights and errors enter squared, and a float has 16 digits
_MOST_NAMED = 3


def with_breakdown_named(steps: Iterator[Any], sections: Callable[[], Mapping[str, Any]]) -> Iterator[Any]:
    """The steps of a run. A failure with ordinary settings is a fault of pjpi, and stays as it is."""
    try:
        for step in steps:
            if step.stop_reason:
                step.result()  # The appraisal can break down too, and the step keeps it.
            yield step
    except InputError:
        raise
    except (ArithmeticError, RuntimeError, ValueError) as error:
        far = [each for title, held in sections().items() for each in _far_values(title, held)]
        named = [
            Message("", "{setting} ({value:g})", setting=key(path), value=value)
            for _, path, value in sorted(far, reverse=True)[:_MOST_NAMED]
        ]
        if not (named or isinstance(error, LinAlgError)):
            raise
        words = "the equations of this run cannot be solved, since some of its numbers are too large or too small. "
        words += (
            "Check {named}." if named else "Check the errors of the data, any {weights}, and the units of the rest."
        )
        raise InputError(Message("breakdown", words, named=joined(", ", named), weights=section("weights"))) from error


def _far_values(title: str, held: param.Parameterized) -> Iterator[tuple[float, str, float]]:
    """The decades by which a setting lies from its default, or from 1; its path; and its farthest number."""
    for name, value in to_table(held).items():
        usual = max(map(abs, _numbers(type(held).param[name].default)), default=1)
        apart = [(abs(math.log10(abs(number)) - math.log10(usual)), number) for number in _numbers(value)]
        if apart and (farthest := max(apart))[0] >= _FAR:
            yield farthest[0], f"{title}.{name}", farthest[1]


def _numbers(value: Any) -> Iterator[float]:
    """Those that are not 0."""
    if isinstance(value, int | float) and value:
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list | tuple) else ():
        yield from _numbers(item)
