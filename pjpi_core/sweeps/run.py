"""A whole sweep, from the grid to the saved results."""

from collections.abc import Callable, Iterable
from importlib.util import find_spec
from numbers import Integral
from pathlib import Path

from pjpi_core.case import Case
from pjpi_core.errors import InputError
from pjpi_core.sweeps.folder import Folder, Row
from pjpi_core.sweeps.grid import MAX_RUNS, combinations
from pjpi_core.sweeps.member import Member


def sweep(
    case: Case,
    scheme: str,
    out: str | Path,
    *,
    tt_weight: Iterable[float] = (),
    alpha: Iterable[float] = (),
    beta: Iterable[float] = (),
    delta: Iterable[float] = (),
    ensemble: int | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    threads: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> list[Row]:
    """Invert every combination of the listed weights on Dask, and save each result as it comes.

    Results that `out` already holds are not run again. A script must call this under
    `if __name__ == "__main__":`, because local workers import it.

    Parameters
    ----------
    out : the folder for the result files and summary.csv.
    tt_weight, alpha, beta, delta : the values to try. Weights without any stay as the case has them.
    ensemble : invert this many noise realisations per combination, in place of the data themselves.
    scheduler : the address of a running Dask scheduler. Without it, a local cluster is started.
    workers : the processes of the local cluster. Automatic: as many as cores and memory allow.
    threads : the threads of each run. Automatic: those of its worker.
    progress : called with a line of text at the start and after each run.

    Returns
    -------
    One dict per run, in the order of the grid, with the columns of summary.csv. A failed run raises
    nothing: its `file` is None and `error` says why.
    """
    if find_spec("distributed") is None:
        raise InputError('sweeps need Dask. Install it from the folder of pjpi with: pip install ".[dask]"')
    for name, count in {"ensemble": ensemble, "workers": workers, "threads": threads}.items():
        if count is not None and (isinstance(count, bool) or not isinstance(count, Integral) or count < 1):
            raise InputError(f"{name} is {count!r}. Give a whole number above 0.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("the scheduler's address is empty. Give it as tcp://HOST:PORT, or leave it out.")
    if scheduler and workers:
        raise InputError("workers sizes a local cluster, and a scheduler brings its own. Leave out one of the two.")
    members = _members(combinations(tt_weight, alpha, beta, delta), ensemble)
    case.check(scheme)
    folder = Folder(Path(out), case, scheme, members)
    missing = [member for member in members if member.file not in folder.rows]
    say = progress or (lambda line: None)
    done = len(members) - len(missing)
    say(f"{len(missing)} of {len(members)} runs to do" + (f"; {done} already in {out}." if done else "."))
    folder.create()
    if missing:
        from pjpi_core.sweeps import cluster, dispatch

        if scheduler:
            connection = cluster.remote_client(scheduler)
        else:
            workers, threads = cluster.local_size(case, scheme, len(missing), workers, threads)
            say(f"Local cluster, workers x threads: {workers} x {threads}.")
            connection = cluster.local_client(workers, threads)
        with connection as client:
            for member, outcome in dispatch.run_all(client, case, scheme, missing, threads):
                row = folder.add(member, outcome)
                done += 1
                say(f"[{done}/{len(members)}] {member.title}: {_verdict(row)}")
    return [folder.rows[member.file] for member in members]


def _members(grid: list[dict[str, float]], ensemble: int | None) -> list[Member]:
    if ensemble is None:
        return [Member(weights) for weights in grid]
    if (count := len(grid) * ensemble) > MAX_RUNS:
        raise InputError(f"the ensemble makes {count:,} runs, and the limit is {MAX_RUNS:,}. Make it smaller.")
    return [Member(weights, number) for weights in grid for number in range(1, ensemble + 1)]


def _verdict(row: Row) -> str:
    if row["file"] is None:
        return f"FAILED: {row['error']}"
    return f"misfit {row['misfit']:.3g}, roughness {row['roughness']:.3g} after {row['iterations']} iterations"
