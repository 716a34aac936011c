"""ABEM AMP, Lippmann, DAS-1, CRTomo and Refrapy; dialects of the other formats; and formats that are not read."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from survey.made_up import LINE, WENNER, joined, resistance, text, unified

from pjpi_core import InputError, read_survey

R = [float(resistance(*LINE[list(quadrupole)])) for quadrupole in WENNER]
READINGS = list(zip(np.array(WENNER) + 1, R, strict=True))


def amp(legend, rows, spacing=2.0, topography=()):
    return text(
        "Filename:                       line.s4k",
        f"Rows header/data/topography:    7 {len(rows)} {len(topography)}",
        "Acquisition mode:               2",
        f"Smallest electrode spacing:     {spacing:.2f}",
        "Marine survey (R,h,a,b):        - - - -",
        "",
        f"No.\tTime\t{legend}\tI(mA)\tVoltage(V)\tApp.R.(ohmm)\tError(%)",
        *(joined(n, 3 * n, *row, 50, 0.05 * r, 100.0, 0.1, by="\t") for n, (row, r) in enumerate(rows, 1)),
        *topography,
    )


def lippmann(mark="."):
    rows = [
        joined(n, *q, 5.0001, 5.0001 * r, 0.1, 100.0, 8.33, "2021.03.04 10:00:00")
        for n, (q, r) in enumerate(READINGS, 1)
    ]
    electrodes = [f"* Electrode [{n:3}] x y z (m) = {x:9.3f} 0.000 0.000" for n, x in enumerate(LINE[:, 0], 1)]
    lines = [
        *electrodes,
        f"* Count = {len(rows)}",
        "1   1.843",
        "* num A B M N I U dU rho f Date Time",
        "* mA mV",
        *rows,
    ]
    return text("* Program * >GeoTest.EXE<", *(line.replace(".", mark) for line in lines))


def das1(failed=False):
    def label(number):
        return f"{1 + (number - 1) // 6:03},{1 + (number - 1) % 6:02}"

    rows = [
        f"{n:06} {' '.join(map(label, q))} +100.0 {r:+.7f} +.01 20210304_100000 CH 01"
        for n, (q, r) in enumerate(READINGS)
    ]
    return text(
        "! Data File written by ERTLab DACQ",
        "#SXcale \t 2.0 \t !Multiply",
        "#elec_start",
        "!Cbl# El# X Y Z Terrn-Z",
        *(f"{label(n)} +7.0000 {n - 1:+.3f} +.00000 +.00000 {n}" for n in range(1, 13)),
        "003,01 +30.000 +5.0000 +.00000 +.00000 13",
        "#elec_end",
        "#data_res_col= 011",
        "#data_appres= 1",
        "#data_start",
        "! ID A B M N Appres V/I, Std.",
        *rows,
        *["000099 001,01 001,02 001,03 001,04 * * TX Resist. out of range * *"] * failed,
        "#data_end",
    )


def crtomo(first, values, *last):
    return text(first, *(joined(10000 * a + b, 10000 * m + n, r, *values(r)) for (a, b, m, n), r in READINGS), *last)


POSITIONS = text(12, *(joined(x, 0.0) for x in LINE[:, 0]))
SAMPLES = {
    "amp in m": ("amp", amp("A(x) B(x) M(x) N(x)", [(2.0 * (q - 1), r) for q, r in READINGS]), None),
    "amp in spacings": ("amp", amp("A(x) B(x) M(x) N(x)", [(q - 1, r) for q, r in READINGS]), None),
    "amp xyz": (
        "amp",
        amp(" ".join(f"{e}({a})" for e in "ABMN" for a in "xyz"), [(LINE[q - 1].ravel(), r) for q, r in READINGS]),
        None,
    ),
    "amp index": ("amp", amp("Tx Rx Dx", [((q[0] - 1, 0, q[2] - q[0]), r) for q, r in READINGS]), None),
    "lippmann": ("lippmann", lippmann(), None),
    "lippmann with commas": ("lippmann", lippmann(","), None),
    "das1": ("das1", das1(), None),
    "crtomo": ("crtomo", crtomo(len(R), lambda r: [-2.5]), POSITIONS),
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_positions_and_resistivities(sample):
    format, content, sensors = SAMPLES[sample]
    survey = read_survey(content, sensors=sensors)
    assert survey.format == format and survey.errors is None
    assert_allclose(survey.sensors[survey.indices], LINE[:, ::2][WENNER], atol=1e-9)
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-5)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_that_is_cut_anywhere_is_refused_or_right(sample):
    _, content, sensors = SAMPLES[sample]
    for end in range(0, len(content), 7):
        try:
            survey = read_survey(content[:end], sensors=sensors)
        except InputError:
            continue
        # GeoTest's count may exceed its rows, so it can only raise a doubt.
        assert len(survey) == len(R) or (survey.format == "lippmann" and "cut short" in survey.notes[-1])
        assert_allclose(survey.apparent_resistivity, 100, rtol=1e-5)


def test_amp_has_poles_and_topography_and_refuses_positions_that_contradict_its_values():
    rows = [
        ((0.0, "inf", x, x + 2), resistance(LINE[0], None, LINE[n], LINE[n + 1]))
        for n, x in enumerate(LINE[:-1, 0])
        if n
    ]
    survey = read_survey(amp("A(x) B(x) M(x) N(x)", rows, topography=["0 0 50", "22 0 52.2"]))
    assert (survey.indices[:, 1] == -1).all()
    assert_allclose(survey.sensors[:, 1], 50 + 0.1 * LINE[:, 0])
    with pytest.raises(InputError, match="cannot match"):
        read_survey(amp("A(x) B(x) M(x) N(x)", [(7.0 * q, r) for q, r in READINGS]))


def test_a_failed_das1_reading_is_counted():
    survey = read_survey(das1(failed=True))
    assert survey.dropped == {"marked invalid": 1} and "1 listed electrodes have no readings" in " ".join(survey.notes)


def test_crtomo_errors_and_a_renumbered_grid(tmp_path):
    for folder in ("mod", "grid"):
        (tmp_path / folder).mkdir()
    (tmp_path / "mod/volt.dat").write_bytes(crtomo(f"{len(R)} T", lambda r: [-2.5, 0.08 * r, 0.1], "2 1"))
    with pytest.raises(InputError, match=r"elem\.dat and elec\.dat"):
        read_survey(tmp_path / "mod/volt.dat")
    pointers = np.roll(np.arange(1, 13), 5)
    nodes = [joined(pointer, x, 0.0) for pointer, x in zip(pointers, LINE[:, 0], strict=True)]
    (tmp_path / "grid/elem.dat").write_bytes(text("12 1 3", "8 1 4", *nodes, "1 2 3 4"))
    (tmp_path / "grid/elec.dat").write_bytes(text(12, *(np.argsort(pointers) + 1)))
    survey = read_survey(tmp_path / "mod/volt.dat")
    assert_allclose(survey.apparent_resistivity, 100, rtol=1e-6)
    assert_allclose(survey.errors, 0.04, rtol=1e-6)


def test_refrapy_picks():
    shots = [[*(joined(x, abs(x - shot) * 2, 1) for x in (0.0, 4.0, 8.0)), f"/ {shot:.6f}"] for shot in (-2, 10)]
    survey = read_survey(text("2 3", "0.00 4.00", *shots[0], *shots[1]))
    assert survey.format == "refrapy" and len(survey) == 6
    assert_allclose(survey.apparent_velocity, 500)
    with pytest.raises(InputError, match="announces 2 shots, but 1"):
        read_survey(text("2 3", "0.00 4.00", *shots[0], *shots[1][:-1]))


@pytest.mark.parametrize(("more", "error"), [("std 0.1", 0.1), ("err/Ohm 0.03", 0.03), ("Error(%) 2", 0.02)])
def test_errors_of_unified_files(more, error):
    assert_allclose(read_survey(unified(LINE, "x y z", more=more)).errors, error)


def test_unified_voltage_as_v_picks_by_a_and_m_and_a_topography_list():
    assert read_survey(text(4, "# x z", *(f"{x} 0" for x in range(4)), 1, "# a b m n V I", "1 4 2 3 3 2")).values == 1.5
    picks = read_survey(text(3, "# x z", "0 0", "2 0", "4 0", 2, "# a m t", "1 2 0.004", "1 3 0.008"))
    assert picks.kind == "traveltime" and (picks.apparent_velocity == 500).all()
    survey = read_survey(unified(LINE, "x y z", tail=[2, "0 300", "22 302.2"]))
    assert_allclose(survey.sensors[:, 1], 300 + 0.1 * LINE[:, 0])


def res2dinv(values="100", ip=("0",), x_flag=1, tail=("0",), header=True):
    rows = [joined(4, *LINE[list(q)][:, ::2].ravel(), values) for q in WENNER]
    return text(*(["t", 2, 11, 1, "Type of measurement", 0, len(rows), x_flag, *ip] if header else []), *rows, *tail)


IP = ("1", "Chargeability", "mV/V", "0.1,1.0")
ERRORS = ("Error estimate for data present", "Type of error estimate (0=same unit as data)")


@pytest.mark.parametrize("heading", ["Topo", "Topography in separate list", "Höhen", "elevations of line 3"])
@pytest.mark.parametrize("header", [True, False])
def test_a_topography_list_is_read_under_any_heading(heading, header):
    survey = read_survey(res2dinv(x_flag=2, tail=[heading, 2, 2, "0 300", "22 313.2", 1, 0], header=header))
    assert_allclose(survey.sensors, np.outer(LINE[:, 0], [0.8, 0.6]) + np.array([0, 300]))
    assert_allclose(survey.apparent_resistivity, 100)


@pytest.mark.parametrize(("own", "end"), [(2, (17.6, 13.2)), (1, (22, 16.5))])
@pytest.mark.parametrize(("listed", "point"), [(1, "24 18"), (2, "30 18")])
def test_each_x_flag_holds_for_its_own_x(own, end, listed, point):
    assert_allclose(read_survey(res2dinv(x_flag=own, tail=["Topo", listed, 2, "0 0", point, 1, 0])).sensors[-1], end)


@pytest.mark.parametrize("values", ["100 2 35 0.5", "100 35 2 0.5", "100 -3 2 0.5", "100 7 2"])
def test_errors_are_told_from_ip_values(values):
    assert_allclose(read_survey(res2dinv(values, [*IP, *ERRORS, 0])).errors, 0.02)


def test_errors_that_cannot_be_told_from_ip_values_are_asked_about():
    file = res2dinv("100 2 7 0.5", [*IP, *ERRORS, 0])
    with pytest.raises(InputError, match=r"2\.0% or 7\.0%.*error_column"):
        read_survey(file)
    assert_allclose(read_survey(file, error_column="after_ip").errors, 0.07)


def test_gates_of_ip_and_relative_errors():
    gated = read_survey(res2dinv("100 9 6 3", ["1", "Chargeability", "mV/V", "3 0.01 0.02 0.04 0.08 1.0 1.0"]))
    assert_allclose(gated.apparent_resistivity, 100)
    relative = read_survey(res2dinv("100 0.03", ["0", *ERRORS, 1]))
    assert_allclose(relative.errors, 0.03)
    assert "type 1" in " ".join(relative.notes)


def test_listed_remote_electrodes_correct_approximate_resistivities():
    b, n = np.array([-25.0, 10, 0]), np.array([60.0, 0, 0])
    rows = [joined(0, x, 2 * np.pi * x * resistance(LINE[0], b, LINE[i], n)) for i, x in enumerate(LINE[:, 0]) if i]
    remotes = ["Remote electrodes included", "C2 remote", "-25.0,10.0,0.0", "P2 remote", "60.0,0.0,0.0"]
    file = text("t", 2, 2, *remotes, "Approximate geometric factor used", 11, 0, 0, *rows, 0)
    assert_allclose(read_survey(file).apparent_resistivity, 100, rtol=1e-6)


@pytest.mark.parametrize("values", ["15 -3.1 0.3 0.2", "15 14.2 0.3", "15 0.3"])
def test_protocols_of_cr2_and_of_differences(values):
    survey = read_survey(
        text(2, f"1 2 3 1 4 {values}", f"2 3 4 2 5 {values}"), sensors=text("x,y,z", *(f"{x},0," for x in range(5)))
    )
    assert_allclose([survey.values, survey.errors], [[15, 15], [0.02, 0.02]])


def test_joined_protocols_are_all_read_or_one_is_chosen():
    file = text(1, "1 2 3 1 4 15", 2, "1 2 3 1 4 16", "2 3 4 2 5 17")
    assert "2 sets" in " ".join(read_survey(file, sensors=POSITIONS).notes)
    assert read_survey(file, sensors=POSITIONS).values.tolist() == [15, 16, 17]
    assert read_survey(file, sensors=POSITIONS, data_set=2).values.tolist() == [16, 17]
    with pytest.raises(InputError, match="no data set 3"):
        read_survey(file, sensors=POSITIONS, data_set=3)


@pytest.mark.parametrize(
    ("name", "content", "title"),
    [
        ("shot.dat", b"\x55\x3a\x01\x00" + bytes(60), "SEG-2"),
        ("shot.sgy", bytes(4000), "SEG-Y"),
        ("project.db", b"SQLite format 3\x00" + bytes(60), "Terrameter LS"),
        ("line.bin", b"\x01\x00\x00\x80" + bytes(60), "Syscal"),
        ("line.ohm", b"\n0  { first station coordinate }\n2  { electrode take-out spacing }\n", "ABEM Lund"),
        ("line.2dm", b"Device: ARES\nLocality: x\n", "ARES"),
        ("line.dat", text("t", 1, 8, 10, 1, 0), "equatorial"),
        ("config.dat", text(1, "10004 20003"), "config.dat"),
    ],
)
def test_known_formats_that_are_not_read_are_refused_by_name(name, content, title):
    with pytest.raises(InputError, match=title) as refusal:
        read_survey(content, name=name)
    assert "damaged" not in str(refusal.value) and "cut short" not in str(refusal.value)
