"""The least-squares terms of the objective. Each gives a residual, and its Jacobian on demand."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Protocol

from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.linalg.jacobian import DataJacobian

Key = tuple[str, ...]
"""Names a term: its kind, and what it belongs to. The solver knows ("misfit", data set) and ("smoothing", field)."""


@dataclass(eq=False)
class Evaluation:
    """
    Attributes
    ----------
    overshoot : for each reading, how many times too far a step by its derivative would carry it.
    first_arrivals : whether each reading is the least over many paths, of which its derivative knows only one.
    """

    residual: Floats
    differentiate: Callable[[], sparse.csr_array | DataJacobian]
    predicted: Floats | None = None
    _: KW_ONLY
    overshoot: Floats | None = None
    first_arrivals: bool = False

    @cached_property
    def jacobian(self) -> sparse.csr_array | DataJacobian:
        return self.differentiate()

    def gradient(self, weight: Floats | float) -> Floats:
        """Half that of the weighted squares, for a term with a sparse Jacobian."""
        assert not isinstance(self.jacobian, DataJacobian)
        return self.jacobian.T @ (weight**2 * self.residual)

    def release(self) -> None:
        """Free the Jacobian; it is computed again if it is asked for."""
        self.__dict__.pop("jacobian", None)


class Term(Protocol):
    def __call__(self, x: Floats) -> Evaluation: ...


@dataclass(frozen=True, eq=False)
class Linear:
    """matrix @ x - target."""

    matrix: sparse.csr_array
    target: Floats | float = 0.0

    def __call__(self, x: Floats) -> Evaluation:
        return Evaluation(self.matrix @ x - self.target, lambda: self.matrix)
