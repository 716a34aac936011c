"""Outlines that cut through cells: the area where a field is positive, and its border as a chain of points."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.mesh import Mesh

_CELLS_PER_LINK = 1.5


def node_means(mesh: Mesh, cell_values: Floats) -> Floats:
    return np.bincount(mesh.cells.ravel(), np.repeat(cell_values, mesh.cells.shape[1])) / np.bincount(
        mesh.cells.ravel()
    )


def area_where(mesh: Mesh, node_values: Floats) -> shapely.Geometry:
    """Where the values, linear within each cell, are positive."""
    positive = node_values > 0
    first, last = node_values[mesh.edges].T
    with np.errstate(all="ignore"):
        share = np.clip(first / (first - last), 1e-3, 1 - 1e-3)[:, None]
    crossings = (1 - share) * mesh.nodes[mesh.edges[:, 0]] + share * mesh.nodes[mesh.edges[:, 1]]
    count = positive[mesh.cells].sum(axis=1)
    pieces = list(shapely.polygons(mesh.nodes[mesh.cells[count == 3]]))
    for cell in np.flatnonzero((count > 0) & (count < 3)):
        corners, points = mesh.cells[cell], []
        for side, corner in enumerate(corners):
            if positive[corner]:
                points.append(mesh.nodes[corner])
            if positive[corner] != positive[corners[(side + 1) % 3]]:
                points.append(crossings[mesh.cell_edges[cell, side]])
        pieces.append(shapely.Polygon(points))
    return shapely.coverage_union_all(pieces) if pieces else shapely.Polygon()


@dataclass(frozen=True, eq=False)
class Chain:
    """Points along those borders of an area that lie inside the imaged ground.

    Attributes
    ----------
    normals, sizes : at each point, the outward direction and the cell size.
    tangent, curvature : derivatives along the chain, scaled so that their squares sum to integrals over its length.
    """

    area: shapely.Geometry
    lines: list[shapely.LineString]
    stations: list[Floats]
    points: Floats
    normals: Floats
    sizes: Floats
    tangent: sparse.csr_array
    curvature: sparse.csr_array

    @classmethod
    def along(cls, area: shapely.Geometry, layout: Layout) -> "Chain":
        rim = layout.imaged.exterior.buffer(1e-4 * layout.spacing)
        borders = shapely.get_parts(shapely.line_merge(area.boundary.difference(rim))).tolist()
        lines = [line for line in borders if line.length > 0.1 * layout.spacing]
        stations = [_stations(line, layout) for line in lines]
        pieces = [_piece(area, line, along) for line, along in zip(lines, stations, strict=True)]
        if not pieces:
            nothing = sparse.csr_array((0, 0))
            return cls(area, [], [], np.empty((0, 2)), np.empty((0, 2)), np.empty(0), nothing, nothing)
        points, normals, tangents, curvatures = zip(*pieces, strict=True)
        operators = (sparse.block_diag(parts, format="csr") for parts in (tangents, curvatures))
        return cls(
            area,
            lines,
            stations,
            np.vstack(points),
            np.vstack(normals),
            layout.cell_size(np.vstack(points)),
            *operators,
        )

    def locate(self, places: Floats) -> tuple[Floats, sparse.csr_array]:
        """Each place's distance into the area, and (place, point) weights that interpolate at its foot on the chain."""
        geometries = shapely.points(places)
        inside = np.where(shapely.intersects_xy(self.area, *places.T), 1.0, -1.0)
        if not self.lines:
            return 1e9 * inside, sparse.csr_array((len(places), 0))
        distances = np.array([shapely.distance(line, geometries) for line in self.lines])
        blocks = []
        for number, (line, along) in enumerate(zip(self.lines, self.stations, strict=True)):
            mine, count = np.flatnonzero(distances.argmin(axis=0) == number), len(along) - line.is_closed
            foot = np.interp(shapely.line_locate_point(line, geometries[mine]), along, np.arange(len(along)))
            before = np.minimum(foot.astype(int), len(along) - 2)
            entries = (
                np.concatenate([1 + before - foot, foot - before]),
                (np.tile(mine, 2), np.concatenate([before, before + 1]) % count),
            )
            blocks.append(sparse.csr_array(entries, shape=(len(places), count)))
        return inside * distances.min(axis=0), sparse.hstack(blocks, format="csr")


def _stations(line: shapely.LineString, layout: Layout) -> Floats:
    """Distances along the line, from end to end, a cell or two apart."""
    fine = np.linspace(0, line.length, 200)
    sizes = layout.cell_size(shapely.get_coordinates(shapely.line_interpolate_point(line, fine)))
    links = np.concatenate([[0], np.cumsum(np.diff(fine) / (_CELLS_PER_LINK * sizes[1:]))])
    return np.interp(np.linspace(0, links[-1], max(4, round(links[-1])) + 1), links, fine)


def _piece(
    area: shapely.Geometry, line: shapely.LineString, along: Floats
) -> tuple[Floats, Floats, sparse.csr_array, sparse.csr_array]:
    points = shapely.get_coordinates(shapely.line_interpolate_point(line, along))[: len(along) - line.is_closed]
    lengths, links = np.diff(along), np.arange(len(along) - 1)
    ends = (np.tile(links, 2), np.concatenate([links, links + 1]) % len(points))
    slope = sparse.csr_array((np.concatenate([-1 / lengths, 1 / lengths]), ends))
    joints = links if line.is_closed else links[1:]
    turning = sparse.diags_array(((lengths[joints] + lengths[joints - 1]) / 2) ** -0.5) @ (
        slope[joints] - slope[joints - 1]
    )
    forward = (slope != 0).T @ (slope @ points)
    normals = forward[:, ::-1] * [1, -1] / np.maximum(np.linalg.norm(forward, axis=1, keepdims=True), 1e-12)
    if shapely.contains_xy(area, *(points + 0.1 * lengths.min() * normals).T).mean() > 0.5:
        normals = -normals
    return points, normals, sparse.diags_array(np.sqrt(lengths)) @ slope, turning


def averaged(mesh: Mesh, values: Floats, passes: int) -> Floats:
    """Each pass averages over the cells that share a corner."""
    for _ in range(passes):
        values = node_means(mesh, values)[mesh.cells].mean(axis=1)
    return values
