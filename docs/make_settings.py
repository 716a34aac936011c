"""Write settings.md from the params. Run it after changing a setting: python docs/make_settings.py"""

import inspect
import json
import re
from collections import defaultdict
from pathlib import Path

import param

from pjpi_core.inputs import SECTIONS
from pjpi_core.layered.settings import Layers, Source
from pjpi_core.mesh.scatter import MAX_CELLS
from pjpi_core.rock import ROCK_LAWS
from pjpi_core.settings import limits, toml
from pjpi_core.settings.tables import expected, keys_of

PAGE = Path(__file__).with_name("settings.md")
HEADER = ["| Key | On the page | Default | Takes | Meaning |", "|---|---|---|---|---|"]
INTRODUCTION = f"""\
<!-- Written by make_settings.py. Change the setting's param, and run that. -->

# All settings

Look up a key of a [case file](case-file.md) here. The dashboard shows it under the label in the second column, which
has its unit, and in Python it is an attribute, such as `case.weights.tt_weight`. A key without a default is chosen
from the data, or is not used. Each key of `[weights]` is also a flag of `pjpi run`, such as `--tt-weight`.

## Limits

A value beyond these limits, or beyond those of its key, is refused by name.

| What | Limit |
|---|---|
| Any number | ±{limits.LARGEST:g}; one that must be above 0 is at least {limits.SMALLEST:g} |
| Any key | {limits.MOST_VALUES:,} values, and {limits.MOST_TABLES:,} entries such as zones or bodies |
| A case file | {toml.MOST_CHARACTERS / 1e6:g} MB and {toml.MOST_KEYS:,} keys, of up to 16 dotted parts |
| Regions, interfaces and zones together | {limits.MOST_CROSSINGS:,} crossings |
| A mesh | {MAX_CELLS:,} triangles, with its padding |
| `mesh.depth` | From a thousandth of the sensor spacing to 1,000 times the size of the survey |
| A run | The free memory, and any cap on the process: `ulimit -v`, `ulimit -d`, or that of a container or batch job |
"""


def default_of(parameter: param.Parameter) -> str:
    value = parameter.default
    if value is None or value in ([], {}):
        return ""
    return re.sub(r"\.0\b", "", f"`{json.dumps(value)}`")


def row(key: str, parameter: param.Parameter, default: str) -> str:
    cells = (parameter.label, default, expected(parameter), " ".join((parameter.doc or "").split()))
    return f"| `{key}` | " + " | ".join(re.sub(r"([|*<])", r"\\\1", cell) for cell in cells) + " |"


def table(heading: str, kind: type[param.Parameterized]) -> list[str]:
    about = inspect.cleandoc(kind.__dict__.get("__doc__") or "").partition("\n\n")[0]
    rows = [row(key, kind.param[key], default_of(kind.param[key])) for key in keys_of(kind)]
    return [f"## {heading}", "", *([about, ""] if about else []), *HEADER, *rows, ""]


def named(models: list[str]) -> str:
    return "all" if len(models) == len(ROCK_LAWS) else ", ".join(models)


def law_table() -> list[str]:
    """A row for each constant, with the laws that have it."""
    defaults: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    first = {}
    for model, law in ROCK_LAWS.items():
        for key in keys_of(law):
            first.setdefault(key, law.param[key])
            defaults[key][default_of(law.param[key]) or "none"].append(model)
    rows = [
        row(key, first[key], "; ".join(f"{value} ({named(models)})" for value, models in by_value.items()))
        for key, by_value in defaults.items()
    ]
    about = "`model` names the [law](rock-laws.md). A law has the keys that name it beside their default."
    return ["## `[rock]`", "", about, "", *HEADER, *rows, ""]


def page() -> str:
    lines = [line for title, kind in SECTIONS.items() for line in table(f"`[{title}]`", kind)]
    lines += law_table() + table("`[layers]`", Layers)
    return "\n".join([INTRODUCTION, *lines, *table("`[dispersion]`, `[refraction]` and `[sounding]`", Source)])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
