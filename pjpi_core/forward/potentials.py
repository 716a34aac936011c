"""What the resistivity operator needs of a solver, in either dimension."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from pjpi_core.arrays import Floats, Ints


class Solved(NamedTuple):
    """Potentials between all electrodes; and on demand their (wavenumber, dof, at least electrode) fields."""

    at_sources: Floats
    fields: Callable[[], Floats]


class Potentials(Protocol):
    """
    Attributes
    ----------
    element_dofs, matrices, weights : per element its dofs; per wavenumber its matrices, and their weight.
    """

    element_dofs: Ints
    matrices: Floats
    weights: Floats

    def __call__(self, conductivity: Floats) -> Solved: ...

    def terms(self, first: Ints, second: Ints) -> tuple[Ints, Ints]:
        """The pairs of electrodes, along a new last axis, whose meshed potentials sum to each pair's true one.

        The electrode after the last is at infinity.
        """

    def shares(self, first: Ints, second: Ints, at_sources: Floats) -> Floats:
        """What multiplies each of those terms, in the sum and in its derivative."""


def field_width(electrodes: int) -> int:
    """Whole vector registers, with at least one field of zeros for an electrode at infinity."""
    return -(-(electrodes + 1) // 16) * 16


def half_space_potentials(positions: Floats, depths: Floats) -> Floats:
    """Between all electrodes in flat ground of 1 ohm m; 0 on the diagonal."""
    images = positions + np.outer(2 * depths, np.eye(positions.shape[1])[-1])
    distances = np.linalg.norm(positions[:, None] - np.stack([positions, images])[:, None], axis=3)
    return (1 / np.where(distances > 0, distances, np.inf)).sum(axis=0) / (4 * np.pi)
