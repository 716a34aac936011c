"""The exact derivatives of a plume: the steps of its transport, differentiated and taken for many unknowns at once."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import in_parallel, kernel
from pjpi_core.flow.dispersion import stencils
from pjpi_core.flow.transport import GAMMA, Period, Plume
from pjpi_core.linalg.cholesky import INDEX

_BLOCK = 32  # unknowns per pass, which keeps their rows within the cache
_NEGLIGIBLE = 1e-9  # of the highest concentration, or of a pivot


class Slopes(NamedTuple):
    """The last axis is the unknown."""

    frames: Floats  # (wanted time, row of `imaged`, unknown)
    watched: Floats  # (step, row of `watched`, unknown)
    heads: Floats  # (period, row of `watched`, unknown)


def slopes(
    plume: Plume,
    logs: sparse.csr_array,
    log_dispersivity: Floats,
    times: Floats,
    imaged: sparse.csr_array,
    watched: sparse.csr_array,
) -> Slopes:
    """`logs` (cell, unknown) and `log_dispersivity` (unknown) are the derivatives of the model."""
    count, aquifer, weights = logs.shape[1], plume.aquifer, plume.between_steps(times)
    found = Slopes(
        np.zeros((len(times), imaged.shape[0], count), dtype=np.float32),
        np.zeros((len(plume.times), watched.shape[0], count)),
        np.zeros((len(plume.periods), watched.shape[0], count)),
    )
    blocks = [slice(first, first + _BLOCK) for first in range(0, count, _BLOCK)]
    states = [np.zeros((len(aquifer.grid), len(log_dispersivity[block]))) for block in blocks]
    done = 0

    def advance(number: int) -> None:
        block, state = blocks[number], states[number]
        head, flux = period.darcy.slopes(logs[:, block])
        found.heads[place, :, block] = watched @ head
        forcing = period.coefficients.slopes(flux, logs[:, block], log_dispersivity[block])
        base, work = np.empty_like(state), np.empty_like(state)
        for step, (first, second) in enumerate(values, start=done + 1):
            _stage(*factors, period.storage, aquifer.faces.cells, first, forcing, state, work, base)
            base *= 1 / GAMMA - 1
            base += (2 - 1 / GAMMA) * state
            _stage(*factors, period.storage, aquifer.faces.cells, second, forcing, base, work, state)
            found.watched[step, :, block] = watched @ state
            for frame in np.flatnonzero(weights[:, step]):
                found.frames[frame, :, block] += weights[frame, step] * (imaged @ state)

    for place, period in enumerate(plume.periods):  # noqa: B007  (`advance` reads them)
        factors, values = _factors(period), _face_values(plume, period)
        in_parallel(advance, range(len(blocks)))
        done += len(values)
    return found


def _factors(period: Period) -> tuple[np.ndarray, ...]:
    """L and U without their diagonals, U's rows over its diagonal, and that. Much of the fill is negligible."""
    lu, parts = period.factor, []
    diagonal = lu.U.diagonal()
    for matrix in (sparse.tril(lu.L, -1, format="csr"), sparse.csr_array(sparse.triu(lu.U, 1) / diagonal[:, None])):
        matrix.data[np.abs(matrix.data) < _NEGLIGIBLE] = 0
        matrix.eliminate_zeros()
        parts += [matrix.indptr.astype(INDEX), matrix.indices.astype(INDEX), matrix.data]
    return (*parts, diagonal, lu.perm_r.astype(INDEX), lu.perm_c.astype(INDEX))


def _face_values(plume: Plume, period: Period) -> Floats:
    """(step, stage, value, face)."""
    stages = np.where(np.abs(period.stages) > _NEGLIGIBLE * plume.concentration.max(), period.stages, 0)
    values = np.array([stencils(plume.aquifer)[1] @ each for step in stages for each in step])
    values = values.reshape(len(stages), 2, 3, -1)
    values[:, :, 1] -= period.outside[:, None]
    return values


@kernel
def _stage(
    lower_starts: Ints,
    lower_columns: Ints,
    lower: Floats,
    upper_starts: Ints,
    upper_columns: Ints,
    upper: Floats,
    diagonal: Floats,
    row_of: Ints,
    column_of: Ints,
    storage: Floats,
    cells: Ints,
    values: Floats,
    forcing: Floats,
    base: Floats,
    work: Floats,
    solution: Floats,
) -> None:
    """Solve (storage + loss) solution = storage base - the change of the loss, with its LU factors."""
    count, width = base.shape
    row = np.zeros(width)
    for cell in range(count):
        for k in range(width):
            work[row_of[cell], k] = storage[cell] * base[cell, k]
    for face in range(len(cells)):
        mean, difference, gradient = values[0, face], values[1, face], values[2, face]
        if mean == 0 and difference == 0 and gradient == 0:
            continue
        first, second = row_of[cells[face, 0]], row_of[cells[face, 1]]
        for k in range(width):
            row[k] = mean * forcing[face, 0, k] + difference * forcing[face, 1, k] + gradient * forcing[face, 2, k]
        for k in range(width):
            work[first, k] -= row[k]
        if second != first:
            for k in range(width):
                work[second, k] += row[k]
    for line in range(count):
        _eliminate(lower_columns, lower, lower_starts[line], lower_starts[line + 1], work, line, row, 1.0)
    for line in range(count - 1, -1, -1):
        _eliminate(
            upper_columns, upper, upper_starts[line], upper_starts[line + 1], work, line, row, 1 / diagonal[line]
        )
    for cell in range(count):
        for k in range(width):
            solution[cell, k] = work[column_of[cell], k]


@kernel
def _eliminate(
    columns: Ints, entries: Floats, first: int, end: int, work: Floats, line: int, row: Floats, scale: float
) -> None:
    width, fours = len(row), first + (end - first) // 4 * 4
    for k in range(width):
        row[k] = scale * work[line, k]
    for entry in range(first, fours, 4):  # four at a time, or storing the row takes longer than the sums
        a, b, c, d = columns[entry], columns[entry + 1], columns[entry + 2], columns[entry + 3]
        p, q, r, s = entries[entry], entries[entry + 1], entries[entry + 2], entries[entry + 3]
        for k in range(width):
            row[k] -= p * work[a, k] + q * work[b, k] + r * work[c, k] + s * work[d, k]
    for entry in range(fours, end):
        a, p = columns[entry], entries[entry]
        for k in range(width):
            row[k] -= p * work[a, k]
    for k in range(width):
        work[line, k] = row[k]
