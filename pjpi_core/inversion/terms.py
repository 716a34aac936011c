"""The least-squares terms of the objective. Each gives a residual, and its Jacobian on demand."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.forward import Forward
from pjpi_core.inversion.jacobian import DataJacobian
from pjpi_core.inversion.unknowns import PROPERTY_OF, Unknowns
from pjpi_core.survey.data import Survey

Key = tuple[str, ...]
"""Names a term: its kind, and the method or field that it belongs to."""

# Below this ratio of predicted to observed resistance the logarithm goes on as its own mirror image,
# so that a prediction of the wrong sign still has a misfit and a slope.
_LEAST_RATIO = 0.1


@dataclass(eq=False)
class Evaluation:
    residual: Floats
    differentiate: Callable[[], sparse.csr_array | DataJacobian]
    predicted: Floats | None = None

    @cached_property
    def jacobian(self) -> sparse.csr_array | DataJacobian:
        return self.differentiate()

    def release(self) -> None:
        """Free the Jacobian; it is computed again if it is asked for."""
        self.__dict__.pop("jacobian", None)


class Term(Protocol):
    def __call__(self, x: Floats) -> Evaluation: ...


@dataclass(frozen=True, eq=False)
class Misfit:
    """(observed - predicted) / error; for ERT, in logarithms."""

    survey: Survey
    forward: Forward
    unknowns: Unknowns

    def __call__(self, x: Floats) -> Evaluation:
        name, observed, errors = PROPERTY_OF[self.survey.kind], self.survey.values, self.survey.errors
        assert errors is not None
        response = self.forward(self.unknowns.property(name, x))
        if self.survey.kind == "ert":
            ratio = response.values / observed
            folded = _LEAST_RATIO + np.abs(ratio - _LEAST_RATIO)
            difference = -np.log(_LEAST_RATIO) - np.sign(ratio - _LEAST_RATIO) * np.log(folded / _LEAST_RATIO)
            slope = -1 / (folded * observed)
        else:
            difference, slope = observed - response.values, -np.ones(len(observed))

        def differentiate() -> DataJacobian:
            return DataJacobian(response.sensitivity(), self.unknowns.log_derivative(name, x)).weighted(slope / errors)

        return Evaluation(difference / errors, differentiate, response.values)


@dataclass(frozen=True, eq=False)
class Linear:
    """matrix @ x - target."""

    matrix: sparse.csr_array
    target: Floats | float = 0.0

    def __call__(self, x: Floats) -> Evaluation:
        return Evaluation(self.matrix @ x - self.target, lambda: self.matrix)


@dataclass(frozen=True, eq=False)
class CrossGradient:
    """The cross product of two fields' gradients in each cell, times `scale`.

    `first` and `second` each hold the (cell, unknown) operators for the x and the z derivative.
    """

    first: tuple[sparse.csr_array, sparse.csr_array]
    second: tuple[sparse.csr_array, sparse.csr_array]
    scale: Floats

    def __call__(self, x: Floats) -> Evaluation:
        operators = (*self.first, *self.second)
        ax, az, bx, bz = (operator @ x for operator in operators)

        def differentiate() -> sparse.csr_array:
            parts = [sparse.diags_array(self.scale * f) @ d for f, d in zip((bz, -bx, -az, ax), operators, strict=True)]
            return sum(parts[1:], parts[0]).tocsr()

        return Evaluation(self.scale * (ax * bz - az * bx), differentiate)
