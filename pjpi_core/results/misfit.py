"""χ² of parts of the data: by quadrant of a cross-hole plot, or by the region that a reading looks at."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from pjpi_core.arrays import Floats, Mask
from pjpi_core.mesh.regions import trusted_at
from pjpi_core.results.dataset import mesh_of
from pjpi_core.settings import Regions, toml
from pjpi_core.settings.ground import IN_3D_ONLY
from pjpi_core.settings.tables import from_table
from pjpi_core.survey.charts import Chart, Holes

QUADRANTS = ("upper left", "upper right", "lower left", "lower right")
_SAMPLES_PER_SENSOR = 20


class Fit(NamedTuple):
    chi2: float  # NaN without readings.
    readings: int


class Trust(NamedTuple):
    """One answer to where the rock law holds."""

    drawn: bool  # From outlines, not from the cells of a run.
    at: Callable[[Floats], Mask]


class Split(NamedTuple):
    z: float  # m
    source: str


def fit_of(residuals: Floats) -> Fit:
    return Fit(float(np.mean(np.square(residuals, dtype=float))) if len(residuals) else np.nan, len(residuals))


def is_reference(result: xr.Dataset) -> bool:
    """Whether it is the first survey of a flow run, which the others are taken against and which has no misfit."""
    return result.attrs.get("scheme") == "flow" and not result["ert_residual"].values.any()


def trusts_of(results: Sequence[xr.Dataset]) -> list[Trust]:
    """The trust boundaries that the results have, best first: their trusted cells, then their drawn regions."""
    cells, drawn = [], []
    for result in results:
        if "trusted" in result and len(np.unique(result["trusted"].values)) == 2:
            cells.append(_trust_in_cells(result))
        regions = from_table(Regions, "regions", toml.parse(result.attrs.get("case", "")).get("regions", {}))
        if regions.trusted or regions.untrusted or any(getattr(regions, key) for key in IN_3D_ONLY):
            drawn.append(_trust_in_regions(regions))
    return cells + drawn


def _trust_in_cells(result: xr.Dataset) -> Trust:
    mesh, trusted = mesh_of(result), result["trusted"].values.astype(bool)
    return Trust(False, lambda points: trusted[mesh.nearest(points)])


def _trust_in_regions(regions: Regions) -> Trust:
    return Trust(True, lambda points: trusted_at(regions, points))


def find_split(hole: Floats, trusts: Sequence[Trust]) -> Split:
    """Where the first boundary that crosses a borehole does so, or else its middle.

    Of several crossings, the one is taken that best parts trusted from untrusted ground.
    """
    along = np.linspace(0, len(hole) - 1, _SAMPLES_PER_SENSOR * (len(hole) - 1) + 1)
    points = np.column_stack([np.interp(along, np.arange(len(hole)), column) for column in hole.T])
    for trust in trusts:
        trusted = trust.at(points)
        crossings = np.flatnonzero(trusted[1:] != trusted[:-1])
        if len(crossings):
            best = crossings[np.abs(np.cumsum(trusted - trusted.mean()))[crossings].argmax()]
            return Split(
                float(points[best : best + 2, -1].mean()), "the drawn regions" if trust.drawn else "the trusted cells"
            )
    return Split(float(hole[[0, -1], -1].mean()), "the middle of the hole")


def dividers(holes: Holes, split: Sequence[float]) -> tuple[float, float]:
    """Where the heights `split` (m; left and right hole) fall on a cross-plot's x and y axes, between sensors."""
    left, right = (np.count_nonzero(hole[:, -1] > z) + 0.5 for hole, z in zip(holes, split, strict=True))
    return float(right), float(left)


def quadrant_fits(chart: Chart, residuals: Floats, split: Sequence[float]) -> dict[str, Fit]:
    """χ² in each quadrant of a cross-hole chart, given the residuals of its whole survey.

    Upper means above the split in the left hole, and left means above it in the right hole.
    """
    assert chart.holes is not None
    quadrant = (chart.places > dividers(chart.holes, split)) @ np.array([1, 2])
    return {name: fit_of(residuals[chart.readings[quadrant == number]]) for number, name in enumerate(QUADRANTS)}


def region_fits(chart: Chart, residuals: Floats, trusts: Sequence[Trust]) -> dict[str, Fit]:
    """χ² of the readings whose plotting points lie in trusted and untrusted ground; of all, without a boundary."""
    own = residuals[chart.readings]
    if not trusts:
        return {"all": fit_of(own)}
    trusted = trusts[0].at(chart.points)
    return {"trusted": fit_of(own[trusted]), "untrusted": fit_of(own[~trusted])}


def worst_at_each_spot(chart: Chart, residuals: Floats) -> Floats:
    """For each reading of a chart, the largest residual drawn at its place, so that no outlier is covered up."""
    own = residuals[chart.readings]
    highest, lowest = np.zeros((2, chart.spots.max() + 1))
    np.maximum.at(highest, chart.spots, own)
    np.minimum.at(lowest, chart.spots, own)
    return np.where(highest >= -lowest, highest, lowest)[chart.spots]
