"""A run: the stages of one scheme, through changes of weights and regions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.compute import threads
from pjpi_core.inversion.checks import nothing_trusted
from pjpi_core.inversion.detection import DETECTORS
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.report import appraised, record_of, word_on_outliers
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Stage
from pjpi_core.results.record import Record
from pjpi_core.tables import to_table

if TYPE_CHECKING:
    import xarray as xr

    from pjpi_core.case import Case


@dataclass(frozen=True, eq=False)
class Step:
    """One iteration of a run.

    Attributes
    ----------
    iteration : 0 for the start model.
    chi2 : by method, "ert" and "traveltime".
    stop_reason : why this is the last step, or None.
    """

    iteration: int
    chi2: dict[str, float]
    stop_reason: str | None
    _history: tuple[Record, ...]
    _concluded: Callable[[], Record]

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        """The run up to this step. Give a `stop_reason` to end it here, and to have it appraised."""
        from pjpi_core.results.dataset import build_result

        last = self._concluded() if stop_reason and not self.stop_reason else self._history[-1]
        return build_result((*self._history[:-1], last), self.stop_reason or stop_reason or last.progress)

    def __repr__(self) -> str:
        return f"Step(iteration={self.iteration}, chi2={self.chi2}, stop_reason={self.stop_reason!r})"


class Run:
    _site: Site
    _plan: Plan
    _stage: Stage

    def __init__(self, case: Case, scheme: Scheme) -> None:
        self._case, self._scheme = case, scheme
        self._history: list[Record] = []
        self._settings = case.settings()

    def steps(self) -> Iterator[Step]:
        # The limit on threads is lifted at each yield, where the caller's own code runs.
        with threads(self._case.solver.threads):
            self._begin(Site.of(self._case, self._scheme.methods), None)
            step = self._step(None)
        yield step
        while step.stop_reason is None:
            with threads(self._case.solver.threads):
                step = self._iterate()
            yield step

    def _iterate(self) -> Step:
        self._follow_changes()
        reason = self._stage.advance(self._case.weights)
        if reason is None or (following := next(self._plan, None)) is None:
            return self._step(reason and reason + word_on_outliers(self._stage))
        step = self._step(None)
        self._stage.point.release()
        self._stage = following
        return step

    def _begin(self, site: Site, model: dict[str, Floats] | None) -> None:
        self._site, law = site, self._scheme.law
        if law in ("drawn", "detected") and not site.drawn_trusted.any():
            raise nothing_trusted(site.domain.layout.imaged.bounds)
        if law == "detected":
            self._plan = DETECTORS[site.case.detection.method](site, self._scheme, model)
        else:
            trusted = site.drawn_trusted if law == "drawn" else np.full(len(site.mesh), law == "everywhere")
            problem = Problem(site, self._scheme, trusted)
            self._plan = iter([Stage(problem, problem.start(model))])
        self._stage = next(self._plan)

    def _follow_changes(self) -> None:
        now: dict[str, Any] = {title: to_table(getattr(self._case, title)) for title in ("weights", "regions")}
        if now["regions"] != self._settings["regions"]:
            case = self._site.case.copy()
            case.apply(now)
            case.check(self._scheme.name)
            site = Site.of(case, self._scheme.methods)
            self._begin(site, self._stage.model_on(site.mesh))
        self._settings = {**self._settings, **now}

    def _step(self, reason: str | None) -> Step:
        iteration = len(self._history)
        if reason is None and iteration >= self._stage.problem.site.case.solver.max_iterations:
            reason = f"Reached the limit of {iteration} iterations. Raise solver.max_iterations to go on."
        record = record_of(self._stage, self._settings)
        self._history.append(record if reason is None else appraised(record, self._stage))
        chi2 = {method: record.numbers[f"{method}_chi2"] for method in self._scheme.methods}
        concluded = partial(self._concluded, record, self._stage, self._stage.count)
        return Step(iteration, chi2, reason, tuple(self._history), concluded)

    @staticmethod
    def _concluded(record: Record, stage: Stage, count: int) -> Record:
        """Appraised, unless the stage has moved on since."""
        with threads(stage.problem.site.case.solver.threads):
            return appraised(record, stage) if stage.count == count else record
