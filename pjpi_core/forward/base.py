"""What every forward operator gives."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.forward.packing import unpacked


@dataclass(frozen=True)
class Sensitivity:
    """The derivative of each reading by the logarithm of each imaged cell's property.

    Repeated and reciprocal readings share a row: reading i has `scale[i] * rows[row_of[i]]`.
    Very many dense rows are packed.
    """

    rows: Floats | sparse.csr_array
    row_of: Ints
    scale: Floats

    def dense(self) -> Floats:
        rows = self.rows.toarray() if isinstance(self.rows, sparse.csr_array) else unpacked(self.rows)
        return np.asarray(rows[self.row_of] * self.scale[:, None])


@dataclass(frozen=True)
class Response:
    """Predicted resistances in ohm or traveltimes in s. The sensitivity is computed when called for."""

    values: Floats
    sensitivity: Callable[[], Sensitivity]


class Forward(Protocol):
    def __call__(self, cell_values: Floats) -> Response:
        """The response to resistivities in ohm m, or velocities in m/s, one per imaged cell."""
