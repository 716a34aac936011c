"""One problem on its way to convergence. Most runs are one stage; detection takes several."""

from collections.abc import Iterator

from pjpi_core.arrays import Floats
from pjpi_core.inversion.gauss_newton import Point, Weights
from pjpi_core.inversion.iteration import iterate
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.schedule import Outcome, Schedule
from pjpi_core.inversion.start import completed
from pjpi_core.mesh import Mesh
from pjpi_core.settings import Weights as GivenWeights


class Stage:
    """
    Attributes
    ----------
    tuning, weights, length : of the last iteration, or those that the first will have.
    found : values per cell that detection adds to the result.
    """

    def __init__(self, problem: Problem, start: Point, title: str = "") -> None:
        self.problem, self.point, self.title = problem, start, title
        site = problem.site
        self.schedule = Schedule(
            {name: field.methods for name, field in problem.unknowns.fields.items()},
            {method: len(survey) for method, survey in site.surveys.items()},
            problem.misfit(start),
            site.case.solver.target_chi2,
        )
        self.tuning = self.schedule.tuning(site.case.weights)
        self.weights: Weights = {}
        self.length, self.count = 0.0, 0
        self._outcome: Outcome | None = None
        self.found: dict[str, Floats] = {}

    def advance(self, given: GivenWeights) -> str | None:
        """One iteration. Returns the reason to stop, if there is one."""
        self.tuning = self.schedule.tuning(given)
        self.weights = self.problem.weights(self.point, self.tuning)
        self.point, outcome = iterate(
            self.problem, self.point, self.weights, self.tuning, self.step_limits(), self._outcome
        )
        self._outcome = outcome
        self.length, self.count = outcome.length, self.count + 1
        return self.schedule.record(outcome, self.tuning)

    def by_time(self) -> list["Stage"]:
        """As one stage per time step, for showing and appraising."""
        return [self]

    def view_of(self, problem: Problem, point: Point, weights: Weights) -> "Stage":
        """A part of this stage as a plain one, with the same tuning and progress."""
        view = Stage.__new__(Stage)
        vars(view).update(vars(self), problem=problem, point=point, weights=weights, found={})
        return view

    def step_limits(self) -> Floats:
        return self.problem.unknowns.step_limits

    def model_on(self, mesh: Mesh) -> dict[str, Floats]:
        """The current model on any mesh, with the law's fields also where there were none."""
        site = self.problem.site
        cells = site.mesh.nearest(mesh.centres)
        model = {name: values[cells] for name, values in self.problem.model(self.point.x).items()}
        if "saturation" in model:
            model = completed(model, site.case.rock, mesh.centres, site.bounds)
        return model


Plan = Iterator[Stage]
"""Gives the next stage once the one before has converged."""
