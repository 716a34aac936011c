"""The order, names and dates of time steps, and what is removed from them."""

import random
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import pytest
import xarray as xr

from pjpi_core import Case, InputError, load_result, read_survey, save_result
from pjpi_core.inputs import remove_step
from pjpi_core.results.series import step_labels
from pjpi_core.survey import ErtSurvey, write_unified
from pjpi_core.survey.dates import stamp_in
from pjpi_core.survey.labels import on_one_axis
from pjpi_core.survey.order import UnclearOrder, dates_of, time_order
from pjpi_core.survey.preparation.steps import Removed, set_steps


def wenner(resistivity=100.0, first=0, count=10, seed=None, **fields):
    """Electrodes 2 m apart, of which the file lists those from number `first` on."""
    rows = np.array([(a, a + 3 * n, a + n, a + 2 * n) for n in (1, 2) for a in range(count - first - 3 * n)])
    rows = rows if seed is None else np.random.default_rng(seed).permutation(rows)
    sensors = np.column_stack([2.0 * np.arange(first, count), np.zeros(count - first)])
    values = resistivity / (4 * np.pi * (rows[:, 2] - rows[:, 0]))
    return ErtSurvey(sensors=sensors, indices=rows, values=values, **fields)


def named(names, stamps=None):
    return [wenner(name=name, stamp=stamp) for name, stamp in zip(names, stamps or [""] * len(names), strict=True)]


def series_file(folder, names, more=""):
    for step, name in enumerate(names):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(write_unified(wenner(100.0 - 15 * step)))
    (folder / "case.toml").write_text(f'[ert]\nfiles = "{"*/" * ("/" in names[0])}*.dat"\n{more}')
    return folder / "case.toml"


def medians(case):
    return [round(np.median(case.at_time(s).surveys()["ert"].apparent_resistivity)) for s in range(case.time_steps)]


@pytest.mark.parametrize(
    "names",
    [
        "day-1 day-2 day-10",
        "line_15-11-2023 line_20-01-2024 line_05-03-2024",
        "line_11-15-2023 line_01-20-2024 line_03-05-2024",
        "15.11.2023 5.3.2024",
        "L15112023 L20012024 L05032024",
        "p_20231115 p_20240120",
        "01-03-2024 02-03-2024 03-03-2024",
        "b_2024-01-20_0930 a_2024-01-20_1400 c_2024-01-21_0800",
        "2024-01-20_9am 2024-01-20_12pm 2024-01-20_3pm",
        "2024-01-20_2 2024-01-20_10 2024-01-21_1",
        "after_0.25h after_0.5h after_1h",
        "t0,25 t0,5 t1",
        "t0 t30min t1h t1h30min t12h t2d",
        "1.5h 1.75h 10h",
        "Nov2023 Jan2024 Apr2024",
        "15Nov2023 20Jan2024 05Mar2024",
        "siteNovember_2023 siteFebruary_2024",
        "28-Okt-2023 3-Dez-2023 1-März-2024",
        "Nov_15_2023 Jan_20_2024",
        "jan feb mar apr",
        "11-2023 01-2024",
        "baseline after_1 after_2",
        "01_wet 02_dry 03_frozen",
        "lineA lineB lineC",
        "W5m_d1_6h W5m_d1_18h W5m_d2_6h",
        "00 05 10 35",
    ],
)
def test_names_give_the_order(names):
    names = [f"{name}.dat" for name in names.split()]
    for seed in range(3):
        mixed = random.Random(seed).sample(names, len(names))
        assert [mixed[place] for place in time_order(named(mixed))] == names


@pytest.mark.parametrize(
    "names",
    [
        "05-03-2024 03-05-2024",
        "15-11-23 20-01-24 05-03-24",
        "151123 200124 050324",
        "15Nov23 20Jan24 05Mar24",
        "20-01 05-03",
        "t1.5 t1.25",
        "nov dec jan",
        "spring summer autumn",
        "dry wet",
        "line line_2",
        "t-10 t0 t10",
    ],
)
def test_an_unclear_order_is_a_question(names):
    with pytest.raises(UnclearOrder, match=names.split()[0]):
        time_order(named([f"{name}.dat" for name in names.split()]))


@pytest.mark.parametrize("seed", range(40))
def test_random_dates_are_never_put_in_a_wrong_order(seed):
    chance = random.Random(seed)
    forms = "%Y-%m-%d %d-%m-%Y %m-%d-%Y %d.%m.%y %m_%d_%y %y%m%d %d%m%y %d%m%Y %m%d%Y %Y%m%d%H%M %d%b%Y %b-%d-%Y %d%b%y"
    for form in forms.split():
        start, reach = datetime(2009, 1, 1) + timedelta(chance.randrange(6000)), chance.choice([8, 60, 900])
        days = [start + timedelta(gap) for gap in sorted(chance.sample(range(reach), chance.randint(2, 5)))]
        names = [f"L2_{day:{form}}.ohm" for day in days]
        mixed = chance.sample(names, len(names))
        try:
            orders = [time_order(named(mixed))]
        except UnclearOrder as error:
            orders = error.orders
        assert names in [[mixed[place] for place in order] for order in orders], form
        assert dates_of(named(names)) in ([], days), names


