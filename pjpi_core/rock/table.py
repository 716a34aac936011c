"""A user's own law, kept as a table so that it can be saved, and sent to a worker, without any code."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.rock.base import RockLaw

_SAMPLES = 201


class TabulatedLaw(RockLaw):
    """Resistivity and velocity at a list of saturations, joined by smooth curves that do not overshoot."""

    model = "table"

    fluid = param.Selector(default="water", objects=["water", "CO2"], label="Fluid", doc="Whose saturation is meant.")
    saturations = param.List([0.1, 0.4, 1.0], label="Saturations", doc="Rising fractions of the pore space.")
    resistivities = param.List([9000.0, 600.0, 100.0], label="Resistivities (Ω m)", doc="One per saturation.")
    velocities = param.List([900.0, 1200.0, 2500.0], label="Velocities (m/s)", doc="One per saturation.")

    @classmethod
    def from_functions(
        cls,
        resistivity: Callable[[float], float],
        velocity: Callable[[float], float],
        saturation_range: tuple[float, float] = (0.02, 1.0),
        **constants: Any,
    ) -> "TabulatedLaw":
        """Sample two functions of one saturation, which give ohm m and m/s. `constants` are `fluid` and `porosity`."""
        lower, upper = saturation_range
        # Samples crowd towards the ends, where laws turn steep.
        saturations = (lower + (upper - lower) * (1 - np.cos(np.linspace(0, np.pi, _SAMPLES))) / 2).clip(lower, upper)
        with np.errstate(all="ignore"):
            columns = [[float(function(value)) for value in saturations] for function in (resistivity, velocity)]
        law = cls(saturations=saturations.tolist(), resistivities=columns[0], velocities=columns[1], **constants)
        law.check()
        return law

    @property
    def saturation_range(self) -> tuple[float, float]:  # type: ignore[override]
        return float(self.saturations[0]), float(self.saturations[-1])

    def resistivity(self, saturation: ArrayLike) -> Floats:
        return np.exp(self._log_curve(self.resistivities, saturation))

    def velocity(self, saturation: ArrayLike) -> Floats:
        return np.exp(self._log_curve(self.velocities, saturation))

    def resistivity_derivative(self, saturation: ArrayLike) -> Floats:
        return self.resistivity(saturation) * self._log_curve(self.resistivities, saturation, order=1)

    def velocity_derivative(self, saturation: ArrayLike) -> Floats:
        return self.velocity(saturation) * self._log_curve(self.velocities, saturation, order=1)

    def saturation_from_resistivity(self, resistivity: ArrayLike, bounds: tuple[float, float] = (0, 1)) -> Floats:
        return super().saturation_from_resistivity(resistivity, self._first_branch(self.resistivities, bounds))

    def saturation_from_velocity(self, velocity: ArrayLike, bounds: tuple[float, float] = (0, 1)) -> Floats:
        return super().saturation_from_velocity(velocity, self._first_branch(self.velocities, bounds))

    def check(self) -> None:
        super().check()
        for key in ("saturations", "resistivities", "velocities"):
            values = getattr(self, key)
            if len(values) != len(self.saturations) or len(values) < 2:
                raise InputError(f"rock.{key} must hold one number per saturation, and at least two.")
            if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
                raise InputError(f"rock.{key} must hold numbers only.")
        if not ((np.diff(self.saturations) > 0).all() and self.saturations[0] >= 0 and self.saturations[-1] <= 1):
            raise InputError("rock.saturations must rise, and lie between 0 and 1.")
        for key in ("resistivities", "velocities"):
            for saturation, value in zip(self.saturations, getattr(self, key), strict=True):
                if not 0 < value < np.inf:
                    raise InputError(
                        f"rock.{key} has {value} at saturation {saturation:g}. It must be positive and finite: "
                        "correct it, or narrow the range of saturations."
                    )

    def _log_curve(self, values: list[float], saturation: ArrayLike, order: int = 0) -> Floats:
        """NaN beyond the table."""
        from scipy.interpolate import PchipInterpolator

        saturation, ends = np.asarray(saturation, dtype=float), self.saturation_range
        inside = np.clip(saturation, *ends)
        curve = PchipInterpolator(self.saturations, np.log(values))(inside, order)
        return np.where(np.abs(inside - saturation) < 1e-12, curve, np.nan)

    def _first_branch(self, values: list[float], bounds: tuple[float, float]) -> tuple[float, float]:
        """The bounds within the table, ending where the curve first turns back."""
        lower, upper = np.clip(bounds, *self.saturation_range).tolist()
        ends, slopes = np.array(self.saturations[1:]), np.sign(np.diff(values))
        ahead = np.flatnonzero((ends > lower) & (slopes != 0))
        turned = ahead[slopes[ahead] != slopes[ahead[:1]]] if len(ahead) else ahead
        return lower, min(upper, self.saturations[turned[0]]) if len(turned) else upper
