"""One problem on its way to convergence. Most runs are one stage; detection takes several."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pjpi_core.arrays import Floats
from pjpi_core.inversion.problem import Problem
from pjpi_core.inversion.tuning import Tuning
from pjpi_core.methods import METHODS
from pjpi_core.settings import Weights as GivenWeights
from pjpi_core.settings.inversion import BASELINE, CHOSEN
from pjpi_core.settings.tables import to_table
from pjpi_core.solver.gauss_newton import Point, Weights
from pjpi_core.solver.iteration import iterate
from pjpi_core.solver.schedule import DataSet, Outcome, Schedule


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One time step after an iteration, for showing and appraising. The attributes are those of its `Stage`."""

    problem: Problem
    point: Point
    given: GivenWeights
    tuning: Tuning
    weights: Weights
    length: float
    title: str
    found: dict[str, Floats]


class Stage:
    """
    Attributes
    ----------
    role : whether it makes the run's image, the baseline for that, or is part of the search for outlines.
    given, tuning, weights, length : of the last iteration, or those that the first will have.
    withheld : whether given weights were kept for a later stage.
    baseline : the stage that this one finds changes from.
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
            {name: field.owners for name, field in problem.unknowns.fields.items()},
        )
        self.role: Literal["image", "baseline", "search"] = "image"
        self.withheld = False
        self.baseline: Stage | None = None
        self.weights: Weights = {}
        self.length = 0.0
        self._outcome: Outcome | None = None
        self.found: dict[str, Floats] = {}
        self.earlier: list[Snapshot] = []
        self.later: list[Snapshot] = []

    @cached_property
    def given(self) -> GivenWeights:
        return self._meant(self.problem.site.settings.weights)

    @cached_property
    def tuning(self) -> Tuning:
        return self._tuned()

    def _tuned(self) -> Tuning:
        return Tuning.of(self.schedule, self.given, self.problem.scheme.methods, self.problem.unknowns)

    def _meant(self, weights: GivenWeights) -> GivenWeights:
        """A copy with those that are meant for this stage."""
        table = {"relation_weight": self.problem.site.settings.relation.weight} | to_table(weights)
        # Weights that suit the ground on each side of an outline would smooth away what the search looks for.
        self.withheld = self.role == "search" and weights.alpha_saturation is not None
        if self.withheld:
            table |= dict.fromkeys(CHOSEN)
        elif self.role == "baseline":
            table |= {key: table[BASELINE + key] for key in CHOSEN if BASELINE + key in table}
        return GivenWeights(**table)

    def advance(self, given: GivenWeights) -> str | None:
        """One iteration. Returns the reason to stop, if there is one."""
        self.given = self._meant(given)
        self.tuning = self._tuned()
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
        last = (self.given, self.tuning, self.weights, self.length)
        return [Snapshot(self.problem, self.point, *last, self.title, self.found)]

    def step_limits(self) -> Floats:
        return self.problem.unknowns.step_limits


Plan = Iterator[Stage]
"""Gives the next stage once the one before has converged."""
