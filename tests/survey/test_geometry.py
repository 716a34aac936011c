import numpy as np
import pytest

from pjpi_core.survey import REMOTE, buried, geometric_factors, ground_surface

NONE = np.empty((0, 2))


def line(slope=0.0, spacing=2.0, count=30):
    x = spacing * np.arange(count)
    return np.column_stack([x, slope * x])


def hole(x, z, lean=0.0, bend=0.0, spacing=1.0, count=15):
    angles = np.radians(lean + bend * np.arange(count - 1))
    steps = spacing * np.column_stack([np.sin(angles), -np.cos(angles)])
    return np.cumsum([[x, z], *steps], axis=0)


def rock_face(dip):
    angles = np.radians([5] * 10 + [dip] * 5 + [5] * 10)
    return np.cumsum(2 * np.column_stack([np.cos(angles), np.sin(angles)]), axis=0)


# Each layout is its sensors on the surface, and those below it.
LAYOUTS = {
    "flat": (line(), NONE),
    "below the datum": (line(0.1) - 50, NONE),
    "steep": (line(1.2), NONE),
    "rock face": (rock_face(70), NONE),
    "rock face, falling": (rock_face(80) * [-1, 1], NONE),
    "shared pegs": (np.vstack([line(0.3) + shift for shift in ([0, 0], [0.01, 0.05], [0.02, 0.1])]), NONE),
    "two holes": (NONE, np.vstack([hole(0, -5), hole(10, -3)])),
    "one hole": (NONE, hole(3, -1)),
    "close holes": (NONE, np.vstack([hole(0, -1, spacing=3), hole(1, -1, spacing=3)])),
    "deviated holes": (NONE, np.vstack([hole(0, -5, lean=25), hole(30, -5, lean=-10)])),
    "hole that flattens": (NONE, hole(0, -5, bend=4, count=20)),
    "holes up to the surface": (line(count=2), np.vstack([hole(0, -1), hole(2, -1)])),
    "absolute elevations": (np.array([[0, 300], [10, 302]]), np.vstack([hole(0, 299), hole(10, 301)])),
    "line and hole": (line(), hole(20, -1)),
    "hole between pegs": (line(), hole(21, -0.5)),
    "slope and holes": (line(0.4), np.vstack([hole(11, 2), hole(40, 10, lean=-20)])),
    "hole off the end": (line(), hole(70, -10)),
    "inclined hole under a line": (line(), hole(11, -0.7, lean=45, count=30)),
    "one shot above a hole": (np.array([[30.0, 0]]), hole(0, -10)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_buried_sensors_and_the_surface_above_them(layout):
    on_top, below = LAYOUTS[layout]
    order = np.random.default_rng(0).permutation(len(on_top) + len(below))
    sensors = np.vstack([on_top, below])[order]
    np.testing.assert_array_equal(buried(sensors), order >= len(on_top))

    x, z = ground_surface(sensors).T
    assert len(x) >= 2 and (np.diff(x) > 0).all()
    assert x[0] <= sensors[:, 0].min() and x[-1] >= sensors[:, 0].max()
    np.testing.assert_allclose(np.interp(on_top[:, 0], x, z), on_top[:, 1])
    assert (np.interp(below[:, 0], x, z) > below[:, 1]).all()
    if len(on_top) == 0:
        assert not z.any()


@pytest.mark.parametrize("seed", range(10))
def test_scatter_in_the_positions_changes_nothing(seed):
    random = np.random.default_rng(seed)
    rough = line(count=40)
    rough[:, 1] = np.cumsum(random.uniform(-1.5, 1.5, 40))
    assert not buried(np.vstack([rough, rough + random.normal(0, 0.03, rough.shape)])).any()
    holes = np.vstack([hole(0, -5), hole(10, -5)] * 2)
    assert buried(holes + random.normal(0, 0.02, holes.shape)).all()


@pytest.mark.parametrize("slope", [0, 0.75])
def test_factors_of_the_textbook_arrays(slope):
    a, n = 2 * np.hypot(1, slope), 3
    arrays = {
        (0, 3, 1, 2): 2 * np.pi * a,
        (1, 0, 4, 5): np.pi * n * (n + 1) * (n + 2) * a,
        (0, 1, 4, 5): -np.pi * n * (n + 1) * (n + 2) * a,
        (0, REMOTE, 3, 4): 2 * np.pi * n * (n + 1) * a,
        (0, REMOTE, 1, REMOTE): 2 * np.pi * a,
        (0, 2, 1, REMOTE): np.inf,
    }
    assert geometric_factors(line(slope), np.array(list(arrays))) == pytest.approx(list(arrays.values()))


def test_buried_electrodes_have_images():
    sensors = np.vstack([hole(0, -1), hole(4, -2)])
    pole_pole = np.array([[0, REMOTE, 15, REMOTE]])
    assert geometric_factors(sensors, pole_pole) == pytest.approx(4 * np.pi / (1 / np.sqrt(17) + 1 / 5))
    full_space = 4 * np.pi * np.sqrt(17)
    assert geometric_factors(sensors - [0, 1e8], pole_pole) == pytest.approx(full_space)
