"""Handing runs to Dask workers and fetching their results.

Each run is pinned to one idle worker. Left to itself, Dask would start several in one process,
which multiplies its memory, and would pass a run that kills its worker on to one worker after another.
"""

import time
from collections import Counter, deque
from collections.abc import Iterator
from threading import Lock

import cloudpickle
import xarray as xr
from distributed import Client, Future

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.sweeps.member import Member

ATTEMPTS = 2
PATIENCE_SECONDS = 30.0  # for a first or a replacement worker, and for an answer of the scheduler
_FETCH_SECONDS = 120.0
_POLL_SECONDS = 0.1
_one_at_a_time = Lock()  # for workers that serve several sweeps


def run_all(
    client: Client, case: Case, scheme: str, members: list[Member], threads: int | None
) -> Iterator[tuple[Member, xr.Dataset | str]]:
    """Yield each member once, as it ends, with its result or the reason why it has none."""
    packed = cloudpickle.dumps(case.copy())
    waiting = deque(members)
    running: dict[str, tuple[Member, Future]] = {}
    attempts: Counter[str] = Counter()
    last_failure: dict[str, str] = {}
    last_seen = time.monotonic()
    while waiting or running:
        try:
            workers = client.nthreads(callback_timeout=PATIENCE_SECONDS)
            idle = [address for address in workers if address not in running]
            while waiting and idle:
                member = waiting[0]
                # A second attempt goes elsewhere if it can, in case the worker was at fault.
                address = min(idle, key=lambda address: address == last_failure.get(member.file))
                cap = threads or min(workers[address], case.solver.threads or workers[address])
                future = client.submit(invert, packed, scheme, vars(member), cap, workers=[address], pure=False)
                running[address] = (waiting.popleft(), future)
                attempts[member.file] += 1
                idle.remove(address)
        except Exception:  # A lost connection surfaces as several unrelated types.
            cause = "the scheduler stopped answering"
            break
        for address, (member, future) in list(running.items()):
            if address in workers and not future.done():
                continue
            outcome = _fetch(future) if address in workers else f"its worker at {address} was lost"
            del running[address]
            future.release()
            if isinstance(outcome, str) and attempts[member.file] < ATTEMPTS:
                last_failure[member.file] = address
                waiting.append(member)
            else:
                yield member, outcome
        if workers:
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > PATIENCE_SECONDS:
            cause = f"the scheduler has had no worker for {PATIENCE_SECONDS:g} s"
            break
        time.sleep(_POLL_SECONDS)
    else:
        return
    if not attempts:
        raise InputError(f"{cause}. Check it, start workers with `dask worker ADDRESS`, and repeat the sweep.")
    for member in [*(member for member, _ in running.values()), *waiting]:
        yield member, cause


def invert(packed: bytes, scheme: str, member: dict, threads: int) -> xr.Dataset | str:
    """Runs on a worker, and touches none of its files."""
    try:
        case = Member(**member).case_from(cloudpickle.loads(packed))
        case.solver.threads = threads
        with _one_at_a_time:
            return case.invert(scheme)
    except Exception as error:  # Whatever it is, it must cost only this run.
        return _described(error)


def _fetch(future: Future) -> xr.Dataset | str:
    try:
        return future.result(timeout=_FETCH_SECONDS)
    except Exception as error:
        return _described(error)


def _described(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
