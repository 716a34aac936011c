"""3D cases and runs in the dashboard's steps."""

from dataclasses import replace

import numpy as np
import pytest
from boards import curves_in, gesture, sent, tiles, values
from four_holes import caprock, four_holes_case, four_holes_result, four_holes_series
from small_site import small_case
from volumes import COLLARS, dipoles, grid

from pjpi_app import Dashboard, State, compare, view
from pjpi_app.project import load_project, save_project
from pjpi_app.steps import PAGES
from pjpi_app.steps.common.exports import figure_of
from pjpi_app.steps.start.view import StartView
from pjpi_core import InputError, amount, load_result
from pjpi_core.mesh.regions import trusted_at
from pjpi_core.results import mesh_of, monitoring, slice_of
from pjpi_core.results.scene.panels import panel_charts, panels_of
from pjpi_core.results.scene.space import Slices, space_of
from pjpi_core.survey import write_unified

pytestmark = pytest.mark.slow

SQUARE = [[2, 2], [8, 2], [8, 8], [2, 8]]


@pytest.fixture
def state():
    state = State(four_holes_case())
    state.add_result(four_holes_result())
    return state


@pytest.fixture
def line(request):
    return load_result(request.config.rootpath / "tests" / "released" / "v1" / "result.nc")


def walk(dashboard):
    for name, page in PAGES.items():
        if page.offered(dashboard.state):
            dashboard.step = name
            assert sent(dashboard.views[name].body)
    assert dashboard.state.message == ""


def test_sections_and_volumes_take_turns_on_every_page(line):
    state = State(four_holes_case(steps=2))
    walk(dashboard := Dashboard(state))
    solid = state.add_result(four_holes_series())
    walk(dashboard)
    assert "saturation:yz" in tiles(dashboard.views["Run"]) and not PAGES["Flow model"].offered(state)
    flat = state.add_result(line)
    assert (state.runs, state.set_aside, state.volume) == ([flat], [solid], False)
    walk(dashboard)
    assert "velocity" in tiles(dashboard.views["Run"]) and not dashboard.views["Run"].slice_bar.body.visible
    with pytest.raises(InputError, match="Sections and 3D models are not run side by side"):
        state.start(case=four_holes_case())
    state.case.ert.survey, state.case.traveltime.survey = four_holes_case().surveys().values()
    assert state.runs == [solid]
    walk(dashboard)
    with pytest.raises(InputError, match="not shown side by side"):
        compare(line, four_holes_result())


def test_slices_show_the_cells_that_they_pass_through_and_are_shared(state):
    workspace, certainty, result = view("Run", state), view("Certainty", state), state.result
    workspace.param.update(sliced="velocity", blank_unresolved=False)
    workspace.slice_bar.boxes["z"].enter("-8.3")
    gesture(workspace, "click", plane="xy", points=[[3.31, 7.69]])
    assert state.slices == Slices(x=3.3, y=7.7, z=-8.3)
    for axes, at in {"xy": -8.3, "xz": 7.7, "yz": 3.3}.items():
        tile = tiles(workspace)[f"velocity:{axes}"]
        centres = tile["nodes"].array[tile["cells"].array].mean(axis=1)
        cells = mesh_of(result).locate(np.insert(centres, {"xy": 2, "xz": 1, "yz": 0}[axes], at, axis=1))
        assert np.allclose(values(tile), result.velocity.values[cells]) and np.ptp(values(tile)) > 10
    assert tiles(certainty)["saturation_std:yz"]["title"] == "x = 3.3 m"
    workspace.slice_bar.by_depth.enter(True)
    assert tiles(workspace)["velocity:xy"]["title"].endswith("depth 8.3 m")
    workspace.slice_bar.boxes["x"].enter("500")
    assert "misses the picture" in state.message and state.slices.x == 3.3

    workspace.slice_bar.choice_of_slices.enter("fence")
    assert sorted({label for *_, label in tiles(workspace)["velocity:fence"]["overlay"]["labels"]}) == list("1234")
    assert b"Fence" in figure_of(state, state.runs, ".svg", truth=False)[1]
    state.slices = Slices("rotating", body=1)
    scale, body = workspace.board.scales["velocity"], tiles(workspace)["velocity:rotating"]
    assert values(body).min() > (scale.low + scale.high) / 2


