"""Responses of flat layers over a half-space, in SI units. There is one thickness fewer than there are layers."""

from functools import cache

import numpy as np

from pjpi_core.arrays import Floats, Ints

_ROOT_STEP = 0.003  # of the lowest Vs; coarser steps jump between the modes of a buried slow layer
_LEAST_VP_OVER_VS = (4 / 3) ** 0.5  # below it, the bulk modulus is negative
_PHASE_VELOCITY, _DUNKIN = 0, 2


def rayleigh_velocity(
    frequency: Floats, mode: Ints, thickness: Floats, vs: Floats, vp: Floats, density: Floats
) -> Floats:
    """Phase velocities; mode 0 is the fundamental. NaN where no root is found, or the mode is not guided."""
    from disba import DispersionError, surf96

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


def first_arrival(offset: Floats, thickness: Floats, vp: Floats) -> Floats:
    """The earliest of the direct wave and the head waves. A layer that is slower than one above it has none."""
    refractors = np.flatnonzero(vp >= np.maximum.accumulate(vp))
    slowness, above = 1 / vp[refractors], np.arange(len(thickness)) < refractors[:, None]
    vertical = np.sqrt(np.maximum(1 / vp[:-1] ** 2 - slowness[:, None] ** 2, 0))
    return np.min(np.outer(offset, slowness) + 2 * (above * vertical) @ thickness, axis=1)


def apparent_resistivity(ab2: Floats, mn2: Floats, thickness: Floats, resistivity: Floats) -> Floats:
    """Of a symmetric array with the half-spacings AB/2 and MN/2."""
    base, weights = _hankel_filter()
    distances = np.array([ab2 - mn2, ab2 + mn2])
    wavenumbers = base / distances[..., None]
    transform = np.full(wavenumbers.shape, resistivity[-1])
    for height, own in zip(thickness[::-1], resistivity[-2::-1], strict=True):
        damped = np.tanh(wavenumbers * height)
        transform = own * (transform + own * damped) / (own + transform * damped)
    near, far = (transform - resistivity[0]) @ weights / distances
    return resistivity[0] + (near - far) / (1 / distances[0] - 1 / distances[1])


@cache
def _hankel_filter() -> tuple[Floats, Floats]:
    """That of Guptasarma and Singh (1997). Filters made for electromagnetics are far off for this kernel."""
    from libdlf import hankel

    base, weights = hankel.gupt_120_1997()
    return base, weights
