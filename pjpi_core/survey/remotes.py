"""Remote electrodes. A mesh has no place for them, so they go to infinity and the resistances are corrected."""

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.survey.geometry import surface_voltage
from pjpi_core.survey.map_line import across, fit_line
from pjpi_core.survey.shapes import fits_section

_FEWEST_ELECTRODES = 8
_LINE_LENGTHS = 3.0  # beyond the end; a nearer electrode in the line is meshed like the others
_ASIDE = 4.0  # spacings, or times the others' own scatter about the line
_BUSY = 3.0  # times as many readings as a typical electrode has


def find_remote(positions: Floats, indices: Ints, *, in_space: bool = False) -> Mask:
    """Which of the (electrode, x y z) stand for infinity: one or two well aside of the rest, or very far along.

    A 3D survey has a place for electrodes to the side, so there they must also be far off and serve many readings.
    """
    remote = np.zeros(len(positions), dtype=bool)
    if len(positions) < _FEWEST_ELECTRODES:
        return remote
    # By the second neighbour, since two remote electrodes may be close together.
    neighbours = KDTree(positions).query(positions, k=[2, 3])[0]
    order = np.argsort(neighbours[:, 1])
    rest, suspects = positions[order[:-2]], order[-2:]
    if (size := np.ptp(rest, axis=0).max()) == 0:
        return remote
    line, places = fit_line(rest[:, :2]), positions[suspects, :2]
    gaps = np.linalg.norm(places[:, None] - rest[:, :2], axis=2).min(axis=1)
    aside, scatter = np.abs(across(line, places)), np.abs(across(line, rest[:, :2])).max()
    uses = np.bincount(indices[indices >= 0], minlength=len(positions))
    busy = uses[suspects] > _BUSY * np.median(uses)
    serving = busy & (aside > _ASIDE * max(np.median(neighbours[:, 0]), scatter))
    remote[suspects] = (gaps > _LINE_LENGTHS * size) | (aside > size / 2 + scatter) | serving
    if in_space or not fits_section(rest):
        remote[suspects] = (gaps > _LINE_LENGTHS * size) | (busy & (gaps > size))
    return remote


def known_places(positions: Floats, remote: Mask) -> Floats:
    """The positions, with NaN for a remote electrode so near to another that its position is a mere placeholder."""
    gaps = KDTree(positions).query(positions, k=2)[0][:, 1]
    places = positions.copy()
    unlevelled = remote & (positions[:, 2] == 0)
    places[unlevelled, 2] = positions[~remote, 2].max()
    places[remote & (gaps < 2 * np.median(gaps))] = np.nan
    return places


def to_infinity(places: Floats, remote: Mask, factors: Floats, notes: list[str]) -> Floats:
    """What to multiply each resistance by, so that it keeps its apparent resistivity.

    Parameters
    ----------
    places : (reading, A B M N, x y z) in m, NaN where a position is not known.
    remote : (reading, A B M N) which of them go to infinity.
    factors : the geometric factors without those, in m.
    """
    voltage = surface_voltage(places, remote[:, :2, None] | remote[:, None, 2:])
    correction = np.where((voltage == 0) | ~np.isfinite(voltage), 1.0, 1 / (1 + factors * voltage))
    if (largest := np.abs(correction[np.isfinite(correction)] - 1).max(initial=0)) >= 5e-4:
        notes.append(
            f"The resistances are corrected by up to {largest:.1%} for the true positions of the remote electrodes, "
            "so that the apparent resistivities stay as measured."
        )
    return correction
