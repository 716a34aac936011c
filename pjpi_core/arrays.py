"""Short names for the array types in signatures, and what all arrays of positions have in common."""

import hashlib
from typing import Any, TypeAlias

from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[Any]


def axes_of(dimension: int) -> str:
    """The letters of the coordinates: a section has no y."""
    return "xyz" if dimension == 3 else "xz"


def digest(*arrays: Floats | None) -> str:
    """A key for what is computed from the arrays."""
    return hashlib.sha256(b"|".join(b"" if array is None else array.tobytes() for array in arrays)).hexdigest()
