"""Short names for the array types in signatures."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]


def axes_of(dimension: int) -> str:
    """The letters of the coordinates: a section has no y."""
    return "xyz" if dimension == 3 else "xz"
