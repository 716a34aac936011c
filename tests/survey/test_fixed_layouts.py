import csv

import numpy as np
import pytest
from layout_samples import COUNTED, ELECTRODES, SAMPLES, UNCOUNTED, stg
from numpy.testing import assert_allclose, assert_array_equal

from pjpi_core.errors import InputError
from pjpi_core.survey.read import read_survey
from pjpi_core.survey.tables.errors import NeedsSensors


def read(name, text=None):
    text = SAMPLES[name] if text is None else text
    return read_survey(text.encode(), sensors=ELECTRODES if "r2" in name else None)


def positions(survey):
    return survey.sensors[survey.indices]


@pytest.mark.parametrize("name", ["r2", "e4d"])
def test_numbered_electrodes_and_errors_in_ohm(name):
    survey = read(name)
    assert_array_equal(survey.indices[0], [0, 3, 1, 2])
    assert_allclose(survey.values, [8, -5])
    assert_allclose(survey.errors, [0.05, 0.02])


def test_r2_without_count_says_so():
    survey = read("bare r2")
    assert_allclose(survey.values, [8.5, 5.5])
    assert any("no count" in note for note in survey.notes)


def test_r2_finds_its_electrodes(tmp_path):
    for name in ("a-protocol.dat", "c-protocol.dat"):
        (tmp_path / name).write_text(SAMPLES["r2"])
    (tmp_path / "a-elec.csv").write_bytes(ELECTRODES)
    (tmp_path / "b-elec.csv").write_bytes(ELECTRODES.replace(b"10", b"20"))
    assert_allclose(read_survey(tmp_path / "a-protocol.dat").sensors[:, 1], 10)
    for source in (tmp_path / "c-protocol.dat", SAMPLES["r2"].encode()):
        with pytest.raises(NeedsSensors):
            read_survey(source)


def test_reflexw_in_another_time_unit():
    assert_allclose(read_survey(SAMPLES["tom"].encode(), time_unit="us").apparent_velocity, 4e5)


def test_r2_phases_are_no_errors():
    assert read("r2", "2\n1 2 3 1 4 8.0 -3\n2 3 4 2 5 5.0 -4\n").errors is None


def test_r3t_needs_the_strings_of_its_electrodes():
    with pytest.raises(InputError, match=r"a string and a number.*column 'label'"):
        read("r2", "1\n1 1 1 1 2 2 1 2 2 5.5\n")


@pytest.mark.parametrize(
    ("unit", "rhoa", "metres"), [("meter", 125.66, 1), ("feet", 125.66, 0.3048), ("feet", 38.3, 0.3048)]
)
def test_stg_units(unit, rhoa, metres):
    survey = read("agi", stg(unit, rhoa))
    assert_allclose(positions(survey)[0, :, 0], np.array([0, 30, 10, 20]) * metres)
    assert_allclose(survey.apparent_resistivity, 40 * np.pi * metres)
    assert_allclose(survey.reported, 40 * np.pi * metres, rtol=1e-3)


def test_stg_remote_electrode():
    records = [f"1,USER,0,0,2,0,9,251,X,{x},0,0,0,304.8,0,{x + 10},0,0,{x + 20},0,0\n" for x in range(0, 90, 10)]
    survey = read("agi", "Advanced Geosciences\nRecords: 9\nUnit: meter\n" + "".join(records))
    assert_array_equal(survey.indices[:, 1], -1)


def test_seisimager():
    survey = read("seisimager")
    assert_allclose(positions(survey)[..., 0], [[-2, 0], [-2, 4], [6, 0], [6, 4]])
    assert_allclose(survey.values, [0.0055, 0.0155, 0.0165, 0.0065])


@pytest.mark.parametrize("name", ["tom", "short tom"])
def test_reflexw(name):
    survey = read(name)
    assert len(survey) == 8
    assert_allclose(survey.apparent_velocity, 400)
    assert_allclose(survey.sensors[:, 1], 50)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_file_is_refused_or_whole_or_noted(name):
    text, whole = SAMPLES[name], read(name)
    for end in range(len(text)):
        try:
            survey = read(name, text[:end])
        except InputError:
            continue
        notes = " ".join(survey.notes)
        if name in UNCOUNTED:
            assert "no count" in notes, end
            continue
        assert len(survey) + sum(survey.dropped.values()) == len(whole), end
        same = np.array_equal(survey.values, whole.values) and np.array_equal(survey.sensors, whole.sensors)
        assert same or "cut" in notes, end


@pytest.mark.parametrize("name", COUNTED)
def test_windows_line_ends_and_empty_rows(name):
    assert_array_equal(read(name, SAMPLES[name].replace("\n", "\t\r\n\r\n")).values, read(name).values)


def test_reference_files(shared):
    folders = ("res2dinv/", "agi-stg/", "/r2/", "e4d/", "seisimager-vs/", "centralasia")
    with (shared / "SOURCES.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["kind"]]
    rows = [row for row in rows if any(part in row["file"] for part in folders) and row["file"][-4:] != ".txt"]
    assert len(rows) >= 16
    for row in rows:
        survey = read_survey(shared / row["file"])
        dropped = sum(survey.dropped.values())
        # For a protocol the list counts the electrodes in use, not those of its electrode file.
        sensors = survey.used_sensors if survey.format == "r2" else survey.sensors
        assert (len(sensors), len(survey) + dropped) == (int(row["sensors"]), int(row["readings"])), row
        if row["median"]:
            values = survey.reported if row["kind"] == "ert" else survey.values
            # The listed median is over all rows, and the dropped rows of these files hold zeros.
            median = np.median([*values, *[0] * dropped])
            assert median == pytest.approx(float(row["median"]), rel=1e-4), row


def test_reference_3d_file(shared):
    survey = read_survey(shared / "formats/res3dinv/gallery.dat")
    assert (survey.format, survey.sensors.shape, len(survey)) == ("res3dinv", (126, 3), 753)
    assert np.median(survey.apparent_resistivity) == pytest.approx(257.31)


@pytest.mark.parametrize("site", ["abra10", "SUE01"])
def test_tom_and_unified_agree(shared, site):
    folder = shared / f"field/centralasia-{site}"
    one, other = (read_survey(next(folder.glob(pattern))) for pattern in ("*.TOM", "*_tt.txt"))
    assert_allclose(np.sort(one.values), np.sort(other.values), atol=1e-5)


@pytest.mark.parametrize("site", ["abra10", "SUE01"])
def test_bare_rows_and_unified_agree(shared, site):
    folder = shared / f"field/centralasia-{site}"
    one, other = (read_survey(next(folder.glob(pattern))) for pattern in ("*.dat", "*_rhoa.txt"))
    known = dict(zip(map(tuple, other.indices), other.reported, strict=True))
    assert_allclose(one.reported, [known[tuple(row)] for row in one.indices], rtol=1e-4)


def test_prosys_exports_agree(shared):
    one, other = (read_survey(shared / "formats" / file) for file in ("res2dinv/data.Dat", "syscal/data.txt"))
    assert_allclose(positions(one), positions(other))
    assert_allclose(one.values, other.values, rtol=1e-4)
