"""A 3D model as surfaces that the browser turns: its three slices, or the cells beyond a level."""

from collections.abc import Sequence

import numpy as np

from pjpi_app.widgets import Blob, Column, Tile
from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh.prisms import FACES, Prisms
from pjpi_core.results.cell_values import cell_values
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.results.scene.marks import SENSORS
from pjpi_core.results.scene.scales import Scales
from pjpi_core.results.scene.space import PLANES, ROTATING, Slices, Space, cut_through

Surface = tuple[Floats, Ints]
"""(triangle, corner, axis) positions in m, and the cell that each triangle belongs to."""


def rotating(columns: Sequence[Column], space: Space, slices: Slices, scales: Scales) -> list[Column]:
    """Positions go to the browser from the middle of the box, since map coordinates need more digits than it gets."""
    middle, turned = space.box.mean(axis=0), []
    for column in columns:
        overlay = column.overlay or {}
        sensors = np.vstack([np.empty((0, 3)), *(overlay[kind] for kind in SENSORS if kind in overlay)])
        shared = {
            "plane": ROTATING,
            "frame": (0, 1.2, 0, 1),
            "half": np.ptp(space.box, axis=0) / 2,
            "sensors": Blob(np.unique(sensors, axis=0) - middle, "f4", lasting=True),
        }
        tiles = [tile and _tile(tile, space, slices, scales) | shared for tile in column.sections]
        turned.append(column._replace(sections=tiles, overlay=None))
    return turned


def _tile(tile: Tile, space: Space, slices: Slices, scales: Scales) -> Tile:
    if "model" not in tile:
        return tile
    values, grey = cell_values(tile["model"], tile["variable"], blank_unresolved=tile["look"].blank_unresolved)
    mesh, values, title = shared_mesh(tile["model"]), np.where(grey, np.inf, values), tile["title"]
    assert isinstance(mesh, Prisms)
    if slices.body:
        bar = scales.bar(tile["scale"])
        level = (np.geomspace if bar.log else np.linspace)(bar.low, bar.high, 101)[round(100 * slices.level)]
        seen = ((mesh.centres >= space.box[0]) & (mesh.centres <= space.box[1])).all(axis=1)
        corners, cells = _skin(mesh, seen & np.isfinite(values) & (slices.body * (values - level) > 0))
        title += f" {'above' if slices.body > 0 else 'below'} {float(f'{level:.3g}'):g}"
    else:
        cuts = [(plane, cut_through(mesh, plane)) for plane in (space.plane(slices, axes) for axes in PLANES)]
        corners = np.vstack([plane.lift(cut.mesh.nodes)[cut.mesh.cells] for plane, cut in cuts])
        cells = np.concatenate([cut.cells for _, cut in cuts])
    return {
        "name": f"{tile['name']}:{ROTATING}",
        "title": title,
        "scale": tile["scale"],
        "triangles": Blob(corners - space.box.mean(axis=0), "f4", lasting=not slices.body),
        "values": Blob(values[cells], "f4"),
        "note": "" if len(cells) else "No cell lies beyond this level",
    }


def _skin(mesh: Prisms, chosen: Mask) -> Surface:
    """The faces that part the chosen cells from all else."""
    bare, corners, cells = chosen[:, None] & ~np.append(chosen, False)[mesh.across], [], []
    for number, face in enumerate(FACES):
        own = np.flatnonzero(bare[:, number])
        for fan in range(1, len(face) - 1):
            corners.append(mesh.nodes[mesh.cells[own][:, [face[0], face[fan], face[fan + 1]]]])
            cells.append(own)
    return np.vstack(corners), np.concatenate(cells)
