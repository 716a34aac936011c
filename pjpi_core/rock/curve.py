"""Curves in the plane of resistivity and velocity: from a rock law or from pairs, and the distance to them."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.errors import InputError
from pjpi_core.messages import Message, key, scheme, section
from pjpi_core.rock.base import RockLaw, ranges_within
from pjpi_core.settings import Settings

_NODES = 400
_HIGHEST_DEGREE = 4
_PAIRS_PER_COEFFICIENT = 3
_WORTH_A_DEGREE = 0.8  # a further bend must cut the error of predicting left-out pairs to this share
_NO_CHANGE = 1e-9  # in a logarithm


def curves_of(law: RockLaw | None, settings: Settings) -> list[Floats]:
    """The curve through the pairs, or else that of the law and of each of its zones.

    Each is (node, 2): resistivity in ohm m and velocity in m/s.
    """
    if settings.relation.pairs:
        return [fitted_curve(np.array(settings.relation.pairs, dtype=float))]
    names = {"pairs": key("relation.pairs"), "rock": section("rock")} | {n: scheme(n) for n in ("cpi", "jsi", "pjpi")}
    if law is None:
        words = (
            "scheme {cpi} needs a relation between resistivity and velocity, and the case has none. Give "
            "{pairs} as rows of resistivity (ohm m) and velocity (m/s), add {rock}, or use the scheme {jsi}."
        )
        raise InputError(Message("no-relation", words, **names))
    if len(law.fields) > 1:
        words = (
            "scheme {cpi} needs a curve, which a rock law with several unknowns does not give. "
            "Give {pairs}, or use the scheme {pjpi}."
        )
        raise InputError(Message("no-relation", words, **names))
    along = np.linspace(*ranges_within(law, settings.bounds)[law.fields[0]], _NODES)
    laws = [law, *law.zone_laws()]
    return [np.column_stack([own.resistivity(along), own.velocity(along)]) for own in laws]


def fitted_curve(pairs: Floats) -> Floats:
    """The curve through scattered rows of resistivity and velocity, in any order, with errors in both.

    In standardised logarithms, the offset from the pairs' long axis is a polynomial of the position along it.
    """
    logs = np.log(pairs)
    centre, spread = logs.mean(axis=0), np.maximum(logs.std(axis=0), _NO_CHANGE)
    standard = (logs - centre) / spread
    axes = np.linalg.svd(standard, full_matrices=False)[2]
    along, across = axes @ standard.T
    offset = Polynomial.fit(along, across, _degree(along, across))
    nodes = np.linspace(along.min(), along.max(), _NODES)
    curve = np.exp(centre + spread * (np.column_stack([nodes, offset(nodes)]) @ axes))
    return curve if curve[0, 0] <= curve[-1, 0] else curve[::-1]


def _degree(along: Floats, across: Floats) -> int:
    """By leave-one-out cross-validation, so that noise does not bend the curve."""
    best, least = 1, np.inf
    for degree in range(1, min(_HIGHEST_DEGREE, len(np.unique(along)) // _PAIRS_PER_COEFFICIENT - 1) + 1):
        basis = np.linalg.qr(np.vander(along, degree + 1))[0]
        left_out = (across - basis @ (basis.T @ across)) / np.maximum(1 - np.sum(basis**2, axis=1), _NO_CHANGE)
        if (error := float(np.mean(left_out**2))) < _WORTH_A_DEGREE * least:
            best, least = degree, error
    return best


class Polyline:
    """A line through closely spaced nodes in a plane, which goes straight on beyond both ends."""

    def __init__(self, nodes: Floats) -> None:
        self._nodes = nodes[np.r_[True, np.any(np.diff(nodes, axis=0) != 0, axis=1)]]
        self._tree = KDTree(self._nodes)

    def distance(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's distance, positive to the left of the line, and its (point, 2) gradient."""
        nearest, last = self._tree.query(points)[1], len(self._nodes) - 2
        segments = np.clip([nearest - 1, nearest], 0, last)
        starts = self._nodes[segments]
        runs = self._nodes[segments + 1] - starts
        free = np.sum((points - starts) * runs, axis=-1) / np.sum(runs**2, axis=-1)
        shares = np.clip(free, np.where(segments == 0, -np.inf, 0), np.where(segments == last, np.inf, 1))
        offsets = points - starts - shares[..., None] * runs
        lengths = np.linalg.norm(offsets, axis=-1)
        closer = lengths.argmin(axis=0), np.arange(len(points))
        offset, length, run = offsets[closer], lengths[closer], runs[closer]
        normal = run[:, ::-1] * [-1, 1] / np.linalg.norm(run, axis=1, keepdims=True)
        side = np.where(np.sum(offset * normal, axis=1) < 0, -1.0, 1.0)
        at_corner = (free != shares)[closer] & (length > _NO_CHANGE)
        normal[at_corner] = offset[at_corner] / (side * length)[at_corner, None]
        return side * length, normal
