"""A user's own mesh as the imaged cells: nodes at the sensors, and padding around it."""

from dataclasses import replace

import numpy as np
import shapely

from pjpi_core.arrays import Floats, Ints
from pjpi_core.errors import InputError
from pjpi_core.mesh.domain import Domain, owners
from pjpi_core.mesh.file import checked_mesh, rim_of
from pjpi_core.mesh.layout import PADDING, Layout
from pjpi_core.mesh.mesh import GivenMesh, Mesh
from pjpi_core.mesh.triangle import triangulate
from pjpi_core.messages import Message, key

_SAME_PLACE = 0.01  # sensor spacings within which a sensor takes an existing node or edge
_ONTO_SURFACE = 0.25  # sensor spacings that a surface sensor may lie above or below the mesh's top
_GROWTH = 1.3  # from one edge of the padding's surface to the next
_LEAST_ANGLE = 30  # degrees; with no other points given, this is what grades the padding


def fit_mesh(layout: Layout, given: Mesh) -> tuple[Layout, Mesh]:
    """The mesh with the sensors as its first nodes, and the layout with the mesh's outline and surface."""
    mesh = checked_mesh(given.nodes, given.cells, "mesh.given")
    imaged = shapely.Polygon(mesh.nodes[rim_of(mesh)])
    covered = layout.underground.all() and layout.depth(mesh.nodes).min() > _SAME_PLACE * layout.spacing
    top = layout.surface[1:-1] if covered else mesh.nodes[_top_of(mesh)]
    points = layout.points.copy()
    points[:, 1] = np.where(layout.underground, points[:, 1], np.interp(points[:, 0], *top.T))
    astray = np.abs(points - layout.points)[:, 1] > _ONTO_SURFACE * layout.spacing
    astray |= shapely.distance(imaged, shapely.points(points)) > _SAME_PLACE * layout.spacing
    left, bottom, right, highest = imaged.bounds
    if astray.any():
        x, z = layout.points[astray][0]
        raise _unfit(
            f"does not fit {astray.sum()} of the {len(points)} sensors, such as the one at x = {x:.8g} m, "
            f"z = {z:.6g} m. Surface sensors must lie on its top, and buried ones inside it. Without its background "
            f"region it spans x from {left:.8g} to {right:.8g} m and z from {bottom:.6g} to {highest:.6g} m. "
            "Make the mesh from the sensors of both surveys, or correct their shift."
        )
    known, sensors = len(mesh.nodes), []
    for point in points:
        mesh, node = _with_node(mesh, point, _SAME_PLACE * layout.spacing)
        if node in sensors:
            raise _unfit(
                f"has one node for two sensors, at x = {point[0]:.8g} m, z = {point[1]:.6g} m. "
                "Give each sensor a node of its own."
            )
        sensors.append(node)
    notes = ["The mesh is the given one: mesh.cell_size and mesh.depth do not apply, and regions go by cell centre."]
    if added := len(mesh.nodes) - known:
        notes.append(f"{added} sensors were no nodes of the given mesh, so the cells at them were split.")
    if (moved := np.hypot(*(mesh.nodes[sensors] - layout.points).T).max()) > 1e-3 * layout.spacing:
        notes.append(f"Sensors were moved onto the given mesh, by at most {moved:.2g} m.")

    order = np.concatenate([sensors, np.setdiff1d(np.arange(len(mesh.nodes)), sensors)])
    mesh = GivenMesh(mesh.nodes[order], np.argsort(order)[mesh.cells])
    padding = PADDING * max(right - left, top[:, 1].max() - bottom)
    far_left, far_right = min(left, top[0, 0]) - padding, max(right, top[-1, 0]) + padding
    surface = np.vstack([[far_left, top[0, 1]], top, [far_right, top[-1, 1]]])
    fitted = replace(
        layout,
        points=mesh.nodes[: len(points)],
        surface=surface,
        imaged=imaged,
        ground=shapely.Polygon([*surface, (far_right, bottom - padding), (far_left, bottom - padding)]),
        notes=(*layout.notes, *notes),
    )
    return fitted, mesh


