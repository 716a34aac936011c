"""The unknowns of a flow model: log K by block or by zone, then any constants. Each runs from 0 to 1."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats, Ints
from pjpi_core.flow.aquifer import Aquifer
from pjpi_core.flow.checks import refusal
from pjpi_core.settings.flow import Tracer

_USUAL_BLOCKS, _MOST_BLOCKS = 400, 4000
_WEAK = np.log(100)  # the standard deviation of a zone's log K, and of the mean of the blocks
_STEP = np.log(4)  # the largest change of a logarithm in one iteration


def block_size_of(aquifer: Aquifer, spacing: float) -> float:
    area = aquifer.grid.volumes[aquifer.zone == 0].sum()
    size = aquifer.flow.block_size or max(spacing, np.sqrt(area / _USUAL_BLOCKS))
    if aquifer.flow.by_cell and area / size**2 > _MOST_BLOCKS:
        least = 1.05 * np.sqrt(area / _MOST_BLOCKS)
        template = "{block_size} of {size:g} m gives over {most:,} unknowns. Make it at least {least:.2g} m."
        raise refusal("too-many-blocks", template, size=size, most=_MOST_BLOCKS, least=least)
    return float(size)


class FlowUnknowns:
    """`block` is the unknown of each flow cell, or -1 where K is held. `constants` has the place of each, by name."""

    def __init__(self, aquifer: Aquifer, tracer: Tracer, spacing: float, vertical: float) -> None:
        self.aquifer, flow, grid = aquifer, aquifer.flow, aquifer.grid
        self.block_size, free = block_size_of(aquifer, spacing), np.isnan(aquifer.held)
        loose = (aquifer.zone == 0) & flow.by_cell
        corner = (grid.centres - grid.widths / 2)[free].min(axis=0)
        self._sides = self.block_size * np.clip(vertical, 0.25, 1) ** np.array([-0.5, 0.5])  # flat where layers are
        keys = np.column_stack([aquifer.zone, (grid.centres - corner) // self._sides * loose[:, None]])
        self.block: Ints = np.full(len(grid), -1)
        self.block[free] = np.unique(keys[free], axis=0, return_inverse=True)[1].ravel()
        self.blocks = int(self.block.max()) + 1
        ranges = {"dispersivity": flow.dispersivity_range, "formation_factor": tracer.formation_factor_range}
        self.constants = {name: self.blocks + n for n, name in enumerate(name for name in ranges if ranges[name])}
        limits = np.log([*[flow.conductivity_bounds] * self.blocks, *(ranges[name] for name in self.constants)])
        self._lower, self.spans = limits[:, 0], limits[:, 1] - limits[:, 0]
        usual = tracer.formation_factor or np.sqrt(np.prod(tracer.formation_factor_range))
        self._given = {"dispersivity": aquifer.dispersivity, "formation_factor": usual}
        self.step_limits = np.minimum(_STEP / self.spans, 0.3)
        cells = np.flatnonzero(free)
        self.members = sparse.csr_array((np.ones(len(cells)), (cells, self.block[cells])), (len(grid), len(limits)))
        self.chain = (self.members @ sparse.diags_array(self.spans)).tocsr()
        self.areas = grid.volumes @ self.members
        self.centres = self.members.T[: self.blocks] @ (grid.volumes[:, None] * grid.centres)
        self.centres /= self.areas[: self.blocks, None]
        self.loose = (1.0 * loose) @ self.members > 0

    def uniform(self, conductivity: float) -> Floats:
        logs = np.log([*[conductivity] * self.blocks, *(self._given[name] for name in self.constants)])
        return np.clip((logs - self._lower) / self.spans, 0.02, 0.98)

    def values(self, x: Floats) -> Floats:
        return np.exp(self._lower + x * self.spans)

    def conductivity(self, x: Floats) -> Floats:
        return np.where(self.block < 0, self.aquifer.held, self.values(x)[self.block])

    def constant(self, name: str, x: Floats) -> float:
        return float(self.values(x)[self.constants[name]] if name in self.constants else self._given[name])

    def slope_of(self, name: str) -> Floats:
        """Of a constant's logarithm."""
        return self.spans * (np.arange(len(self.spans)) == self.constants.get(name, -1))

    @property
    def pull(self) -> Floats:
        """Weights towards the start, which settle what the data leave open."""
        weights = self.spans / _WEAK / np.where(self.loose, np.sqrt(max(self.loose.sum(), 1)), 1)
        weights[self.blocks :] = 12**0.5  # as for any value within the range
        return weights

    def roughness(self, vertical: float) -> sparse.csr_array:
        """(pair of blocks, unknown): its squares sum to the integral of the squared gradient of log K."""
        faces = self.aquifer.grid.faces
        pairs = np.sort(self.block[faces.cells], axis=1)
        linked = (pairs[:, 0] >= 0) & (pairs[:, 0] != pairs[:, 1]) & self.loose[pairs].all(axis=1)
        pairs, pair_of = np.unique(pairs[linked], axis=0, return_inverse=True)
        lengths = (faces.areas * vertical ** (2 * faces.normal[:, 1]) / (faces.normal @ self._sides))[linked]
        weights = np.sqrt(np.bincount(pair_of.ravel(), lengths, len(pairs)))
        entries = (np.outer(weights, [1, -1]) * self.spans[pairs]).ravel()
        return sparse.csr_array(
            (entries, (np.arange(len(pairs)).repeat(2), pairs.ravel())), (len(pairs), len(self.spans))
        )
