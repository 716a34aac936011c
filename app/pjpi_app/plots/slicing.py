"""Cutting the tiles of 3D models into slices. Views make their tiles alike in both dimensions."""

from collections.abc import Sequence
from typing import Any

from xarray import Dataset

from pjpi_app.plots.sections import sent_tomogram
from pjpi_app.widgets import Column, Tile
from pjpi_core.results.scene.marks import on_plane
from pjpi_core.results.scene.section import cut_of, tomogram_of
from pjpi_core.results.scene.space import FENCE, PLANES, Plane, Slices, Space

GROUND = "#f5f0e6"


def sliced(columns: Sequence[Column], space: Space, slices: Slices) -> list[Column]:
    """Each section becomes one tile for each plane on show."""
    planes, made = space.planes(slices), dict[tuple[int, Plane], Dataset]()

    def cut(tile: Tile, plane: Plane, overlay: dict[str, Any]) -> Tile:
        title = f"{tile['title']} · {plane.title}" if plane is planes[0] else plane.title
        own: Tile = {"name": f"{tile['name']}:{plane.axes}", "title": title, "overlay": overlay}
        own |= {"plane": plane.axes, "frame": plane.frame, "axes": plane.names}
        if "model" not in tile:
            return tile | own | ({} if tile["note"] else {"overlay": overlay | {"fills": [(GROUND, _ground(plane))]}})
        if (key := (id(tile["model"]), plane)) not in made:
            made[key] = cut_of(tile["model"], plane, tile["look"])
        if tile["variable"] not in made[key]:
            return own | {"note": "Outside this model"}
        painted = sent_tomogram(tomogram_of(made[key], tile["variable"], tile["look"]))
        return own | painted | {"scale": tile["scale"], "omits": tile["omits"]}

    cuts = []
    for column in columns:
        overlays = {plane: _other_slices(plane, slices) | on_plane(column.overlay or {}, plane) for plane in planes}
        tiles = [tile and cut(tile, *each) for tile in column.sections for each in overlays.items()]
        cuts.append(column._replace(sections=tiles, overlay=None))
    return cuts


def _ground(plane: Plane) -> Any:
    left, right, bottom, top = plane.frame
    upper = [[left, top], [right, top]] if plane.axes == "xy" else plane.top_line().tolist()
    return [*upper, [right, bottom], [left, bottom]]


def _other_slices(plane: Plane, slices: Slices) -> dict[str, Any]:
    space, (left, right, bottom, top) = plane.space, plane.frame
    if plane.axes == FENCE:
        return {}
    across = space.position(slices, plane.axes[0])
    other = space.plane(slices, PLANES[plane.axes == "xy"])
    level = plane.top_line(other.at) if other.key == "depth" else [[left, other.at], [right, other.at]]
    return {"slices": [[[across, bottom], [across, top]], level]}
