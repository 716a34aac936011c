"""Flat layers from tables to results, in Python and on the command line."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pjpi_app.cli import main
from pjpi_core import Case, InputError, LayeredCase, load_result
from pjpi_core.forward.layers import apparent_resistivity, first_arrival, rayleigh_velocity
from pjpi_core.layered.reading import read_curve

SHARED = Path(__file__).parents[3] / "shared" / "layered"
TRUE = {"thickness": [3.0, 8], "vs": [160.0, 220, 480], "vp": [340.0, 1779, 3300], "resistivity": [900.0, 145, 1500]}
H, VS, VP, RHO = map(np.array, TRUE.values())  # the second layer has a porosity of 0.35, with water of 30 ohm m
F, X, AB2 = np.geomspace(5, 60, 24), np.arange(2.0, 100, 3), np.geomspace(1.5, 200, 22)


def table(header, *columns):
    return "\n".join([header, *(",".join(f"{v:.9g}" for v in row) for row in zip(*columns, strict=True))]).encode()


def tables(seed):
    def noisy(values):
        return values * (1 + 0.02 * random.standard_normal(len(values))), np.full(len(values), 2)

    random = np.random.default_rng(seed)
    velocity = rayleigh_velocity(F, np.zeros(len(F), dtype=int), H, VS, VP, np.array([1650.0, 2070, 2350]))
    return {
        "dispersion": table("f (Hz),v (m/s),error (%)", F, *noisy(velocity)),
        "refraction": table("offset,time (ms),error %", X, *noisy(1e3 * first_arrival(X, H, VP))),
        "sounding": table("AB/2,MN/2,rhoa,error %", AB2, AB2 / 5, *noisy(apparent_resistivity(AB2, AB2 / 5, H, RHO))),
    }


def case_of(seed=0, kinds=("dispersion", "refraction", "sounding"), **layers):
    case = LayeredCase(**layers)
    for kind in kinds:
        case.read(kind, tables(seed)[kind])
    return case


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
    assert result.thickness.isnull().all() and result.vs_thickness[0] != result.resistivity_thickness[0]
    assert result.vp_thickness[0] == pytest.approx(3, rel=0.1)


def test_overlapping_segments_get_a_shift():
    ab2, mn2 = np.concatenate([AB2[:12], AB2[9:]]), np.repeat([0.5, 4], [12, 13])
    case = LayeredCase(count=3, starts=4)
    rhoa = apparent_resistivity(ab2, mn2, H, RHO) * np.where(mn2 < 1, 1.3, 1)
    case.read("sounding", table("AB/2,MN/2,rhoa", ab2, mn2, rhoa))
    assert_allclose(case.invert("layers-structural")["shift"], [1.3, 1], rtol=0.02)


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ({"count": 3, "vs": [100, 200]}, "3 by count, 2 by vs"),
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
    geopsy = read_curve(b"# Mode 0\n5 0.004 1.05\n9 0.005 1.05\n# Mode 1\n20 0.004 1.05\n", "dispersion")
    assert geopsy.mode.tolist() == [0, 0, 1] and geopsy.errors[0] == pytest.approx(250 * np.log(1.05))
    volts = 80 * 0.1 / (np.pi * (AB2**2 - 0.25))
    assert_allclose(
        read_curve(table("AB/2,MN,V (V),I (mA)", AB2, 1 + 0 * AB2, volts, 100 + 0 * AB2), "sounding").values, 80
    )
    several = table("AB/2,MN/2,S1,S2", AB2, AB2 / 5, 10 * AB2, np.where(AB2 < 190, 20 * AB2, np.nan))
    with pytest.raises(InputError, match="key column"):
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


@pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases are not beside the project")
@pytest.mark.parametrize("start", ["case", "blind"])
@pytest.mark.parametrize(("site", "most"), [("paper", 0.07), ("loose-sand", 0.16)])
def test_the_reference_cases(site, most, start):
    truth = np.genfromtxt(SHARED / site / "truth.csv", delimiter=",", skip_header=1).T
    result = LayeredCase.load(SHARED / site / f"{start}.toml").invert()
    assert_allclose([result[name] for name in TRUE], truth[:4], rtol=most)
    assert_allclose(result.porosity, truth[5], atol=0.03)