def test_dates_within_the_files_decide_or_contradict():
    stamps = ["28/09/2017 11:53:41", "03/10/2017 09:00:00"]
    assert time_order(named(["wet.csv", "dry.csv"], stamps)) == (0, 1)
    assert dates_of(named(["wet.csv", "dry.csv"], stamps)) == [
        datetime(2017, 9, 28, 11, 53, 41),
        datetime(2017, 10, 3, 9),
    ]
    assert time_order(named(["05-03-2024", "03-05-2024"], ["2024-05-03 10:00", "2024-03-05 10:00"])) == (1, 0)
    with pytest.raises(UnclearOrder, match="another order than the dates within"):
        time_order(named(["2.csv", "1.csv"], stamps))


@pytest.mark.parametrize(
    ("line", "stamp"),
    [
        (",Wenner,0.00,0.25,210.33,11/19/2021 3:34:59 PM,0", "11/19/2021 3:34:59 PM"),
        ("   1,USER   ,20091124,09:08:26, 1.96439E+00", "20091124,09:08:26"),
        ("# Date: 16.08.2011", "16.08.2011"),
        ("# exported 2024-01-01 10:00", ""),
        ("#Date 00/00/2000", ""),
        ("1 2 3 4 20091124 0.03", ""),
    ],
)
def test_the_date_in_a_file(line, stamp):
    assert stamp_in([line]) == stamp


def test_a_pattern_is_taken_in_the_order_of_time_and_saved_with_names_and_dates(tmp_path):
    names = ["line_15-11-2023.dat", "line_20-01-2024.dat", "line_05-03-2024.dat"]
    case = Case.load(series_file(tmp_path, names))
    (tmp_path / "saved").mkdir()
    case.ert.later = [replace(case.ert.later[0], stamp="20/01/2024 10:00"), case.ert.later[1]]
    case.save(tmp_path / "saved" / "again.toml")
    for each in case, Case.load(tmp_path / "saved" / "again.toml"):
        assert medians(each) == [100, 85, 70]
        assert str(each.step_labels[2]) == "2024-03-05 (line_05-03-2024.dat)"
        assert each.ert.later[0].stamp == "20/01/2024 10:00"
    assert names[2] in repr(case)


def test_folders_name_the_steps_if_the_files_do_not(tmp_path):
    case = Case.load(series_file(tmp_path, ["15Nov2023/a.dat", "20Jan2024/a.dat"]))
    assert (medians(case), case.step_labels[1].files) == ([100, 85], {"ert": "20Jan2024/a.dat"})


def test_a_case_file_is_asked_for_the_order_unless_its_times_tell_it(tmp_path):
    names = ["05-03-2024.dat", "02-04-2024.dat", "03-05-2024.dat"]
    with pytest.raises(InputError, match=r"unclear.*List the files, the earliest first: ert\.files"):
        Case.load(series_file(tmp_path, names))
    assert medians(Case.load(series_file(tmp_path, names, "[timelapse]\ntimes = [0, 28, 59]"))) == [100, 85, 70]


def test_a_list_keeps_its_order_and_is_told_of_falling_dates(tmp_path):
    path = series_file(tmp_path, ["2024-01-01.dat", "2024-02-01.dat"])
    path.write_text('[ert]\nfiles = ["2024-02-01.dat", "2024-01-01.dat"]')
    case = Case.load(path)
    assert medians(case) == [85, 100]
    assert "do not rise" in case.ert.survey.notes[-1]


def series(*steps):
    case = Case(ert=steps[0])
    case.ert.later = list(steps[1:])
    return case


def missing(case):
    """By step, the x of the electrodes of each reading that is left out."""
    steps = [case.at_time(step) for step in range(case.time_steps)]
    pairs = [(step.ert.survey, step.surveys()["ert"]) for step in steps]
    return [sorted(read.sensors[read.indices[~np.isin(read.rows, kept.rows)], 0].tolist()) for read, kept in pairs]


