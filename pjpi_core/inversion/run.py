"""A run: the stages of one scheme, through changes of weights and regions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.checks import check_case, nothing_trusted
from pjpi_core.inversion.detection import detection_plan
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.report.record import appraised, record_of
from pjpi_core.inversion.report.weights import weight_numbers
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Stage
from pjpi_core.inversion.timelapse.stage import Models, series_plan
from pjpi_core.inversion.verdict import findings
from pjpi_core.inversion.warm import WarmStart
from pjpi_core.results.record import Record
from pjpi_core.results.weights import GIVEN
from pjpi_core.running import Progress, Step, steps_of
from pjpi_core.settings.schemes import Scheme
from pjpi_core.settings.tables import to_table

if TYPE_CHECKING:
    import xarray as xr

Frame = tuple[Record, ...]
"""One iteration: a record for each time step."""


def result_of(history: Sequence[Frame]) -> xr.Dataset:
    from pjpi_core.results.dataset import build_result
    from pjpi_core.results.series import over_time

    steps = [build_result(records) for records in zip(*history, strict=True)]
    times, surveys = history[-1][0].settings["timelapse"].get("times"), [record.surveys for record in history[-1]]
    return steps[0] if len(steps) == 1 else over_time(steps, times, surveys)


class Run:
    _frozen: Inputs
    _plan: Plan
    _stage: Stage

    def __init__(self, inputs: Inputs, scheme: Scheme, start: xr.Dataset | None = None) -> None:
        """`start` is an earlier result of the same data."""
        self._inputs, self._scheme = inputs, scheme
        self._warm = None if start is None else WarmStart(start, inputs, scheme)
        self._history: list[Frame] = []
        self._counted = 0

    def steps(self) -> Iterator[Step]:
        self._frozen = self._inputs.copy()  # of later changes, only weights and regions reach the run
        self._settings = self._frozen.settings()
        yield from steps_of(self._iterations(), self._frozen.solver.threads, self._frozen.solver.max_iterations)

    def _iterations(self) -> Iterator[Progress]:
        sites = Site.over_time(self._frozen, self._scheme.methods)
        if self._warm is not None and self._warm.used:
            self._begin(sites, self._warm.take(sites, self._settings))
            self._warm.hand_to(self._stage)
        else:
            self._begin(sites, [None] * len(sites))
        yield self._progress(None)
        while True:
            yield self._iterate()

    def _iterate(self) -> Progress:
        self._follow_changes()
        reason = self._stage.advance(self._inputs.weights)
        self._counted += 1
        if len(self._history) == 1:  # weights may have been changed since the start model was shown
            first = {name: value for name, value in weight_numbers(self._stage).items() if not name.endswith(GIVEN)}
            self._history[0] = tuple(replace(each, numbers=each.numbers | first) for each in self._history[0])
        following = None if reason is None else next(self._plan, None)
        again = reason is not None and not following and self._warm and self._warm.gives_up(self._stage, reason)
        if not (following or again):
            return self._progress(reason)
        self._counted = 0  # or a long search for outlines would leave no iterations for the image
        progress = self._progress(None)
        self._stage.point.release()
        if following:
            self._stage = following
        else:
            self._begin(Site.over_time(self._frozen, self._scheme.methods), [None] * self._frozen.time_steps)
        return progress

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

    def _progress(self, settled: str | None) -> Progress:
        weights = weight_numbers(self._stage)
        records = (record_of(snapshot, self._settings) for snapshot in self._stage.snapshots())
        notes, start = ((), {}) if self._warm is None else ((self._warm.note,), self._warm.attributes)
        frame = tuple(
            replace(each, numbers=each.numbers | weights, notes=notes + each.notes, attributes=each.attributes | start)
            for each in records
        )
        self._history.append(frame)
        history = tuple(self._history)
        chi2 = {
            method: float(np.mean(np.concatenate([record.readings[f"{method}_residual"] for record in frame]) ** 2))
            for method in self._scheme.methods
        }
        conclude = partial(_concluded, history, self._stage, self._stage.schedule.iterations)
        return Progress(chi2, partial(result_of, history), conclude, settled, frame[-1].stage, self._counted)


def _concluded(history: Sequence[Frame], stage: Stage, count: int) -> tuple[xr.Dataset, Iterator[Finding]]:
    """Appraised, unless the stage has moved on since."""
    *earlier, frame = history
    if stage.schedule.iterations == count:
        frame = tuple(map(appraised, frame, stage.snapshots()))
    return result_of([*earlier, frame]), findings(stage.snapshots(), frame)
