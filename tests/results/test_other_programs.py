"""What pjpi writes is read by the program that it is meant for, and replaces no file of another."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from pjpi_app.cli import main
from pjpi_core import InputError, load_result
from pjpi_core.own_files import EXPORTS
from pjpi_core.results import export_grid, export_result
from pjpi_core.results.dataset import mesh_of
from pjpi_core.results.grid import step_title
from pjpi_core.survey import ErtSurvey, TraveltimeSurvey, read_survey, write_unified
from pjpi_core.survey.formats.write import save_unified

RELEASED = Path(__file__).parents[1] / "released"
SECTION = RELEASED / "v1" / "result.nc"


def in_vtk(result, folder):
    """The grid, its cells' sizes and arrays, and the arrays at the cells' centres."""
    legacy = pytest.importorskip("vtkmodules.vtkIOLegacy")
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkPolyData
    from vtkmodules.vtkFiltersCore import vtkProbeFilter
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    export_result(result, folder / "r.vtk")
    reader, sizes, probe = legacy.vtkUnstructuredGridReader(), vtkCellSizeFilter(), vtkProbeFilter()
    reader.SetFileName(str(folder / "r.vtk"))
    reader.ReadAllScalarsOn()
    sizes.SetInputConnection(reader.GetOutputPort())
    centres, points, places = mesh_of(result).centres, vtkPoints(), vtkPolyData()
    points.SetData(numpy_to_vtk(centres if centres.shape[1] == 3 else np.insert(centres, 1, 0, axis=1), deep=True))
    places.SetPoints(points)
    probe.SetInputData(places)
    probe.SetSourceConnection(sizes.GetOutputPort())
    probe.Update()
    return [
        {
            data.GetArrayName(place): vtk_to_numpy(data.GetArray(place)).copy()
            for place in range(data.GetNumberOfArrays())
        }
        for data in (
            sizes.GetOutput().GetCellData(),
            probe.GetOutput().GetPointData(),
            sizes.GetOutput().GetFieldData(),
        )
    ]


@pytest.mark.parametrize(("kind", "size"), [("volume", "Volume"), ("calibrated", "Area")])
def test_vtk_finds_each_cell_with_its_size_and_values(kind, size, tmp_path):
    result = load_result(RELEASED / "0.1.0" / kind / "result.nc")
    result["number"] = ("cell", np.arange(result.sizes["cell"], dtype=float))
    of_cells, at_centres, _ = in_vtk(result, tmp_path)
    assert_allclose(of_cells[size], mesh_of(result).volumes, rtol=1e-6)
    assert_array_equal(at_centres["number"], result["number"])
    for name, values in result.data_vars.items():
        if values.dims == ("cell",):
            assert_array_equal(of_cells[name], values)


def test_vtk_finds_the_time_steps(tmp_path):
    result = load_result(RELEASED / "0.1.0/timelapse/result.nc")
    of_cells, _, fields = in_vtk(result, tmp_path)
    assert_array_equal(fields["step_times"], result.time)
    assert_array_equal(
        [of_cells[f"resistivity_step_{step:02}"] for step in range(result.time.size)], result.resistivity
    )


def test_each_step_is_named_in_tables_and_for_grids(tmp_path):
    result = load_result(RELEASED / "0.1.0/timelapse/result.nc")
    times = result.time.values.tolist()
    assert len({step_title(result, step) for step in range(len(times))}) == len(times)
    steps = [
        {"time": time, "timed": True, "date": f"2024-03-0{day}", "files": {"ert": f"=line, {day}.dat"}}
        for day, time in enumerate(times, 1)
    ]
    result.attrs["steps"] = json.dumps(steps)
    assert step_title(result, 1) == "step 1 (2024-03-02)"
    for _ in range(2):
        export_result(result, tmp_path / "r.csv")
    named = pd.read_csv(tmp_path / "r.csv")[["time", "date", "file"]].drop_duplicates().to_numpy().tolist()
    assert named == [[step["time"], step["date"], "'" + step["files"]["ert"]] for step in steps]


@pytest.fixture
def tilted():
    """A value that tells where it lies: it rises by 1 per m of x, and by 100 per m of z."""
    result = load_result(SECTION)
    return result.assign(tilt=("cell", mesh_of(result).centres @ [1, 100]))


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(("suffix", "driver"), [(".grd", "GSAG"), (".asc", "AAIGrid")])
def test_gdal_finds_each_value_of_a_grid_at_its_place(tilted, tmp_path, suffix, driver):
    rasterio, mesh = pytest.importorskip("rasterio"), mesh_of(tilted)
    export_grid(tilted, tmp_path / f"g{suffix}", quantity="tilt", spacing=0.37)
    with rasterio.open(tmp_path / f"g{suffix}") as grid:
        values = grid.read(1, masked=True)
        assert grid.driver == driver and grid.res == pytest.approx((0.37, 0.37))
        places = np.column_stack([np.ravel(axis) for axis in grid.xy(*np.indices(values.shape).reshape(2, -1))])
    cells = mesh.locate(places.round(9))
    assert_array_equal(values.mask.ravel(), cells < 0)
    assert_allclose(values.compressed(), tilted["tilt"].values[cells[cells >= 0]], rtol=1e-6)


def test_pandas_reads_a_table_of_points(tilted, tmp_path):
    export_grid(tilted, tmp_path / "g.xyz", quantity="tilt")
    table = pd.read_csv(tmp_path / "g.xyz")
    assert_allclose(table["tilt"], tilted["tilt"].values[mesh_of(tilted).locate(table[["x (m)", "z (m)"]].to_numpy())])


HOLES = np.array([(x, -z) for x in (0.0, 10.0) for z in range(1, 9)], dtype=float)


def test_pygimli_models_saved_picks_at_their_depths(tmp_path):
    pygimli = pytest.importorskip("pygimli")
    from pygimli.physics import traveltime

    pairs = np.array([(s, g) for s in range(8) for g in range(8, 16)])
    times = np.linalg.norm(HOLES[pairs[:, 0]] - HOLES[pairs[:, 1]], axis=1) / 1000
    survey = TraveltimeSurvey(sensors=HOLES, indices=pairs, values=times, ground=np.array([[0.0, 1], [10, 2]]))
    save_unified(survey, tmp_path / "picks.sgt")
    data, mesh = traveltime.load(str(tmp_path / "picks.sgt")), pygimli.createGrid(x=range(-1, 12), y=range(-10, 1))
    slowness = np.full(mesh.cellCount(), 1e-3)
    modelled = traveltime.simulate(mesh=mesh, scheme=data, slowness=slowness, secNodes=4, returnArray=True)
    assert_allclose(np.array(modelled), np.array(data["t"]), rtol=0.01)
    again = read_survey(tmp_path / "picks.sgt")
    assert np.array_equal(again.sensors, HOLES) and np.array_equal(again.ground, survey.ground) and not again.notes[1:]


def test_pygimli_gives_saved_resistances_their_geometric_factors(tmp_path):
    pytest.importorskip("pygimli")
    from pygimli.physics import ert

    indices = np.array([(i, i + 8, i + 1, i + 9) for i in range(7)] + [(0, 1, 2, 3), (0, -1, 9, 10)])
    survey = ErtSurvey(sensors=HOLES, indices=indices, values=np.array([*range(1, 8), -2.0, 1.0]))
    save_unified(survey, tmp_path / "ert.dat")
    data = ert.load(str(tmp_path / "ert.dat"))
    assert_allclose(np.array(ert.geometricFactors(data)) * np.array(data["r"]), survey.apparent_resistivity)


def of_another_program(suffix):
    content = io.BytesIO()
    if suffix in (".png", ".svg", ".pdf"):
        Figure().savefig(content, format=suffix[1:])
    elif suffix == ".nc":
        xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(content, engine="h5netcdf")
    elif suffix == ".zip":
        with zipfile.ZipFile(content, "w") as archive:
            for name in ("case.toml", "README.txt", "line.dat"):
                archive.writestr(name, "mine")
    return content.getvalue() or {
        ".csv": b"x (m),z (m)\n0,1\n",
        ".vtk": b"# vtk DataFile Version 3.0\nmine\n",
        ".grd": b"DSAA\n2 2\n0 1\n0 1\n1 4\n1 2\n3 4\n",
        ".asc": b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5\n",
        ".xyz": b"x (m),y (m),z (m)\n0,0,1\n",
    }.get(suffix)


@pytest.mark.parametrize("suffix", [".nc", *EXPORTS])
def test_an_export_replaces_its_like_and_nothing_else(suffix, tmp_path, capsys):
    out, content = tmp_path / f"out{suffix}", of_another_program(suffix)
    out.write_bytes(content)
    assert main(["export", str(SECTION), "--out", str(out)]) == 2
    assert "not replaced" in capsys.readouterr().err
    if suffix != ".pdf":  # those of release 0.1 are like any of Matplotlib's
        with pytest.raises(InputError, match="not replaced"):
            export_result(load_result(SECTION), out)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [content]
    out.write_bytes(b"")
    assert [main(["export", str(SECTION), "--out", str(out)]) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("suffix", [".grd", ".asc", ".xyz"])
def test_a_program_replaces_the_unmarked_grids_that_it_wrote_before(suffix, tmp_path):
    export_result(load_result(SECTION), out := tmp_path / f"out{suffix}")
    marked = out.read_text()
    out.write_text("".join(f"{line.strip()}\n" for line in marked.splitlines()))
    export_result(load_result(SECTION), out)
    assert out.read_text() == marked


def test_a_survey_is_not_saved_over_field_data(tmp_path):
    survey = ErtSurvey(sensors=HOLES, indices=np.array([[0, 1, 2, 3]]), values=np.ones(1))
    for _ in range(2):
        save_unified(survey, tmp_path / "case-ert.dat")
    (tmp_path / "case-ert.dat").write_text(write_unified(survey).partition("\n")[2])
    with pytest.raises(InputError, match="not replaced"):
        save_unified(survey, tmp_path / "case-ert.dat")
