"""Numba lets a full disk or a damaged cache file end the call that it compiles for. Either should only cost time."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from numba.core.dispatcher import Dispatcher

_DIGEST = 2 * hashlib.sha256().digest_size
_END_OF_PICKLE = b"."


def guard_cache(kernel: Any) -> None:
    with suppress(AttributeError):  # It has no cache, or Numba has moved its parts.
        store = kernel._cache
        files = store._cache_file
        store.load_overload = partial(_or_forget, files, store.load_overload)
        store.save_overload = partial(_or_forget, files, store.save_overload)
        files._dump, files._load_data = partial(_signed, files._dump), partial(_verified, files, files._load_data)


@cache
def guard_caches_of(package: str) -> None:
    """For the kernels of a library that has been imported."""
    modules = [module for name, module in list(sys.modules.items()) if name.partition(".")[0] == package]
    for kernel in {each for module in modules for each in vars(module).values() if isinstance(each, Dispatcher)}:
        guard_cache(kernel)


def _or_forget(files: Any, action: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return action(*arguments)
    except Exception:  # Unpickling raises all sorts.
        # The index is damaged, or points at machine code that is damaged or belongs to an older source.
        with suppress(OSError):
            os.unlink(files._index_path)
        return None


def _signed(dump: Callable[[Any], bytes], item: Any) -> bytes:
    """Damaged machine code would crash, or give other numbers. Unpickling ignores the checksum at the end."""
    content = dump(item)
    return content + hashlib.sha256(content).hexdigest().encode()


def _verified(files: Any, load: Callable[[str], Any], name: str) -> Any:
    content = Path(files._data_path(name)).read_bytes()
    unsigned = content.endswith(_END_OF_PICKLE)  # as another program that uses the same library writes it
    if not unsigned and hashlib.sha256(content[:-_DIGEST]).hexdigest().encode() != content[-_DIGEST:]:
        raise ValueError(f"{name} is damaged")
    return load(name)
