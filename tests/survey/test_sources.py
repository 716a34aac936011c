"""Every public sample against the values that SOURCES.tsv lists for it."""

import csv

import numpy as np
import pytest

from pjpi_app.commands.inspect import summarise
from pjpi_core import read_survey
from pjpi_core.survey.tables.points import read_points


def listed(shared):
    with (shared / "SOURCES.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_every_survey_gives_its_sensors_rows_and_median(shared):
    rows = [row for row in listed(shared) if row["kind"] in ("ert", "traveltime")]
    wrong = []
    for row in rows:
        found = summarise(read_survey(shared / row["file"]))
        counts = (row["kind"], int(row["sensors"]), int(row["readings"]))
        if (found["kind"], found["sensors"], found["readings"]) != counts:
            wrong.append((row["file"], found))
        # The list has five digits and includes dropped rows, each of which moves the median by half a rank.
        tolerance = 1e-4 + 2 * (1 - found["kept"] / found["readings"])
        if row["median"] and found["median"] != pytest.approx(float(row["median"]), rel=tolerance):
            wrong.append((row["file"], row["median"], found["median"], found["dropped"]))
    assert rows and not wrong


def test_3d_surveys_are_read_and_point_tables_are_whole(shared):
    for row in listed(shared):
        if row["kind"] == "refused":
            found = summarise(read_survey(shared / row["file"]))
            assert (found["dimension"], found["sensors"], found["readings"]) == (
                3,
                int(row["sensors"]),
                int(row["readings"]),
            )
        elif not row["kind"] and row["sensors"] and not row["readings"]:
            assert len(read_points(shared / row["file"])) == int(row["sensors"])


def test_syscal_takes_its_electrode_table(shared):
    folder = shared / "formats/syscal/topo"
    survey = read_survey(folder / "syscal.csv", sensors=folder / "elec.csv")
    assert np.array_equal(survey.sensors, np.loadtxt(folder / "elec.csv", delimiter=",", skiprows=1)[:, [0, 2]])


def test_syscal_pole_dipole_has_positive_resistivities(shared):
    survey = read_survey(shared / "formats/syscal/pole-dipole/syscal.csv")
    assert (survey.indices[:, 1] == -1).sum() == 1150  # all but one of the rows have 9999999
    assert np.median(survey.apparent_resistivity) == pytest.approx(-np.median(survey.reported), rel=0.01)
