"""Whether two surveys lie on the same ground, and what would bring them there."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats
from pjpi_core.messages import Message, key
from pjpi_core.settings.section import Section
from pjpi_core.survey.data import Survey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.preparation.frames import moved, moved_table, overlap, used
from pjpi_core.survey.preparation.topography import is_on_map
from pjpi_core.survey.strings import spacing_of

_HEIGHT_TOLERANCE = 1.0  # sensor spacings
_TELLING_RELIEF = 0.05  # sensor spacings; surfaces that differ by less agree within the levelling
_FAR_BETTER = 3.0  # times less scatter, for which another position is believed
_FEWEST_HEIGHTS = 8


@dataclass(frozen=True)
class Mismatch:
    """`shift` is what to add to the x and z of the `moving` survey, in m, once they are mirrored if `reverse`.

    In 3D it is x, y and z.
    """

    cause: str
    shift: tuple[float, ...]
    basis: str
    reverse: bool
    ground_too: bool = False
    """Whether that has a topography of its own, which has to move with it."""
    fixed: type[Survey] = Survey
    moving: type[Survey] = Survey

    @property
    def message(self) -> Message:
        words = (
            "the {pair} seem to be in different frames: {cause}. "
            + ("Set {reverse} = true (or false, if it is true), and add" if self.reverse else "Add")
            + " {by} to {shift}, which {basis}. "
            + "Move the x of {topography} likewise, or turn on {topography_moves}. " * self.ground_too
            + "If the positions are right, turn on {aligned}."
        )
        names = ("reverse", "shift", "topography", "topography_moves", "aligned")
        keys = {name: key(f"{self.moving.kind}.{name}") for name in names}
        facts = {"pair": self._pair, "cause": self.cause, "by": list(self.shift), "basis": self.basis}
        return Message("frame-mismatch", words, **facts, **keys)

    @property
    def _pair(self) -> str:
        return f"{self.fixed.title} and {self.moving.title} surveys"

    @property
    def in_words(self) -> str:
        """Beside a button that makes the repair."""
        name = "seismic" if self.moving.kind == "traveltime" else self.moving.title
        line = f"the {name} line" + " and its topography" * self.ground_too
        steps = zip("xyz" if len(self.shift) == 3 else "xz", self.shift, strict=True)
        by = " and ".join(f"{step:g} m in {axis}" for axis, step in steps if step)
        mend = f"Mirror {line}" + f", and move it by {by}" * bool(by) if self.reverse else f"Move {line} by {by}"
        return f"The {self._pair} seem to be in different frames: {self.cause}. {mend}, which {self.basis}."

    def repair(self, picks: Section) -> dict[str, Any]:
        """The settings that bring the moving survey there."""
        before = np.insert(picks.shift, 1, 0) if len(picks.shift) < len(self.shift) else np.array(picks.shift)
        before = before if len(before) == len(self.shift) else before[::2]
        changes = {"shift": tuple((before + self.shift).round(6).tolist()), "reverse": picks.reverse != self.reverse}
        if not self.ground_too:
            return changes
        if len(self.shift) == 3:
            return changes | {"topography": np.add(picks.topography, [*self.shift[:2], 0]).tolist()}
        if is_on_map(picks.topography):
            return changes | {"topography_moves": True}
        x = picks.survey.sensors[:, 0] + before[0]
        return changes | {"topography": moved_table(picks.topography, x, self.shift[0], reverse=self.reverse)}


class _Match(NamedTuple):
    """An offset in x, the scatter of the heights there, and whether it stands out from other offsets."""

    dx: float
    scatter: float
    distinct: bool


def case_mismatch(case: Any, surveys: dict[str, Survey]) -> Mismatch | None:
    """That of a case's prepared surveys, but for those that it calls aligned."""
    first = next(iter(surveys), "")
    doubted = {m: each for m, each in surveys.items() if m == first or not getattr(getattr(case, m), "aligned", False)}
    mismatch = frame_mismatch(doubted)
    if mismatch is None or not (mismatch.reverse or any(mismatch.shift[:-1])):
        return mismatch
    # Heights that were matched in another place belong to the line. A table that both surveys share is the ground.
    moving = getattr(case, mismatch.moving.kind)
    own_table = bool(moving.topography) and moving.topography != getattr(case, first).topography
    return replace(mismatch, ground_too=own_table and not moving.topography_moves)


