"""Small surveys over uniform ground of 100 ohm m, as the text of files."""

import numpy as np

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
