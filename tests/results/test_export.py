import csv
import shlex
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from two_layer_line import write_case

from pjpi_app.cli import main
from pjpi_core import Case, InputError, load_result
from pjpi_core.results import export, export_figure, export_result
from pjpi_core.results.figure import draw_figure

RELEASED = Path(__file__).parents[1] / "released" / "v1" / "result.nc"


@pytest.fixture
def result():
    result = load_result(RELEASED)
    return result.assign({"=1+1": ("cell", np.arange(result.sizes["cell"]) / 7)})


def test_csv_holds_every_cell_variable_exactly_and_no_formula(result, tmp_path):
    export_result(result, tmp_path / "r.csv")
    header, *rows = csv.reader((tmp_path / "r.csv").read_text().splitlines())
    columns = dict(zip(header, np.array([[float(v or "nan") for v in row] for row in rows]).T, strict=True))
    for title, name in (("'=1+1", "=1+1"), ("velocity (m/s)", "velocity"), ("saturation",) * 2, ("trusted",) * 2):
        np.testing.assert_array_equal(columns[title], result[name])
    np.testing.assert_allclose(columns["z (m)"], result.node_z.values[result.cell_nodes].mean(axis=1))


def test_vtk_follows_the_legacy_layout(result, tmp_path):
    export_result(result, tmp_path / "r.vtk")
    content, nodes, cells = (tmp_path / "r.vtk").read_bytes(), result.sizes["node"], result.sizes["cell"]

    def block(title, kind, count):
        return np.frombuffer(content.split(f"\n{title}\n".encode())[1], kind, count)

    np.testing.assert_array_equal(block(f"POINTS {nodes} double", ">f8", 3 * nodes)[2::3], result.node_z)
    corners = block(f"CELLS {cells} {4 * cells}", ">i4", 4 * cells).reshape(-1, 4)
    np.testing.assert_array_equal(corners, np.column_stack([np.full(cells, 3), result.cell_nodes]))
    values = block("SCALARS saturation double 1\nLOOKUP_TABLE default", ">f8", cells)
    np.testing.assert_array_equal(values, result.saturation)


@pytest.mark.parametrize(("suffix", "opening"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
def test_figures_take_any_name_as_text(result, tmp_path, suffix, opening):
    export_figure({r"$\broken{$": result, "ERT": result.drop_vars("velocity")}, tmp_path / f"f{suffix}")
    assert (tmp_path / f"f{suffix}").read_bytes().startswith(opening)


def test_a_figure_leaves_unresolved_cells_blank_and_untrusted_ones_grey(result):
    grey, coloured = draw_figure({"": result}).axes[0].collections
    assert len(grey.get_paths()) == (~result.trusted).sum() > 0
    assert len(coloured.get_paths()) == (result.trusted & result.saturation_resolved).sum() > 0


def test_a_run_without_saturation_is_drawn_with_the_one_read_from_each_property(result):
    alone = draw_figure({"JSI": result.drop_vars("saturation")})
    assert {axes.get_ylabel() for axes in alone.axes} >= {"Water saturation from ρ", "Water saturation from v"}
    both = draw_figure({"JSI": result.drop_vars("saturation"), "P-JPI": result})
    assert {axes.get_title() for axes in both.axes} - {""} == {"JSI, S from ρ", "JSI, S from v", "P-JPI"}


def test_the_command_in_the_zip_repeats_the_run(tmp_path, monkeypatch):
    case = Case.load(write_case(tmp_path))
    case.solver.max_iterations, case.weights.tt_weight = 2, 3
    result = case.invert("pjpi")
    export_result(result, tmp_path / "r.zip")
    zipfile.ZipFile(tmp_path / "r.zip").extractall(tmp_path / "again")
    monkeypatch.chdir(tmp_path / "again")
    (command,) = (line for line in Path("README.txt").read_text().splitlines() if line.startswith("pjpi "))
    assert main(shlex.split(command)[1:]) == 0
    np.testing.assert_allclose(load_result("result.nc").velocity, result.velocity, rtol=1e-4)


def test_a_failed_export_leaves_the_old_file(result, tmp_path, monkeypatch):
    def fail(result, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "r.csv").write_text("old")
    monkeypatch.setitem(export._WRITERS, ".csv", fail)
    for name, cause in (("r.csv", "No space"), ("r.xlsx", "End it in one of")):
        with pytest.raises(InputError, match=cause):
            export_result(result, tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("trick", "cause"),
    [("link", "is a link"), ("storage", "another file"), ("virtual", "another file"), ("huge", "too large")],
)
def test_a_result_may_not_reach_other_files_or_fill_the_memory(tmp_path, trick, cause):
    path, other = tmp_path / "r.nc", str(tmp_path / "other.h5")
    path.write_bytes(RELEASED.read_bytes())
    with h5py.File(other, "w") as file:
        file["values"] = np.arange(4.0)
    with h5py.File(path, "a") as file:
        if trick == "link":
            file["extra"] = h5py.ExternalLink(other, "values")
        elif trick == "storage":
            file.create_dataset("extra", (4,), "u1", external=[(other, 0, 4)])
        elif trick == "virtual":
            layout = h5py.VirtualLayout((4,), "f8")
            layout[:] = h5py.VirtualSource(other, "values", (4,))
            file.create_virtual_dataset("extra", layout)
        else:
            file.create_dataset("extra", (2 * 10**8,), "f8", chunks=(100,))
    with pytest.raises(InputError, match=cause):
        load_result(path.read_bytes())
