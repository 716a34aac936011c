"""Rock laws: resistivity and velocity as functions of saturation, porosity or the fractions of frozen ground."""

from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.four_phase import FourPhase
from pjpi_core.rock.laws import ROCK_LAWS, ArchieGassmann, ArchieWood, ArchieWyllie
from pjpi_core.rock.saturated import Saturated
from pjpi_core.rock.table import TabulatedLaw

__all__ = [
    "ROCK_LAWS",
    "ArchieGassmann",
    "ArchieWood",
    "ArchieWyllie",
    "FourPhase",
    "RockLaw",
    "Saturated",
    "TabulatedLaw",
]
