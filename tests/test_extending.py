"""The examples of docs/extending.md work once they are listed where the page says."""

import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from small_site import small_case

from pjpi_core import read_survey
from pjpi_core.inversion import problem
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.survey import read


@pytest.fixture(scope="module")
def page():
    text, names = (Path(__file__).parents[1] / "docs" / "extending.md").read_text(encoding="utf-8"), {}
    text = text[text.index("## A rock law") :]  # tests/extension has the method
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)), names)
    return SimpleNamespace(**names)


def test_the_law_is_known_to_case_files_and_is_inverted_with(page, monkeypatch):
    monkeypatch.setitem(ROCK_LAWS, page.ArchieLinear.model, page.ArchieLinear)
    case = small_case()
    case.apply({"rock": {"model": "archie-linear", "dry_velocity": 500}})
    result = case.invert("tt-petro")
    np.testing.assert_allclose(result.velocity, 500 + 1300 * result.saturation)
    assert result.traveltime_chi2[-1] < 1.5


def test_the_term_keeps_the_model_nearer_to_its_start(page, monkeypatch):
    def departure():
        history = np.log(small_case().invert("tt").velocity_history.values)
        return np.mean((history[-1] - history[0]) ** 2)

    free = departure()
    monkeypatch.setattr(problem, "PARTS", (*problem.PARTS, page.smallness))
    assert departure() < 0.9 * free


def test_the_format_is_recognised(page, monkeypatch):
    monkeypatch.setattr(read, "READERS", (page, *read.READERS))
    survey = read_survey(b"PICKS\n0 5 10\n0 10 19\n10 5 11\n", name="line.txt")
    assert survey.format == "picks" and survey.offsets.tolist() == [5, 10, 5]
    assert survey.values == pytest.approx([0.010, 0.019, 0.011])


def test_methods_are_added_through_the_registries_alone():
    """In a process of its own, since what is registered stays."""
    checks = Path(__file__).parent / "extension" / "outside.py"
    ended = subprocess.run([sys.executable, "-m", "pytest", "-q", checks], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout[-6000:] + ended.stderr[-2000:]
