"""Which cells of a section are coloured, which are grey and which are blank, and their values at their corners."""

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.rock.four_phase import FRACTIONS

# What a quantity is read from, and so where it is resolved.
_RESOLVED_BY = {"saturation_from_resistivity": "resistivity", "saturation_from_velocity": "velocity"}
_RESOLVED_BY |= {"porosity": "saturation"} | dict.fromkeys((*FRACTIONS, "ice_share"), "fractions")


def cell_values(result: xr.Dataset, variable: str, *, blank_unresolved: bool = True) -> tuple[Floats, Mask]:
    """The values to colour, NaN elsewhere; and the cells to paint grey, where the rock law gives no value."""
    values = result[variable].values.astype(float)
    if variable == "saturation_resolved" and "saturation" in result:
        values[np.isnan(result["saturation"].values)] = np.nan
    if variable.startswith("hydraulic_conductivity") and "hydraulic_conductivity_held" in result:
        # Held values would take up the whole colour scale.
        grey = result["hydraulic_conductivity_held"].values | np.isnan(result["hydraulic_conductivity"].values)
        seen = result.get(f"{variable}_resolved", True) if blank_unresolved else True
        return np.where(~grey & np.asarray(seen), values, np.nan), grey
    resolved = f"{_resolved_by(result, variable)}_resolved"
    shown = result[resolved].values.astype(bool) if blank_unresolved and resolved in result else True
    return np.where(shown, values, np.nan), np.isnan(values) & shown


def fading_values(
    result: xr.Dataset, variable: str, *, blank_unresolved: bool = True
) -> tuple[Floats, Mask, Floats | None]:
    """As `cell_values`, but out to where the picture has faded, and with each node's opacity. That is None if the
    picture does not fade, as in results of earlier versions."""
    name = f"{_resolved_by(result, variable)}_visibility"
    if not blank_unresolved or name not in result:
        return *cell_values(result, variable, blank_unresolved=blank_unresolved), None
    corners = result["cell_nodes"].values
    visible = _means(corners, result[name].values, result.sizes["node"])
    opacity = visible**2 * (3 - 2 * visible)
    (values, grey), shown = cell_values(result, variable, blank_unresolved=False), opacity[corners].any(axis=1)
    return np.where(shown, values, np.nan), grey & shown, opacity


def parts_of(result: xr.Dataset) -> Ints:
    """A label for each cell. Values may jump from one label to another, so no contour is drawn across."""
    labels = np.zeros(result.sizes["cell"], dtype=int)
    for name, factor in (("trusted", 1), ("zone", 2)):
        labels += factor * result[name].values.astype(int) if name in result else 0
    return labels


def corner_values(result: xr.Dataset, values: Floats, *, log: bool) -> Floats:
    """(cell, corner): the mean of the cells around each corner that have a value and lie in the same part."""
    corners, known = result["cell_nodes"].values, np.isfinite(values) & (values > 0 if log else True)
    places = (corners + result.sizes["node"] * parts_of(result)[:, None])[known]
    means = _means(places, np.log(values[known]) if log else values[known], 0)[places]
    found = np.full(corners.shape, np.nan)
    found[known] = np.exp(means) if log else means
    return found


def _means(corners: Ints, values: Floats, size: int) -> Floats:
    sums = np.bincount(corners.ravel(), np.repeat(values, corners.shape[1]), size)
    return sums / np.maximum(np.bincount(corners.ravel(), minlength=size), 1)


def _resolved_by(result: xr.Dataset, variable: str) -> str:
    if variable == "porosity" and "fractions_resolved" in result:
        return "fractions"
    return _RESOLVED_BY.get(variable, variable)
