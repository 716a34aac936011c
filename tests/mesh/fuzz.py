"""Mesh awkward outlines and layouts: `python -m mesh.fuzz KIND FIRST_SEED END_SEED`.

It runs as a process of its own, because the mesher can end one.
"""

import sys
from functools import cache

import numpy as np
import shapely
from layouts import borehole, domain_of, ert, hill, line, picks
from mesh.soundness import assert_sound

from pjpi_core.mesh.domain import build_domain
from pjpi_core.mesh.regions import area_of, mesh_lines, trusted_at
from pjpi_core.settings import Regions


@cache
def plain_domain(number):
    sensors = [
        line(12),
        line(12, height=hill) + np.array([5.4e6, 2900]),
        np.vstack([borehole(0), borehole(10)]),
        np.vstack([line(10, height=hill), borehole(9, top=-1)]),
    ]
    return domain_of(ert(sensors[number]))


def awkward_outline(random, layout):
    low, high = np.reshape(layout.imaged.bounds, (2, 2))
    points = random.uniform(low - 3, high + 3, (random.integers(3, 9), 2))
    tiny = 10.0 ** random.uniform(-10, -1)
    top = layout.surface[1:-1]
    return random.choice(
        np.array(
            [
                points,
                points[:1].repeat(4, axis=0),
                points[[0, 1, 0, 1, 1]],
                np.array([points[0], points[1], points[1] + tiny]),
                points[0] + tiny * random.normal(size=(5, 2)),
                low + (points - low) * 10.0 ** random.integers(0, 7, (len(points), 1)),
                np.vstack([top - [0, tiny * random.integers(-1, 2)], points[:1]]),
                layout.points[random.choice(len(layout.points), 4)] + tiny * random.integers(0, 2),
                shapely.get_coordinates(layout.imaged) + tiny * random.normal(size=2),
                points[0] + np.cumsum(random.normal(0, 0.3, (200, 2)), axis=0),
            ],
            dtype=object,
        )
    ).tolist()


def check_outlines(seed):
    random, plain = np.random.default_rng(seed), plain_domain(seed % 4)
    layout = plain.layout
    untrusted, interfaces = ([awkward_outline(random, layout) for _ in range(random.integers(n, 4))] for n in (1, 0))
    regions = Regions(untrusted=untrusted + untrusted[:1], interfaces=interfaces + interfaces[:1])
    domain = build_domain(layout, mesh_lines(regions))
    assert_sound(domain)
    assert len(domain.mesh) < 4 * len(plain.mesh), (len(domain.mesh), len(plain.mesh))
    assert len(domain.padded) - len(domain.mesh) < 2000
    found = domain.mesh.areas[~trusted_at(regions, domain.mesh.centres)].sum()
    error = abs(found - area_of(untrusted).intersection(layout.imaged).area) / layout.imaged.area
    assert error < 0.02, error


def check_layout(seed):
    random = np.random.default_rng(seed)
    slope, bumps = random.uniform(-0.7, 0.7), random.uniform(0, 0.8)

    def height(x):
        return slope * x + bumps * np.sin(x / 3)

    electrodes = line(random.integers(6, 16), height=height)
    start = random.choice([0, 1e-7, 1e-3, 0.19, 0.21, 1, -9, 40])
    stations = line(random.integers(4, 14), random.choice([1, 2, 2.01, 5]), start, height)
    stations[:, 1] += random.choice([0, 1e-6, 0.05, 0.4]) * random.normal(size=len(stations))
    if random.random() < 0.4:
        x = random.choice([4, 4.001, 5, -6])
        electrodes = np.vstack([electrodes, borehole(x, top=height(x) - random.choice([0.05, 2, 30]))])
    origin = random.choice([0, 1]) * np.array([5.4e6, 2900])
    depth = random.choice([None, 0.5, 30])
    domain = domain_of(ert(electrodes + origin), picks(stations + origin), depth=depth)
    assert_sound(domain)
    assert len(domain.mesh) < 10_000, len(domain.mesh)
    for method, sensors in (("ert", electrodes), ("traveltime", stations)):
        moved = domain.mesh.nodes[domain.sensor_nodes(method)] - origin - sensors
        assert np.abs(moved[:, 0]).max() <= 0.6, moved


if __name__ == "__main__":
    for seed in range(int(sys.argv[2]), int(sys.argv[3])):
        print("seed", seed, flush=True)
        {"outlines": check_outlines, "layouts": check_layout}[sys.argv[1]](seed)
