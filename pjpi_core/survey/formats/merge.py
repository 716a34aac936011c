"""Sensors from files whose readings hold positions instead of sensor numbers."""

import numpy as np

from pjpi_core.arrays import Floats

_DECIMALS = 3  # no sensor is placed better than to a millimetre


def merge_positions(positions: Floats) -> tuple[Floats, Floats]:
    """The distinct positions, sorted along their first axis, and the sensor number of each.

    Parameters
    ----------
    positions : (reading, role, axis) in m. NaN on any axis marks an electrode at infinity.

    Returns
    -------
    sensors : (sensor, axis) in m, rounded to a millimetre.
    numbers : (reading, role) counted from 1, with 0 at infinity.
    """
    present = ~np.isnan(positions).any(axis=-1)
    with np.errstate(over="ignore"):
        rounded = np.round(positions[present], _DECIMALS) + 0.0  # the sum turns -0 into 0
    # One key per position, since sorting millions of rows takes many times as long.
    keys = np.zeros(len(rounded), dtype=np.int64)
    for column in rounded.T:
        values = np.unique(column)
        keys = keys * len(values) + np.searchsorted(values, column)
        keys = np.searchsorted(np.unique(keys), keys)
    sensors = np.empty((keys.max(initial=-1) + 1, positions.shape[-1]))
    sensors[keys] = rounded
    numbers = np.zeros(present.shape)
    numbers[present] = keys + 1
    return sensors, numbers
