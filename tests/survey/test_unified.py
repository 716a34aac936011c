import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pjpi_core.errors import InputError
from pjpi_core.survey import (
    REMOTE,
    ErtSurvey,
    TraveltimeSurvey,
    geometric_factors,
    read_survey,
    write_unified,
)

LINE = "5\n# x z\n0 0\n2 0\n4 0\n6 0\n8 0\n"
WENNER = LINE + "2\n# a b m n r err\n1 4 2 3 10 0.02\n2 5 3 4 20 0.04\n0\n"


def read(text):
    return read_survey(text.encode(), name="line.dat")


def survey_of(names, *rows):
    return read("\n".join([f"{LINE}{len(rows)}", names, *rows]))


@pytest.mark.parametrize(
    "content",
    [
        WENNER.replace("\n", "\t\r\n\r\n").encode(),
        WENNER.replace("\n", "\r").upper().encode(),
        WENNER.removesuffix("\n0\n").encode("utf-8-sig"),
        WENNER.encode("utf-16"),
        ("# a Wenner line, München\n" + WENNER.replace("5\n#", "5# sensors\n#")).encode("latin-1"),
        WENNER.replace("# x z", "# x z position of each\n# levelled").replace("err", "err # b").encode(),
        (WENNER.removesuffix("0\n") + "2\n# x z\n0 0\n8 0\n").encode(),
    ],
)
def test_ways_of_saving_give_the_same_survey(content, tmp_path):
    (tmp_path / "line.txt").write_bytes(content)
    survey = read_survey(tmp_path / "line.txt")
    assert (survey.kind, survey.format) == ("ert", "unified")
    assert survey.sensors.tolist() == [[0, 0], [2, 0], [4, 0], [6, 0], [8, 0]]
    assert survey.indices.tolist() == [[0, 3, 1, 2], [1, 4, 2, 3]]
    assert (survey.values.tolist(), survey.errors.tolist()) == ([10, 20], [0.02, 0.04])


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ("# a b m n u i", "1 0.1"),
        ("# c1 c2 p1 p2 U/mV I/mA", "500 50"),
        ("# a b m n u i rhoa", "1 100 125.66"),
        ("# a b m n r rhoa k", "0 130 13"),
        ("# a b m n ip ra k", f"3 {40 * np.pi} 0"),
        ("# a b m n Z", "10"),
        ("", f"{40 * np.pi}"),
    ],
)
def test_resistance_from_any_columns(names, values):
    assert survey_of(names, f"1 4 2 3 {values}").values == pytest.approx([10])


@pytest.mark.parametrize(("name", "value", "expected"), [("err", 0.03, 0.03), ("err", 3, 0.03), ("err/%", 0.2, 0.002)])
def test_errors_become_fractions(name, value, expected):
    assert survey_of(f"# a b m n r {name}", f"1 4 2 3 1 {value}").errors == pytest.approx([expected])


def test_missing_errors():
    assert survey_of("# s g t err", "1 2 0.01 0").errors is None
    survey = survey_of("# s g t err", "1 2 0.01 0", "1 3 0.02 0.001")
    assert survey.errors.tolist() == [0.001, 0.001]
    assert "without a positive error (1)" in survey.notes[0]


@pytest.mark.parametrize(
    ("names", "row"),
    [
        ("x z", "{x} {z}"),
        ("x y", "{x} {z}"),
        ("z x", "{z} {x}"),
        ("x y z", "{x} {z} 0"),
        ("x y z", "{x} 0 {z}"),
        ("x y z", "{x} 7 {z}"),
        ("x d #position and depth", "{x} {depth}"),
    ],
)
def test_the_vertical_is_found(names, row):
    sensors = [[4, -1], [0, 0.5], [2, 0]]
    rows = "\n".join(row.format(x=x, z=z, depth=-z) for x, z in sensors)
    assert read(f"3\n# {names}\n{rows}\n1\n# s g t\n1 2 0.01").sensors.tolist() == sensors


@pytest.mark.parametrize("slope", [0, 0.1])
def test_a_grid_is_3d(slope):
    rows = "\n".join(f"{x} {y} {slope * x}" for x in range(4) for y in range(4))
    assert read(f"16\n# x y z\n{rows}\n1\n# a b m n r\n1 2 3 4 1").sensors.shape == (16, 3)


@pytest.mark.parametrize(
    ("rows", "first_reading"),
    [
        (["0 3 1 2", "1 4 2 3"], [0, 3, 1, 2]),
        (["1 0 2 3", "2 1 3 4"], [1, 0, 2, 3]),
        (["1 0 2 3", "2 0 4 5"], [0, REMOTE, 1, 2]),
        (["1 0 2 3", "2 0 3 4"], [0, REMOTE, 1, 2]),
        (["1 0 4 0", "1 4 2 3"], [0, REMOTE, 3, REMOTE]),
    ],
)
def test_zero_is_the_first_or_a_remote_electrode(rows, first_reading):
    survey = survey_of("# a b m n r", *(f"{row} 1" for row in rows))
    assert survey.indices[0].tolist() == first_reading
    assert ("infinity" if REMOTE in first_reading else "counted from 0") in survey.notes[0]


def test_faulty_resistances_are_counted():
    good = "1 2 3 4 -5 1"
    faulty = {
        "marked invalid": "1 4 2 3 5 0",
        "unknown sensor": "1 4 2 9 5 1",
        "same sensor twice": "1 4 2 4 5 1",
        "both electrodes of a pair at infinity": "1 5 0 0 5 1",
        "resistance is not a finite number": "1 4 2 3 nan 1",
        "zero resistance": "1 4 2 3 0 1",
    }
    survey = survey_of("# a b m n r valid", *faulty.values(), good)
    assert survey.dropped == dict.fromkeys(faulty, 1)
    assert survey.rows.tolist() == [7]
    assert survey.values[0] < 0 < survey.apparent_resistivity[0]


