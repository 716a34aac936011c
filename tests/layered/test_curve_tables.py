"""Tables of curves, under the headers, units and remarks that people give them."""

from contextlib import suppress

import numpy as np
import pytest
from layered_site import RHO, VP, F, H, table
from numpy.testing import assert_allclose

from pjpi_core import InputError, LayeredCase
from pjpi_core.forward.layers import apparent_resistivity, first_arrival
from pjpi_core.layered.reading import HEADERS, kind_of, read_curve

FT = 0.3048
L = np.array([1.5, 2, 3, 5, 8, 8, 12, 20, 30, 30, 50, 80])
MN = np.repeat([0.5, 2, 6], [5, 4, 3])
RHOA, K = apparent_resistivity(L, MN, H, RHO), np.pi * (L**2 - MN**2) / (2 * MN)
R, MA = RHOA / K, np.linspace(20, 300, len(L))
V = 150 + 900 / F
X = np.arange(0.0, 48, 2)
T = first_arrival(X + 3, H, VP)


def bare(*columns):
    return table("", *columns).replace(b",", b" ")


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (table("AB/2 (m),MN/2 (m),Resistance (ohms)", L, MN, R), "Resistance (ohms)"),
        (table("AB/2,MN/2,S1 [mΩ],S2 [mΩ]", L, MN, R, 1e3 * R), 4),
        (table("AB/2,MN/2,Farm (ohm),Mill (ohm)", L, MN, R, 2 * R), 3),
        (table("AB/2 (feet),MN/2,VES 1 (ohm-feet),VES 2 (ohm-feet)", L / FT, MN / FT, RHOA, RHOA / FT), 4),
        (table("AB/2,MN/2,rho_ohm_cm", L, MN, 100 * RHOA), 3),
        (table("AB/2,MN/2,North (kΩ·m),South (kΩ·m)", L, MN, RHOA / 1e3, RHOA), 3),
        (table("AB/2,MN/2,A (mS/m),B (mS/m)", L, MN, 1e3 / RHOA, RHOA), 3),
        (table("AB/2,MN/2,V (mV),I (mA),V (mV),I (A)", L, MN, R, MA, R * MA, MA / 1e3), 5),
        (table("AB/2,MN/2,I (mA),V (mV),I (mA),V (mV)", L, MN, MA, R * MA, 2 * MA, R), 4),
        (table("AB/2,MN/2,Site (north),Site (south)", L, MN, RHOA, R), 3),
        (table("MN/2 (m),AB/2 (m),Rho Apparent (Ohm.m)", MN, L, RHOA), None),
        (table("Spacing (AB/2) (m),MN [cm],App. Resistivity (ohm-metres)", L, 200 * MN, RHOA), None),
        (table("AB/2,MN/2,Measured (Ohm m),Calculated (Ohm m)", L, MN, RHOA, R), None),
        (table("No,AB/2,MN/2,K,R (Ω)", np.arange(12), L, MN, K.round(1), R), None),
        (table("AB/2,K,\u03c1a", L, K, RHOA), None),
        (table("AB/2,MN/2,rhoa", L, np.where(np.diff(MN, prepend=0), MN, np.nan), RHOA).replace(b"nan", b""), None),
        (bare(L, MN, K.round(1), RHOA), None),
        (bare(L, MN, RHOA, K), None),
        (bare(MN, L, RHOA), None),
        (bare(L, MN, R, RHOA), None),
        (bare(L, 2 * MN, K, RHOA), None),
        (bare(L, MN, R * MA, MA, RHOA), None),
        (bare(np.arange(1, 13), L, MN, K, R, RHOA), None),
    ],
)
def test_a_sounding_is_the_same_in_any_form(content, column):
    curve = read_curve(content, "sounding", column=column)
    assert_allclose([curve.abscissa, curve.mn2, curve.values], [L, MN, RHOA], rtol=1e-6)
    assert np.isnan(curve.file_errors).all()


@pytest.mark.parametrize(
    "content",
    [
        table("a (m),rhoa (ohm m)", L, RHOA),
        table("Electrode spacing a (ft),R (ohm)", L / FT, RHOA / (2 * np.pi * L)),
        table("# Wenner array\nAB/2,rhoa", 1.5 * L, RHOA),
    ],
)
def test_wenner_soundings(content):
    curve = read_curve(content, kind_of(content, "file"))
    assert_allclose([curve.abscissa, curve.mn2, curve.values], [1.5 * L, L / 2, RHOA], rtol=1e-6)


