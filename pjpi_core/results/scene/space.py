"""The ground that a 3D picture shows, and the planes that cut it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from xarray import Dataset

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.mesh import Mesh
from pjpi_core.mesh.cuts import Cut, level_cut, place_along, upright_cut
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.methods import METHODS
from pjpi_core.results.dimension import is_volume
from pjpi_core.results.extent import Extent, frame_of
from pjpi_core.results.readings import positions_in, sensors_of
from pjpi_core.results.scene.fields import shared_mesh
from pjpi_core.survey.geometry import borehole_labels, ground_surface
from pjpi_core.survey.shapes import distinct_gap
from pjpi_core.survey.strings import spacing_of
from pjpi_core.survey.surface import heights

THREE, FENCE, ROTATING = "three", "fence", "rotating"
PLANES = ("xy", "xz", "yz")
_NEAR = 0.75  # sensor spacings from an upright slice
_REACH = 2.0  # spacings that an array sees past its last sensor
_FIRST_DEPTH = 1.0  # spacings, of the plan that is shown first under a surface survey


@dataclass(frozen=True)
class Slices:
    """Where 3D models are cut. Positions are in m. None stands for the place where the data see most.

    Attributes
    ----------
    shown : THREE, FENCE, ROTATING, or one of "xy", "xz" and "yz".
    by_depth : whether the plan follows the surface at `depth`, and does not lie level at `z`.
    body : 1 or -1 to rotate the cells above or below `level`, and 0 to rotate the slices.
    level : as a share of the colour scale.
    """

    shown: str = THREE
    x: float | None = None
    y: float | None = None
    z: float | None = None
    depth: float | None = None
    by_depth: bool | None = None
    body: int = 0
    level: float = 0.5


@dataclass(frozen=True, eq=False)
class Space:
    """All in m.

    Attributes
    ----------
    box, imaged : the lowest and the highest corner of what the sensors see, and of the mesh.
    top : points of the top of the imaged ground.
    at_surface : whether that is the ground's surface, so that depths can be taken from it.
    first : the slices that show most, as keywords of `slice_of`.
    holes : the middles of the boreholes in plan, in the order of their numbers.
    fence : posts at those, once round them; none where there are fewer than two.
    """

    box: Floats
    imaged: Floats
    top: Floats
    at_surface: bool
    first: dict[str, float]
    holes: Floats
    fence: Floats
    spacing: float

    def by_depth(self, slices: Slices) -> bool:
        return self.at_surface and ("depth" in self.first if slices.by_depth is None else slices.by_depth)

    def span(self, key: str) -> tuple[float, float]:
        """Of "x", "y", "z" or "depth": where a slice meets the picture."""
        low, high = np.maximum(self.box[0], self.imaged[0]), np.minimum(self.box[1], self.imaged[1])
        if key == "depth":
            return 0.0, float(self.top[:, 2].min() - low[2])
        return float(low["xyz".index(key)]), float(high["xyz".index(key)])

    def position(self, slices: Slices, key: str) -> float:
        at = self.first.get(key) if getattr(slices, key) is None else getattr(slices, key)
        return float(np.clip(np.mean(self.span(key)) if at is None else at, *self.span(key)))

    def plane(self, slices: Slices, axes: str) -> "Plane":
        if axes == FENCE:
            return Plane(self, axes, FENCE, 0.0)
        key = {"xy": "depth" if self.by_depth(slices) else "z", "xz": "y", "yz": "x"}[axes]
        return Plane(self, axes, key, self.position(slices, key))

    def planes(self, slices: Slices) -> list["Plane"]:
        """Those on show."""
        alone = slices.shown in PLANES or (slices.shown == FENCE and len(self.fence) > 0)
        return [self.plane(slices, axes) for axes in ([slices.shown] if alone else PLANES)]

    def crossing(self, slices: Slices) -> Floats:
        """Where the three slices meet."""
        return self.plane(slices, "xy").lift([[self.position(slices, key) for key in "xy"]])[0]


class Plane(NamedTuple):
    """A slice. `axes` is one of `PLANES` or FENCE, and `key` the keyword of `slice_of` that `at` is the value of."""

    space: Space
    axes: str
    key: str
    at: float

    @property
    def title(self) -> str:
        words = "Fence" if self.axes == FENCE else f"{self.key}{' =' * (self.key != 'depth')} {self.at:.10g} m"
        return words.replace("-", "\N{MINUS SIGN}")

    @property
    def keywords(self) -> dict[str, Any]:
        return {self.key: self.space.fence.tolist() if self.axes == FENCE else self.at}

    @property
    def names(self) -> list[str]:
        """Of the axes to the right and upwards."""
        return ["distance", "z"] if self.axes == FENCE else list(self.axes)

    @property
    def posts(self) -> Floats:
        """How far along the fence each of its posts stands."""
        return np.append(0, np.cumsum(np.linalg.norm(np.diff(self.space.fence, axis=0), axis=1)))

    @property
    def post_holes(self) -> Ints:
        """The number of the borehole at each post, or 0."""
        apart = np.linalg.norm(self.space.fence[:, None] - self.space.holes, axis=2)
        return np.column_stack([np.full(len(apart), _NEAR * self.space.spacing), apart]).argmin(axis=1)

    @property
    def frame(self) -> Extent:
        box, reach = self.space.box, self.space.spacing / 2
        if self.axes == FENCE:
            return Extent(-reach, float(self.posts[-1] + reach), *box[:, 2].tolist())
        return Extent.around(box[:, self._columns], margin=0)

    def lift(self, places: Any) -> Floats:
        """From the picture's coordinates to x, y and z."""
        places = np.asarray(places, dtype=float).reshape(-1, 2)
        if self.axes == FENCE:
            plan = [np.interp(places[:, 0], self.posts, axis) for axis in self.space.fence.T]
            return np.column_stack([*plan, places[:, 1]])
        points = np.full((len(places), 3), self.at, dtype=float)
        points[:, self._columns] = places
        if self.key == "depth":
            points[:, 2] = heights(self.space.top, places) - self.at
        return points

    def project(self, points: Floats) -> tuple[Floats, Mask]:
        """The picture's coordinates of points, and which of them lie near the slice."""
        if self.axes == FENCE:
            distance, aside = place_along(self.space.fence, points)
            return np.column_stack([distance, points[:, 2]]), aside < _NEAR * self.space.spacing
        places = points[:, self._columns]
        return places, np.linalg.norm(points - self.lift(places), axis=1) < _NEAR * self.space.spacing

    def top_line(self, below: float = 0.0) -> Floats:
        """The top of the imaged ground on an upright slice, or a line at a depth below it."""
        along = np.linspace(self.frame.left, self.frame.right, 60)
        points = self.lift(np.column_stack([along, along]))
        return np.column_stack([along, heights(self.space.top, points) - below])

    @property
    def _columns(self) -> list[int]:
        return ["xyz".index(axis) for axis in self.axes]


