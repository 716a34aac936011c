import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from layouts import borehole, domain_of, ert, hill, line, picks
from mesh.soundness import assert_sound, least_angle

from pjpi_core.errors import InputError
from pjpi_core.mesh.regions import area_of, mesh_lines, trusted_at
from pjpi_core.settings import Regions

HOLES = np.vstack([borehole(0), borehole(10)])
LAYOUTS = {
    "flat": [ert(line())],
    "hill": [ert(line(height=hill)), picks(line(height=hill))],
    "35 % slope": [ert(line(height=lambda x: 0.35 * x))],
    "70 % slope": [ert(line(height=lambda x: -0.7 * x))],
    "valley": [ert(line(height=lambda x: 0.7 * np.abs(x - 14)))],
    "two holes": [ert(HOLES), picks(HOLES)],
    "one hole": [ert(borehole(3, count=12))],
    "deep holes": [ert(HOLES - [0, 1500])],
    "line and hole": [ert(np.vstack([line(), borehole(13)]))],
    "shallow hole, wide stations": [ert(np.vstack([line(), borehole(4, top=-0.05)])), picks(line(6, 6))],
    "line over holes": [ert(line()), picks(HOLES)],
    "stations between": [ert(line()), picks(line(start=1))],
    "stations nearly on electrodes": [ert(line()), picks(line(start=0.01))],
    "stations elsewhere": [ert(line(height=hill)), picks(line(start=24, height=hill))],
    "shots off the ends": [
        picks(np.vstack([line(), [(-25, 0), (60, 0)]]), [(s, g) for s in (16, 17) for g in range(16)])
    ],
    "UTM": [ert(line(height=hill) + np.array([5.4e6, 2900]))],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_give_good_meshes_with_a_node_at_each_sensor(name):
    domain = domain_of(*LAYOUTS[name])
    assert_sound(domain)
    assert least_angle(domain.padded) > 20
    assert 200 < len(domain.mesh) < 3000
    for survey in LAYOUTS[name]:
        nodes = domain.mesh.nodes[domain.sensor_nodes(survey.kind)]
        np.testing.assert_allclose(nodes, survey.sensors, atol=0.011 if survey.kind != "ert" else 1e-9, rtol=0)


@pytest.mark.parametrize(
    "settings", [{"cell_size": 50.0}, {"cell_size": 1e6}, {"depth": 0.3}, {"depth": 0.01}], ids=str
)
@pytest.mark.parametrize("name", ["flat", "hill", "two holes"])
def test_extreme_settings_still_mesh(name, settings):
    domain = domain_of(*LAYOUTS[name], **settings)
    assert_sound(domain)
    assert len(domain.padded) < 30_000


def test_cell_size_and_depth_are_followed():
    mesh = domain_of(ert(line()), cell_size=0.25, depth=7.0).mesh
    at_sensors = mesh.edges[mesh.edges[:, 0] < 16]
    assert np.median(np.linalg.norm(np.diff(mesh.nodes[at_sensors], axis=1), axis=2)) == pytest.approx(0.25, rel=0.25)
    assert mesh.nodes[:, 1].min() == pytest.approx(-7)


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match=r"Raise mesh\.cell_size"):
        domain_of(ert(line(200)), cell_size=1e-4)


def test_a_reading_with_two_sensors_at_one_place_is_refused():
    sensors = line()
    sensors[5] = sensors[4]
    with pytest.raises(InputError, match="remove sensor 6"):
        domain_of(ert(sensors))


@pytest.mark.parametrize("seed", range(8))
def test_a_straight_outline_stays_straight_to_the_edge_of_the_image(seed):
    random = np.random.default_rng(seed)
    left, right = random.uniform(-16, -3, 2)
    regions = Regions(untrusted=[[[-20, left], [30, right], [30, 5], [-20, 5]]])
    domain = domain_of(ert(HOLES), outlines=mesh_lines(regions))
    mesh, trusted = domain.mesh, trusted_at(regions, domain.mesh.centres)
    between = mesh.edges[mesh.edge_cells[:, 1] >= 0][np.diff(trusted[mesh.neighbours])[:, 0]]
    nodes = mesh.nodes[np.unique(between)]
    ends = nodes[[nodes[:, 0].argmin(), nodes[:, 0].argmax()]]
    drawn = shapely.LineString([(-20, left), (30, right)])
    assert (shapely.distance(drawn, shapely.points(ends)) < 0.16 * domain.layout.cell_size(ends)).all()
    expected = area_of(regions.untrusted).intersection(domain.layout.imaged).area
    assert mesh.areas[~trusted].sum() == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("kind", "count"), [("outlines", 40), ("layouts", 20)])
def test_random_input_never_breaks_the_mesher(kind, count):
    command = [sys.executable, "-m", "mesh.fuzz", kind, "0", str(count)]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout[-20:] + done.stderr
    assert done.stdout.count("seed") == count
