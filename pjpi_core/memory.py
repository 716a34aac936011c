"""How much memory this process can have."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

_MEMBERSHIPS = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")


def available_bytes() -> float:
    """With what it holds already."""
    return float(min(psutil.virtual_memory().available + psutil.Process().memory_info().rss, capped_bytes()))


def capped_bytes() -> float:
    """The least of its own caps and those of its control groups, which no swap space lifts."""
    used = psutil.Process().memory_info()
    limits = [math.inf, *_group_limits()]
    if sys.platform == "linux":  # Elsewhere these caps are not enforced.
        import resource

        for kind, counted in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(cap - counted + used.rss)  # They also count what libraries reserve and never touch.
    return float(min(limits))


def _group_limits() -> Iterator[int]:
    """A batch job or a service is capped in its own group or one above it, and a container at the top."""
    places = {"": "/", "memory": "/"}  # by controller; version 2 names none
    with suppress(OSError, ValueError):
        for _, controllers, path in (line.split(":", 2) for line in _MEMBERSHIPS.read_text().splitlines()):
            places |= dict.fromkeys(controllers.split(","), path)
    for controller, file in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = Path(places[controller].lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # There is no such file, or it says "max".
                yield int((_GROUPS / controller / group / file).read_text())
