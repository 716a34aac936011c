"""The effect of uncertain constants, and an amount, in numbers and words."""

import math

import numpy as np
from xarray import Dataset

from pjpi_app.steps.results.maps import main_quantity, ranges_of
from pjpi_core.results.amount import UNITS, Amount
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.variables import ENDS, shift_name


def mean_shifts(result: Dataset) -> dict[str, tuple[float, float]]:
    """By constant, the change of saturation at each end of its range: the mean by size of resolved, trusted cells."""
    if not (ranges := ranges_of(result)):
        return {}
    cells = result["trusted"].values.astype(bool) & result["saturation_resolved"].values.astype(bool)
    if not cells.any():
        return {}
    areas = mesh_of(result).volumes[cells]

    def mean(key: str, end: str) -> float:
        return float(np.average(result[shift_name(key, end, main_quantity(result))].values[cells], weights=areas))

    return {key: (mean(key, ENDS[0]), mean(key, ENDS[1])) for key in ranges}


def describe_amount(found: Amount) -> tuple[str, str]:
    """The headline, and the lines below it. Volumes have the digits that their interval warrants."""
    margin = found.high - found.volume
    decimals = max(0, 1 - math.floor(math.log10(margin))) if margin > 0 else 2

    def volume(value: float) -> str:
        return f"{value:,.{decimals}f}"

    (unit, ground), per = UNITS[found.dimension], " per metre" * (found.dimension == 2)
    law = f"{volume(found.law_std)} {unit}" if found.shifts else "none, beyond any that the run solved for"
    lines = (
        f"95 % interval: {volume(found.low)} to {volume(found.high)} {unit}",
        f"σ from noise, resolution and calibration: {volume(found.data_std)} {unit}",
        f"σ from the law's constants: {law}",
        f"Counted: {found.area:,.1f} {ground}, of which {found.unresolved_area:,.1f} {ground} unresolved",
        f"Left out, untrusted or not imaged: {found.left_out_area:,.1f} {ground}",
    )
    return f"{volume(found.volume)} m³ of {found.fluid.replace('CO2', 'CO₂')}{per}", "\n".join(lines)
