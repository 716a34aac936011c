"""The stages of a time-lapse run."""

from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schemes import Scheme
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Stage
from pjpi_core.inversion.timelapse.problem import SeriesProblem

Models = list[dict[str, Floats] | None]


class SeriesStage(Stage):
    """`finished` are earlier steps that are shown with these, but no longer inverted."""

    problem: SeriesProblem

    def __init__(
        self, problem: SeriesProblem, models: Models, title: str = "", finished: tuple[Stage, ...] = ()
    ) -> None:
        super().__init__(problem, problem.start_from(models), title)
        self._finished = finished
        self.schedule.focusing = problem.constraints is not None and problem.site.case.timelapse.active

    def step_limits(self) -> Floats:
        return np.tile(super().step_limits(), self.problem.steps)

    def by_time(self) -> list[Stage]:
        problem = self.problem
        stages = [
            self.view_of(member, problem.at_step(self.point, step), problem.weights_at_step(self.weights, step))
            for step, member in enumerate(problem.members)
        ]
        if problem.constraints is not None:
            shares = problem.constraints.shares(self.point.x)
            for stage, share in zip(stages, [np.full(shares.shape[1], np.nan), *shares], strict=True):
                stage.found = {"time_constraint": share}
        return [*self._finished, *stages]


def series_plan(sites: list[Site], scheme: Scheme, trusted: Mask, models: Models) -> Plan:
    mode = sites[0].case.timelapse.mode
    problem = SeriesProblem([Problem(site, scheme, trusted) for site in sites], constrained=mode == "joint")
    stage = SeriesStage(problem, models, "finding the baseline" if mode == "baseline" else "")
    yield stage
    if mode == "baseline":
        baseline = stage.by_time()[0]
        model = baseline.model_on(sites[0].mesh)
        later = [Problem(replace(site, reference=model), scheme, trusted) for site in sites[1:]]
        yield SeriesStage(
            SeriesProblem(later, constrained=False), [model] * len(later), "changes from the baseline", (baseline,)
        )
