from dataclasses import replace

import numpy as np
import pygimli as pg
import pygimli.meshtools as mt
import pytest
from pygimli.physics import ert as pg_ert
from pygimli.physics import traveltime as pg_traveltime

from pjpi_core import InputError, from_pygimli, read_survey, to_pygimli
from tests.layouts import across_holes, arrays, borehole, ert, hill, line
from tests.two_layer_line import write_case

SURVEYS = {name: ert(line(12), indices) for name, indices in arrays(12).items()} | {
    "holes": ert(np.vstack([borehole(0), borehole(10)]), across_holes(8))
}


def assert_same(found, survey):
    assert found.kind == survey.kind
    for name in ("sensors", "indices", "values", "errors"):
        np.testing.assert_array_equal(getattr(found, name), getattr(survey, name))


@pytest.mark.parametrize("survey", [*SURVEYS.values(), ert(line(12, height=hill))])
def test_ert_comes_back_unchanged(survey):
    random = np.random.default_rng(0)
    survey = replace(survey, values=random.normal(size=len(survey)), errors=random.uniform(0.01, 0.1, len(survey)))
    assert_same(from_pygimli(to_pygimli(survey)), survey)


@pytest.mark.parametrize("name", SURVEYS)
def test_factors_are_those_of_pygimli(name):
    data = to_pygimli(SURVEYS[name])
    # Its formula knows depth only as z.
    data.setSensorPositions([[x, 0.0, z] for x, z in SURVEYS[name].sensors.tolist()])
    np.testing.assert_allclose(np.array(data["k"]), np.array(pg.core.geometricFactors(data, 3)), rtol=1e-9)


def test_pygimli_simulates_a_half_space_on_exported_borehole_data():
    survey = SURVEYS["holes"]
    world = mt.createWorld([-200, 0], [200, -200])
    for x, z in survey.sensors.tolist():
        world.createNode([x, z])
        world.createNode([x + 0.2, z])
    mesh = mt.createMesh(world, quality=33)
    simulated = pg_ert.simulate(mesh, scheme=to_pygimli(survey), res=50.0, verbose=False)
    assert np.median(np.array(simulated["rhoa"])) == pytest.approx(50, rel=0.02)
    assert np.median(from_pygimli(simulated).apparent_resistivity) == pytest.approx(50, rel=0.02)


def test_picks_go_in_and_out_and_pygimli_traces_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_case(tmp_path)
    survey = read_survey("picks.sgt")
    assert_same(from_pygimli(to_pygimli(survey)), survey)
    for loaded in (pg_traveltime.load("picks.sgt"), pg.DataContainer("picks.sgt")):
        assert_same(from_pygimli(loaded), survey)
    mesh = pg.createGrid(x=np.arange(23.0), y=[-2.0, -1.0, 0.0])
    traced = pg_traveltime.simulate(mesh=mesh, scheme=to_pygimli(survey), slowness=np.full(mesh.cellCount(), 1e-3))
    np.testing.assert_allclose(from_pygimli(traced).apparent_velocity, 1000)


def test_invalid_readings_are_counted():
    data = to_pygimli(SURVEYS["wenner"])
    data.markInvalid(pg.core.IndexArray([0, 3]))
    assert from_pygimli(data).dropped == {"marked invalid": 2}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_pygimli("line.dat"), "not str"),
        (lambda: to_pygimli([1]), "not list"),
        (lambda: from_pygimli(pg.DataContainerERT()), "0 readings"),
        (lambda: from_pygimli(pg_ert.createData(8, "dd")), "no measured values"),
        (lambda: from_pygimli(pg.createGrid(3, 3, 3)), "is 3D"),
        (lambda: read_survey(to_pygimli(SURVEYS["wenner"])), "from_pygimli"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
