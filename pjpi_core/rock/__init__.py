"""Rock laws: resistivity and velocity as functions of one saturation."""

from pjpi_core.rock.base import RockLaw
from pjpi_core.rock.laws import ROCK_LAWS, ArchieGassmann, ArchieWyllie
from pjpi_core.rock.table import TabulatedLaw

__all__ = ["ROCK_LAWS", "ArchieGassmann", "ArchieWyllie", "RockLaw", "TabulatedLaw"]
