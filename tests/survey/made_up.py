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


UTM = np.array([512_345.0, 5_432_100.0, 0.0])
GRID = np.array([(2.0 * i, 4.0 * line, 0.0) for line in range(3) for i in range(8)])
ON_GRID = [(8 * line + i, 8 * line + i + 3, 8 * line + i + 1, 8 * line + i + 2) for line in range(3) for i in range(5)]
FOUR_HOLES = np.array([(x, y, -z) for x, y in [(0, 0), (6, 0), (6, 8), (0, 8)] for z in np.arange(2.0, 10)])
BETWEEN_HOLES = [
    (8 * one + i, 8 * other + i, 8 * one + i + 1, 8 * other + i + 1)
    for one, other in [(0, 1), (0, 2), (2, 3)]
    for i in range(7)
]


def over_uniform_ground(points, quadrupoles, names="x y z", columns=slice(None)):
    rows = [joined(*np.add(q, 1), resistance(*points[list(q)])) for q in quadrupoles]
    return text(len(points), f"# {names}", *(joined(*p[columns]) for p in points), len(rows), "# a b m n r", *rows)


def picks(points, names="x y z"):
    rows = [joined(1, g + 1, np.linalg.norm(points[g] - points[0]) / 500) for g in range(1, len(points))]
    return text(len(points), f"# {names}", *(joined(*p) for p in points), len(rows), "# s g t", *rows)


def turned(points, angle):
    cos, sin = np.cos(angle), np.sin(angle)
    return points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