def test_faulty_picks_are_counted():
    survey = survey_of("# g s t", "999 1 0", "3 1 0.004", "2 2 0.001", "2.5 1 0.002", "5 1 -1")
    assert survey.indices.tolist() == [[0, 2]]
    reasons = ["zero traveltime", "same sensor twice", "unknown sensor", "negative traveltime"]
    assert survey.dropped == dict.fromkeys(reasons, 1)


@pytest.mark.parametrize(("names", "values"), [("t err", "0.008 0.0005"), ("t err", "8 0.5"), ("t/ms err/ms", "8 0.5")])
def test_times_become_seconds(names, values):
    survey = survey_of(f"# s g {names}", f"1 5 {values}")
    assert [*survey.values, *survey.errors] == pytest.approx([0.008, 0.0005])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20 0.04", "2O 0.04", "line 11: '2O' is not a number"),
        ("2\n# a", "1\n# a", "line 11: more rows"),
        ("2\n# a", "3\n# a", "line 12: row 3 of the 3 readings"),
        ("5\n# x", "4\n# x", "line 7: expected the number of readings"),
        ("4 0\n", "4 nan\n", "sensor 3 has z = nan"),
        ("r err", "r/furlong err", "unit in 'r/furlong'"),
        ("r err", "r rho", "both mean 'r'"),
        ("r err", "ip err", "no measured values"),
        ("a b m n", "e1 e2 e3 e4", "no known names"),
        ("5\n# x", "A title\n# x", "no known format"),
    ],
)
def test_damage_is_named(old, new, message):
    with pytest.raises(InputError, match=f"^line.dat.*{message}"):
        read(WENNER.replace(old, new))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.dat: cannot be read"):
        read_survey(tmp_path / "absent.dat")


def test_a_file_cut_before_its_last_value_is_refused():
    for length in range(WENNER.index("0.04") + 1):
        with pytest.raises(InputError):
            read(WENNER[:length])


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(
    st.sampled_from([WENNER, LINE + "2\n# s g t err\n1 2 0.01 0.001\n1 5 0.02 0.001\n"]),
    st.lists(
        st.tuples(
            st.integers(0, 100),
            st.sampled_from(["", "0", "-1", "1e308", "nan", "inf", "#", "\n", "x", "y", "s", "rhoa", "²"]),
        ),
        max_size=3,
    ),
)
def test_any_edit_gives_a_sound_survey_or_an_input_error(text, edits):
    words = text.replace("\n", " \n ").split(" ")
    for place, word in edits:
        words[place % len(words)] = word
    try:
        survey = read(" ".join(words))
    except InputError as error:
        assert str(error).startswith("line.dat")
    else:
        assert len(survey) + sum(survey.dropped.values()) == 2
        assert np.isfinite(survey.values).all()
        assert REMOTE <= survey.indices.min() <= survey.indices.max() < len(survey.sensors)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", [ErtSurvey, TraveltimeSurvey])
def test_written_surveys_come_back_exactly(kind, seed):
    random = np.random.default_rng(seed)
    # The last sensor stays unused, and the values are absurd, to tempt the reader into guessing.
    choices, roles = (np.arange(REMOTE, 7), 4) if kind is ErtSurvey else (np.arange(7), 2)
    survey = kind(
        sensors=random.normal(0, 10, (8, 2)),
        indices=np.array([random.permutation(choices)[:roles] for _ in range(20)]),
        values=random.lognormal(3, 3, 20),
        errors=random.lognormal(4, 1, 20) if seed % 2 else None,
    )
    again = read(write_unified(survey))
    assert type(again) is kind
    for field in ("sensors", "indices", "values", "errors"):
        np.testing.assert_array_equal(getattr(again, field), getattr(survey, field))


def test_public_files_give_their_known_counts_and_medians(shared):
    folders = ("schilthorn/", "snowy-range/", "timelapse-", "/unified/", "/sgt/", "_tt.txt", "_rhoa.txt")
    with open(shared / "SOURCES.tsv", encoding="utf-8") as table:
        known = [r for r in csv.DictReader(table, delimiter="\t") if any(f in r["file"] for f in folders)]
    assert len(known) >= 44
    for row in known:
        survey = read_survey(shared / row["file"])
        assert (survey.kind, len(survey.sensors)) == (row["kind"], int(row["sensors"]))
        zeros = [0] * survey.dropped.get("zero traveltime", 0)
        assert len(survey) + len(zeros) == int(row["readings"])
        if row["median"]:
            values = survey.values * factors_of(shared / row["file"], survey)
            # A file that gives u, i and rhoa rounds each of them.
            tolerance = 2e-3 if "snowy-range/field" in row["file"] else 1e-4
            assert np.median([*values, *zeros]) == pytest.approx(float(row["median"]), rel=tolerance)


def factors_of(path, survey):
    """The file's own geometric factors where it has them, since they may allow for topography."""
    if survey.kind != "ert":
        return 1
    rows = [line.strip("# ").split() for line in path.read_text("latin-1").splitlines()]
    start = len(survey.sensors) + 3
    if "k" not in rows[start]:
        return geometric_factors(survey.sensors, survey.indices)
    return np.array([float(rows[start + row][rows[start].index("k")]) for row in survey.rows])
