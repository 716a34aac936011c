"""Small surveys over uniform ground of 100 ohm m, as the text of files."""

import numpy as np

from pjpi_core import Case, read_survey
from pjpi_core.survey import TraveltimeSurvey

WENNER = [(i, i + 3 * a, i + a, i + 2 * a) for a in (1, 2, 3) for i in range(12 - 3 * a)]
LINE = np.column_stack([2.0 * np.arange(12), np.zeros(12), np.zeros(12)])


def resistance(a, b, m, n):
    """Of points on the surface; None is at infinity."""
    pairs = [(a, m, 1), (a, n, -1), (b, m, -1), (b, n, 1)]
    return 100 / (2 * np.pi) * sum(s / np.linalg.norm(p - q) for p, q, s in pairs if p is not None and q is not None)


def text(*lines):
    return "\n".join([*map(str, lines), ""]).encode()


def joined(*values, by=" "):
    return by.join(f"{value:.12g}" if isinstance(value, float) else str(value) for value in values)


def unified(points, names, quadrupoles=WENNER, tail=(), more=""):
    """`more` is a further column's name and value, such as "std 0.1"."""
    name, _, value = more.partition(" ")
    rows = [joined(*(np.add(row, 1)), 1.0, value) for row in quadrupoles]
    return text(
        len(points), f"# {names}", *(joined(*p) for p in points), len(rows), f"# a b m n r {name}", *rows, *tail
    )


def terrain(x, seed):
    phases = np.random.default_rng(seed).uniform(0, 6, 3)
    return (
        100
        + 0.02 * x
        + sum(size * np.sin(x / length + p) for size, length, p in zip((0.6, 0.3, 0.1), (9, 4, 2), phases, strict=True))
    )


def two_lines(seed, where):
    """Picks whose file gives x from 0, while they truly lie at `where(x)`; all levelled to a centimetre."""
    random, x, own = np.random.default_rng(seed), 2.0 * np.arange(36), 1.5 * np.arange(30)
    ert = read_survey(
        unified(np.column_stack([x, terrain(x, seed)]), "x z", [(i, i + 3, i + 1, i + 2) for i in range(33)])
    )
    stations = np.column_stack([own, terrain(where(own), seed) + random.normal(0, 0.01, 30)])
    pairs = np.array([(0, g) for g in range(1, 30)])
    return Case(ert=ert, traveltime=TraveltimeSurvey(sensors=stations, indices=pairs, values=own[1:] / 500))
