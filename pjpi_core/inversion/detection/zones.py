"""Where the law is thought to fail while its outline is sought: polygons in a section, and bodies of cells in 3D."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.inversion.site import Site, with_untrusted
from pjpi_core.mesh.contours import Chain, area_where, averaged, node_means
from pjpi_core.mesh.regions import area_of, patches, polygons_of
from pjpi_core.mesh.sheet import Sheet


class Border(NamedTuple):
    """Its points; each cell's distance into the zones; and (cell, point) weights that interpolate at its foot."""

    chain: Chain | Sheet
    distance: Floats
    nearest: sparse.csr_array


@dataclass(frozen=True, eq=False)
class Areas:
    site: Site
    area: shapely.Geometry

    @property
    def size(self) -> float:
        return float(self.area.area)

    @property
    def cells(self) -> Mask:
        return shapely.contains_xy(self.area, *self.site.mesh.centres.T)

    def parts(self) -> list[Self]:
        return [type(self)(self.site, part) for part in shapely.get_parts(self.area)]

    def only(self, parts: list[Self]) -> Self:
        return type(self)(self.site, shapely.MultiPolygon([part.area for part in parts]))

    def groups(self) -> Ints:
        """The nearest zone of each cell, drawn ones included."""
        zones = [*shapely.get_parts(self.area), *shapely.get_parts(area_of(self.site.settings.regions.untrusted))]
        return np.asarray(shapely.STRtree(zones).nearest(shapely.points(self.site.mesh.centres)))

    def border(self) -> Border:
        chain = Chain.along(self.area, self.site.domain.layout)
        return Border(chain, *chain.locate(self.site.mesh.centres))

    def moved(self, border: Border, outwards: Floats) -> Self:
        assert isinstance(border.chain, Chain)
        distance, nearest = border.chain.locate(self.site.mesh.nodes)
        return type(self)(self.site, area_where(self.site.mesh, distance + nearest @ outwards))

    def applied(self, sites: list[Site]) -> tuple[list[Site], Mask]:
        """The sites on a mesh that follows the outlines, and its trusted cells."""
        sites = with_untrusted(sites, polygons_of(self.area)) if self.size else sites
        return sites, sites[0].drawn_trusted


@dataclass(frozen=True, eq=False)
class Bodies:
    """
    Attributes
    ----------
    level : positive in their cells, and passing through 0 on their borders.
    origin : each cell's group before the borders last moved.
    """

    site: Site
    level: Floats
    origin: Ints | int = 0

    @property
    def size(self) -> float:
        return float(self.site.mesh.volumes @ self.cells)

    @property
    def cells(self) -> Mask:
        return self.level > 0

    def parts(self) -> list[Self]:
        """Bodies that have grown together stay apart, lest one that obeys the law be kept for its neighbour's sake."""
        labels = patches(self.site.mesh, self.cells) + len(self.level) * np.asarray(self.origin, dtype=np.int64)
        return [self._within(labels == label) for label in np.unique(labels[self.cells])]

    def only(self, parts: list[Self]) -> Self:
        return self._within(np.any([np.zeros_like(self.cells), *(part.cells for part in parts)], axis=0))

    def groups(self) -> Ints:
        mesh, untrusted = self.site.mesh, self.cells | ~self.site.drawn_trusted
        return patches(mesh, untrusted)[untrusted][KDTree(mesh.centres[untrusted]).query(mesh.centres)[1]]

    def border(self) -> Border:
        sheet = Sheet.where_zero(self.site.mesh, self.level, self.site.domain.layout)
        return Border(sheet, *sheet.locate(self.site.mesh.centres, self.level))

    def moved(self, border: Border, outwards: Floats) -> Self:
        return type(self)(self.site, border.distance + border.nearest @ outwards, self.groups())

    def applied(self, sites: list[Site]) -> tuple[list[Site], Mask]:
        return sites, sites[0].drawn_trusted & ~self.cells

    def _within(self, kept: Mask) -> Self:
        return type(self)(self.site, np.where(kept, self.level, -np.abs(self.level)))


Zones = Areas | Bodies


def zones_around(site: Site, failing: Mask) -> Zones:
    level = averaged(site.mesh, failing - 0.5, passes=1)
    if site.mesh.dimension == 3:
        return Bodies(site, level)
    return Areas(site, area_where(site.mesh, node_means(site.mesh, level)))
