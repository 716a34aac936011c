"""A user's own law, kept as a table so that it can be saved, and sent to a worker, without any code."""

from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.rock.base import RockLaw

_SAMPLES = 201


class TabulatedLaw(RockLaw):
    """Resistivity and velocity at a list of saturations, joined by smooth curves that do not overshoot.

    Beyond the table both are NaN. Where a curve turns back, saturation is read from its first branch.

    Parameters
    ----------
    saturations : list of float, default [0.1, 0.4, 1.0]
        Rising fractions of the pore space; at least two.
    resistivities : list of float, default [9000, 600, 100]
        One per saturation, in ohm m.
    velocities : list of float, default [900, 1200, 2500]
        One per saturation, in m/s.
    fluid : {"water", "CO2"}, default "water"
        The fluid whose saturation is meant.
    porosity : float, default 0.3
        The share of the rock's volume that is pore space. It enters amounts, and not the curves.
    zones : list of dict, optional
        Areas with other constants. Each has an ``outline`` of [x, z] points in m, and the constants that differ in it.

    Examples
    --------
    >>> import pjpi_core
    >>> law = pjpi_core.TabulatedLaw(saturations=[0.2, 1.0], resistivities=[1000, 10], velocities=[800, 1800])
    >>> law.resistivity([0.1, 0.2, 0.6]).round().tolist()
    [nan, 1000.0, 100.0]
    """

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
        """Make a table by sampling two functions of the saturation.

        Parameters
        ----------
        resistivity : callable
            Takes one saturation and gives the resistivity in ohm m.
        velocity : callable
            Takes one saturation and gives the P-wave velocity in m/s.
        saturation_range : tuple of float, default (0.02, 1.0)
            The lowest and the highest saturation of the table.
        **constants
            `fluid` and `porosity`, as for the class.

        Returns
        -------
        TabulatedLaw
            A law that holds no code, and so can be saved in a case file.

        Raises
        ------
        InputError
            If a function is not positive and finite over the whole range.

        Examples
        --------
        >>> import pjpi_core
        >>> law = pjpi_core.TabulatedLaw.from_functions(lambda s: 50 / s**2, lambda s: 800 + 1000 * s)
        >>> round(float(law.resistivity(0.5))), round(float(law.velocity(0.5)))
        (200, 1300)
        """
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
        """The first and the last saturation of the table."""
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
        for name in ("saturations", "resistivities", "velocities"):
            values = getattr(self, name)
            if len(values) != len(self.saturations) or len(values) < 2:
                raise _refused(name, "must hold one number per saturation, and at least two.")
            if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
                raise _refused(name, "must hold numbers only.")
        if not ((np.diff(self.saturations) > 0).all() and self.saturations[0] >= 0 and self.saturations[-1] <= 1):
            raise _refused("saturations", "must rise, and lie between 0 and 1.")
        for name in ("resistivities", "velocities"):
            for saturation, value in zip(self.saturations, getattr(self, name), strict=True):
                if not 0 < value < np.inf:
                    raise _refused(
                        name,
                        f"has {value} at saturation {saturation:g}. It must be positive and finite: "
                        "correct it, or narrow the range of saturations.",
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


def _refused(column: str, fault: str) -> InputError:
    return InputError(Message("law-table", "{column} {fault}", column=key(f"rock.{column}"), fault=fault))
