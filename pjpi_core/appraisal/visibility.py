"""The depth of investigation: one smooth outline around the ground that a method resolves."""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from pjpi_core.arrays import Floats, Ints
from pjpi_core.mesh.domain import Domain

_PIXELS = {2: 160, 3: 48}  # along the longest side, at most
_ROUNDING = 2.0  # sensor spacings, over which the outline is smoothed and fades
_LEAST_ROUNDING = 0.02  # of the longer side
_DECISIVE = 4.0  # a margin beyond this factor says no more, so that the cells at a sensor do not outweigh the rest


def visibility(domain: Domain, method: str, margin: Floats) -> Floats:
    """Per cell, 1 well inside the outline, 0.5 on it and 0 well outside. `margin` is above 1 in resolved cells.

    The outline has no holes, and holds only ground that is joined to the method's sensors.
    """
    cells, origin, step, rounding = _raster(domain)
    inside = ndimage.gaussian_filter(np.log(np.clip(margin, 1 / _DECISIVE, _DECISIVE))[cells], rounding / 2) > 0
    nodes = domain.sensor_nodes(method)
    sensors = np.rint((domain.sensor_points[nodes[nodes >= 0]] - origin) / step).astype(int)
    apart = np.ones(inside.shape, dtype=bool)
    apart[tuple(sensors.T)] = False
    # Rays end at the sensors, so the smoothed area may stop a little short of them.
    labels, near = ndimage.label(inside)[0], ndimage.distance_transform_edt(apart) <= rounding
    inside = ndimage.binary_fill_holes(inside & np.isin(labels, labels[near]))
    if inside.all() or not inside.any():
        return np.full(len(margin), float(inside.any()))
    into, beyond = ndimage.distance_transform_edt(inside), ndimage.distance_transform_edt(~inside)
    depth = ndimage.gaussian_filter(np.where(inside, into - 0.5, 0.5 - beyond), rounding / 2)
    at_cells = ndimage.map_coordinates(depth, (domain.mesh.centres - origin).T / step, order=1, mode="nearest")
    return np.clip(0.5 + 0.5 * at_cells / rounding, 0, 1)


@lru_cache(maxsize=2)
def _raster(domain: Domain) -> tuple[Ints, Floats, float, float]:
    """The cell at or nearest to each pixel, the first pixel's place and the pixels' size in m, and the rounding."""
    mesh, spacing = domain.mesh, domain.layout.spacing
    origin, extent = mesh.nodes.min(axis=0), np.ptp(mesh.nodes, axis=0)
    step = max(spacing / 2, extent.max() / _PIXELS[mesh.dimension])
    pixels = np.indices(np.ceil(extent / step).astype(int) + 1)
    cells = mesh.nearest(origin + step * pixels.reshape(len(origin), -1).T).reshape(pixels.shape[1:])
    return cells, origin, step, max(_ROUNDING * spacing, _LEAST_ROUNDING * extent.max()) / step
