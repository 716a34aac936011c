"""The tracer over time, by a two-stage implicit Runge-Kutta method of second order that damps stiff parts."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import Aquifer, total
from pjpi_core.flow.darcy import Darcy
from pjpi_core.flow.dispersion import Coefficients, stencils

GAMMA = 1 - 0.5**0.5


class Period:
    """Equal steps through one steady flow. `stages` is (step, 2, cell), and its second is the step's end."""

    def __init__(self, aquifer: Aquifer, conductivity: Floats, dispersivity: float, times: Floats, start: Floats):
        self.times, faces, count = times, aquifer.faces, len(aquifer.grid)
        self.darcy = Darcy(aquifer, conductivity, aquifer.water(*times[[0, -1]]))
        self.coefficients = Coefficients(aquifer, conductivity, dispersivity, self.darcy.flux)
        weights, seconds = self.coefficients.values, aquifer.seconds * (times[1] - times[0])
        pumped = -total([well for well in aquifer.wells if well.values.sum() < 0], times[0], times[-1], count)
        fluxes = sparse.hstack([sparse.diags_array(each) for each in weights]) @ stencils(aquifer)[1]
        loss = aquifer.difference.T @ fluxes + sparse.diags_array(pumped)
        self.storage = aquifer.flow.effective_porosity * aquifer.grid.volumes / (GAMMA * seconds)
        matrix = (loss + sparse.diags_array(self.storage)).tocsc()
        self.factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True})
        self.outside = np.array([total(aquifer.inflows, *span, len(faces)) for span in pairwise(times)])
        self.stages, added = np.empty((len(times) - 1, 2, count)), []
        for stages, outside, span in zip(self.stages, self.outside, pairwise(times), strict=True):
            source = total(aquifer.sources, *span, count) + (weights[1] * outside) @ aquifer.difference
            stages[0] = self.factor.solve(self.storage * start + source)
            stages[1] = self.factor.solve(self.storage * (start + (1 / GAMMA - 1) * (stages[0] - start)) + source)
            start = stages[1]
            added.append(source.sum())
        leaving = pumped + (weights[0] * ~faces.inner) @ aquifer.difference
        self.entered, self.left = seconds * np.array(added), seconds * (self.stages @ leaving) @ [1 - GAMMA, GAMMA]


@dataclass(frozen=True, eq=False)
class Plume:
    """Concentrations in kg/m³, and masses in kg per metre across the section."""

    aquifer: Aquifer
    periods: list[Period]

    @classmethod
    def through(cls, aquifer: Aquifer, conductivity: Floats, dispersivity: float, end: float) -> "Plume":
        periods: list[Period] = []
        for times in aquifer.periods(end):
            start = periods[-1].stages[-1, 1] if periods else np.zeros(len(aquifer.grid))
            periods.append(Period(aquifer, conductivity, dispersivity, times, start))
        return cls(aquifer, periods)

    @cached_property
    def times(self) -> Floats:
        return np.concatenate([self.aquifer.times[:1], *(period.times[1:] for period in self.periods)])

    @cached_property
    def concentration(self) -> Floats:
        """(time, cell)."""
        return np.vstack([np.zeros(len(self.aquifer.grid)), *(period.stages[:, 1] for period in self.periods)])

    def between_steps(self, times: Floats) -> Floats:
        """(wanted time, step) weights that interpolate."""
        place = np.interp(times, self.times, np.arange(len(self.times)))
        return np.maximum(1 - np.abs(place[:, None] - np.arange(len(self.times))), 0)

    def at(self, times: Floats) -> Floats:
        return self.between_steps(times) @ self.concentration

    def period_at(self, times: Floats) -> list[int]:
        return np.searchsorted([period.times[-1] for period in self.periods[:-1]], times).tolist()

    @property
    def masses(self) -> dict[str, Floats]:
        """At each time: what has entered, what is in the model, and what has left it."""
        entered, left = (np.concatenate([[0], *(vars(p)[key] for p in self.periods)]) for key in ("entered", "left"))
        stored = self.aquifer.flow.effective_porosity * self.concentration @ self.aquifer.grid.volumes
        return {"entered": entered.cumsum(), "stored": stored, "left": left.cumsum()}
