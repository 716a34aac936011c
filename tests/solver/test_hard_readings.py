"""Readings whose derivatives mislead: those near zero, and first arrivals that can change their path."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from pjpi_core import Case
from pjpi_core.appraisal.posterior import _orthonormal
from pjpi_core.inversion.site import Site
from pjpi_core.inversion.terms import misfits
from pjpi_core.linalg.jacobian import DataJacobian, Sensitivity
from pjpi_core.solver.gauss_newton import Linearisation, Point, line_search
from pjpi_core.solver.shortcuts import without_shortcuts
from pjpi_core.solver.terms import Evaluation, Linear
from pjpi_core.survey import ErtSurvey


def random_quadrupoles_over_bedrock(seed):
    """Some of them all but cancel over this ground, though not over the uniform start."""
    random = np.random.default_rng(seed)
    indices = np.array([random.choice(16, 4, replace=False) for _ in range(300)])
    sensors = np.column_stack([2.0 * np.arange(16), np.zeros(16)])
    survey = ErtSurvey(sensors=sensors, indices=indices, values=np.ones(300), errors=np.full(300, 0.03))
    survey = replace(survey, values=100 / survey.apparent_resistivity)
    site = Site.of(Case(ert=survey), ("ert",))
    x, z = site.mesh.centres.T
    values = site.forwards["ert"](np.where(z > -3, 100 * np.exp(np.sin(x / 4)), 1500.0)).values
    return Case(ert=replace(site.surveys["ert"], values=values * np.exp(0.03 * random.standard_normal(len(values)))))


def test_readings_near_zero_do_not_hold_up_the_fit(monkeypatch):
    def iterations_to_fit(seed):
        steps = random_quadrupoles_over_bedrock(seed).iterate("ert")
        return next((step.iteration for step in steps if step.chi2["ert"] < 1.5), 30)

    braked = [iterations_to_fit(seed) for seed in range(3)]
    monkeypatch.setattr(misfits, "_overshoot", lambda *given: None)
    plain = [iterations_to_fit(seed) for seed in range(3)]
    assert max(braked) < 10 and sum(braked) < sum(plain), (braked, plain)


@pytest.mark.parametrize(("foreseen", "least", "most"), [(True, 0.85, 0.91), (False, 0.5, 0.55)])
def test_a_shortcut_does_not_hold_up_the_other_unknowns(foreseen, least, most):
    """The pick takes the quicker of the first two unknowns. Only the prior acts on the second and the third."""

    def pick(x):
        path = Sensitivity(sparse.csr_array(np.eye(3)[[x[:2].argmin()]]), np.zeros(1, int), np.full(1, 100.0))
        jacobian = DataJacobian(path, sparse.eye_array(3, format="csr"))
        return Evaluation(100 * (x[:2].min(keepdims=True) - 0.5), lambda: jacobian, first_arrivals=foreseen)

    terms = {("misfit", "tt"): pick, ("prior",): Linear(sparse.eye_array(3, format="csr"), np.array([0.5, 0.2, 0.9]))}
    point, weights = Point.at(terms, np.array([0.5, 0.51, 0.5])), dict.fromkeys(terms, 1.0)
    quadratic = Linearisation(point, weights)
    step, known = without_shortcuts(
        quadratic, lambda: quadratic.step(sparse.csr_array((3, 3)), np.ones(3)), terms, point, weights
    )
    reached, _ = line_search(terms, point, weights, step, 2 * quadratic.equations.gradient @ step, known)
    assert least <= reached.x[2] < most and reached.x[:2].min() == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("orders", [2, 5, 12])
def test_combinations_of_readings_never_count_more_than_once(orders):
    random = np.random.default_rng(orders)
    columns = random.standard_normal((4500, 40)) * np.logspace(0, -orders, 40) @ random.standard_normal((40, 40))
    basis = _orthonormal(columns).astype(float)
    assert np.linalg.norm(basis, 2) < 1.01
    assert np.linalg.norm(columns - basis @ (basis.T @ columns)) < 1e-4 * np.linalg.norm(columns)