def frame_mismatch(surveys: dict[str, Survey]) -> Mismatch | None:
    """None if all lie on the same ground as the first."""
    listed = list(surveys.values())
    for moving in listed[1:]:
        if mismatch := _between(listed[0], moving):
            return replace(mismatch, fixed=type(listed[0]), moving=type(moving))
    return None


def _between(first: Survey, second: Survey) -> Mismatch | None:
    pair = first, second
    if pair[0].dimension == 3:
        return _in_space(*pair)
    fixed, moving = map(used, pair)
    in_holes = [buried(used(survey), survey.ground).all() for survey in pair]
    apart = overlap(fixed[:, 0], moving[:, 0]) < -0.25 * max(np.ptp(fixed, axis=0).max(), 0) * any(in_holes)
    if all(in_holes):
        if not apart and overlap(fixed[:, 1], moving[:, 1]) > 0:
            return None
        dx, dz = fixed[:, 0].min() - moving[:, 0].min(), fixed[:, 1].max() - moving[:, 1].max()
        return _mismatch("their boreholes lie in different places", dx, dz, "brings the first sensors together")

    lines = [_surface(survey) for survey in pair]
    spacing = max(
        float(np.median(np.diff(line[:, 0]))) for line, holes in zip(lines, in_holes, strict=True) if not holes
    )
    if not any(in_holes):
        return _of_two_lines(*pair, spacing, apart)
    holes, line = (fixed, lines[1]) if in_holes[0] else (moving, lines[0])
    gap = (np.interp(holes[:, 0], *line.T) - holes[:, 1]).min()
    sunk = gap < -spacing or (gap > 2 * np.ptp(line[:, 0]) + np.ptp(holes[:, 1]))
    if not apart and not sunk:
        return None
    dx = fixed[:, 0].mean() - moving[:, 0].mean() if apart else 0.0
    dz = lines[0][:, 1].mean() - lines[1][:, 1].mean()
    return _mismatch("the boreholes do not lie under the line", dx, dz, "puts them there; check it in your notes")


def _in_space(ert: Survey, picks: Survey) -> Mismatch | None:
    fixed, moving = used(ert), used(picks)
    gaps = np.maximum(fixed.min(axis=0) - moving.max(axis=0), moving.min(axis=0) - fixed.max(axis=0))
    apart = gaps[:2].max() > max(np.ptp(points, axis=0).max() for points in (fixed, moving))
    aside = (fixed.mean(axis=0) - moving.mean(axis=0))[:2] * apart
    ours, theirs = ground_surface(fixed, ert.ground), ground_surface(moving, picks.ground)
    spacing = max(spacing_of(np.unique(points, axis=0)) for points in (fixed, moving))
    if all(buried(used(survey), survey.ground).mean() > 0.5 for survey in (ert, picks)):
        # Their top sensors need not show the surface.
        dz = fixed[:, 2].max() - moving[:, 2].max() if gaps[2] > 0 else 0.0
    else:
        # Only where they come near each other does the ground have one height.
        reach, nearest = KDTree(ours[:, :2]).query(theirs[:, :2] + aside)
        near = reach <= reach.min() + spacing
        dz = float(np.median((ours[nearest, 2] - theirs[:, 2])[near]))
        dz *= apart or abs(dz) > _HEIGHT_TOLERANCE * spacing + np.median(reach[near])
    if not apart and not dz:
        return None
    cause = f"they lie {np.hypot(*aside):.0f} m apart" if apart else f"their heights differ by {abs(dz):.4g} m"
    basis = "is a guess that centres one on the other" if apart else "brings them to one height"
    return Mismatch(cause, tuple(round(float(step), 2) + 0.0 for step in (*aside, dz)), basis, False)


