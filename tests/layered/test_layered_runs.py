"""Flat layers from tables to results, in Python and on the command line."""

import json
from itertools import islice
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from layered_site import AB2, RHO, TRUE, VP, F, H, case_of, table, tables
from numpy.testing import assert_allclose

from pjpi_app.cli import main
from pjpi_core import Case, InputError, LayeredCase, examples, load_result
from pjpi_core.forward.layers import apparent_resistivity, rayleigh_velocity
from pjpi_core.layered.reading import read_curve
from pjpi_core.results import export_result, mesh_of
from pjpi_core.results.verdict import notes_of


@pytest.mark.parametrize("seed", [1, 2])
def test_the_number_of_layers_and_the_saturated_one_are_found(seed):
    result = case_of(seed, water_resistivity=30).invert()
    assert result.verdict == "good" and result.sizes["layer"] == 3 and result.sizes["model"] > 3
    assert_allclose(result.porosity, [np.nan, 0.35, np.nan], atol=0.03)
    for name, true in TRUE.items():
        assert (np.abs(result[name][: len(true)] - true) < 4 * result[f"{name}_std"][: len(true)]).all()
        assert_allclose(result[name][: len(true)], true, rtol=0.15)
    assert result.vs30 == pytest.approx(30 / (3 / 160 + 8 / 220 + 19 / 480), rel=0.05)


@pytest.mark.parametrize("kinds", [["dispersion"], ["refraction"], ["sounding"], ["refraction", "sounding"]])
def test_any_curves_will_do_and_values_are_held_and_bounded(kinds):
    layers = {"thickness": [3, 5], "held": {"thickness": [1]}, "bounds": {"thickness": [1, 6]}, "saturated": [2]}
    result = case_of(0, kinds, starts=2, water_resistivity=30, **layers).invert()
    assert result.thickness[0] == pytest.approx(3) and result.thickness_std[0] == 0
    assert result.thickness[1] <= result.thickness_high[1] <= 6
    assert bool(result.vs.count()) == ("dispersion" in kinds) and result.porosity.count() == 1


def test_too_few_layers_are_not_called_good_and_separate_curves_keep_their_thicknesses():
    assert case_of(count=2, starts=2).invert("layers-structural").verdict == "bad"
    result = case_of(**TRUE).invert("layers-separate")
    tops = [float(result[f"{name}_thickness"][0]) for name in ("vs", "vp", "resistivity")]
    assert result.thickness.isnull().all() and len(set(tops)) == 3
    assert_allclose(tops[1:], 3, rtol=0.1)
    assert result.vs_thickness_low[0] < 3 < result.vs_thickness_high[0]


def test_overlapping_segments_get_a_shift():
    ab2, mn2 = np.concatenate([AB2[:12], AB2[9:]]), np.repeat([0.5, 4], [12, 13])
    case = LayeredCase(count=3, starts=4)
    rhoa = apparent_resistivity(ab2, mn2, H, RHO) * np.where(mn2 < 1, 1.3, 1)
    case.read("sounding", table("AB/2,MN/2,rhoa", ab2, mn2, rhoa))
    assert_allclose(case.invert("layers-structural")["shift"], [1.3, 1], rtol=0.02)


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ({"count": 3, "vs": [100, 200]}, "3 by layers.count, 2 by layers.vs"),
        ({"vs": [300, 400], "vp": [310, 900]}, "negative Poisson"),
        ({"count": 2, "saturated": [3]}, "from 1 to 2"),
        ({"count": 2, "held": {"vs": [1]}}, "needs the values"),
        ({"bounds": {"vs": [500, 100]}}, r"bounds\.vs must be"),
        ({"density": [1.7, 1.9]}, "in SI units"),
        ({"thickness": [10], "vs": [600, 150]}, "half-space is slower"),
    ],
)
def test_impossible_settings_are_named(layers, cause):
    with pytest.raises(InputError, match=cause):
        case_of(0, ["dispersion"], **layers).invert()


