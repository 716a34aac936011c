"""The time and memory of a run, known before anything large is allocated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pjpi_core.appraisal.posterior import MOST_BYTES
from pjpi_core.compute import thread_count
from pjpi_core.errors import InputError
from pjpi_core.memory import available_bytes, capped_bytes
from pjpi_core.mesh.layout import MESH_KEYS
from pjpi_core.messages import Message, key
from pjpi_core.methods import METHODS
from pjpi_core.survey.data import Survey

_GIGABYTE = 1e9
_BASE = 0.35e9  # Python and the libraries
_PER_CELL = 10e3  # meshes, element matrices and the ray graph
_PER_READING = 12e3  # for reducing the data in the appraisal
_ITERATIONS = 14  # ten, and about four for the set-up and the appraisal
_STEP_SECONDS = {2: 1.5e-6, 3: 4e-7}  # per cell to the power of 1.4 or 1.6, for the normal equations


@dataclass(frozen=True)
class Estimate:
    """What a run is expected to take, as `Case.estimate` returns it.

    Parameters
    ----------
    cells : int
        About how many cells the image will have.
    memory : float
        The peak, in bytes.
    seconds : float
        For ten iterations on a desktop processor. It may be off by a factor of three, and ``pjpi-auto`` takes several
        times as long.

    Examples
    --------
    >>> import pjpi_core
    >>> print(pjpi_core.examples.load("hillside").estimate("pjpi"))
    About ... cells, ... GB and ... s
    """

    cells: int
    memory: float
    seconds: float

    def __str__(self) -> str:
        unit, length = next(each for each in (("h", 3600), ("min", 60), ("s", 0)) if self.seconds >= 2 * each[1])
        time = f"{max(self.seconds / max(length, 1), 1):.0f} {unit}"
        return f"About {float(f'{self.cells:.2g}'):,.0f} cells, {self.memory / _GIGABYTE:.1f} GB and {time}"


def estimate(surveys: list[Survey], cells: int) -> Estimate:
    dimension = surveys[0].dimension
    steps = len(surveys) * _STEP_SECONDS[dimension] * cells ** (1 + dimension / 5) / 3
    each = steps + sum(METHODS[survey.kind].seconds(survey, cells) for survey in surveys)
    return Estimate(cells, needed_bytes(surveys, cells), _ITERATIONS * each / thread_count() ** 0.8)


def needed_bytes(surveys: list[Survey], cells: int) -> float:
    """For surveys that are inverted together."""
    kept, passing = zip(*(METHODS[survey.kind].memory(survey, cells) for survey in surveys), strict=True)
    appraisal = min(MOST_BYTES, 60e3 * cells) + _PER_READING * max(map(len, surveys))
    return _BASE + _PER_CELL * cells + sum(kept) + max(*passing, appraisal)


def check_memory(
    surveys: list[Survey], cell_size: float, cells_at: Callable[[float], int], limit_gb: float | None
) -> None:
    """`cells_at` tells how many cells a cell size gives."""
    cells, cap = cells_at(cell_size), capped_bytes()
    allowed = available_bytes() if limit_gb is None else min(limit_gb * _GIGABYTE, cap)
    if (needed := needed_bytes(surveys, cells)) <= allowed:
        return
    sizes = (float(f"{factor * cell_size:.2g}") for factor in np.geomspace(1.1, 40, 40))
    enough = next((size for size in sizes if needed_bytes(surveys, cells_at(size)) < 0.95 * allowed), None)
    source = "allowed to this process" if allowed > 0.99 * cap else "allowed by {memory}" if limit_gb else "free"
    advice = "Raise {size} from {now:.3g} to about {enough:g} m" if enough else "Split the survey"
    words = (
        "this run needs about {needed:.1f} GB for {cells:,} cells and {readings:,} readings, and {allowed:g} GB are "
        + f"{source}. {advice}, lower {{depth}}, or leave out readings."
    )
    amounts = {"needed": needed / _GIGABYTE, "allowed": round(allowed / _GIGABYTE, 2), "now": cell_size}
    counts = {"cells": cells, "readings": sum(map(len, surveys)), "enough": enough}
    raise InputError(Message("memory", words, **amounts, **counts, **MESH_KEYS, memory=key("solver.memory")))