@lru_cache(maxsize=48)
def cut_through(mesh: Mesh, plane: Plane) -> Cut:
    """Kept, so that an iteration only looks up its values."""
    assert isinstance(mesh, Prisms)
    if plane.axes == "xy":
        return level_cut(mesh, mesh.heights - plane.lift(mesh.plan.nodes)[:, 2])
    if plane.axes == FENCE:
        return upright_cut(mesh, plane.space.fence, 0.0)
    along = mesh.plan.nodes[:, "xy".index(plane.axes[0])]
    return upright_cut(mesh, plane.lift([[along.min(), 0], [along.max(), 0]])[:, :2], along.min())


def laid_out(model: Dataset, cut: Cut, places: dict[str, Floats], dims: Sequence[str]) -> Dataset:
    """The variables along `dims` on a cut through a model, with the (n, 2) `places` of its nodes and other things."""
    variables: dict[Any, Any] = {
        name: each.isel(cell=cut.cells, missing_dims="ignore")
        for name, each in model.variables.items()
        if set(each.dims) <= set(dims)
    }
    for kind, points in places.items():
        for axis, values in zip("xz", points.T, strict=True):
            variables[f"{kind}_{axis}"] = (kind, values, model[f"{kind}_{axis}"].attrs)
    variables["cell_nodes"] = (("cell", "corner"), cut.mesh.cells.astype(np.int32), model["cell_nodes"].attrs)
    return Dataset(variables, attrs=model.attrs)


