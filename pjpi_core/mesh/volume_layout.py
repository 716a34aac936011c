"""What 3D surveys ask of a mesh: the imaged box, the cell sizes in plan, and the depths of the layers."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Mask
from pjpi_core.errors import InputError
from pjpi_core.mesh.layout import (
    MESH_KEYS,
    Layout,
    check_lengths,
    layout_key,
    longest_spread,
    merge_sensors,
    onto_surface,
    plan_layout,
    sensor_spacing,
)
from pjpi_core.messages import Message
from pjpi_core.survey.data import REMOTE, Survey, has_quadrupoles
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.surface import heights

# Metres of cell size gained per metre of distance from the sensors, and from the area that they enclose.
_GROWTH_AMONG_SENSORS, _GROWTH_BEYOND_SENSORS = 0.07, 0.25
_GROWTH_IN_PADDING = 0.9
_WIDEST_GAP = 3.0  # spacings from the sensors; cells in wider gaps grow as they do beyond the sensors
_GROWTH_DOWNWARDS = 0.2
_SIZE = 0.6  # at the sensors, in sensor spacings, unless that gives too many cells
_FINEST = 0.03  # sensor spacings
_FIRST_LAYER = 0.45  # of the cell size, below sensors on the surface
_PADDING = 4.0  # times the size of the imaged box
_DEPTH_PER_SPREAD = 1 / 3
_AFFORDABLE = 25_000  # cells


@dataclass(frozen=True, eq=False)
class VolumeLayout(Layout):
    """`points` and `surface` have x, y and z. `imaged` and `ground` are boxes in plan.

    Attributes
    ----------
    depths : of the top and the floor of the imaged ground, in m.
    """

    depths: tuple[float, float] = (0.0, 0.0)

    def depth(self, points: Floats) -> Floats:
        return heights(self.surface, points) - points[:, 2]

    @property
    def imaged_corners(self) -> Floats:
        top, floor = self.depths
        levels = [self.surface[:, 2].min() - floor, self.surface[:, 2].max() - top]
        return np.column_stack([np.reshape(self.imaged.bounds, (2, 2)), levels])

    @property
    def above_centre(self) -> Floats:
        centre = self.points[:, :2].mean(axis=0, keepdims=True)
        return np.append(centre, heights(self.surface, centre))

    def near_imaged(self, points: Floats, reach: float) -> Mask:
        depth = self.depth(points)
        beside = shapely.distance(self.imaged, shapely.points(points[:, :2]))
        return (beside <= reach) & (depth >= self.depths[0] - reach) & (depth <= self.depths[1] + reach)

    def cell_size(self, points: Floats) -> Floats:
        """The edge length wanted in plan. The height of a point does not count."""
        places, apart = shapely.points(points[:, :2]), self._tree.query(points[:, :2])[0]
        beyond = np.maximum(shapely.distance(self._hull, places), apart - _WIDEST_GAP * self.spacing)
        return (
            self.point_sizes.min()
            + _GROWTH_AMONG_SENSORS * apart
            + _GROWTH_BEYOND_SENSORS * beyond
            + _GROWTH_IN_PADDING * shapely.distance(self.imaged, places)
        )

    @cached_property
    def levels(self) -> Floats:
        """The depths of the layers' boundaries, down through the padding. They meet the commonest sensor depths."""
        size, (top, floor), sensors = self.point_sizes.min(), self.depths, self.depth(self.points[self.underground])
        # Whole parts of the spacing put a level at every sensor of a regular string.
        # One layer from sensor to sensor errs by percents, so that is the last thing to be given up.
        parts = max(np.ceil(self.spacing / size - 0.2), 2)
        between = self.spacing / parts if size < 2 * self.spacing else size / 2
        base = floor + self._padding
        fine = np.unique([*np.linspace(0, floor, 4000), *np.geomspace(floor, base, 400), top])
        wanted = np.full(len(fine), np.inf)
        if not self.underground.all():
            wanted = _FIRST_LAYER * size + _GROWTH_DOWNWARDS * fine
        if len(sensors):
            beyond = np.maximum(KDTree(sensors[:, None]).query(fine[:, None])[0] - self.spacing / 2, 0)
            wanted = np.minimum(wanted, between + 2 * _GROWTH_DOWNWARDS * beyond)
        wanted += _GROWTH_IN_PADDING * np.abs(fine - fine.clip(top, floor))
        count = np.append(0, np.cumsum(np.diff(fine) / wanted[1:]))
        stops = {0.0, top, floor, base}
        depths, uses = np.unique(sensors.round(3), return_counts=True)
        for depth in depths[np.argsort(-uses, kind="stable")].tolist():
            if np.abs(np.interp(list(stops), fine, count) - np.interp(depth, fine, count)).min() > 0.7:
                stops.add(depth)
        ends = np.interp(sorted(stops), fine, count)
        steps = [np.linspace(start, end, max(1, round(end - start)) + 1)[1:] for start, end in pairwise(ends)]
        return np.append(0.0, np.interp(np.concatenate(steps), count, fine))

    @property
    def imaged_levels(self) -> slice:
        top, floor = (int(np.abs(self.levels - depth).argmin()) for depth in self.depths)
        return slice(top, floor + 1)

    @property
    def imaged_depth(self) -> float:
        return float(self.depths[1])

    @property
    def expected_cells(self) -> int:
        return int(self._expected_triangles * (len(self.levels[self.imaged_levels]) - 1))

    def with_size(self, size: float) -> "VolumeLayout":
        return replace(self, point_sizes=np.full(len(self.points), size))

    @property
    def _padding(self) -> float:
        return float(self.imaged.bounds[0] - self.ground.bounds[0])

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points[:, :2])

    @cached_property
    def _hull(self) -> shapely.Geometry:
        return shapely.multipoints(self.points[:, :2]).convex_hull


