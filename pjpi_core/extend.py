"""All that a new kind of data is made of. See the manual's page on extending pjpi."""

from pjpi_core.forward.base import Response
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.methods import METHODS
from pjpi_core.methods.base import Method
from pjpi_core.properties import Property
from pjpi_core.registry import register
from pjpi_core.settings.schemes import Scheme
from pjpi_core.survey.data import Survey

__all__ = ["METHODS", "Method", "Property", "Response", "Scheme", "Sensitivity", "Survey", "register"]
