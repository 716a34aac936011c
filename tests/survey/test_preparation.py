from dataclasses import replace

import numpy as np
import pytest
from small_site import between_holes, ground, small_case

from pjpi_core import Case, InputError, read_survey
from pjpi_core.examples.arrays import surface_line
from pjpi_core.results import mesh_of
from pjpi_core.survey import REMOTE, geometric_factors
from pjpi_core.survey.preparation.mismatch import frame_mismatch
from pjpi_core.survey.reciprocals import fit_reciprocals

X = np.arange(24) * 2.0


def hills(x):
    return 800 + 4 * np.sin(x / 9) + 0.1 * x


def line_case(surface=np.zeros_like, seismic=X[4:16]):
    electrodes, geophones, shots = (np.column_stack([x, surface(x)]) for x in (X, seismic, seismic[::3] + 1))
    ert, picks = surface_line(electrodes, geophones, shots).values()
    return Case(
        ert=replace(ert, values=100 / geometric_factors(ert.sensors, ert.indices)),
        traveltime=replace(picks, values=picks.offsets / 1000),
    )


def unified(points, columns="x y z", rows=("1 4 2 3 5.0",), header="a b m n r"):
    lines = [
        len(points),
        f"# {columns}",
        *(" ".join(map(str, point)) for point in points),
        len(rows),
        f"# {header}",
        *rows,
    ]
    return read_survey("\n".join(map(str, [*lines, 0])).encode())


def test_every_filter_counts_what_it_drops_and_can_be_undone():
    case = line_case()
    picks = case.traveltime.survey
    case.apply(
        {"traveltime": {"remove_sensors": [2], "remove_rows": [1, 2], "remove_shots": [14], "offset_range": [2, 99]}}
    )
    kept = case.surveys()["traveltime"]
    assert list(kept.dropped.items())[:3] == [("sensor removed", 4), ("row removed", 1), ("shot removed", 11)]
    assert len(kept) + sum(kept.dropped.values()) == len(picks) and kept.offsets.min() >= 2
    assert kept.values == pytest.approx(picks.values[kept.rows - 1])
    case.apply({"traveltime": {}})
    assert len(case.surveys()["traveltime"]) == len(picks)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"apparent_resistivity_range": [1, 2]}, "leave no reading.*out of range"),
        ({"remove_sensors": [25]}, "only 24"),
        ({"remove_rows": [0]}, "counted from 1"),
        ({"error": 3}, "below 1"),
        ({"reciprocal_errors": True}, "pairs of reciprocal"),
        ({"max_file_error": 0.1}, "gives no errors"),
        ({"topography": [[500, 1], [600, 2]]}, "runs from x = 500"),
        ({"topography": [[0, 0], [10, 11]], "distance": "tape"}, "cannot be a tape distance"),
        ({"topography": [[0, 0], [10]]}, "rows of 2 or 3"),
    ],
)
def test_settings_that_cannot_work_are_named(table, message):
    case = line_case()
    with pytest.raises(InputError, match=message):
        case.apply({"ert": table})
        case.surveys()


def test_signs():
    case = line_case()
    true = case.ert.survey
    case.ert.survey = replace(true, values=np.where(true.rows == 5, -1, 1) * true.values)
    assert case.surveys()["ert"].dropped == {"negative apparent resistivity": 1}
    case.ert.keep_negative = True
    assert len(case.surveys()["ert"]) == len(true)
    case.ert.survey = replace(true, values=-true.values)
    assert case.surveys()["ert"].values == pytest.approx(true.values)
    assert "polarity" in case.surveys()["ert"].notes[0]


def test_relative_and_absolute_errors_add():
    case = line_case()
    case.apply({"ert": {"error": 0.02, "absolute_error": 0.01}, "traveltime": {"error": 1e-4, "relative_error": 0.05}})
    ert, picks = case.surveys().values()
    assert ert.errors * abs(ert.values) == pytest.approx(0.02 * abs(ert.values) + 0.01)
    assert picks.errors == pytest.approx(1e-4 + 0.05 * picks.values)


