"""Points of a curve are removed by where they lie, and come back."""

import json

import numpy as np
import pytest
from layered_site import AB2, RHO, TRUE, H, case_of, table
from numpy.testing import assert_allclose, assert_array_equal

from pjpi_core import InputError, LayeredCase, load_result
from pjpi_core.forward.layers import apparent_resistivity
from pjpi_core.layered.reading import read_curve
from pjpi_core.results import export_result


def spoiled(rows, seed=0, order=slice(None)):
    rhoa = apparent_resistivity(AB2, AB2 / 10, H, RHO) * np.random.default_rng(seed).lognormal(0, 0.02, len(AB2))
    rhoa[rows] *= 1.5
    case = LayeredCase(count=3, starts=3)
    case.read("sounding", table("AB/2,MN/2,rhoa", AB2[order], AB2[order] / 10, rhoa[order]), error=0.02)
    return case


@pytest.mark.parametrize("rows", [[7], [3, 14]])
def test_the_verdict_names_outliers_and_the_run_without_them_is_good(rows):
    case = spoiled(rows)
    (warning,) = json.loads(case.invert().warnings)
    assert all(f"AB/2 = {AB2[row]:.4g} m" in warning for row in rows) and warning.count("AB/2") == len(rows)
    typed = json.loads(f"[{warning.partition('add ')[2].partition(' to ')[0]}]")
    reversed_file = spoiled(rows, order=slice(None, None, -1))
    reversed_file.curves = {"sounding": reversed_file.curves["sounding"].with_removed(typed)}
    result = reversed_file.invert()
    assert result.verdict == "good" and result.sizes["sounding_reading"] == len(AB2) - len(rows)
    assert_allclose(np.sort(result.sounding_removed_ab2), AB2[rows], rtol=1e-6)
    assert_allclose(result.resistivity, RHO, rtol=0.15)


def test_sound_curves_have_no_outliers():
    assert {spoiled([], seed).invert().verdict for seed in range(12)} == {"good"}


def test_a_result_holds_the_whole_curves_and_which_points_were_removed(tmp_path):
    case, random = case_of(**TRUE), np.random.default_rng(0)
    case.curves = {kind: curve.keeping(random.random(len(curve)) > 0.3) for kind, curve in case.curves.items()}
    export_result(result := case.invert(), tmp_path / "run.nc")
    case.save(tmp_path / "case.toml")
    for twin in LayeredCase.from_result(load_result(tmp_path / "run.nc")), LayeredCase.load(tmp_path / "case.toml"):
        for kind, curve in case.curves.items():
            assert not curve.kept.all() and twin.curves[kind].remove_points == curve.remove_points
            assert_array_equal(twin.curves[kind].values, curve.values)
        assert twin.invert().equals(result)


def test_modes_segments_and_repeats_are_told_apart():
    waves = read_curve(b"f,v,mode\n5,300,0\n9,250,0\n20,200,0\n30,190,0\n20,350,1\n", "dispersion")
    assert waves.with_removed([[20, 1]]).kept.tolist() == [True, True, True, True, False]
    assert waves.with_removed([20]).used.abscissa.tolist() == [5, 9, 30]
    picks = read_curve(b"offset,time (ms)\n-4,9\n-2,5\n2,4\n4,8\n6,11\n", "refraction")
    one_side = picks.keeping(np.arange(5) > 0)
    assert one_side.used.values.tolist() == [0.005, 0.004, 0.008, 0.011]
    assert one_side.keeping(np.ones(5, dtype=bool)).remove_points == ()
    with pytest.raises(InputError, match=r"dispersion.remove_points names \[9, 1\].* nearest is \[9, 0\]"):
        waves.with_removed([[9, 1]])
    with pytest.raises(InputError, match="fewer than three"):
        waves.with_removed([5, 9])
