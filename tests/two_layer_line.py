"""A short flat line over two layers, from analytic solutions. It inverts in a second or two."""

import numpy as np

SENSORS = np.arange(12) * 2.0
THICKNESS, RESISTIVITIES, VELOCITIES = 2.5, (400.0, 100.0), (900.0, 1900.0)
SETTINGS = """
[ert]
file = "ert.dat"
error = 0.02

[traveltime]
file = "picks.sgt"
error = 0.0002

[rock]
model = "archie-wyllie"
porosity = 0.35
water_resistivity = 20.0
cementation_exponent = 1.5
saturation_exponent = 2.0
matrix_velocity = 4000.0
water_velocity = 1484.0
air_velocity = 343.0

[regions]
untrusted = [[[-20.0, -2.5], [40.0, -2.5], [40.0, -50.0], [-20.0, -50.0]]]
"""


def potential(distance):
    upper, lower = RESISTIVITIES
    order = np.arange(1, 200)
    images = ((lower - upper) / (lower + upper)) ** order / np.hypot(distance, 2 * order * THICKNESS)
    return upper / (2 * np.pi) * (1 / distance + 2 * images.sum())


def first_arrival(offset):
    slow, fast = VELOCITIES
    return min(offset / slow, offset / fast + 2 * THICKNESS * np.sqrt(slow**-2 - fast**-2))


def write_survey(path, columns, rows):
    lines = [len(SENSORS), "# x z", *(f"{x} 0" for x in SENSORS), len(rows), f"# {columns}"]
    path.write_text("\n".join([*map(str, lines), *(" ".join(map(str, row)) for row in rows)]) + "\n")


def write_case(folder):
    """Write the case and its surveys, with 18 Wenner readings, 44 picks and one pick of negative time."""
    count = len(SENSORS)
    wenner = [
        (a, a + 3 * n, a + n, a + 2 * n, 2 * (potential(2.0 * n) - potential(4.0 * n)))
        for n in (1, 2, 3)
        for a in range(1, count + 1 - 3 * n)
    ]
    picks = [(s, g, first_arrival(2.0 * abs(s - g))) for s in (1, 5, 8, 12) for g in range(1, count + 1) if g != s]
    write_survey(folder / "ert.dat", "a b m n r", wenner)
    write_survey(folder / "picks.sgt", "s g t", [*picks, (2, 3, -0.001)])
    (folder / "case.toml").write_text(SETTINGS)
    return folder / "case.toml"
