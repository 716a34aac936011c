"""The sensitivity of the potential between two electrodes to each cell: the product of their fields there."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from pjpi_core.arrays import Floats, Ints
from pjpi_core.compute import fast_kernel
from pjpi_core.forward.potentials import Potentials
from pjpi_core.linalg.cholesky import INDEX

_TILE = 32  # electrodes
_DIED_AWAY = 1e-8  # of the field of the lowest wavenumber


class PairProducts:
    """The table of all electrodes by all others is worked out in tiles, and only in those that hold a wanted pair.

    Attributes
    ----------
    ends : both electrodes of each distinct pair. The one after the last is at infinity, and has a field of zeros.
    pair_of : the place in `ends` of each pair that was given.
    """

    def __init__(self, potentials: Potentials, owner: Ints, first: Ints, second: Ints, electrodes: int) -> None:
        self._potentials, real = potentials, (first < electrodes) & (second < electrodes)
        links = sparse.csr_array((np.ones(real.sum()), (first[real], second[real])), shape=(electrodes,) * 2)
        # Electrodes that are used together then share their tiles.
        order = np.append(reverse_cuthill_mckee(links), np.full(_TILE - electrodes % _TILE, electrodes))
        position, blocks = np.argsort(order, kind="stable"), len(order) // _TILE
        (low, high), (row, column) = np.divmod(np.sort(position[np.array([first, second])], axis=0), _TILE)
        tiles = np.where(real, low * blocks + high, blocks**2)
        keys, some, self.pair_of = np.unique((tiles * _TILE + row) * _TILE + column, True, True)
        self.ends = first[some], second[some]
        tiles, within = np.divmod(keys, _TILE**2)
        self._tiles = order.astype(INDEX), np.searchsorted(tiles, np.arange(blocks**2 + 1)), within.astype(INDEX)
        by_owner = np.argsort(owner, kind="stable")
        self._members = np.searchsorted(owner[by_owner], np.arange(owner.max() + 2)), by_owner

    def __call__(self, cells: Ints, fields: Floats, conductivity: Floats) -> Floats:
        """(cell, pair), by the logarithm of the cell's resistivity."""
        own, products = self._potentials, np.zeros((len(cells), len(self.ends[0])), dtype=np.float32)
        elements = own.element_dofs, own.matrices, own.weights, conductivity
        _fill_products(products, cells, fields, *self._tiles, *self._members, *elements)
        return products


@fast_kernel
def _fill_products(
    products: Floats,
    cells: Ints,
    fields: Floats,
    order: Ints,
    tile_starts: Ints,
    within: Ints,
    owner_starts: Ints,
    by_owner: Ints,
    dofs: Ints,
    matrices: Floats,
    weights: Floats,
    conductivity: Floats,
) -> None:
    count, size, blocks = len(weights), dofs.shape[1], len(order) // _TILE
    local, flux = np.zeros((blocks, count, size, _TILE), np.float32), np.zeros((blocks, count, size, _TILE), np.float32)
    left, right = local.reshape(blocks, count * size, _TILE), flux.reshape(blocks, count * size, _TILE)
    scaled, product = np.zeros((count, size, size), np.float32), np.zeros((_TILE, _TILE), np.float32)
    flat, alive = product.reshape(_TILE * _TILE), np.zeros(blocks, np.int64)
    for place in range(len(cells)):
        for member in range(owner_starts[cells[place]], owner_starts[cells[place] + 1]):
            element = by_owner[member]
            for number in range(count):
                for i in range(size):
                    for j in range(size):
                        scaled[number, i, j] = weights[number] * conductivity[element] * matrices[number, element, i, j]
            for block in range(blocks):
                alive[block], first = 0, 0.0
                for number in range(count):  # the higher it is, the nearer to its electrodes a field dies away
                    total = 0.0
                    for e in range(_TILE):
                        total += abs(fields[number, dofs[element, 0], order[block * _TILE + e]])
                    first = first if number else total
                    if total < _DIED_AWAY * first:
                        break
                    for i in range(size):
                        field, gathered = fields[number, dofs[element, i]], local[block, number, i]
                        for e in range(_TILE):
                            gathered[e] = field[order[np.uint64(block * _TILE + e)]]
                    np.dot(scaled[number], local[block, number], flux[block, number])
                    alive[block] += size
            for tile in range(blocks * blocks):
                if tile_starts[tile] < tile_starts[tile + 1]:
                    depth = min(alive[tile // blocks], alive[tile % blocks])
                    np.dot(left[tile // blocks, :depth].T, right[tile % blocks, :depth], product)
                    for pair in range(np.uint64(tile_starts[tile]), np.uint64(tile_starts[tile + 1])):
                        products[place, pair] += flat[within[pair]]
