"""The limits that hold for every setting, so that no value overflows, and no list takes all the memory."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import param

# Nothing in the ground comes near these, and products of several such numbers are still finite.
LARGEST, SMALLEST = 1e30, 1e-30
MOST_VALUES = 3_000_000  # a terrain model of a million points
MOST_TABLES = 1000
MOST_NESTING = 6
MOST_OUTLINE_POINTS = 20_000
MOST_CROSSINGS = 10_000  # each takes about 2 kB and a cell or two
_MOST_NEAR_EDGES = 2_000_000  # pairs whose boxes overlap; a plain outline has three for each point
_EDGES_AT_ONCE = 100
_HOLDERS = (list, tuple, dict)


def check_size(parameter: param.Parameter, value: Any) -> None:
    """Raises a ValueError that goes on from the setting's name, as the kinds of parameter do."""
    level, count = [value], 0
    for _ in range(MOST_NESTING + 1):
        if any(abs(item) > LARGEST for item in level if isinstance(item, int | float)):
            raise ValueError(f"is too large: no number may be beyond ±{LARGEST:g}")
        if sum(isinstance(item, dict) for item in level) > MOST_TABLES:
            raise ValueError(f"has more than {MOST_TABLES:,} entries")
        holders = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, _HOLDERS)]
        count += len(level) - len(holders)
        if count + sum(map(len, holders)) > MOST_VALUES:
            raise ValueError(f"has more than {MOST_VALUES:,} values; thin them out")
        if not (level := list(chain.from_iterable(holders))):
            break
    else:
        raise ValueError(f"has lists within lists, more than {MOST_NESTING} deep")
    if not getattr(parameter, "inclusive_bounds", (True,))[0] and parameter.bounds[0] == 0:
        ends = value if isinstance(value, list | tuple) else [value]
        if any(0 < end < SMALLEST for end in ends if isinstance(end, float)):
            raise ValueError(f"is too small: it must be at least {SMALLEST:g}")


def outline_fault(
    outlines: Iterable[Sequence[Any] | np.ndarray], *, closed: bool = True, most: int = MOST_OUTLINE_POINTS
) -> str:
    """Why these lines are too much to cut up and mesh, as words to follow their name; or nothing."""
    lines = [np.array(points, dtype=float) for points in outlines if len(points) > 1]
    if (count := sum(map(len, lines))) > most:
        return f"has more than {most:,} points; simplify the outlines"
    if count * (count - 1) <= 2 * MOST_CROSSINGS:
        return ""
    import shapely  # only here, since every command reads the settings

    ends = [np.stack([line, np.roll(line, -1, axis=0)], axis=1)[: None if closed else -1] for line in lines]
    edges = shapely.linestrings(np.concatenate(ends))
    tree, near, crossings = shapely.STRtree(edges), 0, 0.0
    for start in range(0, len(edges), _EDGES_AT_ONCE):
        some = edges[start : start + _EDGES_AT_ONCE]
        near += tree.query(some).shape[1]
        crossings += tree.query(some, "crosses").shape[1] / 2
        if crossings > MOST_CROSSINGS or near > _MOST_NEAR_EDGES:
            return (
                f"is tangled: its lines cross more than {MOST_CROSSINGS:,} times, or zigzag as densely. "
                "List the points in their order along each outline"
            )
    return ""
