"""A run from an earlier result ends about where one from scratch does, says so, and can be repeated."""

import shutil
from functools import cache

import numpy as np
import pytest
from small_site import CLAY, small_case
from wetting_site import wetting_case

from pjpi_core import SCHEMES, Case, InputError, load_result, save_result
from pjpi_core.inversion.warm import WarmStart
from pjpi_core.results import mesh_of, used_weights
from pjpi_core.results.repeat import write_repeat
from pjpi_core.results.start import start_of
from pjpi_core.results.verdict import notes_of, warnings_of

pytestmark = pytest.mark.slow


def run(case, start=None, scheme="pjpi"):
    return case.invert(scheme, start=start)


def calibrated():
    case = small_case()
    case.apply({"calibration": {"ranges": {"porosity": [0.2, 0.45]}, "porosity_scatter": 0.01}})
    return case


def in_time():
    case = wetting_case()
    case.solver.max_iterations = 80
    return case


def with_base(z):
    case = small_case()
    case.regions.untrusted = [[[x, z if height else 0.0] for x, height in CLAY]]
    return case


def weighted(make, weight):
    case = make()
    case.weights.tt_weight = weight
    return case


@cache
def first(make):
    return run(make())


def too_deep():
    return with_base(-12.0)


def apart(one, other, name):
    """Root mean square, over the variation of the image."""
    seen = one[f"{name}_resolved"].values
    ours, theirs = (
        np.log(one[name].values),
        np.log(other[name].values[..., mesh_of(other).nearest(mesh_of(one).centres)]),
    )
    return np.sqrt(np.mean((ours - theirs)[seen] ** 2)) / ours[seen].std()


def codes(result):
    return [note.code for note in notes_of(result) if note.code.endswith("-start")]


CHANGES = {
    "TT-weight doubled": (small_case, lambda: weighted(small_case, 2), True),
    "TT-weight far lower": (small_case, lambda: weighted(small_case, 0.2), False),
    "calibrated": (calibrated, lambda: weighted(calibrated, 2), True),
    "in time": (in_time, lambda: weighted(in_time, 2), True),
    "region spoilt": (small_case, too_deep, False),
    "region mended": (too_deep, small_case, False),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_warm_run_ends_like_a_cold_one_and_its_file_repeats_it(change, tmp_path):
    before, after, quick = CHANGES[change]
    warm, cold = run(after(), first(before)), run(after())
    assert codes(warm) == ["warm-start"] and codes(cold) == [] and start_of(cold) is None
    assert warm.attrs["verdict"] == cold.attrs["verdict"]
    assert max(apart(cold, warm, name) for name in ("resistivity", "velocity")) < 0.07
    # α falls by up to 2.5 at a time, so a run from scratch knows it no better.
    assert 1 / 2 < used_weights(warm)["alpha_saturation"].value / used_weights(cold)["alpha_saturation"].value < 2
    if quick:
        assert warm.attrs["iterations"] <= cold.attrs["iterations"] / 2
    save_result(warm, tmp_path / "warm.nc")
    again = run(Case.from_result(load_result(tmp_path / "warm.nc")))
    assert again.attrs["iterations"] == warm.attrs["iterations"]
    assert again.resistivity.values == pytest.approx(warm.resistivity.values, rel=1e-3)


def test_the_archive_that_repeats_a_warm_run_holds_its_start(tmp_path):
    warm = run(weighted(small_case, 2), first(small_case))
    write_repeat(warm, tmp_path / "repeat.zip")
    shutil.unpack_archive(tmp_path / "repeat.zip", tmp_path)
    assert "--start start.nc" in (tmp_path / "README.txt").read_text()
    again = run(Case.load(tmp_path / "case.toml"), load_result(tmp_path / "start.nc"))
    assert again.alpha_saturation.values == pytest.approx(warm.alpha_saturation.values, rel=1e-3)
    changed = Case.from_result(warm)
    changed.solver.max_iterations = 0
    assert codes(run(changed)) == []


def test_weights_do_not_drift_over_many_warm_runs():
    result = first(small_case)
    for weight in (2, 1) * 3:
        result = run(weighted(small_case, weight), result)
    assert float(result.alpha_saturation[-1]) == pytest.approx(float(first(small_case).alpha_saturation[-1]), rel=0.3)


def test_a_bad_image_and_a_search_for_outlines_start_from_scratch_and_say_so():
    after_bad = run(small_case(), run(small_case(), scheme="jpi"))
    assert codes(after_bad) == ["cold-start"] and start_of(after_bad) is None
    assert np.array_equal(after_bad.resistivity, first(small_case).resistivity)
    assert not WarmStart(first(small_case), small_case(), SCHEMES["pjpi-auto"]).used


def test_a_run_that_reached_its_limit_goes_on_however_poor_its_fit_was():
    case = small_case()
    case.solver.max_iterations = 1
    short = run(case)
    assert short.attrs["verdict"] == "bad" and warnings_of(short)[0].settings == ["solver.max_iterations"]
    more = run(small_case(), short)
    assert codes(more) == ["warm-start"] and more.attrs["verdict"] == "good"
    assert float(more.ert_chi2[0]) == pytest.approx(float(short.ert_chi2[-1]), rel=0.01)
    assert apart(first(small_case), more, "resistivity") < 0.07


def test_a_warm_run_that_cannot_fit_is_run_again_from_scratch():
    warm, cold = run(with_base(-4.0), first(small_case)), run(with_base(-4.0))
    assert codes(warm) == ["cold-start"] and np.array_equal(warm.resistivity, cold.resistivity)


def shifted():
    case = small_case()
    case.ert.shift = case.traveltime.shift = (2.0, 0.0)
    return case


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: small_case(seed=1), "has other ERT readings"),
        (shifted, "has its ERT sensors in other places"),
        (wetting_case, "has 1 time step, and the case has 3"),
    ],
)
def test_a_start_from_other_data_is_refused_before_anything_runs(make, words):
    with pytest.raises(InputError, match=f"the result to start from {words}"):
        make().iterate("pjpi", start=first(small_case))


def test_a_start_that_lacks_a_method_is_refused_and_one_of_another_scheme_is_not():
    with pytest.raises(InputError, match="has no traveltime data"):
        small_case().iterate("pjpi", start=run(small_case(), scheme="ert"))
    assert apart(first(small_case), run(small_case(), run(small_case(), scheme="separate")), "resistivity") < 0.07
