"""Starting a local Dask cluster, or reaching one that runs."""

import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing import resource_tracker
from tempfile import TemporaryDirectory

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster
from distributed.system import MEMORY_LIMIT

from pjpi_core import compute
from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.inversion.cost import needed_bytes
from pjpi_core.inversion.site import Site
from pjpi_core.memory import available_bytes
from pjpi_core.settings.schemes import scheme_named

CONNECT_SECONDS = 10.0
_LOOPBACK = "127.0.0.1"
# Dask always opens HTTP ports; without routes they serve nothing.
_NO_PAGES: dict[str, list[str]] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}


def local_size(case: Case, scheme: str, runs: int, workers: int | None, threads: int | None) -> tuple[int, int]:
    """The number of workers, and of threads for each, that this machine holds."""
    with compute.threads(CPU_COUNT):
        cores = compute.thread_count()
    site = Site.of(case, scheme_named(scheme).methods)
    needed = needed_bytes(list(site.surveys.values()) * case.time_steps, len(site.mesh))
    room = max(1, int(min(available_bytes(), MEMORY_LIMIT) // needed))
    return share_out(cores, room, runs, workers, threads or case.solver.threads, strict=threads is not None)


def share_out(
    cores: int, room: int, runs: int, workers: int | None, threads: int | None, *, strict: bool = True
) -> tuple[int, int]:
    """`room` is how many runs fit into memory at once. Unless `strict`, `threads` is only a cap."""
    least_threads = (threads or 1) if strict else 1
    if (workers or 1) * least_threads > cores:
        raise InputError(
            f"{workers or 1} workers x {least_threads} threads exceed the {cores} usable cores. Lower either number."
        )
    if workers and min(workers, runs) > room:
        raise InputError(f"the free memory holds {room} of these runs at once, not {workers}. Use fewer workers.")
    # Whole runs side by side scale better than threads within one.
    workers = min(workers or cores // least_threads, room, runs)
    return workers, min(threads or cores, cores // workers)


@contextmanager
def local_client(workers: int, threads: int) -> Iterator[Client]:
    with ExitStack() as stack:
        scratch = stack.enter_context(TemporaryDirectory(prefix="pjpi-sweep-"))
        stack.enter_context(dask.config.set(_NO_PAGES | {"temporary-directory": scratch}))
        with _children_deaf_to_the_terminal():
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=threads,
                processes=True,
                host=_LOOPBACK,
                scheduler_port=0,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                memory_limit=0,  # runs check their own need; Dask would pause or kill them part-way
                local_directory=scratch,
                silence_logs=logging.CRITICAL,
            )
            stack.enter_context(cluster)
        yield stack.enter_context(Client(cluster, set_as_default=False))


@contextmanager
def _children_deaf_to_the_terminal() -> Iterator[None]:
    """Ctrl-C and a hang-up reach every process of a terminal, and each would print a traceback. We end them ourselves.

    Threads and processes that start within this block inherit the blocked signals.
    """
    if sys.platform == "win32":
        yield
        return
    from_terminal = {signal.SIGINT, signal.SIGHUP}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, from_terminal)
    try:
        resource_tracker.ensure_running()  # Its start unblocks Ctrl-C.
        signal.pthread_sigmask(signal.SIG_BLOCK, from_terminal)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def remote_client(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at '{address}' ({error}). Give a running one, as tcp://HOST:PORT."
        ) from error
    try:
        yield client
    finally:
        client.close()