def test_a_reading_is_removed_by_its_sensors_from_one_step_or_all(tmp_path):
    case, reading = series(wenner(), wenner(seed=1), wenner(first=2, seed=2)), [[6, 12, 8, 10]]
    removed = Removed(case.ert)
    removed.remove(0, [4], everywhere=True)
    case.ert.param.update(removed.values())
    assert (case.ert.remove_readings, missing(case)) == ([[4, 7, 5, 6]], [reading] * 3)
    assert len(case.surveys()["ert"]) == len(case.ert.survey) - 1
    removed.restore(0, [4], everywhere=False)
    case.ert.param.update(removed.values())
    case.save(tmp_path / "case.toml")
    assert missing(case) == missing(Case.load(tmp_path / "case.toml")) == [[], reading, reading]


def test_a_removed_sensor_is_the_same_one_in_every_step():
    case = series(wenner(), wenner(first=2))
    case.ert.remove_sensors = [10]
    assert missing(case) == [[[6, 18, 10, 14], [12, 18, 14, 16]]] * 2


def test_removals_and_times_stay_with_their_steps():
    case = series(wenner(), wenner(first=2, seed=1), wenner(seed=2))
    case.ert.remove_readings_by_step, case.ert.remove_readings = [[], [[4, 7, 5, 6]]], [[5, 8, 6, 7]]
    case.timelapse.times, before = [0, 7, 30], missing(case)
    remove_step(case, 0)
    assert (missing(case), case.times) == (before[1:], [7, 30])
    set_steps(case.ert, [wenner(seed=5), wenner(seed=6), case.ert.later[0]], [0, None, 1])
    assert missing(case) == [before[1], before[2], before[2]]


def test_removed_rows_survive_a_file_that_is_written_without_its_bad_rows(tmp_path):
    survey = wenner()
    case = Case(ert=survey.without(survey.rows == 2, "bad"))
    case.ert.remove_rows = [4]
    case.save(tmp_path / "case.toml")
    assert missing(Case.load(tmp_path / "case.toml")) == missing(case) == [[[6, 12, 8, 10]]]


def test_reversed_steps_of_other_lengths_stay_on_their_places():
    case = series(wenner(), wenner(first=2))
    case.ert.reverse = True
    assert [case.at_time(step).surveys()["ert"].sensors[-1, 0] for step in (0, 1)] == [0, 0]


def test_series_are_paired_by_their_dates():
    early, late = (series(*named([f"2024-01-{day:02}.dat" for day in days])) for days in ([1, 5, 9], [5, 9, 20]))
    assert on_one_axis([early.step_labels, late.step_labels]) == [[0, 4, 8], [4, 8, 19]]
    assert early.step_labels[0].date.date() == date(2024, 1, 1)


def test_a_file_gives_its_name_and_date():
    text = "# measured 2024-03-05 10:30\n" + write_unified(wenner())
    survey = read_survey(text.encode(), name="field\\one.dat")
    assert (survey.name, survey.stamp) == ("one.dat", "2024-03-05 10:30")


@pytest.mark.parametrize(
    "wrong",
    ["[2024-02-01, 2024-01-01]", "[0, 2024-01-01]", "[08:00:00, 09:00:00]", "[2024-01-01T00:00:00Z, 2024-01-02]"],
)
def test_times_that_are_no_series_are_refused(wrong, tmp_path):
    with pytest.raises(InputError, match=r"timelapse\.times"):
        Case.load(series_file(tmp_path, ["1.dat", "2.dat"], f"[timelapse]\ntimes = {wrong}"))


def test_a_result_keeps_names_and_dates_and_xarray_reads_its_times(tmp_path):
    more = "[timelapse]\ntimes = [2024-01-01, 2024-02-01T07:13:11, 2024-04-01]\n"
    more += "[solver]\nmax_iterations = 0\nappraise = false"
    case = Case.load(series_file(tmp_path, ["f1.dat", "f2.dat", "f3.dat"], more))
    assert case.times == pytest.approx([0, 31.3008, 91], abs=1e-4)
    save_result(case.invert("ert"), tmp_path / "result.nc")
    result = load_result(tmp_path / "result.nc")
    assert result.time.values.tolist() == case.times
    assert step_labels(result) == Case.from_result(result).step_labels == case.step_labels
    assert str(step_labels(result.isel(time=[2]))[0]) == "2024-04-01 (f3.dat)"
    with xr.open_dataset(tmp_path / "result.nc") as plain:
        assert plain.time.values.tolist() == np.array(case.timelapse.times, dtype="datetime64[ns]").tolist()
        assert step_labels(plain) == case.step_labels


def test_a_case_file_is_told_where_a_reading_option_goes(tmp_path):
    (tmp_path / "table.csv").write_text(
        "c1,foo,bar,baz,qux\n" + "".join(f"{a},{a + 3},{a + 1},{a + 2},1.5\n" for a in range(9))
    )
    (tmp_path / "case.toml").write_text('[ert]\nfile = "table.csv"')
    with pytest.raises(InputError, match=r"stand under \[ert.read\]"):
        Case.load(tmp_path / "case.toml")
