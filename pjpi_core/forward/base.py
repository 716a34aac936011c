"""What every forward operator gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pjpi_core.arrays import Floats

if TYPE_CHECKING:  # It brings the compiler with it, which reading a case does not need.
    from pjpi_core.linalg.jacobian import Sensitivity


@dataclass(frozen=True)
class Response:
    """The predicted readings. The sensitivity is computed when called for."""

    values: Floats
    sensitivity: Callable[[], "Sensitivity"]


Forward = Callable[..., Response]
"""Takes one array for each of its method's properties, with a value for each imaged cell.

Where the domain has water, that of resistivity ends with the water's.
"""
