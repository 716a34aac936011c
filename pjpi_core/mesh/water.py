"""Water on the ground, as further padding that no other cell owns."""

from dataclasses import replace

import numpy as np

from pjpi_core.mesh.domain import Domain
from pjpi_core.mesh.mesh import Mesh

_GROWTH = 1.7  # from one layer of cells to the next, upwards
_SHALLOWEST = 1e-3  # sensor spacings


def flooded(domain: Domain) -> Domain:
    """With a column of cells over each edge of the ground's surface that lies below the water level.

    Columns stay few however thin the water is. Their flat cells have no wide angles, which is all that elements ask.
    """
    layout, padded = domain.layout, domain.padded
    if layout.water_level is None:
        return domain
    rim = padded.edges[padded.edge_cells[:, 1] < 0]
    rim = rim[(np.abs(layout.depth(padded.nodes)) < _SHALLOWEST * layout.spacing)[rim].all(axis=1)]
    depth = layout.water_level - padded.nodes[:, 1]
    wet = depth > _SHALLOWEST * layout.spacing
    edges = rim[wet[rim].any(axis=1)]
    if len(edges) == 0:
        return domain
    edges = np.take_along_axis(edges, np.argsort(padded.nodes[edges, 0], axis=1), axis=1)
    feet = np.unique(edges[wet[edges]])
    finest = layout.point_sizes.min()
    count = int(np.ceil(np.log1p(depth[feet].max() / finest * (_GROWTH - 1)) / np.log(_GROWTH)))
    shares = np.cumsum(_GROWTH ** np.arange(max(count, 2)))
    rises = np.outer(depth[feet], shares / shares[-1])
    added = padded.nodes[feet, None] + rises[..., None] * [0, 1]

    # On the shore a column has no height, so all its nodes are the one on the ground.
    columns = np.repeat(np.arange(len(padded.nodes))[:, None], len(shares) + 1, axis=1)
    columns[feet, 1:] = len(padded.nodes) + np.arange(rises.size).reshape(rises.shape)
    left, right = columns[edges[:, 0]], columns[edges[:, 1]]
    corners = np.stack([left[:, :-1], right[:, :-1], right[:, 1:], left[:, 1:]], axis=2)
    rising = (padded.nodes[edges[:, 1], 1] > padded.nodes[edges[:, 0], 1])[:, None, None, None]
    # Each is cut along its shorter diagonal.
    cells = np.where(rising, corners[..., [[0, 1, 3], [1, 2, 3]]], corners[..., [[0, 1, 2], [0, 2, 3]]]).reshape(-1, 3)
    cells = cells[(cells != np.roll(cells, 1, axis=1)).all(axis=1)]
    whole = Mesh(np.vstack([padded.nodes, added.reshape(-1, 2)]), np.vstack([padded.cells, cells]))
    return replace(domain, padded=whole, owner=np.concatenate([domain.owner, np.full(len(cells), len(domain.mesh))]))