def test_the_picture_stays_put_when_a_run_begins(state):
    workspace = view("Run", case := four_holes_case())
    assert workspace.controls.estimate.text == str(case.estimate("pjpi"))
    before, after = workspace.slice_bar.space, space_of(state.result)
    assert np.allclose(before.box, after.box) and before.first == after.first
    assert np.allclose(after.holes, COLLARS)


def test_bodies_and_surfaces_are_drawn_typed_and_undone():
    case = four_holes_case()
    workspace = view("Regions", case)
    tools, regions, places = workspace.regions, case.regions, np.array([[5, 5, -9], [5, 5, -12], [10, 5, -9.0]])
    gesture(workspace, "stroke", plane="xy", points=SQUARE)
    assert trusted_at(regions, places).tolist() == [False, False, True]
    tools.ends[0].enter("-10")
    assert trusted_at(regions, places).tolist() == [False, True, True]
    borders = dict(workspace.board.sketch["planes"]["xz"]["borders"])
    assert np.allclose(np.min(borders["untrusted_bodies"], axis=0), [2, -10], atol=0.2)
    x, z = np.transpose(borders["untrusted_above"])
    assert np.allclose(z, caprock(x), atol=0.2)
    tools.ends[1].enter("-20")
    assert "must rise" in workspace.state.message and regions.untrusted_bodies[0]["between"] == [-10, 0]

    gesture(workspace, "corner", plane="yz", points=[[1, -8]])
    gesture(workspace, "corner", plane="xy", points=[[1, 1]])
    assert "one slice" in workspace.state.message and tools.draft == [[1, -8]]
    tools.state.undo()
    tools.surfaces["untrusted_below"].box.enter("0, 0, -11")
    tools.apply_surfaces()
    assert trusted_at(regions, places).tolist() == [False, False, True]
    for _ in range(3):
        tools.state.undo()
    assert case.settings() == four_holes_case().settings()


def test_regions_that_miss_the_ground_are_named_as_they_are_typed():
    workspace = view("Regions", case := four_holes_case())
    tools, tiny = workspace.regions, [[3, 3], [3.01, 3], [3, 3.01]]
    case.regions.untrusted_bodies = [{"outline": tiny, "between": [-5.01, -5]}]
    assert tools.strays.text == "" and tools.state.document.done[1:]
    case.regions.untrusted_bodies = [*case.regions.untrusted_bodies, {"outline": SQUARE, "between": [5, 9]}]
    assert tools.strays.text.startswith("Untrusted body 2 holds no imaged ground") and "to 0 m" in tools.strays.text
    tools.surfaces["untrusted_above"].box.enter("0, 0, 6")
    tools.apply_surfaces()
    assert "“Untrusted above” holds no" in tools.strays.text
    tools.surfaces["untrusted_above"].box.enter("0, 0, -6\n0, 0, -8")
    with pytest.raises(InputError, match="two heights at x = 0 m, y = 0 m"):
        tools.apply_surfaces()


def test_rays_are_projected_onto_slices_and_follow_the_fence(state):
    workspace, result = view("Run", state), state.result
    workspace.param.update(sliced="velocity", rays=True)
    rays = np.column_stack([tiles(workspace)["velocity:yz"]["rays"][0][axis].array for axis in "xy"])
    assert np.array_equal(rays, np.column_stack([result.ray_y, result.ray_z]), equal_nan=True)
    state.slices = Slices("fence")
    distance = tiles(workspace)["velocity:fence"]["rays"][0]["x"].array
    posts = space_of(result).plane(state.slices, "fence").posts
    assert (np.histogram(distance[np.isfinite(distance)], posts)[0] > 36).all()
    assert np.nanmax(np.abs(np.diff(distance))) < np.diff(posts).max()
    assert np.isfinite(distance).sum() < 0.75 * np.isfinite(result.ray_x).sum()  # not the diagonals


