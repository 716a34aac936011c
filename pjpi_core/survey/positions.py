"""From a file's coordinate columns to positions in the section."""

import numpy as np

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.survey.geometry import buried

_LARGEST_COORDINATE = 1e9  # m, beyond any map projection


def section_positions(coordinates: dict[str, Floats], notes: list[str], name: str) -> Floats:
    """The (sensor, 2) positions as x and z in m, z up. Assumptions are added to `notes`."""
    axes = {key: coordinates[key] for key in "xyzd" if key in coordinates}
    if "x" not in axes:
        raise InputError(f"{name}: the sensors have no x. Name their columns, as in '# x z'.")
    for key, values in axes.items():
        if (bad := ~(np.abs(values) < _LARGEST_COORDINATE)).any():
            raise InputError(
                f"{name}: sensor {bad.argmax() + 1} has {key} = {values[bad][0]:g}. Give its position in m."
            )
    x = axes.pop("x")
    axes = {key: values for key, values in axes.items() if values.any()}
    if "d" in axes:
        if "z" in axes:
            raise InputError(f"{name}: the sensors have both height z and depth d. Keep one of the two.")
        notes.append("Column d is read as depth, positive downwards.")
        axes["z"] = 0.0 - axes.pop("d")
    if "z" in axes:
        if "y" in axes and np.ptp(axes["y"]) > 0:
            raise _not_a_section(name)
        return np.column_stack([x, axes["z"]])
    if "y" not in axes:
        return np.column_stack([x, np.zeros_like(x)])
    sensors = np.column_stack([x, axes["y"]])
    # Rows of sensors that count up from y = 0 are a grid seen from above, not boreholes.
    if axes["y"].min() == 0 and buried(sensors).mean() >= 0.5:
        raise _not_a_section(name)
    notes.append("Column y is read as the elevation.")
    return sensors


def _not_a_section(name: str) -> InputError:
    return InputError(
        f"{name}: the sensors spread in y as well as x, as in a 3D survey, and only 2D sections are "
        "inverted. Give one line, with the distance along it as x and the elevation as z."
    )
