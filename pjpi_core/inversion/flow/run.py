"""A flow run: the image of the first survey, a scan of uniform K, and the descent."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pjpi_core.appraisal.findings import Finding
from pjpi_core.arrays import Floats
from pjpi_core.flow.checks import checked_aquifer
from pjpi_core.inputs import Inputs
from pjpi_core.inversion.flow import report
from pjpi_core.inversion.flow.appraisal import FlowPosterior, findings
from pjpi_core.inversion.flow.descent import Descent
from pjpi_core.inversion.flow.problem import FlowProblem, FlowTrial
from pjpi_core.inversion.flow.setup import deep_enough, flow_lines, layout_of, ordinary_image
from pjpi_core.inversion.report.record import record_of
from pjpi_core.inversion.run import Frame, result_of
from pjpi_core.inversion.site import Site
from pjpi_core.results.variables import described
from pjpi_core.results.verdict import note_attributes, notes_of
from pjpi_core.running import Progress, Step, steps_of
from pjpi_core.settings.tables import to_table

if TYPE_CHECKING:
    import xarray as xr

_UNINFORMED = (
    "The surveys hardly depend on the level of K, as when wells alone drive the flow. Measured heads would fix it."
)


class FlowRun:
    """Of later changes to the case, only the weights reach it."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs, self._frozen = inputs, deep_enough(inputs)

    def steps(self) -> Iterator[Step]:
        return steps_of(self._iterations(), self._frozen.solver.threads, self._frozen.solver.max_iterations)

    def _iterations(self) -> Iterator[Progress]:
        inputs = self._frozen
        sites = Site.over_time(inputs, ("ert",), flow_lines(inputs.flow, layout_of(inputs)))
        aquifer = checked_aquifer(inputs.flow, sites[0].domain.layout, inputs.given_times)
        self._first = first = ordinary_image(sites[0])
        record = record_of(first, inputs.settings())
        background = first.problem.unknowns.sensed("resistivity", first.point.x)
        self._problem = problem = FlowProblem(sites, aquifer, background, record.readings["ert_predicted"])
        self._descent, settled = Descent(problem), None
        history: tuple[Frame, ...] = ()
        while True:
            descent, trial = self._descent, self._descent.trial
            record = replace(record, settings=record.settings | {"weights": to_table(self._inputs.weights)})
            history = (*history, report.records(problem, trial, record, descent.alpha))
            conclude = partial(self._concluded, history, trial, descent.weights(), descent.prior)
            yield Progress({"ert": trial.chi2}, partial(self._result, history, trial), conclude, settled)
            settled = descent.advance(self._inputs.weights)

    def _concluded(
        self, history: Sequence[Frame], trial: FlowTrial, weights: list[Floats], prior: Floats
    ) -> tuple[xr.Dataset, Iterator[Finding]]:
        problem = self._problem
        posterior = FlowPosterior(problem, trial, weights, prior) if self._frozen.solver.appraise else None
        result = self._result(history, trial, posterior, **report.final_variables(problem, trial, posterior))
        return result, findings(problem, trial, self._first, posterior)

    def _result(
        self, history: Sequence[Frame], trial: FlowTrial, posterior: FlowPosterior | None = None, **final: Any
    ) -> xr.Dataset:
        result, problem = result_of(history), self._problem
        lasting = {name: result[name].isel(time=0, drop=True) for name in (report.K, f"{report.K}_history")}
        # The first survey is what the others are compared with. Its residuals of 0 are no part of the fit.
        counts = [len(frame.survey) for frame in problem.frames]
        chi2 = {"ert_chi2": ("iteration", np.average(result.ert_chi2_by_time[1:], axis=0, weights=counts))}
        result = described(result.assign(lasting | chi2 | report.plain_variables(problem, trial) | final))
        for name in {"time", "flow_time", "forecast_time"} & set(result.variables):
            # Not under `units`, from which xarray would make time spans.
            result[name].attrs["time_unit"] = self._frozen.flow.time_unit
        notes = [*notes_of(result), *report.notes(problem, trial, posterior)]
        return result.assign_attrs(note_attributes(notes + [_UNINFORMED] * (not self._descent.informative)))
