"""The command line and the manual take every setting from its param."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from small_site import small_case

from pjpi_app.cli import main
from pjpi_core import Case, load_result
from pjpi_core.settings import Weights
from pjpi_core.settings.tables import keys_of

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "released" / "0.1.0"


def run(case_file, scheme, out, *flags):
    return main(["run", str(case_file), "--scheme", scheme, "--out", str(out), *flags])


def test_every_weight_has_a_flag_with_its_label_bounds_and_help(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    with pytest.raises(SystemExit):
        main(["run", "--help"])
    text = " ".join(capsys.readouterr().out.split())
    for key in keys_of(Weights):
        label, doc = (re.escape(words) for words in (Weights.param[key].label, Weights.param[key].doc))
        assert re.search(rf"--{key.replace('_', '-')} \w+ {label} \([^)]+\)\. {doc}", text), key
    assert "--tt-weight X TT-weight γ (a number, above 0" in text


def test_the_printed_weights_repeat_the_run(tmp_path, capsys):
    small_case().save(case_file := tmp_path / "case.toml")
    assert run(case_file, "pjpi", tmp_path / "first.nc") == 0
    (flags,) = re.findall(r"Weights used: (.*)", printed := capsys.readouterr().out)
    assert "--alpha-saturation" in flags and re.search("automatic: .*alpha-ert", printed)
    assert run(case_file, "pjpi", tmp_path / "again.nc", *flags.split()) == 0
    assert f"Weights used: {flags}\n" in (printed := capsys.readouterr().out) and "Of these" not in printed
    first, again = (load_result(tmp_path / name) for name in ("first.nc", "again.nc"))
    for name in ("ert_chi2", "traveltime_chi2"):
        assert float(again[name][-1]) == pytest.approx(float(first[name][-1]), rel=0.1)
    assert np.abs(np.log(again.velocity / first.velocity)).mean() < 0.02


def test_a_flag_of_one_method_wins_and_the_time_weight_is_among_them(tmp_path, capsys):
    flags = ["--alpha-tt", "7", "--alpha", "3", "--time-weight", "5", "--regularisation", "sharp"]
    assert run(RELEASED / "timelapse" / "case.toml", "separate", tmp_path / "r.nc", *flags) == 0
    case = Case.from_result(load_result(tmp_path / "r.nc"))
    assert (case.weights.alpha_ert, case.weights.alpha_tt, case.timelapse.weight) == (3, 7, 5)
    printed = capsys.readouterr().out
    assert re.search("--alpha-ert 3 --alpha-tt 7 .*--regularisation sharp .*--time-weight 5\n", printed)
    assert re.search(r"ERT, step 1: 14 readings .*, case-ert-1\.dat, time 7\n", printed)


def test_a_run_can_start_from_the_file_that_it_replaces(case_file, tmp_path):
    out = tmp_path / "r.nc"
    assert run(case_file, "tt", out) == 0
    first = load_result(out).traveltime_chi2.values
    assert run(case_file, "tt", out, "--start", str(out)) == 0
    assert load_result(out).traveltime_chi2.values[0] == pytest.approx(first[-1], rel=0.05) != first[0]


@pytest.mark.parametrize(
    ("case", "scheme", "flags", "words"),
    [
        ("placed", "tt", "--regularisation shrap", "--regularisation: weights.regularisation = 'shrap' must be one of"),
        ("placed", "tt", "--start absent.nc", "absent.nc: no such file"),
        ("layered", "layers-physical", "--alpha-tt 3", "--alpha-tt is for sections"),
    ],
)
def test_a_flag_that_cannot_act_is_refused(case, scheme, flags, words, tmp_path, capsys):
    assert run(RELEASED / case / "case.toml", scheme, tmp_path / "r.nc", *flags.split()) == 2
    assert words in capsys.readouterr().err


def test_the_manual_s_page_of_settings_is_current():
    written = runpy.run_path(str(ROOT / "docs" / "make_settings.py"))["page"]()
    assert "| `tt_weight` | TT-weight γ | `1` | a number, above 0" in written
    assert (ROOT / "docs" / "settings.md").read_text(encoding="utf-8") == written, "Run python docs/make_settings.py"