def test_tables_as_people_have_them():
    v = 150 + 900 / F
    for content in (table("period (s),slowness (s/km)", 1 / F, 1e3 / v), table("wavelength,v (km/s)", v / F, v / 1e3)):
        curve = read_curve(content, "dispersion")
        assert_allclose([curve.abscissa, curve.values], [F, v], rtol=1e-7)
    assert_allclose(read_curve(table("Frequency,Velocity\nHz,km/s", F, v / 1e3), "dispersion").values, v, rtol=1e-7)
    geopsy = read_curve(b"# Mode 0\n5 0.004 1.05\n9 0.005 1.05\n# Mode 1\n20 0.004 1.05\n", "dispersion")
    assert geopsy.mode.tolist() == [0, 0, 1] and geopsy.errors[0] == pytest.approx(250 * np.log(1.05))
    volts = 80 * 0.1 / (np.pi * (AB2**2 - 0.25))
    assert_allclose(
        read_curve(table("AB/2,MN,V (V),I (mA)", AB2, 1 + 0 * AB2, volts, 100 + 0 * AB2), "sounding").values, 80
    )
    several = table("AB/2,MN/2,S1,S2", AB2, AB2 / 5, 10 * AB2, np.where(AB2 < 190, 20 * AB2, np.nan))
    with pytest.raises(InputError, match=r"sounding\.column"):
        read_curve(several, "sounding")
    second = read_curve(several, "sounding", column="S2")
    assert_allclose(second.values, 20 * AB2[:-1])
    assert second.dropped == {"rhoa is missing, or not above 0": 1}
    with pytest.raises(InputError, match="swapped"):
        read_curve(several, "refraction")


def test_curves_are_taken_from_a_line():
    a, left = (grid.ravel() for grid in np.meshgrid(np.arange(1.0, 9), np.arange(40.0)))
    case = LayeredCase()
    case.read("sounding", table("ax,bx,mx,nx,rhoa", left, left + 3 * a, left + a, left + 2 * a, 50 * a), position=25)
    assert_allclose(case.curves["sounding"].values, 50 * case.curves["sounding"].abscissa / 1.5)
    assert set(case.curves["sounding"].mn2) == set(np.arange(1, 9) / 2)
    picks = table("sx,gx,t (ms)", left, left + a, 2 * a)
    case.read("refraction", picks, position=25)
    assert_allclose(case.curves["refraction"].abscissa / case.curves["refraction"].values, 500)
    with pytest.raises(InputError, match="The line runs from 0 to 47 m"):
        case.read("refraction", picks, position=300)


def test_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for kind, content in tables(0).items():
        Path(f"{kind}.csv").write_bytes(content)
        assert not main(["inspect", f"{kind}.csv", "--json"])
        assert json.loads(capsys.readouterr().out)["kind"] == kind
    sections = "".join(f'[{kind}]\nfile = "{kind}.csv"\n' for kind in tables(0))
    Path("case.toml").write_text(f"{sections}[layers]\ncount = 3\nstarts = 2\n")
    assert not main(["run", "case.toml", "--scheme", "layers-physical", "--out", "r.nc"])
    assert "Verdict: good" in capsys.readouterr().out
    assert all("units" in variable.attrs for variable in load_result("r.nc").variables.values())
    for name in ("r.csv", "r.csv", "r.svg"):
        assert not main(["export", "r.nc", "--out", name])
    assert Path("r.csv").read_text().startswith("layer,thickness (m),thickness_std (m)")
    assert (
        main(["export", "r.nc", "--out", "r.vtk"])
        == main(["run", "case.toml", "--scheme", "ert", "--out", "x.nc"])
        == 2
    )
    with pytest.raises(InputError, match="flat layers"):
        Case.load("case.toml")


def test_higher_modes_of_a_slow_layer_are_fitted():
    h, vs = np.array([3.0, 6]), np.array([240.0, 150, 420])
    frequency, mode = np.concatenate([F, F[12:]]), np.repeat([0, 1], [len(F), len(F) - 12])
    velocity = rayleigh_velocity(frequency, mode, h, vs, 2.2 * vs, np.full(3, 1800.0))
    case = LayeredCase(count=3)
    case.read("dispersion", table("f,v,mode", frequency, velocity, mode), error=0.02)
    result = case.invert("layers-structural")
    assert result.verdict == "good" and result.sizes["model"] >= 10 and (result.poisson_ratio_low >= 0).all()
    assert_allclose([*result.thickness[:2], *result.vs], [*h, *vs], rtol=0.08)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_law_that_does_not_hold_is_noticed(seed):
    """Water of 200 ohm m would need a porosity over 1, as if the layer held clay."""
    marked = case_of(seed, **TRUE, saturated=[2], water_resistivity=200).invert()
    assert "No one porosity suits layer 2" in marked.warnings
    found = case_of(seed, **TRUE, water_resistivity=200).invert()
    assert not found.porosity.count() and "but not its resistivity" in found.notes
    assert_allclose(found.resistivity, RHO, rtol=0.15)