def domain_around(layout: Layout, given: Mesh) -> Domain:
    """Pad the given mesh, without changing an edge of its rim."""
    layout, mesh = fit_mesh(layout, given)
    ring = np.array(rim_of(mesh))
    exposed = layout.depth(mesh.nodes[ring]).min() < _SAME_PLACE * layout.spacing
    size = float(np.median(np.hypot(*np.diff(mesh.nodes[ring], axis=0).T)))
    surface, (left, base, right, _) = layout.surface, layout.ground.bounds
    east, west = _receding(surface[-2], surface[-1], size), _receding(surface[1], surface[0], size)
    corners = np.array([east[-1], (right, base), (left, base), west[-1]])
    far = shapely.get_coordinates(shapely.LineString(corners).segmentize((right - left) / 8))[1:-1]
    border = np.vstack([east, far, west[::-1]])
    if not exposed:
        cover = shapely.LineString(surface[1:-1]).segmentize(max(size, layout.depth(mesh.nodes).min()))
        border = np.vstack([border, shapely.get_coordinates(cover)])
    chain = list(range(len(ring), len(ring) + len(border)))
    if exposed:
        start, end = (int(np.flatnonzero(ring == node)[0]) for node in _top_of(mesh)[[-1, 0]])
        chain = [start, *chain, end]
    else:
        chain.append(chain[0])
    loop = np.arange(len(ring))
    segments = np.vstack([np.column_stack([loop, np.roll(loop, -1)]), np.column_stack([chain[:-1], chain[1:]])])
    whole = triangulate(np.vstack([mesh.nodes[ring], border]), segments, _LEAST_ANGLE, split_segments=False)

    cells = whole.cells[~shapely.contains_xy(layout.imaged, *whole.centres.T)]
    added = np.setdiff1d(cells, loop)
    number = np.empty(len(whole.nodes), dtype=int)
    number[loop], number[added] = ring, len(mesh.nodes) + np.arange(len(added))
    padded = Mesh(np.vstack([mesh.nodes, whole.nodes[added]]), np.vstack([mesh.cells, number[cells]]))
    return Domain(layout, mesh, padded, owners(mesh, padded))


def _unfit(fault: str) -> InputError:
    return InputError(Message("mesh.given", "{mesh} {fault}", mesh=key("mesh.given"), fault=fault))


def _top_of(mesh: Mesh) -> Ints:
    """The nodes of the rim from the upper left corner to the upper right one."""
    ring = np.array(rim_of(mesh)[::-1])
    x, z = mesh.nodes[ring].T
    first, last = (np.where(gap <= 1e-6 * np.ptp(x), z, -np.inf).argmax() for gap in (x - x.min(), x.max() - x))
    top = np.roll(ring, -first)[: (last - first) % len(ring) + 1]
    if (steep := np.diff(mesh.nodes[top, 0]) <= 0).any():
        raise _unfit(
            f"has a top that is vertical or overhangs at x = {mesh.nodes[top[steep.argmax()], 0]:.8g} m. "
            "Give a surface with one height at each x."
        )
    return top


def _with_node(mesh: Mesh, point: Floats, reach: float) -> tuple[Mesh, int]:
    """The node at a point, for which an edge or a cell is split if need be. Other cells keep their numbers."""
    distances = np.hypot(*(mesh.nodes - point).T)
    if distances.min() <= reach:
        return mesh, int(distances.argmin())
    starts = mesh.nodes[mesh.cells]
    along = np.roll(starts, -1, axis=1) - starts
    shares = np.clip(((point - starts) * along).sum(axis=2) / (along**2).sum(axis=2), 0, 1)
    feet = starts + shares[..., None] * along
    gaps = np.linalg.norm(feet - point, axis=2)
    cell, side = np.unravel_index(gaps.argmin(), gaps.shape)
    node = len(mesh.nodes)
    if gaps[cell, side] <= reach:
        point, ends = feet[cell, side], mesh.cells[cell, [side, (side + 1) % 3]]
        split = np.flatnonzero(np.isin(mesh.cells, ends).sum(axis=1) == 2)
    else:
        split = np.flatnonzero(shapely.contains_xy(shapely.polygons(starts), *point))
        ends = mesh.cells[split[0]]
    parts = [np.where(mesh.cells[split] == end, node, mesh.cells[split]) for end in ends]
    cells = mesh.cells.copy()
    cells[split] = parts[0]
    return Mesh(np.vstack([mesh.nodes, point]), np.vstack([cells, *parts[1:]])), node


def _receding(start: Floats, end: Floats, size: float) -> Floats:
    """Points after `start` and up to `end`, ever further apart."""
    count = int(np.log1p(np.linalg.norm(end - start) / size * (_GROWTH - 1)) / np.log(_GROWTH)) + 1
    steps = np.cumsum(_GROWTH ** np.arange(count))
    return start + np.outer(steps / steps[-1], end - start)
