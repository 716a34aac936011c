"""Archie's law for the resistivity of clay-free rock."""

import numpy as np
import param
from numpy.typing import ArrayLike

from pjpi_core.arrays import Floats
from pjpi_core.rock.base import RockLaw, positive


class Archie(RockLaw):
    """ρ = ρw φ^-m Sw^-n, with Sw the water saturation. Dry rock has infinite resistivity."""

    water_resistivity = positive(
        20.0,
        "Pore water resistivity ρw (Ω m)",
        "About 0.2 Ω m for sea water, less for brine, and 10 to 100 Ω m for fresh water.",
        step=0.01,
    )
    cementation_exponent = param.Number(
        2.0,
        bounds=(0.5, 6),
        step=0.05,
        label="Cementation exponent m",
        doc="How poorly the pores connect: about 1.3 for loose sand and 2 for sandstone.",
    )
    saturation_exponent = param.Number(
        2.0,
        bounds=(0.5, 10),
        step=0.05,
        label="Saturation exponent n",
        doc="How fast resistivity rises as water leaves the pores; usually close to 2.",
    )

    def resistivity(self, saturation: ArrayLike) -> Floats:
        """In ohm m."""
        with np.errstate(divide="ignore"):
            return self._wet_resistivity * self._water_saturation(saturation) ** -self.saturation_exponent

    def resistivity_derivative(self, saturation: ArrayLike) -> Floats:
        """With respect to saturation, in ohm m."""
        n, water = self.saturation_exponent, self._water_saturation(saturation)
        with np.errstate(divide="ignore"):
            return -n * self._water_slope * self._wet_resistivity * water ** (-n - 1)

    @property
    def _wet_resistivity(self) -> float:
        return self.water_resistivity * self.porosity**-self.cementation_exponent
