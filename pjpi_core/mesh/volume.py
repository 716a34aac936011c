"""The meshed ground of a 3D survey: triangles in plan, in layers that follow the surface."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.mesh.domain import Domain, build_domain, owners, triangulated
from pjpi_core.mesh.layout import Layout
from pjpi_core.mesh.mesh import Mesh
from pjpi_core.mesh.operators import roughness_weights
from pjpi_core.mesh.prisms import Prisms
from pjpi_core.mesh.scatter import graded_candidates, scattered, subdivided, thinned
from pjpi_core.mesh.volume_layout import VolumeLayout
from pjpi_core.survey.surface import heights

_OWN_COLUMN = 0.5  # cell sizes; a sensor closer to another in plan lies beside that one's nodes
_NEIGHBOURS, _PARTED = 4, 1.2  # how many of them may get a node in between, and from how many cell sizes apart
_THINNEST = 0.3  # of a layer, where a level is bent onto a contact


@dataclass(frozen=True, eq=False)
class Volume(Domain):
    """Sensors need not lie on nodes, so `sensor_nodes` are their places in `sensor_points`.

    The imaged cells do not come first among the `padded` ones.
    """

    layout: VolumeLayout
    mesh: Prisms
    padded: Prisms

    @property
    def has_water(self) -> bool:
        return False

    @cached_property
    def sensor_points(self) -> Floats:
        """At their depth below the surface as it is meshed."""
        layout = self.layout
        top = self.padded.levels_at(layout.points)[0][0]
        return np.column_stack([layout.points[:, :2], top - layout.depth(layout.points) * layout.underground])

    def smoothing_weights(self, vertical: float) -> Floats:
        """Tops and bottoms of the cells lie along the layers, and their sides across them."""
        stacked = np.diff(self.mesh.neighbours)[:, 0] == len(self.mesh.plan)
        return roughness_weights(self.mesh) * vertical**stacked / np.sqrt(self.layout.spacing)


def domain_of(layout: Layout, lines: Iterable[shapely.Geometry], contacts: Sequence[Floats]) -> Domain:
    """The mesh of a section follows the `lines`, and that of a volume the `contacts`."""
    return build_volume(layout, contacts) if isinstance(layout, VolumeLayout) else build_domain(layout, list(lines))


def build_volume(layout: VolumeLayout, contacts: Sequence[Floats] = ()) -> Volume:
    """Layers bend to follow the `contacts`, each given as points of a surface."""
    plan, whole = _plan(layout)
    levels, imaged = heights(layout.surface, whole.nodes) - layout.levels[:, None], layout.imaged_levels
    taken = np.zeros(levels.shape, dtype=bool)
    taken[[0, imaged.start, imaged.stop - 1, -1]] = True
    for contact in contacts:
        # The padding continues the rim, so a contact goes on level from there.
        _bend(levels, taken, heights(contact, np.clip(whole.nodes, *np.reshape(layout.imaged.bounds, (2, 2)))))
    mesh = Prisms.extruded(plan, levels[imaged, : len(plan.nodes)])
    layers = np.clip(np.arange(len(levels) - 1) - imaged.start, 0, mesh.layers - 1)
    owner = (layers[:, None] * len(plan) + owners(plan, whole)).ravel()
    return Volume(layout, mesh, Prisms.extruded(whole, levels), owner)


def _bend(levels: Floats, taken: np.ndarray, contact: Floats) -> None:
    """In each column, move the nearest level onto the contact, unless that crushes a layer."""
    level, column = np.abs(levels - contact).argmin(axis=0), np.arange(len(contact))
    around = levels[np.clip(level + np.array([[-1], [1]]), 0, len(levels) - 1), column]
    roomy = (np.abs(around - contact) > _THINNEST * np.abs(around - levels[level, column])).all(axis=0)
    free = roomy & ~taken[level, column]
    levels[level[free], column[free]], taken[level[free], column[free]] = contact[free], True


def _plan(layout: VolumeLayout) -> tuple[Mesh, Mesh]:
    """The imaged triangles, and the same followed by those of the padding."""
    size = layout.point_sizes.min()
    places, uses = np.unique(layout.points[:, :2], axis=0, return_counts=True)
    places = places[np.argsort(-uses, kind="stable")]
    # One edge from a source to a receiver errs by a tenth, so neighbours get a node between them.
    apart, near = KDTree(places).query(places, k=range(2, _NEIGHBOURS + 2))
    first, rank = np.nonzero((apart > _PARTED * size) & (apart < min(1.5 * layout.spacing, 3.2 * size)))
    middles = (places[first] + places[near[first, rank]]) / 2
    candidates = np.vstack([places, middles[np.argsort(apart[first, rank], kind="stable")]])
    reach = np.repeat([_OWN_COLUMN * size, 1.1 * size], [len(places), len(middles)])
    points = candidates[thinned(candidates, np.arange(len(candidates)), np.minimum(reach, 0.55 * layout.spacing))]
    segments: list[np.ndarray] = []
    for box in (layout.imaged, layout.ground):
        ring = subdivided(shapely.get_coordinates(box), layout)[:-1]
        numbers = len(points) + np.arange(len(ring))
        points, segments = np.vstack([points, ring]), [*segments, np.column_stack([numbers, np.roll(numbers, -1)])]
    joined = np.vstack(segments)
    return triangulated(points, scattered(*graded_candidates(layout), points, joined), joined, layout.imaged)
