"""The one loop of all runs: it counts the iterations, ends the run, and gives the verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from pjpi_core.appraisal.findings import Finding, verdict_of
from pjpi_core.appraisal.residuals import unfinished_verdict
from pjpi_core.compute import threads
from pjpi_core.messages import Message, key
from pjpi_core.results.verdict import stop_attributes

if TYPE_CHECKING:
    import xarray as xr


class Progress(NamedTuple):
    """What a kind of run has to tell after an iteration.

    Attributes
    ----------
    so_far : the result up to here, without its appraisal.
    conclude : the appraised result of ending here, and what speaks against it. That is read only if it has `settled`.
    settled : why it has come to its own end, or None.
    counted : the iterations that count towards the limit, if not all do.
    """

    chi2: dict[str, float]
    so_far: Callable[[], xr.Dataset]
    conclude: Callable[[], tuple[xr.Dataset, Iterable[Finding]]]
    settled: str | None = None
    stage: str = ""
    counted: int | None = None


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration of a run.

    Attributes
    ----------
    iteration : 0 for the start model.
    chi2 : by method or curve.
    stop_reason : why this is the last step, or None.
    """

    iteration: int
    chi2: dict[str, float]
    stop_reason: str | None
    _progress: Progress = field(repr=False)
    _threads: int | None = field(repr=False)

    @property
    def stage(self) -> str:
        """What the run is doing, in words, if its scheme has several stages."""
        return self._progress.stage

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        """The run up to this step. Give a `stop_reason` to end it here, and to have it appraised."""
        if reason := self.stop_reason or stop_reason:
            return self._concluded.assign_attrs(stop_attributes(reason))
        running = Message("running", "Still running: {stage}." if self.stage else "Still running.", stage=self.stage)
        return self._progress.so_far().assign_attrs(stop_attributes(running))

    @cached_property
    def _concluded(self) -> xr.Dataset:
        with threads(self._threads):
            result, findings = self._progress.conclude()
            if self._progress.settled:
                return result.assign_attrs(verdict_of(findings))
        chi2 = (float(result[f"{name}_chi2"][-1]) for name in self.chi2)
        return result.assign_attrs(unfinished_verdict(chi2, at_limit=self.stop_reason is not None))


def steps_of(run: Iterator[Progress], most_threads: int | None = None, limit: int | None = None) -> Iterator[Step]:
    """Until the run has settled, or has taken `limit` iterations."""
    iteration, reason = 0, None
    while reason is None:
        # The limit on threads is lifted at each yield, where the caller's own code runs.
        with threads(most_threads):
            progress = next(run)
        reason = progress.settled
        counted = iteration if progress.counted is None else progress.counted
        if reason is None and limit is not None and counted >= limit:
            words = "Reached the limit of {count} iterations. Raise {limit} to go on."
            reason = Message("iteration-limit", words, count=limit, limit=key("solver.max_iterations"))
        yield Step(iteration, progress.chi2, reason, progress, most_threads)
        iteration += 1
