"""A flow run: the image of the first survey, a scan of uniform K, and the descent."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.appraisal.findings import verdict_of
from pjpi_core.appraisal.residuals import unfinished_verdict
from pjpi_core.arrays import Floats
from pjpi_core.compute import threads
from pjpi_core.flow.checks import checked_aquifer
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.flow import report
from pjpi_core.inversion.flow.appraisal import Posterior, findings
from pjpi_core.inversion.flow.descent import Descent
from pjpi_core.inversion.flow.problem import FlowProblem, Trial
from pjpi_core.inversion.flow.setup import deep_enough, flow_lines, layout_of, ordinary_image
from pjpi_core.inversion.report.record import record_of
from pjpi_core.inversion.run import Frame, Step, limit_reached
from pjpi_core.inversion.site import Site
from pjpi_core.results.variables import described
from pjpi_core.settings.tables import to_table

if TYPE_CHECKING:
    import xarray as xr

_UNINFORMED = (
    "The surveys hardly depend on the level of K, as when wells alone drive the flow. Measured heads would fix it."
)


@dataclass(frozen=True, eq=False, repr=False)
class FlowStep(Step):
    _variables: dict[str, Any]
    _final: Callable[[], dict[str, Any]]
    _time_unit: str

    def result(self, stop_reason: str | None = None) -> xr.Dataset:
        result = super().result(stop_reason)
        lasting = {name: result[name].isel(time=0, drop=True) for name in (report.K, f"{report.K}_history")}
        final = self._final() if stop_reason or self.stop_reason else {}
        result = described(result.assign(lasting | self._variables | final))
        for name in {"time", "flow_time", "forecast_time"} & set(result.variables):
            # Not under `units`, from which xarray would make time spans.
            result[name].attrs["time_unit"] = self._time_unit
        return result


class FlowRun:
    """Of later changes to the case, only the weights reach it."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._frozen = inputs, deep_enough(inputs)
        self._history: list[Frame] = []

    def steps(self) -> Iterator[Step]:
        inputs = self._frozen
        with threads(inputs.solver.threads):
            sites = Site.over_time(inputs, ("ert",), flow_lines(inputs.flow, layout_of(inputs)))
            aquifer = checked_aquifer(inputs.flow, sites[0].domain.layout, inputs.timelapse.times)
            self._first = first = ordinary_image(sites[0])
            self._record = record_of(first, inputs.settings())
            background = first.problem.unknowns.sensed("resistivity", first.point.x)
            self._descent = Descent(FlowProblem(sites, aquifer, background, self._record.readings["ert_predicted"]))
            step = self._step(None)
        yield step
        while step.stop_reason is None:
            with threads(inputs.solver.threads):
                step = self._step(self._descent.advance(self._inputs.weights))
            yield step

    def _step(self, reason: str | None) -> Step:
        descent, iteration, settled = self._descent, len(self._history), reason is not None
        problem, trial = descent.problem, descent.trial
        reason = reason or limit_reached(iteration, self._frozen.solver.max_iterations)
        first = replace(self._record, settings=self._record.settings | {"weights": to_table(self._inputs.weights)})
        frame = self._noted(report.records(problem, trial, first, descent.alpha), trial, None)
        ending = cache(partial(self._ending, frame, trial, descent.weights(), descent.prior, settled))
        self._history.append(frame if reason is None else ending()[0])
        chi2 = float(np.mean(np.concatenate([record.readings["ert_residual"] for record in frame]) ** 2))
        return FlowStep(
            iteration,
            {"ert": chi2},
            reason,
            tuple(self._history),
            lambda: ending()[0],
            report.plain_variables(problem, trial),
            lambda: ending()[1],
            self._frozen.flow.time_unit,
        )

    def _ending(
        self, frame: Frame, trial: Trial, weights: list[Floats], prior: Floats, settled: bool
    ) -> tuple[Frame, dict[str, Any]]:
        problem, solver = self._descent.problem, self._frozen.solver
        with threads(solver.threads):
            posterior = Posterior.at(problem, trial, weights, prior) if solver.appraise else None
            faults = findings(problem, trial, self._first, posterior)
            verdict = verdict_of(faults) if settled else unfinished_verdict([trial.chi2])
            judged = tuple(replace(record, attributes=verdict) for record in self._noted(frame, trial, posterior))
            return judged, report.final_variables(problem, trial, posterior)

    def _noted(self, frame: Frame, trial: Trial, posterior: Posterior | None) -> Frame:
        notes = [*self._record.notes, *report.notes(self._descent.problem, trial, posterior)]
        notes += [_UNINFORMED] * (not self._descent.informative)
        return tuple(replace(record, notes=tuple(notes)) for record in frame)
