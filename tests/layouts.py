"""Small survey layouts without readings, for the mesh and forward tests."""

from itertools import permutations

import numpy as np

from pjpi_core.mesh.domain import build_domain
from pjpi_core.mesh.layout import plan_layout
from pjpi_core.survey.data import REMOTE, ErtSurvey, TraveltimeSurvey


def line(count=16, spacing=2.0, start=0.0, height=lambda x: 0 * x):
    x = start + spacing * np.arange(count)
    return np.column_stack([x, height(x)])


def hill(x):
    return 0.2 * x + 2 * np.sin(x / 5)


def borehole(x, top=-2.0, count=8, spacing=2.0):
    return np.column_stack([np.full(count, float(x)), top - spacing * np.arange(count)])


def arrays(count):
    """A, B, M, N of the common arrays along `count` electrodes."""
    steps = [(a, n) for a in range(count) for n in range(1, 7)]
    rows = {
        "wenner": [(a, a + 3 * n, a + n, a + 2 * n) for a, n in steps],
        "dipole-dipole": [(a + 1, a, a + 1 + n, a + 2 + n) for a, n in steps],
        "pole-dipole": [(a, REMOTE, a + n, a + n + 1) for a, n in steps],
        "pole-pole": [(a, REMOTE, a + n, REMOTE) for a, n in steps],
    }
    return {name: np.array([row for row in found if max(row) < count]) for name, found in rows.items()}


def across_holes(count):
    """Current and voltage both from one hole to the other, and dipoles within the first hole."""
    across = [(a, count + a, m, count + m) for a, m in permutations(range(count), 2) if abs(a - m) < 4]
    return np.vstack([across, arrays(count)["dipole-dipole"]])


def ert(sensors, indices=None):
    indices = arrays(len(sensors))["wenner"] if indices is None else np.array(indices)
    return ErtSurvey(sensors=sensors, indices=indices, values=np.ones(len(indices)))


def picks(sensors, indices=None):
    if indices is None:
        indices = [(s, g) for s, g in permutations(range(len(sensors)), 2) if s % 3 == 0]
    return TraveltimeSurvey(sensors=sensors, indices=np.array(indices), values=np.ones(len(indices)))


def domain_of(*surveys, outlines=None, **settings):
    return build_domain(plan_layout({survey.kind: survey for survey in surveys}, **settings), outlines)


def smooth_field(mesh, seed):
    """Values of about -1 to 1 that vary over some metres."""
    random = np.random.default_rng(seed)
    return np.sin(mesh.centres @ random.normal(0, 0.2, (2, 4)) + random.uniform(0, 6, 4)).sum(axis=1) / 2
