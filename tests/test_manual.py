"""The tutorial works as it is printed, and the gallery leaves no example out."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from pjpi_core import Case, examples, load_result
from pjpi_core.results import mesh_of

DOCS = Path(__file__).parents[1] / "docs"


def test_the_tutorial_finds_the_seep_and_exports_it(tmp_path, monkeypatch):
    text = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)), {})
    plt.close("all")

    result, truth = load_result("section.nc"), examples.true_model("hillside")
    assert 0.6 < result.ert_chi2[-1] < 1.15 and 0.6 < result.traveltime_chi2[-1] < 1.15
    centres = mesh_of(result).centres
    error = result.saturation.values - truth.saturation.values[mesh_of(truth).nearest(centres)]
    assert np.sqrt(np.nanmean(error**2)) < 0.06
    assert 70 < centres[np.nanargmax(result.saturation.values), 0] < 86

    Case.load("line.toml").check("pjpi")
    written = {path.name for path in tmp_path.iterdir()}
    assert {"section.vtk", *re.findall(r"pictures/tutorial-(\w+\.png)", text)} <= written
    assert set(re.findall(r"pjpi inspect (\S+)", text)) <= written


def test_a_material_leads_from_two_surveys_to_the_seep():
    (code,) = re.findall(
        r"^```python\n(.*?)^```", (DOCS / "calibration.md").read_text("utf-8"), re.MULTILINE | re.DOTALL
    )
    exec(code, names := {})
    result, truth = names["result"], examples.true_model("hillside")
    cells = mesh_of(truth).nearest(mesh_of(result).centres)
    seen, true = result.saturation_resolved.values, truth.saturation.values[cells]
    assert result.verdict == "good" and (result.trusted.values == np.isfinite(true))[seen].mean() > 0.9
    both = seen & np.isfinite(true + result.saturation.values)
    assert np.corrcoef(result.saturation.values[both], true[both])[0, 1] > 0.9
    assert np.mean(np.abs(result.saturation.values - true)[both] < 2 * result.saturation_std.values[both]) > 0.85


def test_the_gallery_shows_every_example():
    shown = re.findall(r"\(pictures/([\w-]+)\.png\)", (DOCS / "gallery.md").read_text(encoding="utf-8"))
    assert set(shown) == set(examples.ALL_EXAMPLES)
