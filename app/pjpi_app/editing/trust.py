"""How much of the section the drawn regions leave to the rock law."""

from typing import NamedTuple

import shapely

from pjpi_core.mesh import Mesh
from pjpi_core.mesh.regions import area_of, trusted_at
from pjpi_core.settings import Regions


class Trust(NamedTuple):
    untrusted: shapely.Geometry
    summary: str


def trust_of_cells(regions: Regions, mesh: Mesh) -> Trust:
    trusted = trusted_at(regions, mesh.centres)
    shape = shapely.union_all(shapely.polygons(mesh.nodes[mesh.cells[~trusted]]))
    area = _share(mesh.areas[trusted].sum(), mesh.areas.sum())
    return Trust(shape, f"Trusted: {trusted.sum():,} of {len(mesh):,} cells, {area}")


def trust_of_area(regions: Regions, imaged: shapely.Geometry) -> Trust:
    """For use before there is a mesh."""
    allowed = area_of(regions.trusted)
    trusted = (imaged if allowed.is_empty else imaged.intersection(allowed)).difference(area_of(regions.untrusted))
    return Trust(imaged.difference(trusted), f"Trusted: {_share(trusted.area, imaged.area)}")


def _share(trusted: float, whole: float) -> str:
    return f"{trusted:,.{0 if whole >= 100 else 2}f} m² ({100 * trusted / whole:.0f} % of the imaged area)"
