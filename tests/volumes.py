"""Small 3D surveys, and their closed-form solutions below a flat surface at z = 0."""

from itertools import combinations

import numpy as np

from pjpi_core import examples
from pjpi_core.mesh.volume import build_volume
from pjpi_core.mesh.volume_layout import plan_volume
from pjpi_core.survey import ErtSurvey, TraveltimeSurvey, geometric_factors

COLLARS = np.array([[0.0, 0], [12, 1], [11, 12], [-1, 10]])


def holes(count=6, spacing=2.0, top=2.0, lean=0.0, collars=COLLARS):
    """(hole, sensor, 3). With a lean, each hole has a bearing and a first depth of its own."""
    along, number = spacing * np.arange(count), np.arange(len(collars))[:, None]
    sideways = lean * along[:, None] * np.dstack([np.cos(2 * number), np.sin(2 * number)])
    return np.dstack([collars[:, None] + sideways, -top - along - 3 * lean * number])


def grid(count=6, spacing=2.0, height=lambda x, y: 0 * x):
    x, y = np.meshgrid(*[spacing * np.arange(count)] * 2)
    return np.dstack([x, y, height(x, y)])


def _ert(strings, indices):
    sensors, indices = strings.reshape(-1, 3), np.array(indices)
    factors = np.abs(geometric_factors(sensors, indices))
    indices = indices[factors < 8 * np.median(factors)]
    return ErtSurvey(sensors=sensors, indices=indices, values=np.ones(len(indices)))


def cross_hole(strings):
    number = np.arange(strings.size // 3).reshape(strings.shape[:2])
    steps = [(i, step) for step in (1, 2) for i in range(strings.shape[1] - step)]
    across = [
        [a[i], b[j], a[i + s], b[j + s]]
        for a, b in combinations(number, 2)
        for i, s in steps
        for j, t in steps
        if s == t
    ]
    return _ert(strings, across + [hole[[i, i + 3, i + 1, i + 2]] for hole in number for i in range(len(hole) - 3)])


def dipoles(lines):
    number = np.arange(lines.size // 3).reshape(lines.shape[:2])
    pairs = [(i, j) for i, j in combinations(range(len(number) - 1), 2) if j > i + 1]
    return _ert(lines, [line[[i + 1, i, j, j + 1]] for line in (*number, *number.T) for i, j in pairs])


def picks(strings, every=1):
    """From each sensor to those of all later strings."""
    string = np.repeat(np.arange(len(strings)), strings.shape[1])
    indices = np.argwhere((string[:, None] < string) & (np.arange(len(string))[:, None] % every == 0))
    return TraveltimeSurvey(sensors=strings.reshape(-1, 3), indices=indices, values=np.ones(len(indices)))


def volume_of(*surveys, contacts=(), cell_size=None, depth=None):
    return build_volume(plan_volume({survey.kind: survey for survey in surveys}, cell_size, depth), list(contacts))


def two_layers(upper, lower, thickness):
    """The series of images, for electrodes in either layer."""
    k, n = (lower - upper) / (lower + upper), np.arange(600)[:, None]

    def potential(source, receiver):
        apart = np.hypot(*(source - receiver)[:, :2].T)
        high, low = np.sort([-source[:, 2], -receiver[:, 2]], axis=0)

        def images(offset):
            return (k**n / np.hypot(apart, offset + 2 * n * thickness)).sum(axis=0)

        direct = images(low - high) + images(low + high)
        with np.errstate(all="ignore"):
            above = upper * (direct + k * (images(2 * thickness - low - high) + images(2 * thickness - low + high)))
            mirrored = (1 - k**2) * images(low + high) - k / np.hypot(apart, low + high - 2 * thickness)
            below = lower * (1 / np.hypot(apart, low - high) + mirrored)
        return np.select([low <= thickness, high > thickness], [above, below], upper * (1 + k) * direct) / (4 * np.pi)

    return potential


def small_storage(seed=0):
    """The storage example on a coarse mesh."""
    case = examples.load("storage-3d", seed)
    case.mesh.cell_size = 4.0
    return case