def test_a_run_that_is_ended_keeps_its_best_start_and_all_its_curves():
    steps = list(islice(case_of(count=3).iterate(), 45))
    assert steps[0].result().dispersion_predicted.isnull().all() and "verdict" not in steps[0].result().attrs
    assert set(LayeredCase.from_result(steps[0].result("Enough.")).curves) == {"dispersion", "refraction", "sounding"}
    worst = max(steps[25:], key=lambda step: step.chi2["sounding"])
    ended = worst.result("Enough.")
    assert (ended.sounding_residual**2).mean() < 2 < worst.chi2["sounding"]
    assert ended.sounding_chi2[-1] == pytest.approx(float((ended.sounding_residual**2).mean()))
    assert ended.verdict == "doubtful" and ended.sizes["iteration"] == worst.iteration + 1


def test_a_saved_case_and_an_exported_run_repeat_the_result(tmp_path):
    case = case_of(**TRUE, saturated=[2], water_resistivity=30, bounds={"vs": [100, 900]})
    case.read("sounding", table("AB/2,rhoa", AB2, apparent_resistivity(AB2, AB2 / 500, H, RHO)))
    case.read("refraction", tables(0)["refraction"], error=0.04)
    result = case.invert()
    case.save(tmp_path / "site.toml")
    export_result(result, tmp_path / "run.zip")
    ZipFile(tmp_path / "run.zip").extractall(tmp_path)
    for twin in (*(LayeredCase.load(tmp_path / name) for name in ("site.toml", "case.toml")), case.from_result(result)):
        assert twin.invert().equals(result) and "22 readings have no error" in twin.curves["sounding"].remarks[-1]
    with pytest.raises(InputError, match="sounding_ab2"):
        export_result(result.drop_vars("sounding_ab2"), tmp_path / "run.zip")


def test_layers_start_a_section_under_its_topography(tmp_path):
    line, layers = examples.load("hillside"), case_of(**TRUE).invert()
    line.start.velocity = 1000
    line.start_from(layers)
    line.save(tmp_path / "line.toml")
    start = next(Case.load(tmp_path / "line.toml").iterate("separate")).result()
    x, z = mesh_of(start).centres.T
    depth = np.interp(x, *line.ert.survey.sensors.T) - z
    for name, true in (("velocity", VP), ("resistivity", RHO)):
        for value, (top, base) in zip(true, [(0, 1.5), (5.3, 6.2), (22, 99)], strict=True):
            assert np.median(start[name][(top < depth) & (depth < base)]) == pytest.approx(value, rel=0.15)
    line.bounds.velocity = (500, 2000)
    with pytest.raises(InputError, match=r"velocity_layers with .* lies outside"):
        line.check("tt")
    with pytest.raises(InputError, match="first arrivals for picks"):
        line.start_from(case_of(0, ["dispersion"], **TRUE).invert())


def test_notes_keep_the_settings_that_they_name_and_an_empty_list_is_no_value():
    result = case_of(**TRUE, saturated=[2], water_resistivity=[]).invert()
    assert {"layers.density", "layers.water_resistivity"} <= {
        name for note in notes_of(result) for name in note.settings
    }
    assert result.porosity.count() == 1 and "says nothing on porosity" in result.notes


def test_saving_a_case_replaces_only_its_own_tables(tmp_path):
    case, own = case_of(), tmp_path / "site-sounding.csv"
    for _ in range(2):
        case.save(tmp_path / "site.toml")
    own.write_bytes(tables(1)["sounding"])
    with pytest.raises(InputError, match=r"site-sounding\.csv: exists"):
        case.save(tmp_path / "site.toml")
    assert own.read_bytes() == tables(1)["sounding"]
