"""Several lines as one 3D survey."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from pjpi_core.arrays import Floats, Ints, Mask
from pjpi_core.errors import InputError
from pjpi_core.messages import joined, message_of
from pjpi_core.survey.data import REMOTE, ErtSurvey, Survey
from pjpi_core.survey.geometry import buried, ground_surface
from pjpi_core.survey.lifting import lifted, map_positions, on_line
from pjpi_core.survey.polarity import upright
from pjpi_core.survey.shapes import distinct_gap
from pjpi_core.survey.surface import heights, highest_at_each_place
from pjpi_core.survey.tables.options import naming_options

_SAME_PEG = 0.05  # sensor spacings
_LEVELLING = 0.5  # sensor spacings by which the heights of one peg may differ
_NOTED_STRETCH, _MOST_STRETCH = 0.01, 0.15
_FURTHEST = 10.0  # line lengths between a line and the nearest other


def join_lines(lines: Sequence[Survey], ends: Sequence[ArrayLike | None] | None = None) -> Survey:
    """Join lines into one 3D survey, by their places on the map.

    Sensors of different lines become one if they are within 5 % of a sensor spacing of each other. Sensors and
    readings keep the order of the lines, and are numbered anew from 1.

    Parameters
    ----------
    lines : sequence of Survey
        All of ERT or all of traveltimes, as `read_survey` gives them. Some may be 3D already.
    ends : sequence, optional
        For each line, the easting and northing in m of its first and of its last sensor in x, as
        ``[[e, n], [e, n]]``. The line starts at the first and runs towards the second, with its own distances. None
        stands for a line whose file gave map coordinates; its sensors keep them, however crooked it is.

    Returns
    -------
    Survey
        Of the class of the lines. Its `notes` say what was merged and assumed.

    Raises
    ------
    InputError
        If the place of a line is unknown, its ends do not suit its length, or lines disagree on the ground's height.

    Examples
    --------
    Two lines that cross at their second electrode:

    >>> import numpy as np
    >>> from pjpi_core.survey import ErtSurvey, join_lines
    >>> electrodes = np.array([[0.0, 0], [2, 0], [4, 0], [6, 0]])
    >>> line = ErtSurvey(sensors=electrodes, indices=np.array([[0, 3, 1, 2]]), values=np.array([1.0]))
    >>> survey = join_lines([line, line], ends=[[[0, 2], [6, 2]], [[2, 0], [2, 6]]])
    >>> survey.sensors.shape, survey.indices.tolist()
    ((7, 3), [[0, 3, 1, 2], [4, 6, 1, 5]])
    """
    if isinstance(lines, Survey) or not len(lines) or not all(isinstance(line, Survey) for line in lines):
        raise InputError("join_lines takes a list of surveys. Read each file with read_survey first.")
    if len({line.kind for line in lines}) > 1:
        raise InputError("the lines hold both ERT and traveltime data. Join each kind by itself.")
    if ends is not None and len(ends) != len(lines):
        raise InputError(f"there are {len(lines)} lines, but ends for {len(ends)}. Give None for a line without.")
    pairs = [None] * len(lines) if ends is None else list(ends)
    placed = [_placed(line, pair, number) for number, (line, pair) in enumerate(zip(lines, pairs, strict=True), 1)]
    _check_places(placed, [pair is None and line.dimension == 2 for line, pair in zip(lines, pairs, strict=True)])
    # Each line has its own cables, and so its own polarity.
    return _joined([upright(line) if isinstance(line, ErtSurvey) else line for line in _with_heights(placed)])


def _placed(line: Survey, ends: ArrayLike | None, number: int) -> Survey:
    if ends is None:
        if (positions := map_positions(line)) is None:
            raise InputError(
                naming_options(
                    "line-without-place",
                    "line {number} has no place on the map. Give its start and end. If the y in its file is a map "
                    "coordinate, set the option {vertical} to 'z' instead.",
                    number=number,
                )
            )
        if line.dimension == 2 and not np.array_equal(positions[:, 2], line.sensors[:, 1]):
            line = line.noting("Column y is taken as a map coordinate after all.")
        return lifted(line, positions)
    if line.dimension == 3:
        raise InputError(f"line {number} is 3D, so it has a place already. Remove its start and end.")
    start, end = _two_places(ends, number)
    x = line.sensors[:, 0]
    length, distance = np.ptp(x), np.linalg.norm(end - start)
    words = f"{length:.4g} m long, and its start and end are {distance:.4g} m apart"
    if distance == 0 or abs(distance - length) > _MOST_STRETCH * length:
        raise InputError(f"line {number} is {words}. Give the places of its first and last sensor.")
    if abs(distance - length) > _NOTED_STRETCH * length:
        line = line.noting(f"It is {words}. It keeps its length, from the start on.")
    direction = (end - start) / distance
    return lifted(line, on_line(start + np.outer([-x.min(), 1 - x.min()], direction), line.sensors))


def _two_places(ends: ArrayLike, number: int) -> Floats:
    try:
        places = np.array(ends, dtype=float)
    except (TypeError, ValueError):
        places = np.empty(0)
    if places.shape != (2, 2) or not (np.abs(places) < 1e9).all():
        raise InputError(f"the start and end of line {number} must each be two numbers, [easting, northing] in m.")
    return places


def _check_places(lines: list[Survey], own: list[bool]) -> None:
    """Meters write y = 0 for every line, which places none of them."""
    on_axis = [number for number, line in enumerate(lines, 1) if own[number - 1] and not line.sensors[:, 1].any()]
    if len(on_axis) > 1:
        raise InputError(
            f"lines {on_axis[0]} and {on_axis[1]} both have y = 0 throughout, so their files do not place them. Give "
            "each its start and end."
        )
    size = max(np.ptp(line.sensors, axis=0).max() for line in lines)
    for number, line in enumerate(lines if len(lines) > 1 else [], 1):
        others = np.vstack([other.sensors[:, :2] for other in lines[: number - 1] + lines[number:]])
        if (gap := KDTree(others).query(line.sensors[:, :2])[0].min()) > _FURTHEST * size:
            raise InputError(
                f"line {number} lies {gap:.0f} m from the nearest other one. Give all lines in one map projection."
            )


def _with_heights(lines: list[Survey]) -> list[Survey]:
    """Lay those without heights on the surface of the others."""
    levelled = [ground_surface(line.sensors, line.ground) for line in lines if line.sensors[:, 2].any()]
    if not levelled or not (surface := np.vstack(levelled))[:, 2].any():
        return lines

    def laid(line: Survey) -> Survey:
        sensors = np.column_stack([line.sensors[:, :2], heights(surface, line.sensors)])
        note = "The file gives no heights, so the sensors are laid on the surface of the other lines."
        return replace(line, sensors=sensors, ground=None).noting(note)

    return [line if line.sensors[:, 2].any() else laid(line) for line in lines]


def _joined(lines: list[Survey]) -> Survey:
    every = np.vstack([line.sensors for line in lines])
    owner = np.repeat(np.arange(len(lines)), [len(line.sensors) for line in lines])
    below = np.concatenate([buried(line.sensors, line.ground) for line in lines])
    spacing = min(distinct_gap(line.sensors) for line in lines)
    same = _shared_pegs(every, owner, below, spacing)
    kept, place = np.unique(same, return_inverse=True)
    sensors, below = every[kept], below[kept]
    notes = [f"{len(lines)} lines are joined." if len(lines) > 1 else "The line is placed on the map."]
    if shared := len(every) - len(kept):
        furthest = np.linalg.norm(every - every[same], axis=1).max().round(3)
        notes.append(
            f"Sensors on pegs of earlier lines, {shared} in all, merge with them. They move up to {furthest:.2g} m."
        )
    ground = None
    if any(line.ground is not None for line in lines) or not np.array_equal(buried(sensors), below):
        ground = _ground(lines, sensors[~below], spacing)
    indices = [
        np.where(line.indices == REMOTE, REMOTE, place[owner == n][line.indices]) for n, line in enumerate(lines)
    ]
    reported = [line.reported for line in lines if line.reported is not None]
    errors = _errors(lines, notes)
    return replace(
        lines[0],
        sensors=sensors,
        indices=np.vstack(indices),
        values=np.concatenate([line.values for line in lines]),
        errors=errors,
        reported=np.concatenate(reported) if len(reported) == len(lines) else None,
        ground=ground,
        rows=np.empty(0, dtype=int),
        format=" and ".join(dict.fromkeys(line.format for line in lines)),
        dropped=dict(sum((Counter(line.dropped) for line in lines), Counter())),
        notes=(*notes, *_notes_by_line(lines)),
    )


def _shared_pegs(sensors: Floats, owner: Ints, below: Mask, spacing: float) -> Ints:
    """For each sensor, that of the earliest line on its peg."""
    pairs = KDTree(sensors[:, :2]).query_pairs(spacing, output_type="ndarray")
    pairs = pairs[(owner[pairs[:, 0]] != owner[pairs[:, 1]]) & (below[pairs[:, 0]] == below[pairs[:, 1]])]
    steps, deep = sensors[pairs[:, 1]] - sensors[pairs[:, 0]], below[pairs[:, 0]]
    run, rise = np.hypot(*steps[:, :2].T), np.abs(steps[:, 2])
    if (wrong := ~deep & (rise > _LEVELLING * spacing + 2 * run)).any():
        one, other = pairs[wrong][run[wrong].argmin()]
        raise InputError(
            f"lines {owner[one] + 1} and {owner[other] + 1} meet at x = {sensors[one, 0]:.2f} m, y = "
            f"{sensors[one, 1]:.2f} m, at heights of {sensors[one, 2]:.2f} and {sensors[other, 2]:.2f} m. Give the "
            "heights of all lines in one datum."
        )
    same = np.arange(len(sensors))
    for first, second in sorted(pairs[np.hypot(run, rise * deep) <= _SAME_PEG * spacing].tolist()):
        # Two sensors of one line stay two, or its readings between them would lose their meaning.
        if same[second] == second and same[first] not in same[owner == owner[second]]:
            same[second] = same[first]
    return same


def _ground(lines: list[Survey], on_top: Floats, spacing: float) -> Floats:
    """Through the surface sensors as they lie after merging, and elsewhere as the lines have it."""
    stated = np.vstack([ground_surface(line.sensors, line.ground) for line in lines])
    if len(on_top):
        stated = stated[KDTree(on_top[:, :2]).query(stated[:, :2])[0] > 2 * _SAME_PEG * spacing]
    return highest_at_each_place(np.vstack([on_top, stated]))


def _errors(lines: list[Survey], notes: list[str]) -> Floats | None:
    known = [line.errors for line in lines if line.errors is not None]
    if not known:
        return None
    if bare := [str(number) for number, line in enumerate(lines, 1) if line.errors is None]:
        notes.append(f"Lines without errors ({', '.join(bare)}) get the median of the others.")
    typical = np.median(np.concatenate(known))
    return np.concatenate([np.full(len(line), typical) if line.errors is None else line.errors for line in lines])


def _notes_by_line(lines: list[Survey]) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for number, line in enumerate(lines, 1):
        for note in line.notes:
            if message_of(note).code not in ("projected", "y-as-elevation"):
                numbers.setdefault(note, []).append(str(number))
    return [joined(": ", [f"Line{'s' * (len(own) > 1)} {', '.join(own)}", note]) for note, own in numbers.items()]
