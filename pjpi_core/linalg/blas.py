"""SciPy's BLAS and LAPACK, callable from kernels on parts of larger arrays, which NumPy's products would copy.

Matrices are column-major, and given as an address and a leading dimension. Fortran takes every argument by its
address, so the others are put into `scratch`.
"""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from pjpi_core.arrays import Floats
from pjpi_core.compute import kernel

# As NumPy's numbers, since a kernel is compiled anew for each plain constant that it is called with.
PLAIN, TRANSPOSED, _LOWER, _RIGHT = np.frombuffer(b"NTLR", np.uint8).astype(np.int64)
SCRATCH = 12  # doubles


def _external(module: str, name: str, arguments: int) -> Any:
    """By name and not by address, so that the kernels that call it can be cached."""
    add_symbol(f"pjpi_{name}", get_cython_function_address(f"scipy.linalg.cython_{module}", name))
    return types.ExternalFunction(f"pjpi_{name}", types.void(*[types.intp] * arguments))


_dgemm, _dsyrk = _external("blas", "dgemm", 13), _external("blas", "dsyrk", 10)
_dtrsm, _dpotrf = _external("blas", "dtrsm", 11), _external("lapack", "dpotrf", 5)


@kernel
def address(array: Floats, offset: int) -> int:
    return np.intp(array.ctypes.data) + 8 * offset  # type: ignore[return-value]


@kernel
def _stored(scratch: Floats, words: tuple[int, ...]) -> int:
    """The address of the first of eight words, which follow -1.0 and 1.0."""
    scratch[0], scratch[1] = -1.0, 1.0
    integers = scratch.view(np.int32)
    for place in range(8):
        integers[4 + place] = words[place]
    return np.intp(scratch.ctypes.data) + 16  # type: ignore[return-value]


@kernel
def cholesky(scratch: Floats, size: int, matrix: int, lead: int) -> bool:
    """In place, in the lower triangle. False if the matrix is not positive definite."""
    at = _stored(scratch, (_LOWER, size, lead, 0, 0, 0, 0, 0))
    _dpotrf(at, at + 4, matrix, at + 8, at + 12)
    return bool(scratch.view(np.int32)[7] == 0)


@kernel
def divide(scratch: Floats, how: int, height: int, size: int, lower: int, lead: int, sides: int, own_lead: int) -> None:
    """sides ← sides L⁻¹, with L plain or transposed."""
    at = _stored(scratch, (_RIGHT, _LOWER, how, PLAIN, height, size, lead, own_lead))
    _dtrsm(at, at + 4, at + 8, at + 12, at + 16, at + 20, at - 8, lower, at + 24, sides, at + 28)


@kernel
def subtract_square(scratch: Floats, size: int, inner: int, matrix: int, lead: int, target: int) -> None:
    """target ← target - matrix matrixᵀ, in the lower triangle."""
    at = _stored(scratch, (_LOWER, PLAIN, size, inner, lead, 0, 0, 0))
    _dsyrk(at, at + 4, at + 8, at + 12, at - 16, matrix, at + 16, at - 8, target, at + 8)


@kernel
def subtract_product(
    scratch: Floats, how: int, height: int, width: int, inner: int, left: int, right: int, lead: int, target: int
) -> None:
    """target ← target - left right, with `right` plain or transposed."""
    at = _stored(scratch, (PLAIN, how, height, width, inner, lead, 0, 0))
    _dgemm(at, at + 4, at + 8, at + 12, at + 16, at - 16, left, at + 8, right, at + 20, at - 8, target, at + 8)
