"""First arrivals: shortest paths on a graph, then bent until they obey Snell's law."""

import numpy as np
from scipy import sparse

from pjpi_core.arrays import Floats
from pjpi_core.compute import in_parallel
from pjpi_core.forward.base import Response
from pjpi_core.forward.prism_rays import PrismRays
from pjpi_core.forward.shortest_paths import Legs
from pjpi_core.forward.triangle_rays import TriangleRays
from pjpi_core.linalg.jacobian import Sensitivity
from pjpi_core.mesh.domain import Domain
from pjpi_core.mesh.volume import Volume
from pjpi_core.survey.data import Survey


class TraveltimeForward:
    """Traveltimes of a survey, for any velocities on one domain."""

    def __init__(self, domain: Domain, survey: Survey) -> None:
        self._mesh = domain.mesh
        ends = domain.sensor_nodes(survey.kind)[survey.indices]
        self._stretch = offset_corrections(domain, survey)
        if len(np.unique(ends[:, 1])) < len(np.unique(ends[:, 0])):
            ends = ends[:, ::-1]
        rays, self._row_of = np.unique(ends, axis=0, return_inverse=True)
        fans = [(source, rays[rays[:, 0] == source, 1]) for source in np.unique(rays[:, 0])]
        self._tracer = PrismRays(domain, fans) if isinstance(domain, Volume) else TriangleRays(domain.mesh, fans)

    def __call__(self, cell_values: Floats) -> Response:
        slowness = 1 / cell_values

        def rows_of(fan: Legs) -> sparse.csr_array:
            counts, cells, legs = fan
            times = (
                np.sqrt(sum(np.subtract(*ends) ** 2 for ends in zip(*np.vsplit(legs.T, 2), strict=True)))
                * slowness[cells]
            )
            own = sparse.csr_array((-times, cells, np.append(0, np.cumsum(counts))), shape=(len(counts), len(slowness)))
            own.sum_duplicates()
            return own

        rows = sparse.vstack(in_parallel(rows_of, self._tracer(slowness)), format="csr")
        row_of = self._row_of.ravel()
        return Response(-rows.sum(axis=1)[row_of] * self._stretch, lambda: Sensitivity(rows, row_of, self._stretch))

    def rays(self, cell_values: Floats, most: int) -> Floats:
        """(point, axis) along at most so many of the rays, each followed by a row of NaN."""
        counts, _, legs = map(np.concatenate, zip(*self._tracer(1 / cell_values), strict=True))
        rays = np.split(legs, np.cumsum(counts)[:-1])
        chosen = np.sort(np.random.default_rng(0).permutation(len(rays))[:most])
        axes = self._mesh.dimension
        gap = np.full((1, axes), np.nan)
        parts = [part for ray in chosen for part in (rays[ray][:1, :axes], rays[ray][:, axes:], gap)]
        return np.vstack(parts) + self._tracer.origin


def offset_corrections(domain: Domain, survey: Survey) -> Floats:
    """Each pick's surveyed offset over its offset in the mesh, where stations have moved a little."""
    surveyed = survey.sensors[survey.indices]
    meshed = domain.sensor_points[domain.sensor_nodes(survey.kind)[survey.indices]]
    return np.linalg.norm(surveyed[:, 0] - surveyed[:, 1], axis=1) / np.linalg.norm(meshed[:, 0] - meshed[:, 1], axis=1)