def layout_of(surveys: dict[str, Survey], cell_size: float | None = None, depth: float | None = None) -> Layout:
    """In the dimension of the surveys."""
    return (plan_volume if next(iter(surveys.values())).dimension == 3 else plan_layout)(surveys, cell_size, depth)


def plan_volume(surveys: dict[str, Survey], cell_size: float | None, depth: float | None) -> VolumeLayout:
    """The last few are kept, since the dashboard asks for the same one at every edit."""
    return _planned(_Request(layout_key(surveys, cell_size, depth), surveys, cell_size, depth))


@dataclass(frozen=True)
class _Request:
    key: str
    surveys: dict[str, Survey] = field(compare=False)
    cell_size: float | None
    depth: float | None


@lru_cache(maxsize=4)
def _planned(request: _Request) -> VolumeLayout:
    surveys, cell_size, depth = request.surveys, request.cell_size, request.depth
    spacings = {method: _spacing(survey) for method, survey in surveys.items()}
    spacing = min(spacings.values())
    if cell_size is not None and cell_size < _FINEST * spacing:
        words = (
            "{size} = {given:g} m is too fine for a 3D survey with sensors {spacing:.3g} m apart. "
            "Raise it to about {usual:.2g} m, or leave it automatic."
        )
        lengths = {"given": cell_size, "spacing": spacing, "usual": _SIZE * spacing}
        raise InputError(Message("mesh.fine", words, **lengths, **MESH_KEYS))
    surface, placed, underground_of, notes = _common_surface(surveys, spacing)
    points, point_of, _, underground = merge_sensors(surveys, placed, underground_of, spacings)
    check_lengths(points, spacing, cell_size, depth)
    sunk = (heights(surface, points) - points[:, 2])[underground]
    margin, top = 2 * spacing, 0.0
    if len(sunk):
        margin = max(margin, min(np.ptp(points[underground, :2], axis=0).max(), np.ptp(sunk)) / 2, np.ptp(sunk) / 8)
    if depth is None:
        spread = min(longest_spread(surveys), float(np.linalg.norm(np.ptp(points[:, :2], axis=0))))
        depth = 0.0 if underground.all() else max(_DEPTH_PER_SPREAD * spread, 3 * spacing)
    if len(sunk):
        depth = max(depth, sunk.max() + margin)
        top = sunk.min() - margin if underground.all() and sunk.min() > 2 * margin else 0.0
    corners = np.array([points[:, :2].min(axis=0) - margin, points[:, :2].max(axis=0) + margin])
    padding = _PADDING * max(*np.ptp(corners, axis=0), depth - top)
    boxes = shapely.box(*corners.ravel()), shapely.box(*(corners[0] - padding), *(corners[1] + padding))
    sizes = np.full(len(points), cell_size or _SIZE * spacing)
    layout = VolumeLayout(points, point_of, sizes, underground, surface, *boxes, spacing, notes, None, (top, depth))
    while cell_size is None and layout.expected_cells > _AFFORDABLE and layout.point_sizes[0] < 2 * spacing:
        layout = layout.with_size(1.1 * layout.point_sizes[0])
    return layout


def _spacing(survey: Survey) -> float:
    """The median distance to the nearest sensor that is used along with one. Lines that cross come closer by chance."""
    if has_quadrupoles(survey):
        pairs = survey.indices[:, [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]]].reshape(-1, 2)
        pairs = pairs[(pairs != REMOTE).all(axis=1)]
        nearest = np.full(len(survey.sensors), np.inf)
        np.minimum.at(nearest, pairs, np.linalg.norm(np.diff(survey.sensors[pairs], axis=1), axis=2))
        apart = float(np.median(nearest[np.isfinite(nearest)]))
    else:
        apart = np.inf
    closest = sensor_spacing(survey)
    return apart if apart < 1.5 * closest else closest


def _common_surface(
    surveys: dict[str, Survey], spacing: float
) -> tuple[Floats, dict[str, Floats], dict[str, Mask], tuple[str, ...]]:
    """One surface for all surveys, and their sensors with those on the surface moved onto it."""
    used = {method: survey.sensors[survey.used_sensors] for method, survey in surveys.items()}
    below = {method: buried(used[method], survey.ground) for method, survey in surveys.items()}
    telling = [m for m, survey in surveys.items() if survey.ground is not None or not below[m].all()] or list(surveys)
    surface = ground_surface(used[telling[0]], surveys[telling[0]].ground)
    for method in telling[1:]:
        more = ground_surface(used[method], surveys[method].ground)
        surface = np.vstack([surface, more[KDTree(surface[:, :2]).query(more[:, :2])[0] > spacing]])
    placed, below, notes = onto_surface(surface, used, below, dict.fromkeys(used, spacing))
    return surface, placed, below, tuple(notes)
