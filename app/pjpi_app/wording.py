"""Words that the command line and the dashboard share."""

import json
import re
from collections.abc import Mapping
from typing import Any

METHOD_TITLES = {"ert": "ERT", "traveltime": "Traveltime"}
_PAGE_WORDS = {
    "both [doubt] and [calibration]": "two places: under Results, Law uncertainty, and under Rock law",
    "in [calibration]": "under Rock law",
    "'pjpi-auto'": "“P-JPI, automatic”",
    "'pjpi'": "P-JPI",
    "calibration.ranges.": "The range of ",
    "calibration.porosity_scatter": "Porosity scatter",
    "There is no layers.water_resistivity,": "Rock law has no water resistivity,",
    "layers.water_resistivity": "the water resistivity",
    "water_resistivity": "water resistivity",
    " (layers.count)": "",
    " (layers.saturated)": "",
    " (layers.density)": "",
    "Name them in layers.saturated": "Tick them under Rock law",
    " (key error)": "",
    "timelapse.times has": "The survey times have",
    "timelapse.times": "the survey times",
}


def format_chi2(value: float) -> str:
    return f"{value:.2f}" if value < 100 else f"{value:.0f}"


def describe_fit(chi2: Mapping[str, float]) -> str:
    """Such as "ERT 1.02, Traveltime 0.98"."""
    return ", ".join(f"{METHOD_TITLES[method]} {format_chi2(value)}" for method, value in chi2.items())


def warnings_of(result: Any) -> list[str]:
    """The reasons for a result's verdict. Results of earlier versions have none."""
    return list(map(str, json.loads(result.attrs.get("warnings", "[]"))))


def in_page_words(text: str) -> str:
    """The core speaks of case files. This names the controls instead."""
    for words, shown in _PAGE_WORDS.items():
        text = text.replace(words, shown)
    text = re.sub(r"number (\d+) of flow\.(zone|source|well|monitor)s", lambda at: f"{at[2].title()} {at[1]}", text)
    return re.sub(r"\b(?:flow|tracer)\.([a-z_]+)", lambda found: f"“{found[1].replace('_', ' ')}”", text)
