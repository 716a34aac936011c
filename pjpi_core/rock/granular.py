"""Saturated clean sand or gravel, whose porosity sets both Vp (Foti and others, 2002) and resistivity (Archie)."""

from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Granular:
    """One value for each saturated layer, in SI units. The water's resistivity is NaN if it is not known."""

    water_resistivity: Floats
    cementation_exponent: Floats
    tortuosity: Floats
    grain_density: Floats
    fluid_density: Floats
    fluid_modulus: Floats
    skeleton_poisson_ratio: Floats

    def density(self, porosity: Floats) -> Floats:
        return (1 - porosity) * self.grain_density + porosity * self.fluid_density

    def vp(self, porosity: Floats, vs: Floats) -> Floats:
        """By Biot's theory at low frequency, with grains that cannot be compressed."""
        return np.sqrt(self._skeleton(vs) + self.fluid_modulus / (porosity * self.density(porosity)))

    def seismic_porosity(self, vp: Floats, vs: Floats) -> Floats:
        """NaN where no porosity gives these velocities."""
        contrast, of_fluid = self.grain_density - self.fluid_density, vp**2 - self._skeleton(vs)
        with np.errstate(all="ignore"):
            root = np.sqrt(self.grain_density**2 - 4 * contrast * self.fluid_modulus / of_fluid)
        return np.where(of_fluid > 0, (self.grain_density - root) / (2 * contrast), np.nan)

    def resistivity(self, porosity: Floats) -> Floats:
        return self.tortuosity * self.water_resistivity / porosity**self.cementation_exponent

    def electric_porosity(self, resistivity: Floats) -> Floats:
        return (self.tortuosity * self.water_resistivity / resistivity) ** (1 / self.cementation_exponent)

    def _skeleton(self, vs: Floats) -> Floats:
        return 2 * (1 - self.skeleton_poisson_ratio) / (1 - 2 * self.skeleton_poisson_ratio) * vs**2


def poisson_ratio(vp: Floats, vs: Floats) -> Floats:
    return (vp**2 - 2 * vs**2) / (2 * (vp**2 - vs**2))
