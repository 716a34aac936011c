"""The stages of a time-lapse run."""

from dataclasses import replace

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.stage import Plan, Snapshot, Stage
from pjpi_core.inversion.timelapse.problem import SeriesProblem
from pjpi_core.settings.schemes import Scheme

Models = list[dict[str, Floats] | None]


class SeriesStage(Stage):
    problem: SeriesProblem

    def __init__(self, problem: SeriesProblem, models: Models, title: str = "") -> None:
        super().__init__(problem, problem.start_from(models), title)

    def step_limits(self) -> Floats:
        return np.tile(super().step_limits(), self.problem.steps)

    def _own_snapshots(self) -> list[Snapshot]:
        problem, (whole,) = self.problem, super()._own_snapshots()
        found: list[dict[str, Floats]] = [{}] * problem.steps
        if problem.constraints is not None:
            shares = problem.constraints.shares(self.point.x)
            found = [{"time_constraint": share} for share in (np.full(shares.shape[1], np.nan), *shares)]
        return [
            replace(
                whole,
                problem=member,
                point=problem.at_step(self.point, step),
                weights=problem.weights_at_step(self.weights, step),
                found=self.found | found[step],
            )
            for step, member in enumerate(problem.members)
        ]


def series_plan(sites: list[Site], scheme: Scheme, trusted: Mask, models: Models) -> Plan:
    mode = sites[0].settings.timelapse.mode
    problem = SeriesProblem([Problem(site, scheme, trusted) for site in sites], constrained=mode == "joint")
    stage = SeriesStage(problem, models, "finding the baseline" if mode == "baseline" else "")
    stage.role = "baseline" if mode == "baseline" else "image"
    yield stage
    if mode == "baseline":
        baseline = stage.snapshots()[0]
        model = baseline.problem.model_on(sites[0].mesh, baseline.point.x)
        later = [Problem(replace(site, reference=model), scheme, trusted) for site in sites[1:]]
        changes = SeriesStage(
            SeriesProblem(later, constrained=False), [model] * len(later), "changes from the baseline"
        )
        changes.earlier, changes.baseline = [baseline], stage
        yield changes
