"""Default settings on surveys that pyGIMLi simulated, and on field lines."""

from functools import cache

import numpy as np
import pytest
from scoring import scores

from pjpi_core import Case, amount


@cache
def result_of(path, scheme, tt_weight=1.0, regularisation="smooth"):
    case = Case.load(path)
    case.weights.param.update(tt_weight=tt_weight, regularisation=regularisation)
    case.solver.appraise = scheme == "pjpi"  # the others are scored on their models alone
    return case.invert(scheme)


def run(path, scheme, *settings):
    result, truth = result_of(path, scheme, *settings), path.with_name("truth.csv")
    figures = scores(result, truth if truth.exists() else None)
    return figures | {
        "iterations": result.attrs["iterations"],
        "cross_gradient": float(abs(result.cross_gradient).sum()),
    }


@pytest.mark.parametrize("scheme", ["pjpi", "psjpi"])
def test_cross_hole_saturation(shared, scheme):
    figures = run(shared / "cases/co2-crosshole/case.toml", scheme)
    assert 0.85 <= figures["ert"] <= 1.15 and 0.85 <= figures["traveltime"] <= 1.15
    assert figures["saturation"] <= 0.085 and figures["iterations"] <= 12


def test_jpi_trades_one_misfit_for_the_other(shared):
    low, middle, high = (run(shared / "cases/co2-crosshole/case.toml", "jpi", weight) for weight in (0.1, 2, 10))
    assert 15 < low["ert"] < middle["ert"] < high["ert"]
    assert low["traveltime"] > middle["traveltime"] > high["traveltime"]


def test_the_rock_law_beats_structural_coupling(shared):
    separate, jsi, pjpi = (run(shared / "cases/co2-crosshole/case.toml", name) for name in ("separate", "jsi", "pjpi"))
    assert max(figures[method] for figures in (separate, jsi) for method in ("ert", "traveltime")) <= 1.2
    assert pjpi["velocity"] < min(separate["velocity"], jsi["velocity"])
    assert jsi["cross_gradient"] <= separate["cross_gradient"] / 2


def test_surface_line_saturation(shared):
    figures = run(shared / "cases/hillslope/case.toml", "pjpi")
    assert max(figures["ert"], figures["traveltime"]) <= 1.2 and figures["saturation"] <= 0.035


def test_schilthorn(shared):
    separate, pjpi, jpi = (run(shared / "field/schilthorn/case.toml", name) for name in ("separate", "pjpi", "jpi"))
    assert separate["ert"] <= 1.2 and separate["traveltime"] <= 5.0
    assert pjpi["ert"] <= 2 and pjpi["traveltime"] <= 10
    assert jpi["ert"] > 2 * pjpi["ert"] and jpi["traveltime"] > 1.5 * pjpi["traveltime"]


@pytest.mark.parametrize(
    ("name", "ert", "traveltime"),
    [("centralasia-abra10", 2.69, 1.52), ("centralasia-SUE01", 7.33, 1.2), ("snowy-range", 1.2, 1.2)],
)
@pytest.mark.parametrize("scheme", ["separate", "jsi"])
def test_field_lines_fit_no_worse_than_with_pygimlis_defaults(shared, scheme, name, ert, traveltime):
    figures = run(shared / "field" / name / "case.toml", scheme)
    assert figures["ert"] <= ert and figures["traveltime"] <= traveltime


@pytest.mark.parametrize("name", ["co2-crosshole", "hillslope"])
def test_standard_deviations_are_neither_too_small_nor_too_large(shared, name):
    figures = run(shared / "cases" / name / "case.toml", "pjpi")
    assert 0.85 <= figures["within_two_std"] <= 0.99 and figures["median_std"] <= 2 * figures["saturation"]


def test_the_true_amount_of_co2_lies_in_its_interval(shared):
    truth = np.genfromtxt(shared / "cases/co2-crosshole/truth.csv", delimiter=",", names=True)  # a grid of 1 m
    found = amount(
        result_of(shared / "cases/co2-crosshole/case.toml", "pjpi"), [[30, -30], [80, -30], [80, -180], [30, -180]]
    )
    assert found.low < 0.28 * truth["saturation"][truth["trusted"] > 0].sum() < found.high < 1.15 * found.low


def test_sharp_edges_suit_the_plume(shared):
    assert run(shared / "cases/co2-crosshole/case.toml", "pjpi", 1.0, "sharp")["saturation"] <= 0.065
