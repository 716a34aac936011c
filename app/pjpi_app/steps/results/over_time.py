"""Curves against time, each with its interval."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pjpi_core.arrays import Floats, Mask
from pjpi_core.results.scene.plot import Series, bars


class Curve(NamedTuple):
    """`unresolved` marks the steps at which the value comes from the smoothing and not from the data."""

    values: Floats
    interval: tuple[Floats, Floats] | None = None
    unresolved: Mask | bool = False

    def series(self, steps: dict[float, str], title: str, colour: str, *, true: bool) -> Iterator[Series]:
        """`steps` are named by their times."""
        times, tips = list(steps), [f"{title}\n{step}" for step in steps.values()]
        known, guessed = (np.where(self.unresolved == blank, self.values, np.nan) for blank in (False, True))
        if self.interval:
            yield Series(*bars(times, *self.interval), colour, size=6, opacity=0.3)
        if np.any(self.unresolved):
            yield Series(times, self.values, colour, "dotted", 1)
            flagged = [f"{tip}\nNot resolved" for tip in tips]
            yield Series(times, guessed, colour, "cross", 7, name=f"{title}, not resolved", tips=flagged)
        yield Series(times, known, colour, "dashed" if true else "line", 1.8, label=title, name=title)
        yield Series(times, known, colour, "dot", 6, tips=tips)
