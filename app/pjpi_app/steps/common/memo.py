"""Views are drawn after every action, and work out what is costly only once for each result."""

from collections.abc import Callable
from typing import Any, TypeVar
from weakref import finalize

from xarray import Dataset

Value = TypeVar("Value")
_KNOWN: dict[int, dict[Any, tuple[Any, Any]]] = {}


def of_result(compute: Callable[..., Value], result: Dataset, *arguments: Any) -> Value:
    """`compute(result, *arguments)`. The latest answer is kept while the result lives, so it must not hold that."""
    if id(result) not in _KNOWN:
        _KNOWN[id(result)] = {}
        finalize(result, _KNOWN.pop, id(result))
    known = _KNOWN[id(result)]
    if compute not in known or known[compute][0] != arguments:
        known[compute] = arguments, compute(result, *arguments)
    answer: Value = known[compute][1]
    return answer
