"""What DAS-1, GeoTest, E4D and CRTomo files hold besides readings, as their manuals and sources define it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import GRID, LINE, ON_GRID, UTM, WENNER, joined, resistance, text, turned

from pjpi_app.cli import main
from pjpi_core import InputError, read_survey

READINGS = [(np.add(q, 1), float(resistance(*LINE[list(q)]))) for q in WENNER]
POSITIONS = text("x,z", *(joined(x, 0.0, by=",") for x in LINE[:, 0]))


def is_the_line(survey, count=18):
    assert len(survey) == count
    assert_allclose(survey.sensors[survey.used_sensors, 0], LINE[survey.used_sensors, 0])
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-6)


def ertlab(points=LINE, readings=READINGS, settings=(), more=lambda n: "", cable="001,"):
    return text(
        "! made up",
        "#IVersion \t 11.2.30 \t DAS-1 Version \t Version9.01",
        *settings,
        "#elec_start ! the electrodes",
        *(f"{cable}{n:02} {joined(*p)} {more(n)}" for n, p in enumerate(points, 1)),
        "#elec_end",
        "#data_start",
        *(joined(n, *(f"{cable}{e:02}" for e in q), r) for n, (q, r) in enumerate(readings, 1)),
        "#data_end",
    )


@pytest.mark.parametrize(
    "content",
    [
        ertlab(),
        ertlab(cable="1 "),
        ertlab(cable="1\t").replace(b".", b","),
        ertlab().replace(b".", b","),
        ertlab(cable="", settings=["#elec_no_cable= -1"]),
        ertlab().replace(b"\n9 001", b"\n#data_end\n! resumed\n#data_start\n9 001"),
    ],
)
def test_dialects_of_ertlab(content):
    is_the_line(read_survey(content))


def test_skipped_electrodes_and_readings():
    spoiled = [(q, r * (8 if 5 in q else 1)) for q, r in READINGS]
    survey = read_survey(ertlab(LINE, spoiled, ["#elec_skip_col= 6"], lambda n: 1 if n == 5 else 2))
    is_the_line(survey, 10)
    assert survey.dropped == {"electrode marked as skipped": 8}
    flagged = [(q, f"{r * 8} 1" if q[0] == 1 else f"{r} 2") for q, r in READINGS]
    is_the_line(read_survey(ertlab(LINE, flagged, ["#data_skip_col= 11"])), 15)


@pytest.mark.parametrize("holes", [[(0, 0), (4, 0)], [(0, 0), (4, 0), (0, 5)], [(5e5, 5e6), (5e5 + 3, 5e6 + 4)]])
@pytest.mark.parametrize("typed", [True, False])
def test_the_terrain_lies_above_boreholes(holes, typed):
    points = np.array([(*hole, 206.0 - depth) for hole in holes for depth in range(6)])
    images = points * [1, 1, -1] + [0, 0, 2 * 212]

    def potential(source, receiver):
        return sum(100 / (4 * np.pi * np.linalg.norm(at[source] - points[receiver])) for at in (points, images))

    quadrupoles = [(i, i + other, i + 1, i + other + 1) for other in range(6, len(points), 6) for i in range(5)]
    readings = [
        (np.add((a, b, m, n), 1), potential(a, m) - potential(a, n) - potential(b, m) + potential(b, n))
        for a, b, m, n in quadrupoles
    ]
    survey = read_survey(
        ertlab(points, readings, ["#elec_elev_col= 6", *["#elec_type_col= 7"] * typed], lambda n: "212 1")
    )
    assert_allclose(survey.ground[:, -1], 212)
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-6)


@pytest.mark.parametrize(("more", "height"), [(lambda n: f"40 {n}", 40), (lambda n: n, 0), (lambda n: "", 0)])
def test_the_terrain_is_told_from_the_number_of_the_pin(more, height):
    content = ertlab(more=more).replace(b"! the electrodes", b"\n!Cbl# El# Elec-X Elec-Y Elec-Z Terrn-Z Type El.Num")
    survey = read_survey(content.replace(b"#data_start", b"#data_start\n! ID A B M N 0.5 Hz 1 Hz"))
    assert (survey.sensors[:, 1] == height).all() and "only the first" in " ".join(survey.notes)


def test_a_remote_electrode_by_its_type_and_an_electrode_listed_twice():
    points = np.vstack([LINE, [-40, 0, 0]])
    readings = [((i + 1, 13, i + 2, i + 3), resistance(*points[[i, 12, i + 1, i + 2]])) for i in range(10)]
    survey = read_survey(ertlab(points, readings, ["#elec_type_col= 6"], lambda n: -2 if n == 13 else 2))
    is_the_line(survey, 10)
    assert (survey.indices[:, 1] == -1).all()
    with pytest.raises(InputError, match="twice"):
        read_survey(ertlab().replace(b"\n001,12 ", b"\n001,11 "))


@pytest.mark.parametrize("rows", [12, 14])
def test_a_sensor_table_may_list_the_unused_electrodes_too(rows):
    installed = np.vstack([[-2, 0, 0], LINE, [24, 0, 0]])
    table = text("x,z", *(joined(x, 50, by=",") for x in (installed if rows == 14 else LINE)[:, 0]))
    is_the_line(read_survey(ertlab(installed, [(q + 1, r) for q, r in READINGS]), sensors=table))


def geotest(first="num", count=18, failed=None, tail=()):
    rows = [joined(n, *q, 5.0, 5 * r, 0.1, 100.0, 4.16) for n, (q, r) in enumerate(READINGS, 1)]
    return text(
        "* Program * >GeoTest.EXE<",
        "* Electrode positions ********",
        *(f"* Electrode [{n:3}] x y z (m) = {joined(*p)}" for n, p in enumerate(LINE, 1)),
        "* Remote electrode positions ********",
        "* Measurements ********",
        f"* Count = {count}",
        "* # R (kOhm) =",
        "1   1.5",
        "2         -> no contact",
        "* Data ********",
        f"* {first} A B M N I U dU rho f",
        "*   mA mV % Ohmm Hz",
        *rows[:5],
        *([f"99 1 2 3 4 {failed}"] if failed else []),
        *rows[5:],
        *tail,
    )


@pytest.mark.parametrize("first", ["num", "#"])
def test_geotest_counts_repeats_too(first):
    survey = read_survey(geotest(first, 25, tail=["* Averaged data ********", "1 100.0 1.5 4.16 12 2 3 6 1 1"]))
    is_the_line(survey)
    assert "counts 25 measurements, but has 18 rows" in survey.notes[-1]
    assert "counts" not in " ".join(read_survey(geotest(first)).notes)


@pytest.mark.parametrize("failed", ["- - - - 4.16", "0.1 - - - 4.16", "sender open"])
def test_a_failed_geotest_reading_is_counted(failed):
    survey = read_survey(geotest(failed=failed))
    is_the_line(survey)
    assert survey.dropped == {"marked invalid": 1}


def e4d(readings=READINGS, count=None, metal=(), deviation=lambda n, r: 0.03 * r, remark=""):
    electrodes = [*metal, *(joined(n + len(metal), *p, 1) for n, p in enumerate(LINE, 1))]
    rows = [joined(n, *q, r, deviation(n, r)) for n, (q, r) in enumerate(readings, 1)]
    return text(*(f"{line}{remark}" for line in (len(electrodes), *electrodes, count or len(rows), *rows)))


@pytest.mark.parametrize("remark", ["", "\tin 3 words, or (1 more)", " 1st"])
def test_e4d_has_remarks_without_a_mark(remark):
    survey = read_survey(e4d(remark=remark, deviation=lambda n, r: f"{0.03 * r:.9E}".replace("E", "D")))
    is_the_line(survey)
    assert_allclose(survey.errors, 0.03)


def test_e4d_switches_readings_off_by_their_deviation_and_by_the_count():
    spoiled = [(q, r * (20 if n % 5 == 0 else 1)) for n, (q, r) in enumerate(READINGS, 1)]
    is_the_line(read_survey(e4d(spoiled, deviation=lambda n, r: 0.03 * r if n % 5 else 1 - n // 5)), 15)
    assert read_survey(e4d(deviation=lambda n, r: 0)).errors is None
    survey = read_survey(e4d(count=14))
    is_the_line(survey, 14)
    assert "(4 in all)" in survey.notes[0]


def test_a_metal_body_is_no_point_electrode():
    survey = read_survey(e4d([((1, 2, 3, 4), 5.0), *((q + 1, r) for q, r in READINGS)], metal=["1 7 0 -1 -2"]))
    is_the_line(survey)
    assert len(survey.sensors) == 12 and survey.dropped == {"a metal body serves as an electrode": 1}


def e4d_picks(fresnel, per_second=1e3):
    shots, receivers = LINE[[0, 11]], LINE[1:11]
    if fresnel:
        head = ["12 1", *(joined(n, *p, 50) for n, p in enumerate([*shots, *receivers], 1))]
    else:
        head = ["2 0", *(joined(n, *p) for n, p in enumerate(shots, 1)), 10]
        head += [joined(n, *p) for n, p in enumerate(receivers, 1)]
    times = [(s, g, per_second * abs(shots[s, 0] - receivers[g, 0]) / 500) for s in range(2) for g in range(10)]
    rows = [joined(n, s + 1, g + 1 + 2 * fresnel, t, 1e-6 * per_second) for n, (s, g, t) in enumerate(times, 1)]
    return text(*head, len(rows), *rows)


@pytest.mark.parametrize("fresnel", [True, False])
@pytest.mark.parametrize(("per_second", "unit"), [(1, None), (1e3, None), (1e6, "us")])
def test_traveltimes_of_e4d(fresnel, per_second, unit):
    survey = read_survey(e4d_picks(fresnel, per_second), time_unit=unit)
    assert_allclose(survey.apparent_velocity, np.full(20, 500))
    assert_allclose(survey.errors, 1e-6)


def crtomo(first, values, *last, paired=True):
    electrodes = [(10000 * a + b, 10000 * m + n) if paired else (a, b, m, n) for (a, b, m, n), _ in READINGS]
    return text(first, *(joined(*e, *values(r)) for e, (_, r) in zip(electrodes, READINGS, strict=True)), *last)


@pytest.mark.parametrize("paired", [True, False])
def test_dialects_of_crtomo(paired):
    def read(*parts):
        survey = read_survey(crtomo(*parts, paired=paired), name="volt.dat", sensors=POSITIONS)
        is_the_line(survey)
        return survey

    assert read(18, lambda r: [r]).errors is None
    assert read("18 12", lambda r: [r, -2.5], "0.5 1.5").errors is None
    assert_allclose(read("18 .true.", lambda r: [r, 0.04 * r], 0.5).errors, 0.08)
    assert_allclose(read("18 T", lambda r: [r, -2.5, 0.04 * r, 0.1], "2 1").errors, 0.02)


def test_a_magnitude_with_half_a_turn_of_phase_is_negative():
    dipoles = text(2, joined(10002, 30004, -resistance(*LINE[:4]), -3139.1), joined(10004, 20003, READINGS[0][1], -2.5))
    assert_allclose(read_survey(dipoles, sensors=POSITIONS).apparent_resistivity, 100)


def test_bare_rows_under_a_count_are_not_taken_for_resistances():
    content = crtomo(18, lambda r: [100.5], paired=False)
    with pytest.raises(InputError, match="format"):
        read_survey(content, name="line.txt", sensors=POSITIONS)
    assert read_survey(content, name="line.txt", sensors=POSITIONS, format="crtomo").values[0] == 100.5


def stg(quadrupoles):
    rows = [joined(1, "USER", 0, 0, resistance(*q), 1, 9, 100, "X", *np.ravel(q), "Cmd=1", by=",") for q in quadrupoles]
    return text("Advanced Geosciences", f"Records: {len(rows)}", "Unit: meter", *rows)


@pytest.mark.parametrize("remote", [(0.0, 60.0, 0.0), (-150.0, 0.0, 0.0), (200.0, 0.0, 0.0)])
@pytest.mark.parametrize("listed", ["first", "last", "not"])
@pytest.mark.parametrize("on_map", [False, True])
def test_a_remote_electrode_has_no_place_in_the_order_of_a_sensor_table(remote, listed, on_map):
    content = stg([(LINE[i], np.array(remote), LINE[i + n], LINE[i + n + 1]) for n in (1, 3) for i in range(11 - n)])
    places = (turned(LINE, 2.0) + UTM if on_map else LINE) + np.outer(50 + 1e-4 * np.arange(12), [0, 0, 1])
    rows = [*["99999,0,0"] * (listed == "first"), *(joined(*p, by=",") for p in places)]
    survey = read_survey(content, sensors=text("x,y,z", *rows, *["99999,0,0"] * (listed == "last")))
    assert_allclose(survey.sensors[survey.indices[:10, 0], 1], places[:10, 2])
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-4)


def test_the_rows_of_a_table_are_matched_to_a_grid_by_their_places():
    places = GRID + np.outer(50 + 0.1 * GRID[:, 0] + 0.2 * GRID[:, 1], [0, 0, 1])
    table = text("x y z", *(joined(*p) for p in np.random.default_rng(0).permutation(places)))
    survey = read_survey(stg(GRID[np.array(ON_GRID)]), sensors=table)
    assert_allclose(survey.sensors[survey.indices], places[np.array(ON_GRID)])


def test_names_on_lines_of_their_own():
    rows = [joined(0, -z, 5, -w, np.hypot(5, z - w) / 0.1) for z in (1, 3, 5) for w in (1, 3, 5)]
    content = text("Two holes 2021", 5, "source x", "source z", "xr", "zr", "the first arrival [ns]", *rows)
    survey = read_survey(content, columns={"t": 5})
    assert_allclose(survey.apparent_velocity, np.full(9, 1e8))


def test_inspect_names_the_fault_of_a_table_of_points(tmp_path, capsys):
    (tmp_path / "topo.csv").write_bytes(text("x,elevation", "0,310", "5,311", "10,", "15,312"))
    assert main(["inspect", str(tmp_path / "topo.csv")]) == 2
    assert "line 4: a coordinate is missing" in capsys.readouterr().err


def test_a_real_das1_file(shared):
    path = shared / "formats/ip/TD_2000ms.Data"
    rows = [line.split() for line in path.read_text("latin-1").splitlines() if line[:6].isdecimal()]
    survey = read_survey(path)
    assert survey.values.tolist() == [float(row[5]) for row in rows]
    assert survey.sensors[survey.indices, 0].tolist() == [[int(cell[-2:]) - 1 for cell in row[1:5]] for row in rows]
