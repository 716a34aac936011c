"""What the surveys ask of a mesh: the ground surface, the imaged area and the cell sizes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask, digest
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key
from pjpi_core.printing import place_text
from pjpi_core.survey.data import REMOTE, Survey, has_quadrupoles
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.shapes import median_gap
from pjpi_core.survey.surface import heights

# Metres of cell size gained per metre of distance from the sensors, from the area that they
# enclose, and from the imaged area.
_GROWTH_AMONG_SENSORS = 0.05
_GROWTH_BEYOND_SENSORS = 0.11
_GROWTH_IN_PADDING = 0.45
_SIZE_IN_BOREHOLES, _SIZE_ON_SURFACE = 0.42, 0.28  # cell sizes at the sensors, in sensor spacings
_FINER_UNDER_WATER = 0.7  # calibrating on uniform ground mends less where water and ground differ at a source
PADDING = 8.0  # times the size of the imaged area
_DEPTH_PER_SPREAD = 1 / 3
_SNAP = 0.1  # a station this many spacings from another sensor shares its node
_FARTHEST = 1e8  # m; beyond any map coordinate, even with the number of its zone in front
_DEEPEST_WATER = 12_000  # m
MESH_KEYS = {"size": key("mesh.cell_size"), "depth": key("mesh.depth")}


@dataclass(frozen=True, eq=False)
class Layout:
    """
    Attributes
    ----------
    points : (point, 2) the sensor positions that become nodes.
    point_of : per method, the point of each sensor, or -1 for an unused sensor.
    point_sizes : the cell size at each point, in m.
    surface : (vertex, 2) the ground from one end of the padding to the other.
    imaged, ground : the inverted area, and that area with its padding.
    spacing : the typical distance between neighbouring sensors, in m.
    water_level : the z up to which water lies on the ground, if any does.
    """

    points: Floats
    point_of: dict[str, Ints]
    point_sizes: Floats
    underground: Mask
    surface: Floats
    imaged: shapely.Polygon
    ground: shapely.Polygon
    spacing: float
    notes: tuple[str, ...]
    water_level: float | None = None

    def depth(self, points: Floats) -> Floats:
        """Metres below the ground surface."""
        return np.interp(points[:, 0], *self.surface.T) - points[:, 1]

    @property
    def imaged_corners(self) -> Floats:
        """The lowest and the highest corner of the box around the imaged area."""
        return np.reshape(self.imaged.bounds, (2, -1))

    @property
    def is_flat(self) -> bool:
        return bool(np.ptp(self.surface[:, -1]) < 1e-6 * self.spacing)

    @property
    def above_centre(self) -> Floats:
        """The point of the ground surface above the middle of the sensors."""
        x = self.points[:, 0].mean()
        return np.array([x, np.interp(x, *self.surface.T)])

    @property
    def imaged_depth(self) -> float:
        """Below `above_centre`, in m."""
        x, z = self.above_centre
        return float(z - shapely.LineString([(x, z), (x, self.ground.bounds[1])]).intersection(self.imaged).bounds[1])

    @property
    def expected_cells(self) -> int:
        """About how many imaged cells the mesh will have, without making it."""
        return int(self._expected_triangles)

    @cached_property
    def _expected_triangles(self) -> float:
        corners = np.reshape(self.imaged.bounds, (2, 2))
        samples = np.random.default_rng(0).uniform(corners[0], corners[1], (10_000, 2))
        sizes = self.cell_size(samples[shapely.contains_xy(self.imaged, *samples.T)])
        return float(self.imaged.area * np.mean(1 / (0.44 * sizes**2)))

    def near_imaged(self, points: Floats, reach: float) -> Mask:
        return shapely.distance(self.imaged, shapely.points(points)) <= reach

    def cell_size(self, points: Floats) -> Floats:
        """The edge length wanted at each point, in m."""
        distance, near = self._tree.query(points, k=range(1, min(6, len(self.points)) + 1))
        geometries = shapely.points(points)
        beyond = distance[:, 0]
        if self.underground.any():
            beyond = np.minimum(beyond, shapely.distance(self._hull, geometries))
        return (
            (self.point_sizes[near] + _GROWTH_AMONG_SENSORS * distance).min(axis=1)
            + _GROWTH_BEYOND_SENSORS * beyond
            + _GROWTH_IN_PADDING * shapely.distance(self.imaged.convex_hull, geometries)
        )

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    @cached_property
    def _hull(self) -> shapely.Geometry:
        return shapely.multipoints(self.points).convex_hull


def plan_layout(surveys: dict[str, Survey], cell_size: float | None = None, depth: float | None = None) -> Layout:
    """Fit one ground surface and one imaged area to all surveys. The first one defines the surface."""
    used = {method: survey.sensors[survey.used_sensors] for method, survey in surveys.items()}
    spacings = {method: sensor_spacing(survey) for method, survey in surveys.items()}
    spacing = min(spacings.values())
    surface, placed, underground_of, notes = _common_surface(used, {m: s.ground for m, s in surveys.items()}, spacings)
    points, point_of, sizes, underground = merge_sensors(surveys, placed, underground_of, spacings)
    check_lengths(points, spacing, cell_size, depth)
    if (level := getattr(surveys.get("ert"), "water_level", None)) is not None:
        if (above := level - points[:, 1].max()) > _DEEPEST_WATER:
            words = "{level} lies {above:.3g} m above the electrodes, deeper than any sea. Give it as a height, in m."
            raise InputError(Message("mesh.water", words, level=key("ert.water_level"), above=above))
        sizes = np.where(~underground & (points[:, 1] < level), _FINER_UNDER_WATER * sizes, sizes)
    if cell_size is not None:
        sizes = np.full(len(points), cell_size)

    left, right, floor, ceiling = _imaged_limits(surveys, points, underground, surface, spacing, depth)
    padding = PADDING * max(right - left, surface[:, 1].max() - floor.min())
    surface = _surface_through(points[~underground], surface, [left - padding, left, right, right + padding], spacing)
    base = floor.min() - padding
    ground = shapely.Polygon([*surface, (right + padding, base), (left - padding, base)])
    top = surface[(surface[:, 0] >= left) & (surface[:, 0] <= right)]
    if ceiling is not None:
        top = np.array([[left, ceiling], [right, ceiling]])
    imaged = shapely.Polygon([*top, (right, floor[1]), (left, floor[0])])
    return Layout(points, point_of, sizes, underground, surface, imaged, ground, spacing, tuple(notes), level)


def check_lengths(points: Floats, spacing: float, cell_size: float | None, depth: float | None) -> None:
    """Refuse lengths that are out of all proportion to the survey, with which a mesh would be lost in rounding."""
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    for name, length, least, most in (("size", cell_size, 1e-6, np.inf), ("depth", depth, 1e-3, 1000)):
        if length is not None and not least * spacing <= length <= most * extent:
            words = (
                "{setting} = {length:g} m is out of proportion to a survey {extent:.3g} m across, with sensors "
                "{spacing:.3g} m apart. Give it in metres, or leave it automatic."
            )
            sizes = {"length": length, "extent": extent, "spacing": spacing}
            raise InputError(Message("mesh.proportion", words, setting=MESH_KEYS[name], **sizes))


def layout_key(surveys: dict[str, Survey], cell_size: float | None, depth: float | None) -> str:
    """Changes with whatever a layout depends on."""
    arrays = (part for each in surveys.values() for part in (each.sensors, each.indices, each.ground))
    level = getattr(surveys.get("ert"), "water_level", None)
    return repr((list(surveys), level, cell_size, depth, digest(*arrays)))


def sensor_spacing(survey: Survey) -> float:
    """The median distance between neighbouring electrodes, or geophones."""
    receivers = np.unique(survey.indices[:, 1]) if len(survey.roles) == 2 else survey.used_sensors
    positions = np.unique(survey.sensors[receivers if len(receivers) > 2 else survey.used_sensors], axis=0)
    if (farthest := np.abs(positions).max()) > _FARTHEST or len(positions) < 2:
        fault = f"lie up to {farthest:.3g} m from the origin" if farthest > _FARTHEST else "all lie at one point"
        words = "the {method} sensors {fault}. Check the file's coordinate columns, {shift} and {topography}."
        placing = {name: key(f"{survey.kind}.{name}") for name in ("shift", "topography")}
        raise InputError(Message("mesh.sensors", words, method=survey.kind, fault=fault, **placing))
    return median_gap(positions)


def _common_surface(
    used: dict[str, Floats], grounds: dict[str, Floats | None], spacings: dict[str, float]
) -> tuple[Floats, dict[str, Floats], dict[str, Mask], list[str]]:
    """One surface for all surveys, and their sensors with those on the surface moved onto it."""
    spacing = max(spacings.values())
    underground = {method: buried(sensors, grounds[method]) for method, sensors in used.items()}
    on_top = [method for method in used if not underground[method].all()]
    if not on_top:
        stated = next((ground for ground in grounds.values() if ground is not None), None)
        surface = ground_surface(np.unique(np.vstack(list(used.values())), axis=0), stated)
    else:
        surface = ground_surface(used[on_top[0]], grounds[on_top[0]])
        for method in on_top[1:]:
            surface = _extended(surface, ground_surface(used[method], grounds[method]), spacing)
    return surface, *onto_surface(surface, used, underground, spacings)


def onto_surface(
    surface: Floats, used: dict[str, Floats], buried_of: dict[str, Mask], spacings: dict[str, float]
) -> tuple[dict[str, Floats], dict[str, Mask], list[str]]:
    """The sensors with those that are not below the surface moved onto it; which are below it; and notes on that."""
    placed, underground, notes, spacing = {}, {}, [], max(spacings.values())
    for method, sensors in used.items():
        height = sensors[:, -1] - heights(surface, sensors)
        underground[method] = buried_of[method] & (height < -0.01 * spacings[method])
        moved = np.where(underground[method], 0.0, height)
        placed[method] = np.column_stack([sensors[:, :-1], sensors[:, -1] - moved])
        if np.abs(moved).max() > 0.05 * spacing:
            notes.append(
                f"The {method} sensors were moved up or down onto the common ground surface, "
                f"by at most {np.abs(moved).max():.2g} m."
            )
    return placed, underground, notes


def _extended(surface: Floats, other: Floats, spacing: float) -> Floats:
    """Continue a surface past its ends with the shape of another, without a step where they meet."""
    parts = []
    for end, beyond in (
        (surface[0], other[:, 0] < surface[0, 0]),
        (surface[-1], other[:, 0] > surface[-1, 0]),
    ):
        step = end[1] - np.interp(end[0], *other.T)
        fade = np.exp(-np.abs(other[beyond, 0] - end[0]) / (5 * spacing))
        parts.append(other[beyond] + np.outer(step * fade, [0, 1]))
    return np.vstack([parts[0], surface, parts[1]])


def merge_sensors(
    surveys: dict[str, Survey],
    placed: dict[str, Floats],
    underground_of: dict[str, Mask],
    spacings: dict[str, float],
) -> tuple[Floats, dict[str, Ints], Floats, Mask]:
    """Let sensors that nearly coincide share a point, unless a reading needs them apart."""
    points = np.empty((sum(map(len, placed.values())), next(iter(placed.values())).shape[1]))
    sizes: list[float] = []
    underground: list[bool] = []
    point_of = {}
    for method, survey in surveys.items():
        spacing = spacings[method]
        reach = spacing * (1e-3 if has_quadrupoles(survey) else _SNAP)
        point_of[method] = assigned = np.full(len(survey.sensors), -1)
        for sensor, position, below in zip(survey.used_sensors, placed[method], underground_of[method], strict=True):
            distances = np.linalg.norm(points[: len(sizes)] - position, axis=1)
            point = int(distances.argmin()) if sizes else -1
            near = point >= 0 and distances[point] <= reach
            if near and _share_a_reading(survey, sensor, np.flatnonzero(assigned == point)):
                if distances[point] <= 1e-3 * spacing:
                    raise InputError(
                        f"a {method} reading uses two sensors at one place, {place_text(position, ' and ')}. "
                        f"Correct their coordinates or remove sensor {sensor + 1}."
                    )
                near = False
            if not near:
                point = len(sizes)
                points[point] = position
                sizes.append(np.inf)
                underground.append(bool(below))
            assigned[sensor] = point
            sizes[point] = min(sizes[point], spacing * (_SIZE_IN_BOREHOLES if below else _SIZE_ON_SURFACE))
    return points[: len(sizes)], point_of, np.array(sizes), np.array(underground)


def _share_a_reading(survey: Survey, sensor: int, others: Ints) -> bool:
    return len(others) > 0 and bool(np.isin(survey.indices[(survey.indices == sensor).any(axis=1)], others).any())


def _imaged_limits(
    surveys: dict[str, Survey],
    points: Floats,
    underground: Mask,
    surface: Floats,
    spacing: float,
    depth: float | None,
) -> tuple[float, float, Floats, float | None]:
    """Left and right edge, the height of the floor at both, and a ceiling for deep boreholes."""
    width, height = np.ptp(points, axis=0)
    margin = 2 * spacing
    if underground.any():
        holes_width, holes_height = np.ptp(points[underground], axis=0)
        margin = max(margin, min(holes_width, holes_height) / 2, holes_height / 8)
    left, right = points[:, 0].min() - margin, points[:, 0].max() + margin
    ends = np.array([left, right])
    top = np.vstack([surface, np.column_stack([ends, np.interp(ends, *surface.T)])])
    if depth is None:
        spread = longest_spread(surveys)
        depth = 0.0 if underground.all() else max(_DEPTH_PER_SPREAD * min(spread, max(width, height)), 3 * spacing)
    # The floor runs parallel to the general slope, and stays well below every dip in the surface.
    trend = np.polynomial.Polynomial.fit(top[:, 0], top[:, 1], deg=1)
    floor = trend(ends) - max(depth, depth / 2 - (top[:, 1] - trend(top[:, 0])).min())
    ceiling = None
    if underground.any():
        floor = np.minimum(floor, points[:, 1].min() - margin)
        if underground.all() and top[:, 1].min() - points[:, 1].max() > 2 * margin:
            ceiling = points[:, 1].max() + margin
    return left, right, floor, ceiling


def longest_spread(surveys: dict[str, Survey]) -> float:
    """Of any reading, in plan. Arrays with a remote electrode see deeper than their spread suggests."""

    def longest(survey: Survey) -> float:
        if len(survey.roles) == 1:  # Single stations see depth only together.
            return float(np.linalg.norm(np.ptp(survey.sensors[survey.used_sensors, :-1], axis=0)))
        remote = survey.indices == REMOTE
        places = np.where(remote[..., None], np.nan, survey.sensors[survey.indices, :-1])
        spreads = np.linalg.norm(np.nanmax(places, axis=1) - np.nanmin(places, axis=1), axis=1)
        return float((spreads * (1 + 0.5 * remote.sum(axis=1))).max())

    return max(map(longest, surveys.values()))


def _surface_through(points: Floats, surface: Floats, extra_x: list[float], spacing: float) -> Floats:
    """The surface with a vertex at every sensor on it, at the given x, and where it bends far from both."""
    extra = np.column_stack([extra_x, np.interp(extra_x, *surface.T)])
    if len(points) == 0:
        between = (surface[:, 0] > extra_x[1]) & (surface[:, 0] < extra_x[2])
        points = surface[between] if np.ptp(surface[:, 1]) > 0 else points
    vertices = np.vstack([points, extra])
    vertices = vertices[np.argsort(vertices[:, 0], kind="stable")]
    apart = np.abs(surface[:, :1] - vertices[:, 0]).min(axis=1) > _SNAP * spacing
    bends = surface[apart & (np.abs(np.interp(surface[:, 0], *vertices.T) - surface[:, 1]) > _SNAP * spacing)]
    return np.insert(vertices, np.searchsorted(vertices[:, 0], bends[:, 0]), bends, axis=0)