def test_each_pair_of_holes_is_split_where_the_boundary_meets_them(state):
    misfit, result = view("Misfit", state), state.result
    misfit.panels.body.receive("Holes 2 and 4")
    tile = tiles(misfit)["Traveltime"]
    assert set(((tile["sensors"].array - 1) // 6).ravel()) == {1, 3} and len(values(tile)) == 36
    assert np.allclose(values(tile), result.traveltime_residual.values[np.isin(result.pick_row, tile["rows"].array)])
    assert np.allclose([slider.value for slider in misfit.sliders], caprock(COLLARS[[1, 3], 0]), atol=1)
    assert (tile["x"]["rule"], tile["y"]["rule"]) == (3.5, 1.5)


def test_readings_are_removed_from_one_panel():
    data = view("Data", case := four_holes_case())
    data.panels.body.receive("Holes 3 and 4")
    rows = tiles(data)["Traveltime"]["rows"].array.tolist()
    gesture(data, "mark", method="traveltime", rows=rows, add=False)
    data.buttons["Remove selected"].press()
    assert case.surveys()["traveltime"].indices[:, 0].max() == 11
    settings = data.settings["ert"]
    assert not (settings.fields["reverse"].body.visible or data.to_layers.body.visible)
    settings.shift.enter("0, 1, 0")
    assert np.allclose(case.surveys()["ert"].sensors[0], [0, 1, -2])


def test_a_grid_is_taken_apart_into_its_lines():
    survey = dipoles(grid(count=8))
    everything, *lines = panels_of([survey])
    readings = [chart.readings for line in lines for chart in panel_charts(survey, line)]
    assert len(lines) == 16 and sorted(np.concatenate(readings)) == list(range(len(survey)))
    assert [len(chart.readings) for chart in panel_charts(survey, everything)] == [len(survey)] * 2


def test_amounts_curves_and_files(tmp_path):
    state = State(four_holes_case(steps=2))
    series = state.add_result(four_holes_series()).result
    state.slices = Slices(x=4.1, y=5.1, z=-9.1)
    certainty = view("Certainty", state)
    certainty.topic = "Amount"
    gesture(certainty, "stroke", plane="xy", points=SQUARE)
    certainty.amount.heights.enter("-8, -12")
    counted = amount(state.result, SQUARE, [-12, -8])
    assert float(certainty.amount.headline.text.removesuffix(" m³ of CO₂ (doubtful run)")) == pytest.approx(
        counted.volume, rel=0.05
    )
    assert "Counted: 144.0 m³" in certainty.amount.details.text
    for refused in ("deep", "-8, -8"):
        certainty.amount.heights.enter(refused)
        gesture(certainty, "stroke", plane="xy", points=SQUARE)
        assert state.message and certainty.amount.heights.value == "-12, -8"
    certainty.amount.heights.enter("8, 12")
    assert state.message == "" and "z is a height" in certainty.amount.details.text

    time = view("Time", state)
    (drawn,) = curves_in(time.curves.plot)
    assert np.allclose(drawn, monitoring.history(series, "saturation", [4.1, 5.1, -9.1]).values)
    time.param.update(quantity="velocity")
    time.curves.topic, path = "Front", [[5, -1], [5, -12]]
    gesture(time, "stroke", plane="yz", points=path)
    front = monitoring.front(slice_of(series, x=4.1), "velocity", path, float(time.curves.level.value))
    assert np.isfinite(front).any() and np.allclose(curves_in(time.curves.plot), front, equal_nan=True)

    keep = view("Keep", state)
    keep.plane.receive("y = 5.1 m")
    name, table = keep._grid(".xyz")
    assert name.endswith("y-5-1-m-step-0.xyz") and len(table.splitlines()) > 100
    save_project(state.project(), tmp_path / "site.pjpi")
    (other := State(small_case())).open_project(load_project(tmp_path / "site.pjpi"))
    assert other.volume and other.selected.result.velocity.equals(series.velocity)


def test_uploaded_lines_are_joined():
    survey = dipoles(grid(count=6))
    on_first = (survey.indices < 6).all(axis=1)
    line = replace(survey.without(~on_first, ""), sensors=survey.sensors[:6, ::2], errors=np.full(on_first.sum(), 0.03))
    start = StartView(State())
    start.zone.on_files(dict.fromkeys(("a.dat", "b.dat"), write_unified(line).encode()))
    assert start.state.case.time_steps == 2 and start.lines.body.visible
    start.lines.join.press()
    assert "line 1" in start.state.message and not start.state.volume
    for box, ends in zip(start.lines.ends.values(), ("0, 2, 10, 2", "2, 0, 2, 10"), strict=True):
        box.enter(ends)
    start.lines.join.press()
    assert start.state.volume and start.state.case.ert.survey.sensors.shape == (11, 3)
    assert not start.lines.body.visible


def test_runs_keep_their_names_beside_those_of_another_kind(state, line):
    state.add_result(line)
    for run in state.set_aside + state.runs:
        run.title = "P-JPI"
    (other := State(small_case())).open_project(state.project())
    assert [run.title for run in other.set_aside + other.runs] == ["P-JPI", "P-JPI"]