@pytest.mark.parametrize(
    "content",
    [
        table("shot (m),x (m),time (ms)", 0 * X - 3, X, 1e3 * T),
        table("Source position (ft),Receiver position (ft),First break (µs)", 0 * X + 5 / FT, (2 - X) / FT, 1e6 * T),
        table("sx,gx,t", 0 * X + 100, X + 103, T),
        table("# shot at x = -3 m\nx,time", X, T),
        table("shot,x,offset,time", 0 * X + 1, X, X + 3, T),
        table("shot,x,t", 0 * X - 3, X, T),
        table("# Shot: 7 m\nx,t", X + 10, T),
        table("# source offset 3 m\nx,t", X + 3, T),
        bare(0 * X - 3, X, 1e3 * T),
        bare(np.arange(1, 25), X + 3, T),
    ],
)
def test_offsets_count_from_the_shot(content):
    curve = read_curve(content, "refraction")
    assert_allclose([curve.abscissa, curve.values], [X + 3, T], rtol=1e-6)


@pytest.mark.parametrize(
    ("header", "mode"),
    [
        ("#rayleigh 1,,\n#Frequency (Hz),Velocity (m/s)", 1),
        ("# Rayleigh wave, first higher mode\nf,v", 1),
        ("Second overtone\nf,v", 2),
        ("% mode: 2\nf,v", 2),
        ("f (Hz),Mode 1 velocity (m/s)", 1),
        ("f (Hz),R1 (m/s)", 1),
        ("# mode 1 (fundamental)\nf,v", 0),
        ("# fundamental mode only, no higher modes and no Love waves\nf,v", 0),
        ("# Site: Love\n# Love Canal, group 3, model 2\n# 0 Love dispersion mode(s)\nf,v", 0),
    ],
)
def test_remarks_say_which_mode_it_is(header, mode):
    curve = read_curve(table(header, F, V), "dispersion")
    assert set(curve.mode) == {mode} and ("fundamental mode" in curve.remarks[-1]) == (mode > 0)
    assert_allclose(curve.values, V, rtol=1e-6)


def test_modes_that_count_from_one():
    case, content = LayeredCase(count=2, starts=1), table("f,v,Mode no.", F, V, 1 + (F > 40))
    case.read("dispersion", content)
    result = case.invert()
    assert result.verdict != "good" and "dispersion.first_mode" in result.warnings
    case.read("dispersion", content, first_mode=1)
    assert (case.curves["dispersion"].mode == (F > 40)).all()


@pytest.mark.parametrize(
    "content",
    [
        table("f,v,error", F, V, 0 * V + 0.04),
        table("f,slowness,std", F, 1 / V, 0 * V + 0.04),
        table("f,v (km/s),COV", F, V / 1e3, 0 * V + 0.04),
        table("f,v,error", F, V, 0 * V + 4).replace(b",4\n", b",4%\n") + b"%",
        table("f,v,Velocity Standard Deviation (m/s)", F, V, 0.04 * V),
        table("f,v (ft/s),sd", F, V / FT, 0.04 * V / FT),
        b"# | Frequency (Hz) | Slowness (s/m) | Stddev (s/m) | Weight |" + bare(F, 1 / V, 0.04 / V, 1 + 0 * V),
        b"# Frequency [Hz], Phase velocity [m/s], Standard deviation [m/s]" + bare(F, V, 0.04 * V),
    ],
)
def test_errors_of_four_percent(content):
    curve = read_curve(content, kind_of(content, "file"))
    assert_allclose([curve.values, curve.errors], [V, 0.04 * V], rtol=1e-6)


