"""Whatever happens to a file of any format, it gives a survey or an InputError."""

import json
import re
from contextlib import suppress

import layout_samples
import numpy as np
import pytest
from survey import test_formats_3d as volumes
from survey import test_instruments as instruments
from survey import test_more_formats as others
from survey import test_tables as tables
from survey.made_up import LINE, text, unified

from pjpi_app.commands.inspect import summarise
from pjpi_core import InputError, read_survey
from pjpi_core.survey.formats import READERS
from pjpi_core.survey.tables.points import read_points

POLES = [(LINE[i], np.array([0.0, 90, 0]), LINE[i + 1], LINE[i + 2]) for i in range(10)]
SAMPLES = {
    **{name: (content, sensors) for name, (_, content, sensors) in others.SAMPLES.items()},
    **{
        f"fixed {name}": (content.encode(), layout_samples.ELECTRODES if "r2" in name else None)
        for name, content in layout_samples.SAMPLES.items()
    },
    **{
        name: (content.encode(), tables.SENSORS if name == "numbered" else None)
        for name, content in tables.SAMPLES.items()
    },
    "picks": (tables.PICKS.encode(), None),
    "topography": (unified(LINE, "x y z", tail=[2, "0 300", "22 302.2"]), None),
    "res3dinv": (volumes.res3dinv(1, volumes.ROWS, grid=volumes.LINES), None),
    "refrapy": (text("2 2", "0 4", "0 4 1", "4 12 1", "/ -2", "0 12 1", "4 4 1", "/ 6"), None),
    "ertlab": (
        instruments.ertlab(
            settings=["#elec_elev_col= 6", "#elec_type_col= 7", "#elec_skip_col= 8"], more=lambda n: "3 1 2"
        ),
        None,
    ),
    "geotest": (instruments.geotest(failed="- - - - 4.16"), instruments.POSITIONS),
    "e4d with metal": (instruments.e4d(metal=["1 7 0 -1 -2"], remark=" remark"), None),
    "e4d rays": (instruments.e4d_picks(False), None),
    "e4d volumes": (instruments.e4d_picks(True), None),
    "crtomo errors": (instruments.crtomo("18 T", lambda r: [r, -2, 0.1, 0.1], "1 1", paired=False), others.POSITIONS),
    "agi remote": (instruments.stg(POLES), instruments.POSITIONS + b"99999,0\n"),
    "geoeas": (text("Picks", 3, "sx", "gx", "t [ms]", "0 2 4", "0 4 8", "0 6 12"), None),
}
CELLS = [
    "",
    "",
    "0",
    "1",
    "-1",
    "2.5",
    "1.2.3",
    "1,5",
    "1 000",
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "9" * 30,
    "x",
    "\n",
    "²",
    "#",
]
ROUNDS = 40


def mutated(content, random):
    """Cut short, or with lines or cells swapped, blanked, lost, doubled or overwritten."""
    whole, kind = content.decode(), random.integers(8)
    if kind == 0:
        return whole[: random.integers(len(whole))].encode()
    parts = re.split(r"(\n)" if kind < 3 else r"([\s,;=]+)", whole)
    for _ in range(random.integers(1, 4)):
        one, other = 2 * random.integers(len(parts) // 2 + 1, size=2)
        if kind in (1, 3):
            parts[one], parts[other] = parts[other], parts[one]
        else:
            parts[one] = random.choice(["", f"{parts[one]}\n{parts[one]}"] if kind == 2 else CELLS)
    return "".join(parts).encode()


def test_every_format_has_a_sample():
    formats = {read_survey(content, sensors=sensors).format for content, sensors in SAMPLES.values()}
    assert formats == {reader.FORMAT for reader in READERS}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_surveys(name):
    random, (content, sensors) = np.random.default_rng(list(name.encode())), SAMPLES[name]
    format = read_survey(content, sensors=sensors).format
    for turn in range(ROUNDS):
        files = (
            (content, mutated(sensors, random)) if sensors and turn % 3 == 0 else (mutated(content, random), sensors)
        )
        with suppress(InputError):
            survey = read_survey(files[0], sensors=files[1], format=format if turn % 2 else None)
            assert len(survey) and np.isfinite(survey.values).all() and np.isfinite(survey.sensors).all()
            json.dumps(summarise(survey), allow_nan=False)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", ["x,y,z", "id;east;north;elev (ft);buried", "label\tlon\tlat\tdepth", ""])
def test_tables_of_points(header):
    random, separator = np.random.default_rng(len(header)), re.search("[,;\t]|$", header)[0] or " "
    width = header.count(separator) + 1 if header else 2
    content = text(header, *(separator.join(map(str, [n, 2.5 * n, 7, 30 + n, 0][:width])) for n in range(1, 7)))
    assert len(read_points(content)) == 6
    for _ in range(3 * ROUNDS):
        with suppress(InputError):
            assert np.isfinite(read_points(mutated(content, random))).all()
