"""Responses of flat layers over a half-space, in SI units. There is one thickness fewer than there are layers."""

from functools import cache

import numpy as np

from pjpi_core.arrays import Floats, Ints
from pjpi_core.kernel_cache import guard_caches_of

_ROOT_STEP = 0.003  # of the lowest Vs; coarser steps jump between the modes of a buried slow layer
_LEAST_VP_OVER_VS = (4 / 3) ** 0.5  # below it, the bulk modulus is negative
_PHASE_VELOCITY, _DUNKIN = 0, 2
_STENCIL = 16  # points of the interpolating polynomial


def rayleigh_velocity(
    frequency: Floats, mode: Ints, thickness: Floats, vs: Floats, vp: Floats, density: Floats
) -> Floats:
    """Phase velocities; mode 0 is the fundamental. NaN where no root is found, or the mode is not guided."""
    from disba import DispersionError, surf96

    guard_caches_of("disba")
    velocity = np.full(len(frequency), np.nan)
    if (vp <= _LEAST_VP_OVER_VS * vs).any():
        return velocity
    if not len(thickness):  # disba needs a layer
        thickness, vs, vp, density = np.ones(1), vs.repeat(2), vp.repeat(2), density.repeat(2)
    model = [values / 1000 for values in (np.append(thickness, 0), vp, vs, density)]
    for number in np.unique(mode):
        periods, slot = np.unique(1 / frequency[mode == number], return_inverse=True)
        try:
            roots = surf96(periods, *model, int(number), _PHASE_VELOCITY, _DUNKIN, _ROOT_STEP * model[2].min())
        except (DispersionError, ZeroDivisionError):
            continue
        velocity[mode == number] = 1000 * roots[slot]
    return np.where((velocity > 0) & (velocity <= vs[-1]), velocity, np.nan)


def prepare_dispersion() -> None:
    """Compile disba's kernels, or load them."""
    one = np.ones(1)
    rayleigh_velocity(one, np.zeros(1, dtype=int), np.empty(0), 100 * one, 200 * one, 2000 * one)


def first_arrival(offset: Floats, thickness: Floats, vp: Floats) -> Floats:
    """The earliest of the direct wave and the head waves. A layer that is slower than one above it has none."""
    refractors = np.flatnonzero(vp >= np.maximum.accumulate(vp))
    slowness, above = 1 / vp[refractors], np.arange(len(thickness)) < refractors[:, None]
    vertical = np.sqrt(np.maximum(1 / vp[:-1] ** 2 - slowness[:, None] ** 2, 0))
    return np.min(np.outer(offset, slowness) + 2 * (above * vertical) @ thickness, axis=1)


def apparent_resistivity(ab2: Floats, mn2: Floats, thickness: Floats, resistivity: Floats) -> Floats:
    """Of a symmetric array with the half-spacings AB/2 and MN/2."""
    return SymmetricArrays(ab2, mn2)(thickness, resistivity)


class SymmetricArrays:
    """All readings share the resistivity transform on one grid of wavenumbers, from which the filter interpolates."""

    def __init__(self, ab2: Floats, mn2: Floats) -> None:
        base, weights = _hankel_filter()
        distances = np.array([ab2 - mn2, ab2 + mn2])
        # The filter's points are evenly spaced in the logarithm, so all of one distance share their interpolation.
        step = np.log(base[-1] / base[0]) / (len(base) - 1)
        places, stencil = np.log(distances.max() / distances) / step, np.arange(_STENCIL)
        first = places.astype(int)
        within = places - first + _STENCIL // 2 - 1
        count = first.max() + len(base) + _STENCIL
        self._wavenumbers = base[0] / distances.max() * np.exp(step * (np.arange(count) - _STENCIL // 2 + 1))
        sums = np.zeros((*distances.shape, count))
        ends = np.indices(distances.shape)[..., None]
        for node in stencil:
            others = stencil[stencil != node]
            share = np.prod((within[..., None] - others) / (node - others), axis=-1) / distances
            sums[*ends, first[..., None] + node + np.arange(len(base))] += share[..., None] * weights
        self._filter = (sums[0] - sums[1]) / (1 / distances[0] - 1 / distances[1])[:, None]

    def __call__(self, thickness: Floats, resistivity: Floats) -> Floats:
        transform = np.full(len(self._wavenumbers), resistivity[-1])
        for damped, own in zip(np.tanh(np.outer(thickness, self._wavenumbers))[::-1], resistivity[-2::-1], strict=True):
            transform = own * (transform + own * damped) / (own + transform * damped)
        return resistivity[0] + self._filter @ (transform - resistivity[0])

    def slopes(self, thickness: Floats, resistivity: Floats) -> tuple[Floats, Floats]:
        """(reading, layer): the derivatives by the logarithms of the thicknesses, and of the resistivities."""
        reach, count = np.outer(thickness, self._wavenumbers), len(thickness)
        transform = np.full(len(self._wavenumbers), resistivity[-1])
        slopes = np.zeros((2 * count + 1, len(transform)))
        slopes[-1] = transform
        for layer in range(count - 1, -1, -1):
            own, damped = resistivity[layer], np.tanh(reach[layer])
            below, divisor = transform, own + transform * damped
            transform, by_below = own * (below + own * damped) / divisor, (1 - damped**2) * (own / divisor) ** 2
            slopes *= by_below
            slopes[layer] = by_below * (own - below**2 / own) * reach[layer]
            slopes[count + layer] = transform - by_below * below  # the transform scales as the resistivities do
        slopes[count] -= resistivity[0]
        found = self._filter @ slopes.T
        found[:, count] += resistivity[0]
        return found[:, :count], found[:, count:]


@cache
def _hankel_filter() -> tuple[Floats, Floats]:
    """That of Guptasarma and Singh (1997). Filters made for electromagnetics are far off for this kernel."""
    from libdlf import hankel

    base, weights = hankel.gupt_120_1997()
    return base, weights
