"""Porosity as the unknown, in ground whose pores are full of water."""

from copy import copy

import numpy as np
import param
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats
from pjpi_core.rock.archie import Archie
from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.wyllie import Wyllie


class Saturated(RockLaw):
    """Ground below the water table, whose porosity is the unknown.

    1/ρ = φ^m (1/ρw + σs) after Archie, and 1/v = (1 - φ)/vm + φ/vw after Wyllie.
    """

    model = "saturated"
    fluid = "water"
    fields = ("porosity",)

    porosity = param.Number(0.25, label="Start porosity φ (fraction)", doc="The porosity that a run starts from.")
    water_resistivity = copy(Archie.param.water_resistivity)
    cementation_exponent = copy(Archie.param.cementation_exponent)
    surface_conductivity = copy(Archie.param.surface_conductivity)
    matrix_velocity = copy(Wyllie.param.matrix_velocity)
    water_velocity = copy(Wyllie.param.water_velocity)

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {"porosity": (0.01, 0.6)}

    @property
    def start_values(self) -> dict[str, float]:
        return {"porosity": self.porosity}

    def resistivity(self, porosity: ArrayLike) -> Floats:
        """In ohm m."""
        conductivity = 1 / self.water_resistivity + (self.surface_conductivity or 0.0)
        with np.errstate(divide="ignore"):
            return np.asarray(porosity, dtype=float) ** -self.cementation_exponent / conductivity

    def velocity(self, porosity: ArrayLike) -> Floats:
        """In m/s."""
        return 1 / (1 / self.matrix_velocity + np.asarray(porosity, dtype=float) * self._slowness_slope)

    def resistivity_derivative(self, porosity: ArrayLike) -> Floats:
        """With respect to porosity, in ohm m."""
        return -self.cementation_exponent * self.resistivity(porosity) / np.asarray(porosity, dtype=float)

    def velocity_derivative(self, porosity: ArrayLike) -> Floats:
        """With respect to porosity, in m/s."""
        return -self._slowness_slope * self.velocity(porosity) ** 2

    def quantities(self, *fields: Floats) -> dict[str, Floats]:
        return {"porosity": fields[0], "saturation": 0 * fields[0] + 1}  # NaN stays NaN

    def check(self) -> None:
        super().check()
        self._require_below("water_velocity", "matrix_velocity", "sound is slower in water than in minerals")

    @property
    def _slowness_slope(self) -> float:
        return 1 / self.water_velocity - 1 / self.matrix_velocity
