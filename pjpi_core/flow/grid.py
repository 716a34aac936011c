"""Rectangular cells below the ground surface, and the faces between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Faces:
    """Flux counts from the first cell to the second. A face to the outside has its cell twice, and a reach of 0.

    Attributes
    ----------
    reach : (face, 2) from each cell's centre to the face, in m.
    normal : (face, 2) 0 for a contact that lies within its cell.
    """

    cells: Ints
    reach: Floats
    areas: Floats
    normal: Floats

    def __len__(self) -> int:
        return len(self.areas)

    def __add__(self, other: "Faces") -> "Faces":
        return Faces(*(np.concatenate([mine, vars(other)[key]]) for key, mine in vars(self).items()))

    @cached_property
    def inner(self) -> Mask:
        return self.reach[:, 1] > 0

    def weighing(self, first: Floats | float, second: Floats | float, count: int) -> sparse.csr_array:
        """(face, cell): these weights on the two cells of each face."""
        weights = np.column_stack([np.broadcast_to(each, len(self)) for each in (first, second)])
        rows = np.arange(len(self)).repeat(2)
        return sparse.csr_array((weights.ravel(), (rows, self.cells.ravel())), shape=(len(self), count))


def divided(ends: Floats | tuple[float, float], marks: Iterable[float], size: float) -> Floats:
    """Edges about `size` apart, which include the marks that are not too close to another."""
    kept = list(ends)
    for mark in marks:
        if ends[0] < mark < ends[1] and np.abs(np.subtract(kept, mark)).min() > size / 2:
            kept.append(mark)
    parts = [np.linspace(low, high, max(round((high - low) / size), 1) + 1)[1:] for low, high in pairwise(sorted(kept))]
    return np.concatenate([[ends[0]], *parts])


@dataclass(frozen=True, eq=False)
class Grid:
    """`x` and `z` are the edges. `active` is (column, row), and says which cells there are."""

    x: Floats
    z: Floats
    active: Mask

    @classmethod
    def below(cls, x: Floats, z: Floats, surface: Floats | None = None) -> "Grid":
        top = np.full(len(x) - 1, np.inf) if surface is None else np.interp(_middles(x), *surface.T)
        return cls(x, z, _middles(z) < top[:, None])

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def places(self) -> Ints:
        """(cell, 2) column and row."""
        return np.argwhere(self.active)

    @cached_property
    def number(self) -> Ints:
        """(column, row) each cell's number, or -1."""
        return np.where(self.active, self.active.cumsum().reshape(self.active.shape) - 1, -1)

    @cached_property
    def centres(self) -> Floats:
        return np.column_stack([_middles(self.x)[self.places[:, 0]], _middles(self.z)[self.places[:, 1]]])

    @cached_property
    def widths(self) -> Floats:
        return np.column_stack([np.diff(self.x)[self.places[:, 0]], np.diff(self.z)[self.places[:, 1]]])

    @cached_property
    def volumes(self) -> Floats:
        return self.widths.prod(axis=1)

    @cached_property
    def faces(self) -> Faces:
        """Those between cells."""

        def along(axis: int, first: Ints, second: Ints) -> Faces:
            cells = np.column_stack([first.ravel(), second.ravel()])[(np.minimum(first, second) >= 0).ravel()]
            normal = np.tile(np.eye(2)[axis], (len(cells), 1))
            return Faces(cells, self.widths[cells, axis] / 2, self.widths[cells[:, 0], 1 - axis], normal)

        return along(0, self.number[:-1], self.number[1:]) + along(1, self.number[:, :-1], self.number[:, 1:])

    def side(self, right: bool) -> Faces:
        cells = self.number[-right][self.active[-right]]
        normal = np.tile([1.0 if right else -1.0, 0], (len(cells), 1))
        return _outer(cells, self.widths[cells, 0] / 2, self.widths[cells, 1], normal)

    def contact(self, points: Floats, length: float) -> Faces:
        """With the cells nearest to points along a line, each of which stands for this length of it."""
        cells, counts = np.unique(self.nearest(points), return_counts=True)
        along = np.abs(np.diff(points, axis=0)).sum(axis=0) + 1e-300
        reach = self.widths[cells] @ along[::-1] / along.sum() / 2
        return _outer(cells, reach, counts * length, np.zeros((len(cells), 2)))

    @property
    def top(self) -> Ints:
        """The highest cell of each column."""
        return self.number.max(axis=1)[self.active.any(axis=1)]

    def nearest(self, points: Floats) -> Ints:
        return self._tree.query(points)[1]

    def locate(self, points: Floats) -> Ints:
        """-1 outside the box. Above the cells' staircase, the one that is nearest."""
        cells = self.number[tuple(_bin(edges, each) for edges, each in zip((self.x, self.z), points.T, strict=True))]
        cells[cells < 0] = self.nearest(points[cells < 0])
        corners = np.array([[self.x[0], self.z[0]], [self.x[-1], self.z[-1]]])
        return np.where((points == np.clip(points, *corners)).all(axis=1), cells, -1)

    def sampling(self, points: Floats) -> sparse.csr_array:
        """(point, cell): bilinear weights, which also spread what is put in at a point."""
        points = np.reshape(points, (-1, 2))
        middles = _middles(self.x), _middles(self.z)
        places = np.array([np.interp(at, m, np.arange(len(m))) for at, m in zip(points.T, middles, strict=True)]).T
        corners = places.astype(int)[:, None] + [[0, 0], [0, 1], [1, 0], [1, 1]]
        weights = (1 - np.abs(corners - places[:, None])).prod(axis=2)
        cells = self.number[*np.minimum(corners, np.array(self.active.shape) - 1).T].T
        cells = np.where(cells < 0, self.nearest(points)[:, None], cells)
        rows = np.arange(len(points)).repeat(4)
        return sparse.csr_array((weights.ravel(), (rows, cells.ravel())), shape=(len(points), len(self)))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.centres)


def _middles(edges: Floats) -> Floats:
    return (edges[:-1] + edges[1:]) / 2


def _bin(edges: Floats, values: Floats) -> Ints:
    return np.clip(np.searchsorted(edges, values) - 1, 0, len(edges) - 2)


def _outer(cells: Ints, reach: Floats, areas: Floats, normal: Floats) -> Faces:
    return Faces(np.column_stack([cells, cells]), np.column_stack([reach, 0 * reach]), areas, normal)
