"""What spreadsheets add to tables, radar times, and very long tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from survey.made_up import joined, text

from pjpi_core import Case, InputError, read_survey
from pjpi_core.survey.tables import grid
from pjpi_core.survey.tables.points import read_numbered_points


def table(values, by=";", more=""):
    return text(
        joined("ax", "bx", "mx", "nx", "rhoa", by=by),
        *(joined(n, n + 3, n + 1, n + 2, v, by=by) + more for n, v in enumerate(values)),
    )


@pytest.mark.parametrize(("large", "decimal"), [("1.361", ","), ("1,361", ".")])
def test_a_thousands_mark_among_whole_numbers_is_asked_about(large, decimal):
    with pytest.raises(InputError, match=rf"line 4.*'{large}'.*decimals or thousands"):
        read_survey(table([880, 883, large]))
    assert read_survey(table([880, 883, large]), decimal=decimal).reported.tolist() == [880, 883, 1361]


def test_other_thousands_marks_are_read_or_refused():
    assert read_survey(table([880, "1 361", "12'500"])).reported.tolist() == [880, 1361, 12500]
    assert read_survey(table([2, 3, "1.361"])).reported.tolist() == [2, 3, 1.361]
    for values in ([880, "1 361"], ["1 361", "1 400"]):
        with pytest.raises(InputError, match=r"cells|one number or two"):
            read_survey(table(values, by=" "))
    with pytest.raises(InputError, match="one number or two"):
        read_survey(text(4, "# x z", *(f"{x} 0" for x in range(4)), 1, "# a b m n rhoa", "1 4 2 3 1 361"))


@pytest.mark.parametrize("word", ["Total", "Mean", "SUM:", "Mittelwert", "Keskiarvo", ""])
def test_a_summary_row_is_left_out_with_a_note(word):
    points = read_numbered_points(text("id,x,z,label", *(f"{n},{n},100.5,peg" for n in range(1, 7)), f"{word},21,603,"))
    assert points.positions[:, 1].tolist() == [100.5] * 6
    assert "Line 8" in points.notes[0] and points.notes[1] == "Columns that are not used: label."


def test_the_notes_of_a_topography_table_reach_the_case(tmp_path):
    (tmp_path / "line.csv").write_bytes(table([100, 101, 102]) + b"Mean;;;;101\n")
    (tmp_path / "heights.csv").write_bytes(text("name,x,z", "P1,0,10", "P2,3,11", "P3,5,12", "Total,8,33"))
    (tmp_path / "case.toml").write_text('[ert]\nfile = "line.csv"\ntopography = "heights.csv"\n')
    survey = Case.load(tmp_path / "case.toml").surveys()["ert"]
    assert len(survey) == 3 and survey.sensors[:, 1].max() == 12
    assert sum("is a summary" in note for note in survey.notes) == 2


@pytest.mark.parametrize("by", [";", "\t", ","])
def test_numbers_in_a_comment_column_stay_text(by):
    file = table([100.5, 101.5, 102.5], by, f"{by}75 C 62 mm 34 m 46 12 7 9 1").replace(
        b"rhoa", f"rhoa{by}comment".encode()
    )
    assert read_survey(file).reported.tolist() == [100.5, 101.5, 102.5]


def test_a_depth_column_points_down_and_an_empty_one_is_absent():
    rows = [joined(0, s, 5, g, np.hypot(5, s - g) / 2000, by=",") for s in range(1, 6) for g in range(1, 6)]
    assert read_survey(text("sx,source depth,gx,receiver depth,t", *rows)).sensors[:, 1].max() == -1
    assert len(read_survey(text("sx,sz,gx,gz,t", "0,,2,,0.004", "0,,4,,0.008"))) == 2


def test_radar_times_are_asked_about_and_inverted():
    rows = [joined(0, -s, 5, -g, np.hypot(5, s - g) / 0.12, by=",") for s in range(1, 8) for g in range(1, 8)]
    with pytest.raises(InputError, match=r"120 m/s in ms.*0\.12 m/ns.*time_unit"):
        read_survey(text("sx,sz,gx,gz,t", *rows))
    survey = read_survey(text("sx,sz,gx,gz,t (ns)", *rows))
    assert_array_equal(read_survey(text("sx,sz,gx,gz,t", *rows), time_unit="ns").values, survey.values)
    result = Case(traveltime=survey).invert("tt")
    assert_allclose(result.velocity, 1.2e8, rtol=0.02)


def long_rows(by):
    return [joined(n % 50, n % 50 + 3, n % 50 + 1, n % 50 + 2, 100.25 + n, "ok", by=by) for n in range(4000)]


@pytest.mark.parametrize("by", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    "odd",
    [None, "# 1 2 3 4 5 x", "", "Total;1;2;3;4;x", "ax;bx;mx;nx;rhoa;note", "0;3;1;2;NaN;x", "0;3;1;2;n/a;x", ";;;;;"],
)
def test_long_tables_are_read_as_short_ones_are(by, odd, monkeypatch):
    rows = long_rows(by)
    rows[2000:2000] = [] if odd is None else [odd.replace(";", by)]
    file = text(joined("ax", "bx", "mx", "nx", "rhoa", "note", by=by), *rows)
    file = file.replace(b".", b",") if by == ";" else file
    quick = read_survey(file)
    monkeypatch.setattr(grid, "FEWEST_LINES", 10**9)
    slow = read_survey(file)
    assert len(slow) == 4000 and (quick.notes, quick.dropped) == (slow.notes, slow.dropped)
    for name in ("sensors", "indices", "values", "rows"):
        assert_array_equal(getattr(quick, name), getattr(slow, name))


def test_a_fault_deep_in_a_long_table_names_its_line():
    rows = long_rows(",")
    rows[2500] = "0,3,1,2,1O0,ok"
    with pytest.raises(InputError, match="line 2502: '1O0'"):
        read_survey(text("ax,bx,mx,nx,rhoa,note", *rows))
    sensors = [53, "# x z", *(f"{x} 0" for x in range(53)), 4000, "# a b m n r"]
    numbered = [joined(n % 50 + 1, n % 50 + 4, n % 50 + 2, n % 50 + 3, n + 0.5) for n in range(4000)]
    assert_array_equal(read_survey(text(*sensors, *numbered, 0)).values, np.arange(4000) + 0.5)


def test_a_table_over_the_limit_is_refused_before_it_is_split(monkeypatch):
    monkeypatch.setattr("pjpi_core.survey.tables.text.Line", None)
    with pytest.raises(InputError, match="the limit is 1,000,000 readings"):
        read_survey(b"sx,gx,t\r\n" + b"0,1,2\r\n" * 1_100_000)
