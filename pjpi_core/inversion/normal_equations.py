"""The normal equations of a Gauss-Newton step, solved by conjugate gradients.

The sparse terms are factored as the preconditioner. What is left is the data's part, whose few
hundred significant directions are all that the iteration has to find, whatever the mesh.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from pjpi_core.arrays import Floats, Mask
from pjpi_core.inversion.jacobian import DataJacobian
from pjpi_core.inversion.terms import Evaluation, Key

_MOST_STEPS = 300
_TOLERANCE = 0.01
_DATA_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Half the objective's gradient, and half its Hessian as a sparse part and the data's Jacobians."""

    gradient: Floats
    sparse_part: sparse.csr_array
    data: dict[Key, DataJacobian]

    @classmethod
    def of(cls, weighted: dict[Key, tuple[Evaluation, Floats | float]]) -> "NormalEquations":
        gradients, rows, data = [], [], {}
        for key, (evaluation, weight) in weighted.items():
            jacobian, residual = evaluation.jacobian, weight * evaluation.residual
            if isinstance(jacobian, DataJacobian):
                data[key] = jacobian.weighted(weight)
                gradients.append(data[key].transposed_times(residual))
            else:
                rows.append(sparse.diags_array(np.broadcast_to(weight, residual.shape).astype(float)) @ jacobian)
                gradients.append(rows[-1].T @ residual)
        stacked = sparse.vstack(rows, format="csr")
        return cls(np.sum(gradients, axis=0), (stacked.T @ stacked).tocsr(), data)

    def times(self, vector: Floats) -> Floats:
        return sum((jacobian.normal_times(vector) for jacobian in self.data.values()), self.sparse_part @ vector)

    def data_diagonal(self) -> Floats:
        parts = (jacobian.cell_squares @ jacobian.chain.power(2) for jacobian in self.data.values())
        return sum(parts, np.zeros(len(self.gradient)))

    def solve(self, push: Floats, stiffness: sparse.csr_array, start: Floats, held: Mask) -> Floats:
        """Solve (Hessian + stiffness) step = push from `start`, leaving the held unknowns as they are."""
        free = np.flatnonzero(~held)
        step = start.copy()
        if len(free) == 0:
            return step
        approximate = self.sparse_part + stiffness + sparse.diags_array(_DATA_SHARE * self.data_diagonal())
        preconditioner = factored(approximate.tocsr()[free][:, free])
        curved = self.times(step) + stiffness @ step if step.any() else np.zeros_like(step)
        if step.any() and not held.any():  # a guess from another problem may have the wrong size
            scale = float(step @ push) / float(step @ curved)
            step, curved = scale * step, scale * curved
        residual = (push - curved)[free]
        direction, earlier, gains = np.zeros_like(step), np.inf, []
        total = max(float(step @ (2 * push - curved)), 0.0)
        for count in range(1, _MOST_STEPS + 1):
            smoothed = preconditioner.solve(residual)
            size = float(residual @ smoothed)
            if not size > 0:
                break
            direction[free] = smoothed + size / earlier * direction[free]
            curved = (self.times(direction) + stiffness @ direction)[free]
            length = size / float(direction[free] @ curved)
            step += length * direction
            residual -= length * curved
            earlier = size
            gains.append(length * size)
            total += gains[-1]
            # Done when the later half of the steps has added next to nothing to the fall of the objective.
            if count >= 10 and sum(gains[count // 2 :]) < _TOLERANCE * total:
                break
        return step


def factored(matrix: sparse.csr_array) -> SuperLU:
    """The factors of a symmetric matrix, made definite where a patch of cells has nothing to hold it."""
    floor = 1e-9 * np.median(matrix.diagonal()) + 1e-30
    definite = (matrix + floor * sparse.eye_array(matrix.shape[0])).tocsc()
    return splu(definite, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