def frame_around(models: Sequence[Dataset]) -> Extent | Space:
    """The ground that the surveys see; in 3D, the space of the last with room for the others.

    A true model's mesh reaches far past the sensors, so it counts only on its own.
    """
    surveyed = [model for model in models if len(sensors_of(model))] or models
    if is_volume(surveyed[0]):
        return _joined(tuple(dict.fromkeys(map(space_of, reversed(surveyed)))))
    return Extent.around(np.vstack([frame_of(model).corners for model in surveyed]), margin=0)


def heights_of(frame: Extent | Space) -> tuple[float, float]:
    """Its lowest and its highest z."""
    return (frame.box[0, 2], frame.box[1, 2]) if isinstance(frame, Space) else (frame.bottom, frame.top)


def space_of(model: Dataset) -> Space:
    grounds = [
        positions_in(model, name)
        for name in (f"{method.names.sensor}_ground" for method in METHODS.values())
        if f"{name}_z" in model.variables
    ]
    return _space(shared_mesh(model), sensors_of(model).tobytes(), grounds[0].tobytes() if grounds else b"")


@lru_cache(maxsize=16)
def _space(mesh: Mesh, sensor_bytes: bytes, ground_bytes: bytes) -> Space:
    assert isinstance(mesh, Prisms)
    sensors = np.frombuffer(sensor_bytes).reshape(-1, 3)
    ground = np.frombuffer(ground_bytes).reshape(-1, 3) if ground_bytes else None
    top, places = mesh.nodes[: len(mesh.plan.nodes)], np.unique(sensors, axis=0)
    box = imaged = np.array([mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)])
    spacing, cover, plan = float(np.ptp(box, axis=0).max() / 20), 0.0, {}
    if len(places) > 1:
        spacing, gap = spacing_of(places), distinct_gap(places)
        cover = float(np.median(heights(ground_surface(sensors, ground), top) - top[:, 2]))
        box = np.array([places.min(axis=0) - _REACH * gap, places.max(axis=0) + _REACH * gap])
        surface_share = np.mean(mesh.local_coordinates(sensors)[0] < len(mesh.plan))
        if len(np.unique(places[:, :2], axis=0)) > 4 and surface_share > 0.3:
            box[0, 2], plan = -np.inf, {"depth": _FIRST_DEPTH * gap}
        box = box.clip(imaged[0] - _REACH * gap / 8, imaged[1] + _REACH * gap / 8)
    (x, y, z), holes = box.mean(axis=0), holes_among(sensors, ground)
    first = {key: round(float(at), 1) for key, at in ((plan or {"z": z}) | {"y": y, "x": x}).items()}
    fence = holes[np.argsort(np.arctan2(*(holes - holes.mean(axis=0)).T[::-1]))] if len(holes) > 1 else holes[:0]
    return Space(box, imaged, top, cover < spacing, first, holes, np.vstack([fence, fence[: len(fence) > 2]]), spacing)


def holes_among(sensors: Floats, ground: Floats | None) -> Floats:
    """The middle of each borehole in plan, in the order of their numbers."""
    labels = borehole_labels(sensors, ground) if len(sensors) else np.empty(0, dtype=int)
    middles = [sensors[labels == hole, :2].mean(axis=0) for hole in range(labels.max(initial=-1) + 1)]
    return np.reshape(middles, (-1, 2))


@lru_cache(maxsize=8)
def _joined(spaces: tuple[Space, ...]) -> Space:
    def around(boxes: list[Floats]) -> Floats:
        return np.array([np.min(boxes, axis=(0, 1)), np.max(boxes, axis=(0, 1))])

    if len(spaces) == 1:
        return spaces[0]
    return replace(spaces[0], box=around([s.box for s in spaces]), imaged=around([s.imaged for s in spaces]))
