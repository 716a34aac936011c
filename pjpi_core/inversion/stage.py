"""One problem on its way to convergence. Most runs are one stage; detection takes several."""

from collections.abc import Iterator
from dataclasses import dataclass

from pjpi_core.arrays import Floats
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.methods import METHODS
from pjpi_core.settings import Weights as GivenWeights
from pjpi_core.solver.gauss_newton import Point, Weights
from pjpi_core.solver.iteration import iterate
from pjpi_core.solver.schedule import DataSet, Outcome, Schedule


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One time step after an iteration, for showing and appraising. The attributes are those of its `Stage`."""

    problem: Problem
    point: Point
    tuning: Tuning
    weights: Weights
    length: float
    title: str
    found: dict[str, Floats]


class Stage:
    """
    Attributes
    ----------
    tuning, weights, length : of the last iteration, or those that the first will have.
    found : values per cell that detection adds to the result.
    earlier, later : time steps that are shown with this stage's own, but not inverted in it.
    """

    def __init__(self, problem: Problem, start: Point, title: str = "") -> None:
        self.problem, self.point, self.title = problem, start, title
        site = problem.site
        self.schedule = Schedule(
            {name: field.methods for name, field in problem.unknowns.fields.items()},
            {m: DataSet(METHODS[m].title, len(site.surveys[m]), chi2) for m, chi2 in problem.misfit(start).items()},
            site.settings.solver.target_chi2,
        )
        self.tuning = Tuning.of(self.schedule, site.settings.weights, problem.scheme.methods)
        self.weights: Weights = {}
        self.length = 0.0
        self._outcome: Outcome | None = None
        self.found: dict[str, Floats] = {}
        self.earlier: list[Snapshot] = []
        self.later: list[Snapshot] = []

    def advance(self, given: GivenWeights) -> str | None:
        """One iteration. Returns the reason to stop, if there is one."""
        self.tuning = Tuning.of(self.schedule, given, self.problem.scheme.methods)
        self.weights = self.problem.weights(self.point, self.tuning)
        self.point, outcome = iterate(
            self.problem, self.point, self.weights, self.tuning, self.step_limits(), self._outcome
        )
        self._outcome, self.length = outcome, outcome.length
        return self.schedule.record(outcome, self.tuning, self.problem.convergence(self.tuning))

    def snapshots(self) -> list[Snapshot]:
        """One per time step."""
        return [*self.earlier, *self._own_snapshots(), *self.later]

    def model(self) -> dict[str, Floats]:
        """The unknowns themselves, for another stage on the same mesh to start from."""
        unknowns, x = self.problem.unknowns, self.point.x
        return {name: unknowns.values(name, x) for name in unknowns.fields} | unknowns.handed_on(x)

    def _own_snapshots(self) -> list[Snapshot]:
        return [Snapshot(self.problem, self.point, self.tuning, self.weights, self.length, self.title, self.found)]

    def step_limits(self) -> Floats:
        return self.problem.unknowns.step_limits


Plan = Iterator[Stage]
"""Gives the next stage once the one before has converged."""
