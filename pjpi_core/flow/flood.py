"""Water that displaces oil from the left side of a grid to the right, without capillarity or gravity."""

from dataclasses import dataclass

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.flow.aquifer import on_grid
from pjpi_core.flow.darcy import Darcy
from pjpi_core.flow.grid import Grid
from pjpi_core.settings.flow import Flow

_PRESSURE_EVERY = 0.005  # pore volumes


@dataclass(frozen=True)
class Corey:
    """Relative permeabilities and viscosities (Pa s). The defaults are those of Karaoulis and others (2012)."""

    residual_water: float = 0.25
    residual_oil: float = 0.3
    water_end: float = 0.08
    oil_end: float = 0.7
    water_exponent: float = 2
    oil_exponent: float = 3
    water_viscosity: float = 0.6e-3
    oil_viscosity: float = 5e-3

    def mobilities(self, saturation: Floats) -> tuple[Floats, Floats]:
        movable = np.clip((saturation - self.residual_water) / (1 - self.residual_oil - self.residual_water), 0, 1)
        water = self.water_end * movable**self.water_exponent / self.water_viscosity
        return water, self.oil_end * (1 - movable) ** self.oil_exponent / self.oil_viscosity

    def water_share(self, saturation: Floats) -> Floats:
        """Of the flow."""
        water, oil = self.mobilities(saturation)
        return water / (water + oil)


def flood(grid: Grid, permeability: Floats, porosity: Floats, injected: Floats, fluids: Corey) -> Floats:
    """(state, cell) water saturations once these rising numbers of pore volumes have been `injected`.

    Pressure is implicit and saturation explicit, with the water's share taken from upstream.
    """
    aquifer = on_grid(Flow(left_head=1.0, right_head=0.0), grid, [0, 1])
    inlet, pores, (first, second) = aquifer.heads == 1, porosity * grid.volumes, aquifer.faces.cells.T
    range_ = np.linspace(0, 1, 2001)
    fastest = np.gradient(fluids.water_share(range_), range_).max()
    saturation, states, done = np.full(len(grid), fluids.residual_water), [], 0.0
    for volume in injected:
        updates = int(np.ceil((volume - done) / _PRESSURE_EVERY))
        for _ in range(updates):
            mobility = permeability * np.add(*fluids.mobilities(saturation))
            flux = Darcy(aquifer, mobility, np.zeros(len(grid))).flux
            flux *= (volume - done) / updates * pores.sum() / -flux[inlet].sum()
            steps = int(np.ceil(fastest * np.max(np.abs(flux) @ abs(aquifer.difference) / 2 / pores)))
            upstream, leaving = np.where(flux > 0, first, second), aquifer.difference.T.tocsr()
            for _ in range(steps):
                shares = np.where(inlet, 1, fluids.water_share(saturation)[upstream])
                saturation = saturation - leaving @ (shares * flux) / steps / pores
        states.append(saturation)
        done = volume
    return np.array(states)