def _of_two_lines(ert: Survey, picks: Survey, spacing: float, apart: bool) -> Mismatch | None:
    fixed, moving, mirrored = map(_surface, (ert, picks, moved(picks, (0, 0), reverse=True)))
    gaps, floor = _height_gaps(fixed, moving, 0.0), 0.01 * spacing
    near = not apart and len(gaps) > 0 and np.percentile(np.abs(gaps), 75) <= _HEIGHT_TOLERANCE * spacing
    scatter = np.inf if apart or not len(gaps) else float(np.std(gaps))
    if near and (scatter < _TELLING_RELIEF * spacing or len(gaps) < _FEWEST_HEIGHTS):
        return None
    # Without heights, a line would match the flattest stretch.
    levelled = bool(fixed[:, 1].any() and moving[:, 1].any())
    ahead, back = (
        _best_match(fixed, line, spacing) if levelled else _Match(0.0, np.inf, False) for line in (moving, mirrored)
    )
    if len(moving) >= _FEWEST_HEIGHTS and _FAR_BETTER * back.scatter + floor < ahead.scatter:
        # On an even slope any offset matches, and only the heights themselves tell it.
        dx = back.dx if back.distinct else _offset_by_height(fixed, mirrored)
        dz = float(np.median(_height_gaps(fixed, mirrored, dx)))
        return _mismatch("the seismic line is mirrored", dx, dz, "best matches their topography", reverse=True)
    if near and not (ahead.distinct and abs(ahead.dx) > spacing / 2 and _FAR_BETTER * ahead.scatter + floor < scatter):
        return None
    cause = f"their heights differ by {np.abs(gaps).mean():.4g} m" if scatter < np.inf else "they do not overlap in x"
    dx = ahead.dx if ahead.distinct and scatter >= 1.3 * ahead.scatter + floor / 10 else 0.0
    if not ahead.distinct and apart:
        dx = used(ert)[:, 0].min() - picks.sensors[picks.indices[:, 1], 0].min()
    dz = float(np.median(_height_gaps(fixed, moving, dx))) if levelled else 0.0
    basis = "best matches their topography" if ahead.distinct else "is a guess in x, as the topography does not tell"
    return _mismatch(cause, dx, dz, basis)


def _mismatch(cause: str, dx: float, dz: float, basis: str, *, reverse: bool = False) -> Mismatch:
    return Mismatch(cause, (round(float(dx), 2) + 0.0, round(float(dz), 2) + 0.0), basis, reverse)


def _surface(survey: Survey) -> Floats:
    return ground_surface(used(survey), survey.ground)


def _offsets(fixed: Floats, moving: Floats) -> Floats:
    ends = sorted([fixed[0, 0] - moving[0, 0], fixed[-1, 0] - moving[-1, 0]])
    slack = 0.25 * min(np.ptp(fixed[:, 0]), np.ptp(moving[:, 0]))
    return np.linspace(ends[0] - slack, ends[1] + slack, 801)


def _best_match(fixed: Floats, moving: Floats, spacing: float) -> _Match:
    def scatter_at(offsets: Floats) -> Floats:
        return np.array([np.std(gaps) if len(gaps := _height_gaps(fixed, moving, dx)) else np.inf for dx in offsets])

    offsets = _offsets(fixed, moving)
    scatter = scatter_at(offsets)
    finer = offsets[scatter.argmin()] + np.linspace(-1, 1, 41) * (offsets[1] - offsets[0])
    closer = scatter_at(finer)
    best = float(closer.min())
    return _Match(float(finer[closer.argmin()]), best, bool(np.median(scatter) >= 2 * best + 1e-3 * spacing))


def _offset_by_height(fixed: Floats, moving: Floats) -> float:
    """Where the heights agree as they are, or else the offset that centres one line on the other."""
    offsets = _offsets(fixed, moving)
    gaps = np.array([abs(gaps.mean()) if len(gaps := _height_gaps(fixed, moving, dx)) else np.inf for dx in offsets])
    return float(offsets[gaps.argmin()] if 0 < gaps.argmin() < len(offsets) - 1 else offsets.mean())


def _height_gaps(fixed: Floats, moving: Floats, dx: float) -> Floats:
    x = moving[:, 0] + dx
    within = (x >= fixed[0, 0]) & (x <= fixed[-1, 0])
    return np.interp(x[within], *fixed.T) - moving[within, 1]
