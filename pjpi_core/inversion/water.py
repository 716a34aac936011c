"""The resistivity of water on the ground: given, or one more unknown."""

from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.forward.base import Forward
from pjpi_core.survey.data import Survey

WATER = "surface_water_resistivity"
"""Its name in a result, and its key in a model that is handed from one stage to the next."""

BOUNDS = (0.02, 20_000.0)  # ohm m, from brine to meltwater
SPAN = float(np.log(BOUNDS[1] / BOUNDS[0]))
STEP_LIMIT = float(np.log(2) / SPAN)
_CONTRASTS = np.linspace(-5, 7, 13)  # logarithms of ground over water


@dataclass(frozen=True)
class Water:
    """`resistivity` is the given one in ohm m, or where the search starts."""

    resistivity: float
    solved: bool

    @property
    def start(self) -> float:
        """Scaled from 0 to 1 between the bounds, as all unknowns are."""
        return float(np.log(self.resistivity / BOUNDS[0]) / SPAN)

    def at(self, scaled: Floats) -> float:
        """In ohm m, given its part of the vector, which is empty unless it is solved for."""
        return float(BOUNDS[0] * np.exp(SPAN * scaled[0])) if self.solved else self.resistivity


def water_over_uniform_ground(forward: Forward, survey: Survey, cells: int) -> tuple[Water, float]:
    """The water, and the resistivity of the uniform ground under it, that fit best.

    Readings on a bed see mostly the sum of both conductivities, and Gauss-Newton steps crawl along that valley.
    """
    from scipy.optimize import minimize_scalar

    given: float | None = getattr(survey, "water_resistivity", None)

    def fit(contrast: float) -> tuple[float, float]:
        """The misfit, and the water's resistivity. All resistances scale with that."""
        ratios = np.log(np.abs(survey.values / forward(np.append(np.full(cells, np.exp(contrast)), 1.0)).values))
        level = np.median(ratios) if given is None else np.log(given)
        return float(np.abs(ratios - level).mean()), float(np.exp(level))

    best = _CONTRASTS[np.argmin([fit(contrast)[0] for contrast in _CONTRASTS])]
    contrast = minimize_scalar(lambda c: fit(c)[0], bounds=(best - 1, best + 1), options={"xatol": 0.02}).x
    level = fit(contrast)[1]
    water = Water(given, solved=False) if given else Water(float(np.clip(level, 2 * BOUNDS[0], BOUNDS[1] / 2)), True)
    return water, float(level * np.exp(contrast))
