"""Raw files on the Start step: held, corrected and combined."""

import io

import numpy as np
import pytest
from raw_line import ERT_COLUMNS, ert_table, reflexw_picks
from two_layer_line import SENSORS

from pjpi_app.project import load_project, save_project
from pjpi_app.state import State
from pjpi_app.steps.start.field_file import traces_a_line
from pjpi_app.steps.start.view import StartView

TOPOGRAPHY = b"x z\n-5 100\n30 107\n"


@pytest.fixture
def start():
    return StartView(State())


def read_again(start):
    start.reading.apply.press()


def test_unclear_columns_are_picked_and_a_loaded_file_is_corrected(start):
    state, reading = start.state, start.reading
    start.zone.on_files({"ert.csv": ert_table(), "picks.tom": reflexw_picks()})
    assert "ert.csv" in state.message and state.case.ert.survey is None
    assert reading.chooser.value == "ert.csv"
    for select, role in zip(reading.roles, ("ax", "ax", *ERT_COLUMNS[2:]), strict=True):
        select.receive(next(words for words in select.options if words.startswith(f"{role}:")))
    read_again(start)
    assert "Columns 1 and 2" in state.message
    reading.roles[1].receive(next(words for words in reading.roles[1].options if words.startswith("bx:")))
    read_again(start)
    assert state.message == "" and [len(survey) for survey in state.case.surveys().values()] == [18, 44]

    state.case.ert.error, resistances = 0.07, state.case.ert.survey.values
    reading.roles[4].receive(next(words for words in reading.roles[4].options if words.startswith("rhoa:")))
    read_again(start)
    np.testing.assert_allclose(state.case.ert.survey.apparent_resistivity, resistances)
    assert state.case.ert.error == 0.07 and len(state.case.traveltime.survey) == 44
    reading.options["encoding"].enter("no such")
    read_again(start)
    assert "encoding" in state.message and len(state.case.ert.survey) == 18
    reading.discard.press()
    assert state.case.ert.survey is None and list(reading.chooser.options) == ["picks.tom"]


def test_topography_is_attached_whenever_it_comes_and_is_saved(start, tmp_path):
    start.zone.on_files({"topo.txt": TOPOGRAPHY})
    assert "table of points" in start.state.message and start.state.case is None
    start.zone.on_files({"picks.tom": reflexw_picks(0)})
    assert "topo.txt as topography" in start.report.text
    save_project(start.state.project(), tmp_path / "line.pjpi")
    sensors = load_project(tmp_path / "line.pjpi").case.surveys()["traveltime"].sensors
    np.testing.assert_allclose(sensors, np.column_stack([SENSORS, 101 + 0.2 * SENSORS]))
    start.reading.chooser.receive("topo.txt")
    assert start.reading.use.value == "Topography of the seismic line"
    start.reading.discard.press()
    assert start.state.case.traveltime.topography == []


@pytest.mark.parametrize(("length", "taken"), [(22, True), (60, False)])
def test_map_topography_is_taken_unasked_only_if_it_is_as_long_as_the_line(start, length, taken):
    rows = "".join(f"{500_000 + 0.6 * d},{4_000_000 + 0.8 * d},{100 + d / 9}\n" for d in np.linspace(0, length, 5))
    start.zone.on_files({"picks.tom": reflexw_picks(), "gps.csv": f"easting,northing,elevation\n{rows}".encode()})
    assert bool(start.state.case.traveltime.topography) == taken
    assert ("map coordinates" in start.state.message) != taken


def test_a_survey_waits_for_its_sensor_table(start):
    protocol = "9\n" + "".join(f"{a} {a + 1} {a + 2} {a} {a + 3} {5 + a}.5\n" for a in range(1, 10))
    start.zone.on_files({"protocol.dat": protocol.encode()})
    assert start.state.case is None and "protocol.dat" in start.state.message
    start.zone.on_files({"places.csv": ("x,y,z\n" + "".join(f"{x},0,{50 + x / 10}\n" for x in SENSORS)).encode()})
    assert "places.csv as the sensor positions of protocol.dat" in start.report.text
    np.testing.assert_allclose(start.state.case.ert.survey.sensors[:, 1], 50 + SENSORS / 10)
    assert start.state.message == ""


def test_three_columns_of_picks_are_not_taken_for_topography():
    assert not traces_a_line(np.loadtxt(io.BytesIO(reflexw_picks()))[:, [2, 5, 0]])
    assert traces_a_line(np.column_stack([0 * SENSORS, SENSORS, 0 * SENSORS]))


def test_a_workbook_is_not_taken_for_a_project(start):
    from openpyxl import Workbook

    book, content = Workbook(), io.BytesIO()
    header, *rows = ert_table(",".join(ERT_COLUMNS)).decode().split()
    for row in (header.split(","), *([float(cell) for cell in row.split(",")] for row in rows)):
        book.active.append(row)
    book.save(content)
    start.zone.on_files({"ert.xlsx": content.getvalue()})
    assert len(start.state.case.ert.survey) == 18