@pytest.mark.parametrize("seed", range(3))
def test_reciprocals_give_back_the_noise_despite_bad_pairs(seed):
    random = np.random.default_rng(seed)
    x = np.column_stack([np.arange(96.0), np.zeros(96)])
    design = surface_line(x, x[:2], x[2:3])["ert"]
    indices = np.vstack([design.indices, design.indices[:, [3, 2, 0, 1]]])  # exchanged, and with the sign turned
    exact = 100 / geometric_factors(x, indices)
    noisy = exact + (0.01 * abs(exact) + 0.004) * random.normal(size=len(exact))
    noisy[:10] *= 2
    case = Case(ert=type(design)(sensors=x, indices=indices, values=noisy))
    model = fit_reciprocals(case.ert.survey)
    assert model.relative == pytest.approx(0.01, rel=0.25) and model.absolute == pytest.approx(0.004, rel=0.25)
    case.apply({"ert": {"reciprocal_errors": True, "max_reciprocal_error": 0.5}})
    kept = case.surveys()["ert"]
    normal, exchanged = np.split(noisy, 2)
    bad = abs(normal + exchanged) > 0.25 * (abs(normal) + abs(exchanged))
    assert bad[:10].all() and kept.dropped == {"reciprocal error too large": 2 * bad.sum()}
    assert np.std((kept.values / exact[kept.rows - 1] - 1) / kept.errors) == pytest.approx(1, abs=0.15)


def test_robust_weighting_keeps_outliers_out_of_the_image():
    errors = {}
    for robust in (False, True):
        case = small_case()
        values = case.ert.survey.values.copy()
        values[::25] *= 4
        case.ert.param.update(survey=replace(case.ert.survey, values=values), robust=robust)
        result = case.invert("ert")
        centres = mesh_of(result).centres
        errors[robust] = np.std(
            np.log(result.resistivity.values / ground(centres)["resistivity"])[between_holes(centres)]
        )
    assert errors[True] < 0.6 * errors[False]
    assert result.ert_robust_weight.values[::25].max() < 0.1 and np.median(result.ert_robust_weight) == 1
    assert Case.from_result(result).ert.robust


def test_a_sparse_table_and_a_tape_on_a_three_four_five_slope():
    case = line_case()
    case.apply({"ert": {"topography": [[50, 130], [0, 100]], "distance": "tape"}})
    ert, picks = case.surveys().values()
    assert ert.sensors == pytest.approx(np.column_stack([0.8 * X, 100 + 0.6 * X]))
    assert ert.values == pytest.approx(case.ert.survey.values)
    assert picks.sensors[:, 1] == pytest.approx(100 + 0.75 * picks.sensors[:, 0]) and "no heights" in picks.notes[0]
    case.apply({"ert": {"topography": [[0, 100], [40, 130]], "distance": "tape", "topography_distance": "horizontal"}})
    assert case.surveys()["ert"].sensors == pytest.approx(ert.sensors)


def test_two_surveys_and_a_table_in_utm_share_one_line():
    def on_map(x, aside=0.0):
        return np.column_stack([412000 + 0.6 * x - 0.8 * aside, 5160000 + 0.8 * x + 0.6 * aside, hills(x)])

    backwards = X[15:3:-1]
    case = Case(ert=unified(on_map(X)), traveltime=unified(on_map(backwards, 0.5), rows=["1 2 0.002"], header="s g t"))
    ert, picks = case.surveys().values()
    assert ert.sensors == pytest.approx(np.column_stack([X, hills(X)]), abs=1e-4)
    assert picks.sensors[:, 0] == pytest.approx(backwards, abs=1e-4)
    case.ert.topography = (on_map(X[::-1]) + np.array([0, 0, 5])).tolist()
    assert case.surveys()["ert"].sensors[:, 1] == pytest.approx(hills(X) + 5, abs=1e-4)


def test_an_electrode_far_to_the_side_is_remote_and_parallel_lines_are_3d():
    line = [(x, 0, 0) for x in X]
    assert unified([*line, (0, 300, 0)], rows=["1 25 2 3 5.0"]).indices.tolist() == [[0, REMOTE, 1, 2]]
    assert unified([(x, y, 7) for x in X for y in (0, 3)]).dimension == 3


@pytest.mark.parametrize("shift", [(0, -790), (-8, -800), (1000, 0)])
def test_different_frames_are_refused_with_the_shift_that_mends_them(shift):
    case = line_case(hills)
    assert frame_mismatch(case.surveys()) is None
    case.traveltime.shift = shift
    assert frame_mismatch(case.surveys()).shift == pytest.approx(-np.array(shift), abs=0.1)
    with pytest.raises(InputError, match=r"different frames.*traveltime\.shift"):
        case.check("jsi")
    case.check("ert")


@pytest.mark.parametrize("name", ["centralasia-abra10", "centralasia-SUE01"])
def test_the_proposed_shift_of_field_lines_is_close_to_the_known_one(shared, name):
    case = Case.load(shared / "field" / name / "case.toml")
    known, case.traveltime.shift = case.traveltime.shift, (0, 0)
    assert frame_mismatch(case.surveys()).shift == pytest.approx(known, abs=3)  # less than one spacing
