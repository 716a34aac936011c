"""Cutting the tiles of 3D models into slices. Views make their tiles alike in both dimensions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from xarray import Dataset

from pjpi_app.plots.fields import shared_mesh
from pjpi_app.plots.region_slices import region_lines
from pjpi_app.plots.space import PLANES, Plane, Space, cut_through
from pjpi_app.state.slices import FENCE, Slices
from pjpi_app.widgets import Blob, Column, Tile
from pjpi_core.arrays import Floats, Ints
from pjpi_core.survey.surface import heights

GROUND = "#f5f0e6"
SENSORS = ("electrodes", "stations")


def sliced(columns: Sequence[Column], space: Space, slices: Slices) -> list[Column]:
    """Each section becomes one tile for each plane on show."""
    planes, parts = space.planes(slices), Parts()
    cuts = []
    for column in columns:
        shared = [
            placed(plane) | {"overlay": _overlay(column.overlay or {}, plane), "lines": _other_slices(plane, slices)}
            for plane in planes
        ]
        tiles = [
            None if tile is None else _slice(tile, plane, own, parts, named=plane is planes[0])
            for tile in column.sections
            for plane, own in zip(planes, shared, strict=True)
        ]
        cuts.append(column._replace(sections=tiles, overlay=None))
    return cuts


class Parts:
    """The slices of models as sections, each made once for all tiles of a picture."""

    def __init__(self) -> None:
        self._made: dict[tuple[int, Plane], tuple[Dataset, Ints]] = {}

    def tile(self, tile: Tile, plane: Plane) -> Tile | None:
        """None if the slice misses the tile's model."""
        model = tile["model"]
        if (key := (id(model), plane)) not in self._made:
            cut = cut_through(shared_mesh(model), plane)
            variables: dict[Any, Any] = {
                name: ("cell", each.values[cut.cells])
                for name, each in model.variables.items()
                if each.dims == ("cell",)
            }
            variables |= {f"node_{axis}": ("node", values) for axis, values in zip("xz", cut.mesh.nodes.T, strict=True)}
            variables["cell_nodes"] = (("cell", "corner"), cut.mesh.cells)
            self._made[key] = Dataset(variables, attrs=model.attrs), cut.cells
        part, cells = self._made[key]
        if not len(cells):
            return None
        rays = {"rays": Blob(_rays_on(plane, tile["rays"]), "f8")} if "rays" in tile else {}
        return tile["on_slice"](part, cells) | rays  # type: ignore[no-any-return]


def placed(plane: Plane) -> Tile:
    """What tells the board that a tile has axes of its own."""
    return {"plane": plane.axes, "frame": plane.frame, "axes": plane.names}


def hole_numbers(holes: Floats) -> list[tuple[float, float, str]]:
    return [(x, y, str(number)) for number, (x, y) in enumerate(holes.tolist(), start=1)]


def _slice(tile: Tile, plane: Plane, shared: Tile, parts: Parts, *, named: bool) -> Tile:
    if "model" in tile:
        cut = parts.tile(tile, plane) or {"note": "Outside this model"}
    elif tile["note"]:
        cut = tile
    else:
        cut, shared = tile, shared | {"overlay": shared["overlay"] | {"fills": [(GROUND, _ground(plane))]}}
    title = f"{tile['title']} · {plane.title}" if named else plane.title
    return cut | shared | {"name": f"{tile['name']}:{plane.axes}", "title": title}


def _rays_on(plane: Plane, points: Floats) -> Floats:
    """All rays as seen across a slice, or those that keep to the fence. Rows of NaN part them."""
    known, places = np.isfinite(points[:, 0]), np.full((len(points), 2), np.nan)
    places[known], near = plane.project(points[known])
    if plane.axes == FENCE:
        ray = np.cumsum(~known)
        places[np.isin(ray, ray[known][~near])] = np.nan
        # A closed fence has its first hole at both ends.
        leaps = np.abs(np.diff(places[:, 0])) > np.linalg.norm(np.diff(points, axis=0), axis=1) + plane.space.spacing
        places = np.insert(places, np.flatnonzero(leaps) + 1, np.nan, axis=0)
    return places


def _ground(plane: Plane) -> Any:
    left, right, bottom, top = plane.frame
    upper = [[left, top], [right, top]] if plane.axes == "xy" else plane.top_line().tolist()
    return [*upper, [right, bottom], [left, bottom]]


def _other_slices(plane: Plane, slices: Slices) -> list[Any]:
    space, (left, right, bottom, top) = plane.space, plane.frame
    if plane.axes == FENCE:
        return [[[post, bottom], [post, top]] for post in plane.posts]
    across = space.position(slices, plane.axes[0])
    other = space.plane(slices, PLANES[plane.axes == "xy"])
    level = plane.top_line(other.at) if other.key == "depth" else [[left, other.at], [right, other.at]]
    return [[[across, bottom], [across, top]], level]


def _overlay(overlay: dict[str, Any], plane: Plane) -> dict[str, Any]:
    """A plan has all sensors. An upright slice has those near it, and the boreholes beside it in grey."""
    space, in_plan = plane.space, plane.axes == "xy"
    cut: dict[str, Any] = {"used": {}, "numbers": {}}
    for kind in (kind for kind in (*SENSORS, "points") if kind in overlay and overlay[kind].array.size):
        points = overlay[kind].array
        places, near = plane.project(points)
        kept = near = near | (in_plan and kind in SENSORS)
        if kind in SENSORS and plane.axes != FENCE:
            kept = near | (heights(space.top, points) - points[:, 2] > space.spacing / 2)
        # The marks of a whole borehole on one spot would blot each other out.
        kept = kept & np.isin(np.arange(len(places)), np.unique(np.c_[places, near], axis=0, return_index=True)[1])
        cut[kind], cut["used"][kind] = Blob(places[kept], "f8"), near[kept]
        if kind in overlay.get("numbers", {}):
            cut["numbers"][kind] = overlay["numbers"][kind][kept]
    if in_plan:
        cut["labels"] = hole_numbers(space.holes)
    elif plane.axes == FENCE and len(space.holes):
        numbers = np.linalg.norm(space.fence[:, None] - space.holes, axis=2).argmin(axis=1) + 1
        cut["labels"] = [(post, plane.frame.top, str(n)) for post, n in zip(plane.posts, numbers, strict=True)]
    if "regions" in overlay:
        cut["borders"] = [line for lines in region_lines(overlay["regions"], plane).values() for line in lines]
    return cut
