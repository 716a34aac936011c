"""The laws that a case can name: each pairs a resistivity model with a velocity model."""

import param

from pjpi_core.rock.archie import Archie
from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.four_phase import FourPhase
from pjpi_core.rock.gassmann import BrieGassmann, WoodGassmann
from pjpi_core.rock.saturated import Saturated
from pjpi_core.rock.table import TabulatedLaw
from pjpi_core.rock.wyllie import Wyllie


class _Reservoir(Archie):
    fluid = "CO2"
    saturation_range = (0.0, 0.95)

    # Only the defaults change; bounds, labels and help are inherited.
    porosity = param.Number(0.28)
    water_resistivity = param.Number(0.03)
    saturation_exponent = param.Number(1.62)


class ArchieGassmann(_Reservoir, BrieGassmann):
    """CO2 that displaces brine in a reservoir. The defaults describe the sandstone at Ketzin."""

    model = "archie-gassmann"


class ArchieWood(_Reservoir, WoodGassmann):
    """CO2 that is mixed evenly with the brine, so that a little of it lowers the velocity almost fully."""

    model = "archie-wood"


class ArchieWyllie(Archie, Wyllie):
    """Water and air in the ground near the surface. The defaults describe a sand with fresh water."""

    model = "archie-wyllie"
    fluid = "water"
    saturation_range = (0.02, 1.0)

    porosity = param.Number(0.35)
    cementation_exponent = param.Number(1.5)


ROCK_LAWS: dict[str, type[RockLaw]] = {
    law.model: law for law in (ArchieGassmann, ArchieWood, ArchieWyllie, Saturated, FourPhase, TabulatedLaw)
}
