import numpy as np
import pygimli
import pytest
from forward.analytic import worst
from layouts import across_holes, arrays, borehole, domain_of, ert, hill, line, picks, smooth_field
from two_layer_line import write_case

from pjpi_core import Case
from pjpi_core.methods import make_forward

pytestmark = pytest.mark.slow

ALL_ARRAYS = np.vstack(list(arrays(12).values()))
HOLES = np.vstack([borehole(0), borehole(10)])
SURVEYS = {
    "hill": ert(line(12, height=hill) + np.array([5e5, 900]), ALL_ARRAYS),
    "ridge": ert(line(12, height=lambda x: -0.6 * np.abs(x - 10)), ALL_ARRAYS),
    "boreholes": ert(HOLES, across_holes(8)),
}


@pytest.mark.parametrize("name", SURVEYS)
def test_ert_agrees_with_pygimli(name):
    survey = SURVEYS[name]
    domain = domain_of(survey)
    model = 100 * np.exp(smooth_field(domain.mesh, 0))
    operator = make_forward(domain, survey, "pygimli")
    ours, theirs = make_forward(domain, survey)(model), operator(model)
    assert worst(ours.values, theirs.values) < 0.02
    operator(model[::-1])  # a later trial step must not change an earlier response
    found, expected = (response.sensitivity().dense() / ours.values[:, None] for response in (ours, theirs))
    assert np.linalg.norm(found - expected) < 0.05 * np.linalg.norm(expected)


@pytest.mark.parametrize("sensors", [line(12, height=hill), HOLES], ids=["hill", "holes"])
def test_rays_are_a_little_quicker_than_pygimlis_paths(sensors):
    survey = picks(sensors + np.array([0.1, 0]))
    domain = domain_of(ert(sensors), survey)
    model, step = 1000 * np.exp(0.3 * smooth_field(domain.mesh, 0)), smooth_field(domain.mesh, 1)
    ours, theirs = (make_forward(domain, survey, backend)(model) for backend in ("fast", "pygimli"))
    assert worst(ours.values, theirs.values) < 0.02
    assert (ours.values < theirs.values * (1 + 1e-4)).all()
    found, expected = (response.sensitivity().dense() @ step for response in (ours, theirs))
    assert np.linalg.norm(found - expected) < 0.05 * np.linalg.norm(expected)


def test_a_zero_jacobian_is_an_error(monkeypatch):
    survey = ert(line(6))
    domain = domain_of(survey)

    class Silent(pygimli.core.DCMultiElectrodeModelling):
        def createJacobian(self, model):
            self.jacobian().resize(len(survey), len(model))

    monkeypatch.setattr(pygimli.core, "DCMultiElectrodeModelling", Silent)
    response = make_forward(domain, survey, "pygimli")(np.exp(smooth_field(domain.mesh, 0)))
    with pytest.raises(RuntimeError, match="Jacobian is zero"):
        response.sensitivity()


def test_both_back_ends_invert_to_one_model_and_leave_nothing_behind(tmp_path, monkeypatch, capfd):
    case = Case.load(write_case(tmp_path))
    before = set(tmp_path.iterdir())
    monkeypatch.chdir(tmp_path)
    ours = case.invert("separate")
    case.solver.backend = "pygimli"
    theirs = case.invert("separate")
    assert capfd.readouterr() == ("", "")
    assert set(tmp_path.iterdir()) == before
    for name in ("resistivity", "velocity"):
        found, expected = np.log(ours[name].values), np.log(theirs[name].values)
        difference = np.sqrt(np.mean((found - expected) ** 2))
        print(f"{name}: {difference:.2%}")
        assert 0 < difference < 0.05 < found.std() / 3
