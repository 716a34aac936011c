"""A run: iterations of one scheme, through changes of weights, regions and detected cells."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.compute import threads
from pjpi_core.inversion.checks import nothing_trusted
from pjpi_core.inversion.coverage import coverage, covered
from pjpi_core.inversion.detection import own_updates, trusted_by_updates
from pjpi_core.inversion.gauss_newton import Point
from pjpi_core.inversion.iteration import iterate
from pjpi_core.inversion.jacobian import DataJacobian
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schedule import TITLE, Schedule
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.start import nearest_saturation
from pjpi_core.inversion.tuning import SUFFIX, Tuning
from pjpi_core.inversion.unknowns import PROPERTY_OF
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

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        """The run up to this step. `stop_reason` says why it ends here, if it was cut short."""
        from pjpi_core.results.dataset import build_result

        return build_result(self._history, self.stop_reason or stop_reason or "Still running.")

    def __repr__(self) -> str:
        return f"Step(iteration={self.iteration}, chi2={self.chi2}, stop_reason={self.stop_reason!r})"


class Run:
    _problem: Problem
    _point: Point
    _schedule: Schedule

    def __init__(self, case: Case, scheme: Scheme) -> None:
        self._case, self._scheme = case, scheme
        self._history: list[Record] = []
        self._extras: dict[str, Floats] = {}

    def steps(self) -> Iterator[Step]:
        # The limit on threads is lifted at each yield, where the caller's own code runs.
        with threads():
            site = Site.of(self._case, self._scheme.methods)
            self._settings = site.case.settings()
            self._pose(site, self._trusted_at_first(site), None)
            step = self._record(self._schedule.tuning(self._case.weights), 0.0, None)
        yield step
        while step.stop_reason is None:
            with threads():
                step = self._iterate()
            yield step

    def _iterate(self) -> Step:
        self._follow_changes()
        problem, tuning = self._problem, self._schedule.tuning(self._case.weights)
        delta = problem.delta(self._point, tuning)
        self._point, outcome = iterate(problem, self._point, tuning)
        reason = self._schedule.record(outcome, tuning)
        if reason is not None:
            reason += self._word_on_outliers()
        if reason is not None and self._scheme.law == "detected" and self._detect(tuning):
            reason = None
        return self._record(tuning, outcome.length, reason, delta)

    def _word_on_outliers(self) -> str:
        words = ""
        for method in self._scheme.methods:
            squares = np.sort(self._point.evaluations["misfit", method].residual ** 2)
            share = squares[int(0.97 * len(squares)) :].sum() / squares.sum()
            if getattr(self._problem.site.case, method).robust:
                words += f" With its outliers, {TITLE[method]} χ² is {squares.mean():.3g}."
            elif share > 0.5 and squares.mean() > 1.5:
                words += (
                    f" The worst 3 % of the {TITLE[method]} readings cause {share:.0%} of it: try robust weighting."
                )
        return words

    def _trusted_at_first(self, site: Site) -> Mask:
        if self._scheme.law in ("nowhere", "everywhere"):
            return np.full(len(site.mesh), self._scheme.law == "everywhere")
        if not site.drawn_trusted.any():
            raise nothing_trusted(site.domain.layout.imaged.bounds)
        return site.drawn_trusted

    def _pose(self, site: Site, trusted: Mask, model: dict[str, Floats] | None) -> None:
        self._problem = Problem(site, self._scheme, trusted)
        self._point = self._problem.start(model)
        self._schedule = Schedule(
            {name: field.methods for name, field in self._problem.unknowns.fields.items()},
            {method: len(survey) for method, survey in site.surveys.items()},
            self._problem.misfit(self._point),
            site.case.solver.target_chi2,
        )

    def _carried_to(self, site: Site) -> dict[str, Floats]:
        """The current model on a site's mesh, with a saturation also where there was none."""
        cells = self._problem.site.mesh.nearest(site.mesh.centres)
        model = {name: values[cells] for name, values in self._problem.model(self._point.x).items()}
        if "saturation" in model:
            law, bounds = site.case.rock, site.bounds["saturation"]
            guesses = [nearest_saturation(law, name, model[name], bounds) for name in model if name != "saturation"]
            model["saturation"] = np.where(np.isnan(model["saturation"]), np.mean(guesses, axis=0), model["saturation"])
        return model

    def _follow_changes(self) -> None:
        now: dict[str, Any] = {title: to_table(getattr(self._case, title)) for title in ("weights", "regions")}
        if now["regions"] != self._settings["regions"]:
            case = self._problem.site.case.copy()
            case.apply(now)
            case.check(self._scheme.name)
            site = Site.of(case, self._scheme.methods)
            self._extras = {}
            self._pose(site, self._trusted_at_first(site), self._carried_to(site))
        self._settings = {**self._settings, **now}

    def _detect(self, tuning: Tuning) -> bool:
        """Give up the cells where the law fails. Returns whether there were any."""
        problem = self._problem
        if not problem.trusted.any():
            return False
        updates = own_updates(problem, self._point, tuning)
        self._extras = self._extras or {f"{method}_update": update for method, update in updates.items()}
        trusted = trusted_by_updates(problem, updates)
        changed = problem.site.mesh.areas[trusted != problem.trusted].sum()
        if changed <= 0.02 * problem.site.mesh.areas[~problem.trusted].sum():
            return False
        # The compromise so far is full of artefacts, which would hold the next model in a local minimum.
        self._pose(problem.site, trusted, None)
        return True

    def _record(self, tuning: Tuning, length: float, reason: str | None, delta: float = 0.0) -> Step:
        problem, point, site = self._problem, self._point, self._problem.site
        cells: dict[str, Floats] = {**problem.model(point.x), "trusted": problem.trusted, **self._extras}
        readings: dict[str, Floats] = {}
        chi2, seen = problem.chi2(point), {}
        numbers = {"step_length": length}
        for method in self._scheme.methods:
            evaluation = point.evaluations["misfit", method]
            assert isinstance(evaluation.jacobian, DataJacobian) and evaluation.predicted is not None
            cells[f"{method}_coverage"] = coverage(site.domain, evaluation.jacobian)
            seen[PROPERTY_OF[method]] = covered(site.domain, cells[f"{method}_coverage"])
            readings |= {
                f"{method}_residual": evaluation.residual,
                f"{method}_predicted": evaluation.predicted,
            }
            if getattr(site.case, method).robust:
                readings[f"{method}_robust_weight"] = problem.robust_weights(point, method)
            numbers[f"{method}_chi2"] = chi2[method]
            numbers |= {f"{name}_{SUFFIX[method]}": getattr(tuning, name)[method] for name in ("alpha", "beta")}
        either = np.any(list(seen.values()), axis=0)
        cells |= {f"{name}_resolved": np.where(problem.trusted, either, own) for name, own in seen.items()}
        if "saturation" in cells:
            cells["saturation_resolved"] = either
        if self._scheme.law != "nowhere":
            numbers["alpha_saturation"] = tuning.smoothing.get("saturation", np.nan)
        if len(seen) > 1:
            numbers["tt_weight"] = tuning.data["traveltime"]
        if self._scheme.cross_gradients:
            numbers["delta"] = delta

        iteration = len(self._history)
        if reason is None and iteration >= site.case.solver.max_iterations:
            reason = f"Reached the limit of {iteration} iterations. Raise solver.max_iterations to go on."
        notes = [f"{method}: {note}" for method, survey in site.surveys.items() for note in survey.notes]
        self._history.append(
            Record(
                self._scheme.name, site.mesh, site.surveys, self._settings, site.case.rock, site.bounds,
                cells, readings, numbers, (*notes, *site.domain.layout.notes),
            )
        )  # fmt: skip
        return Step(iteration, chi2, reason, tuple(self._history))
