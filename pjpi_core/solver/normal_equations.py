"""The normal equations of a Gauss-Newton step, solved by conjugate gradients.

The sparse terms are factored as the preconditioner. What is left is the data's part, whose few
hundred significant directions are all that the iteration has to find, whatever the mesh.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.linalg.factor import SparseFactor
from pjpi_core.linalg.jacobian import DataJacobian
from pjpi_core.solver.terms import Evaluation, Key

# A huge Jacobian gets fewer steps; the next iteration makes up for what they leave.
_FEWEST_STEPS, _MOST_STEPS, _ENTRIES_PER_SOLVE = 40, 300, 6e10
_TOLERANCE = 0.01
_DATA_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class NormalEquations:
    """Half the objective's gradient, and half its Hessian as a sparse part and the data's Jacobians.

    In the Hessian alone, the `braked` Jacobians join the `data`, or stand in for those with their keys.
    """

    gradient: Floats
    sparse_part: sparse.csr_array
    data: dict[Key, DataJacobian]
    blocks: int = 1
    braked: dict[Key, DataJacobian] = field(default_factory=dict)

    @classmethod
    def of(cls, weighted: dict[Key, tuple[Evaluation, Floats | float]], blocks: int = 1) -> "NormalEquations":
        """The vector may be several `blocks` of like unknowns, which are only weakly tied to one another."""
        residuals, rows, data, braked = {}, {}, {}, {}
        for key, (evaluation, weight) in weighted.items():
            if key[0] != "misfit" and not np.any(weight):
                continue
            jacobian, residuals[key] = evaluation.jacobian, weight * evaluation.residual
            if isinstance(jacobian, DataJacobian):
                data[key] = jacobian.weighted(weight)
                if evaluation.overshoot is not None:
                    braked[key] = data[key].weighted(np.sqrt(evaluation.overshoot))
            else:
                rows[key] = sparse.diags_array(np.broadcast_to(weight, residuals[key].shape).astype(float)) @ jacobian
        stacked = sparse.vstack(list(rows.values()), format="csr")
        gradient = stacked.T @ np.concatenate([residuals[key] for key in rows])
        equations = cls(gradient, (stacked.T @ stacked).tocsr(), data, blocks, braked)
        gradient += equations.pull({key: residuals[key] for key in data})
        return equations

    def pull(self, residuals: Mapping[Key, Floats]) -> Floats:
        """The gradient that these residuals of the data terms give."""
        total = np.zeros(len(self.gradient))
        for key, residual in residuals.items():
            total[self.data[key].place] += self.data[key].transposed_times(residual)
        return total

    def predicted_change(self, key: Key, step: Floats) -> Floats:
        return self.data[key].times(step[self.data[key].place])

    def times(self, vector: Floats) -> Floats:
        total = self.sparse_part @ vector
        for jacobian in (self.data | self.braked).values():
            total[jacobian.place] += jacobian.normal_times(vector[jacobian.place])
        return total

    @cached_property
    def _data_cell_by_cell(self) -> sparse.csr_array:
        """The data's part, as if each cell were seen on its own. It knows which unknowns make up for each other."""
        shape, parts = self.sparse_part.shape, []
        for jacobian in (self.data | self.braked).values():
            own = (jacobian.chain.T @ sparse.diags_array(jacobian.cell_squares) @ jacobian.chain).tocoo()
            first = jacobian.place.start or 0
            parts.append(sparse.csr_array((own.data, (own.row + first, own.col + first)), shape=shape))
        return sum(parts, sparse.csr_array(shape))

    def solve(self, push: Floats, stiffness: sparse.csr_array, start: Floats, held: Mask) -> Floats:
        """Solve (Hessian + stiffness) step = push from `start`, leaving the held unknowns as they are."""
        free = np.flatnonzero(~held)
        step = start.copy()
        if len(free) == 0:
            return step
        approximate = self.sparse_part + stiffness + _DATA_SHARE * self._data_cell_by_cell
        preconditioner = _preconditioner(approximate.tocsr()[free][:, free], *np.divmod(free, len(step) // self.blocks))
        curved = self.times(step) + stiffness @ step if step.any() else np.zeros_like(step)
        if step.any() and not held.any():  # a guess from another problem may have the wrong size
            scale = float(step @ push) / float(step @ curved)
            step, curved = scale * step, scale * curved
        residual = (push - curved)[free]
        direction, earlier, gains = np.zeros_like(step), np.inf, []
        total = max(float(step @ (2 * push - curved)), 0.0)
        entries = max((jacobian.sensitivity.rows.size for jacobian in self.data.values()), default=1)
        for count in range(1, int(np.clip(_ENTRIES_PER_SOLVE / entries, _FEWEST_STEPS, _MOST_STEPS)) + 1):
            smoothed = preconditioner(residual)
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


def _preconditioner(matrix: sparse.csr_array, block: Ints, within: Ints) -> Callable[[Floats], Floats]:
    """Several blocks are taken one by one, plus all moving alike: their whole factor would outgrow them."""
    if block[0] == block[-1]:
        return factored(matrix).solve
    entries = matrix.tocoo()
    own = block[entries.row] == block[entries.col]
    apart = factored(sparse.csr_array((entries.data[own], (entries.row[own], entries.col[own])), shape=matrix.shape))
    alike = sparse.csr_array((np.ones(len(block)), (np.unique(within, return_inverse=True)[1], np.arange(len(block)))))
    together, spread = factored(alike @ matrix @ alike.T), alike.T.tocsr()
    return lambda residual: apart.solve(residual) + spread @ together.solve(alike @ residual)


def factored(matrix: sparse.csr_array) -> SparseFactor:
    """The factors of a symmetric matrix, made definite where a patch of cells has nothing to hold it."""
    diagonal = matrix.diagonal()
    # The second part outweighs rounding where stiff rows meet soft ones.
    return SparseFactor.of((matrix + sparse.diags_array(1e-9 * np.median(diagonal) + 1e-12 * diagonal + 1e-30)).tocsr())