@pytest.mark.parametrize(
    ("kind", "content", "column", "cause"),
    [
        *(
            ("dispersion", table(header, F, V), None, "Love waves are not modelled")
            for header in ("#love 0\nf,v", "Love-wave dispersion\nf,v", "# wave type: LOVE\nf,v", "f,c_love (m/s)")
        ),
        ("dispersion", b"f,v,wave\n5,300,R\n6,280,R\n7,260,L\n", None, "line 4.*Love"),
        ("dispersion", table("f,group velocity (m/s)", F, V), None, "group velocities are not"),
        ("dispersion", table("# Group velocities, Rayleigh\nf,v", F, V), None, "group velocities are not"),
        ("dispersion", table("# a higher mode\nf,v", F, V), None, "leaves open which mode"),
        ("dispersion", table("#rayleigh 0\n#rayleigh 1\nf,v", F, V), None, "leaves open which mode"),
        ("dispersion", table("f,v (mph)", F, V), None, "unit of the column 'v .mph.' is not known"),
        ("dispersion", table("f,U (m/s)", F, V), None, "group velocities are not"),
        ("dispersion", table("# polarization: transverse\nf,v", F, V), None, "Love waves"),
        ("refraction", table("# source offset 3 m\nx,t", X + 1, T), None, "x does not count from the shot"),
        ("sounding", table("AB/2,MN/2,log10 rhoa", L, MN, np.log10(RHOA)), None, "no column is named"),
        ("refraction", table("x,time", X, T), None, "the shot lies elsewhere"),
        ("refraction", table("Quelle (m),x (m),time", 0 * X - 1, X + 2, T), None, "'Quelle .m.' says where the shot"),
        ("refraction", table("shot (m),distance (m),time", 0 * X - 1, X + 2, T), None, "from the shot or along"),
        ("sounding", table("AB/2,MN/2,rhoa (ohm-in)", L, MN, RHOA), 3, "unit of the column"),
        ("sounding", table("AB/2,MN/2,rhoa (ohm)", L, MN, RHOA), None, "does not suit its name"),
        ("sounding", table("AB/2,MN/2,M (mV/V),rhoa", L, MN, R, RHOA), 3, "unit of the column"),
        ("sounding", table("AB/2,MN/2,K,S1", L, MN, K, RHOA), "K", "is no apparent resistivity"),
        ("sounding", table("AB/2,MN/2 (in),rhoa", L, MN, RHOA), None, "unit of the column 'MN/2"),
        ("sounding", table("AB/2,MN/2,K,rhoa", L, 1.2 * MN, K, RHOA), None, "whole or half spacings"),
        ("sounding", table("AB/2,MN/2,Reading", L, MN, R), None, "'Reading' with sounding.column"),
        ("sounding", table("AB/2,Dipole (m),rhoa", L, MN, RHOA), None, "may be MN or MN/2"),
        ("sounding", table("a,n,rhoa", MN, np.arange(1, 13), RHOA), None, "only a Wenner array"),
        ("sounding", table("# dipole-dipole\na,rhoa", L, RHOA), None, "dipole-dipole array is not"),
        ("sounding", table("# spacings in feet\nAB/2,rhoa", L, RHOA), None, "a remark says 'in feet'"),
        ("sounding", bare(L, MN, R * MA, MA), None, "errors of over 30 %"),
        ("sounding", bare(L, MN, RHOA, MA, MA), None, "do not show what they are"),
    ],
)
def test_what_would_be_misread_is_refused(kind, content, column, cause):
    with pytest.raises(InputError, match=cause):
        read_curve(content, kind, column=column)


@pytest.mark.parametrize("kind", ["dispersion", "refraction", "sounding"])
def test_any_table_gives_a_sound_curve_or_a_refusal(kind):
    names = "f,v,slowness,mode,error,low,high,x,shot (m),offset,time,AB/2,MN/2,MN,a,K,rhoa,R,V,I,err %,S1,v (mph)"
    random, columns, read = np.random.default_rng(0), [L, MN, RHOA, K, R, -L, 0 * L, L * np.nan, 0 * L + 1, 1 / RHOA], 0
    for _ in range(400):
        titles = [*HEADERS[kind].split(", ")[: random.integers(4)], *random.choice(names.split(","), 2, replace=False)]
        content = table(",".join(titles) * (random.random() < 0.8), *random.choice(columns, len(titles)))
        with suppress(InputError):
            curve = read_curve(content, kind, column=3 if kind == "sounding" and random.random() < 0.3 else None)
            read += 1
            assert np.isfinite([curve.values, curve.errors]).all() and (curve.errors > 0).all()
    assert read > 5
