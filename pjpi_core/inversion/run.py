"""A run: the stages of one scheme, through changes of weights and regions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.compute import threads
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.checks import check_case, nothing_trusted
from pjpi_core.inversion.detection import detection_plan
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.report.record import appraised, record_of
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Stage
from pjpi_core.inversion.timelapse.stage import Models, series_plan
from pjpi_core.inversion.verdict import judge, unfinished
from pjpi_core.messages import Message, key
from pjpi_core.results.record import Record
from pjpi_core.settings.schemes import Scheme
from pjpi_core.settings.tables import to_table

if TYPE_CHECKING:
    import xarray as xr

Frame = tuple[Record, ...]
"""One iteration: a record for each time step."""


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
    _history: tuple[Frame, ...]
    _concluded: Callable[[], Frame]

    @property
    def stage(self) -> str:
        """What the run is doing, in words, if its scheme has several stages."""
        return self._history[-1][-1].stage

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        """The run up to this step. Give a `stop_reason` to end it here, and to have it appraised."""
        from pjpi_core.results.dataset import build_result
        from pjpi_core.results.series import over_time

        last = self._concluded() if stop_reason and not self.stop_reason else self._history[-1]
        reason = self.stop_reason or stop_reason or f"Still running{self.stage and ': '}{self.stage}."
        steps = [build_result(history, reason) for history in zip(*self._history[:-1], last, strict=True)]
        return steps[0] if len(steps) == 1 else over_time(steps, last[0].settings["timelapse"].get("times"))

    def __repr__(self) -> str:
        return f"Step(iteration={self.iteration}, chi2={self.chi2}, stop_reason={self.stop_reason!r})"


def limit_reached(iteration: int, most: int) -> str | None:
    if iteration < most:
        return None
    words = "Reached the limit of {count} iterations. Raise {limit} to go on."
    return Message("iteration-limit", words, count=iteration, limit=key("solver.max_iterations"))


class Run:
    _frozen: Inputs
    _plan: Plan
    _stage: Stage

    def __init__(self, inputs: Inputs, scheme: Scheme) -> None:
        self._inputs, self._scheme = inputs, scheme
        self._history: list[Frame] = []
        self._settings = inputs.settings()

    def steps(self) -> Iterator[Step]:
        # The limit on threads is lifted at each yield, where the caller's own code runs.
        with threads(self._inputs.solver.threads):
            self._frozen = self._inputs.copy()  # of later changes, only weights and regions reach the run
            self._begin(Site.over_time(self._frozen, self._scheme.methods), [None] * self._inputs.time_steps)
            step = self._step(None)
        yield step
        while step.stop_reason is None:
            with threads(self._inputs.solver.threads):
                step = self._iterate()
            yield step

    def _iterate(self) -> Step:
        self._follow_changes()
        reason = self._stage.advance(self._inputs.weights)
        if reason is None or (following := next(self._plan, None)) is None:
            return self._step(reason)
        step = self._step(None)
        self._stage.point.release()
        self._stage = following
        return step

    def _begin(self, sites: list[Site], models: Models) -> None:
        site, model, law = sites[0], models[0], self._scheme.law
        if law in ("drawn", "detected") and not site.drawn_trusted.any():
            raise nothing_trusted(site.domain.layout)
        if law == "detected":
            self._plan = detection_plan(sites, self._scheme, models)
        else:
            trusted = site.drawn_trusted if law == "drawn" else np.full(len(site.mesh), law == "everywhere")
            if len(sites) > 1:
                self._plan = series_plan(sites, self._scheme, trusted, models)
            else:
                problem = Problem(site, self._scheme, trusted)
                self._plan = iter([Stage(problem, problem.start(model))])
        self._stage = next(self._plan)

    def _follow_changes(self) -> None:
        now: dict[str, Any] = {title: to_table(getattr(self._inputs, title)) for title in ("weights", "regions")}
        if now["regions"] != self._settings["regions"]:
            self._frozen.apply(now)
            check_case(self._frozen, self._scheme)
            sites = Site.over_time(self._frozen, self._scheme.methods)
            self._begin(sites, [each.problem.model_on(sites[0].mesh, each.point.x) for each in self._stage.snapshots()])
        self._settings = {**self._settings, **now}

    def _step(self, reason: str | None) -> Step:
        iteration, settled = len(self._history), reason is not None
        reason = reason or limit_reached(iteration, self._stage.problem.site.settings.solver.max_iterations)
        frame = tuple(record_of(snapshot, self._settings) for snapshot in self._stage.snapshots())
        concluded = partial(self._concluded, frame, self._stage, self._stage.schedule.iterations, settled)
        self._history.append(frame if reason is None else concluded())
        chi2 = {
            method: float(np.mean(np.concatenate([record.readings[f"{method}_residual"] for record in frame]) ** 2))
            for method in self._scheme.methods
        }
        return Step(iteration, chi2, reason, tuple(self._history), concluded)

    @staticmethod
    def _concluded(frame: Frame, stage: Stage, count: int, settled: bool) -> Frame:
        """With its verdict; and appraised, unless the stage has moved on since."""
        with threads(stage.problem.site.settings.solver.threads):
            if stage.schedule.iterations == count:
                frame = tuple(map(appraised, frame, stage.snapshots()))
            verdict = judge(stage.snapshots(), frame) if settled else unfinished(frame)
        return tuple(replace(record, attributes=record.attributes | verdict) for record in frame)
