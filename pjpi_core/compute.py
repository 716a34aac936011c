"""Compiled kernels and the threads that run them.

Kernels release the interpreter lock and are spread over one pool. BLAS runs on one thread inside
it, so the pool's size is the whole of what a run uses.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeVar

import numba
import numpy as np
import scipy.linalg  # noqa: F401  (its BLAS must be loaded before the controller looks for it)
from threadpoolctl import ThreadpoolController

from pjpi_core.errors import InputError
from pjpi_core.kernel_cache import guard_cache

Item = TypeVar("Item")
Output = TypeVar("Output")

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_FAST_MATHS = {"reassoc", "contract", "arcp", "nsz"}  # all but the assumption that no value is infinite
_USEFUL_THREADS = 8  # about the number of wavenumbers; more threads mostly wait for memory
_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Rounds as it is written, so it may call other kernels and be called by them."""
    return _compiled(function)


def fast_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """May reorder its sums, and so must stand alone.

    A called kernel is optimised twice, alone and inside its caller. The process that compiles them runs the first copy
    and later ones run the second, so the first run after installing would differ from all others.
    """
    return _compiled(function, fastmath=_FAST_MATHS)


def _compiled(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile on first use, and keep the machine code beside the source or in the user's cache."""
    try:
        compiled = numba.njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(**_OPTIONS, **options)(function)
    guard_cache(compiled)
    return compiled


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("PJPI_THREADS", "").strip()
    if cap and not (cap.isdecimal() and int(cap) > 0):
        raise InputError(f"PJPI_THREADS is '{cap}'. Set it to a whole number above 0, or remove it.")
    return min(cores, int(cap or cores), _limit.get() or int(cap or _USEFUL_THREADS))


@contextmanager
def threads(limit: int | None = None) -> Iterator[None]:
    """Within this block, use at most `limit` threads, all of them the pool's."""
    token = _limit.set(limit or _limit.get())
    try:
        with _blas().limit(limits=1):
            yield
    finally:
        _limit.reset(token)


def in_parallel(task: Callable[[Item], Output], items: Iterable[Item]) -> list[Output]:
    if thread_count() == 1:
        return [task(item) for item in items]
    return list(_pool(thread_count(), os.getpid()).map(task, items))


def shares(count: int, per_thread: int = 1) -> list[slice]:
    """`range(count)` in nearly equal parts for the threads."""
    stops = np.linspace(0, count, thread_count() * per_thread + 1).astype(int).tolist()
    return [slice(start, stop) for start, stop in pairwise(stops) if stop > start]


@cache
def _pool(size: int, process: int) -> ThreadPoolExecutor:
    """One per process, because threads do not survive a fork. A task does its own tasks itself, or all would wait."""
    return ThreadPoolExecutor(size, thread_name_prefix="pjpi", initializer=partial(_limit.set, 1))


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")
