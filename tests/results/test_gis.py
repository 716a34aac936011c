"""Results for other programs: UGRID, regular grids and map coordinates."""

from functools import cache
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from survey.made_up import LINE, unified

from pjpi_app.cli import main
from pjpi_core import Case, InputError, examples, load_result, read_survey, save_result
from pjpi_core.results import export_grid, export_result, mesh_of

ORIGIN, HEADING = np.array([500_000.0, 5_200_000.0]), np.array([0.6, -0.8])


@cache
def mapped():
    points = np.column_stack([ORIGIN + np.outer(LINE[:, 0], HEADING), 400 + 0.1 * LINE[:, 0]])
    case = Case(ert=read_survey(unified([[f"{v:.3f}" for v in point] for point in points], "x y z")))
    case.ert.param.update(reverse=True, shift=(100.0, 0.0))
    case.solver.max_iterations = 2
    return case.invert("ert")


def true_places(x):
    return ORIGIN + np.outer(122 - x, HEADING)


def sloping():
    """A section whose values tell where they are."""
    result = examples.true_model("aquifer")
    x, z = mesh_of(result).centres.T
    return result.assign(
        resistivity=result.resistivity.copy(data=1000 + x), velocity=result.velocity.copy(data=1000 + z)
    )


@pytest.mark.parametrize("source", [mapped, lambda: load_result(Path(__file__).parents[1] / "released/v1/result.nc")])
def test_xugrid_finds_the_mesh_of_new_files_and_of_old_ones_saved_again(source, tmp_path):
    xugrid = pytest.importorskip("xugrid")
    save_result(result := source(), tmp_path / "result.nc")
    opened = xugrid.open_dataset(tmp_path / "result.nc")
    assert_allclose(opened["resistivity"].ugrid.grid.centroids, mesh_of(result).centres)
    assert_allclose(opened["resistivity"], result.resistivity)
    with h5py.File(tmp_path / "result.nc") as file:  # QGIS reads only attributes of fixed length
        assert file["mesh2d"].attrs.get_id("cf_role").dtype.kind == "S"
        assert file["trusted"].dtype == np.int32
    plain = xr.load_dataset(tmp_path / "result.nc")
    assert plain.resistivity.attrs["units"] == "ohm m" and plain.trusted.dtype == bool


def test_map_coordinates_survive_mirroring_a_file_a_repeat_and_exports(tmp_path):
    save_result(mapped(), tmp_path / "result.nc")
    result = load_result(tmp_path / "result.nc")
    assert_allclose(
        np.column_stack([result.node_easting, result.node_northing]), true_places(result.node_x), atol=1e-3, rtol=0
    )
    Case.from_result(result).save(tmp_path / "case.toml")
    assert_allclose(Case.load(tmp_path / "case.toml").ert.survey.line, true_places(np.arange(2)), atol=1e-3, rtol=0)
    for name in ("cells.csv", "points.xyz"):
        export_result(result, tmp_path / name)
        table = pd.read_csv(tmp_path / name)
        assert_allclose(table[["easting (m)", "northing (m)"]], true_places(table["x (m)"]), atol=1e-3, rtol=0)


def test_surfer_and_esri_grids_hold_each_value_at_its_place(tmp_path):
    export_grid(sloping(), tmp_path / "z.grd", quantity="velocity", spacing=0.5)
    _, shape, xs, zs, _, *rows = (tmp_path / "z.grd").read_text().splitlines()
    values = np.loadtxt(rows)
    z = np.linspace(*map(float, zs.split()), int(shape.split()[1]))
    assert values.shape[::-1] == tuple(map(int, shape.split())) and np.diff(z)[0] == pytest.approx(0.5)
    assert np.nanmedian(np.abs(np.where(values < 1e38, values, np.nan) - 1000 - z[:, None])) < 0.5

    for quantity in ("resistivity", "velocity"):
        export_grid(sloping(), tmp_path / "section.asc", quantity=quantity, spacing=0.5)
        lines = (tmp_path / "section.asc").read_text().splitlines()
        head = {key: float(value) for key, value in map(str.split, lines[:6])}
        raster = np.loadtxt(lines[6:])
        assert head["xllcorner"] + 0.25 == float(xs.split()[0])
        x = head["xllcorner"] + 0.5 * (np.arange(head["ncols"]) + 0.5)
        wanted = x if quantity == "resistivity" else z[::-1, None]
        assert np.nanmedian(np.abs(np.where(raster == head["NODATA_value"], np.nan, raster) - 1000 - wanted)) < 0.5


def test_the_command_exports_and_blanks_what_is_not_resolved(tmp_path, capsys):
    save_result(mapped(), tmp_path / "result.nc")
    blanks = []
    for flags in ([], ["--keep-unresolved"]):
        assert main(["export", str(tmp_path / "result.nc"), "--out", str(tmp_path / "a.asc"), *flags]) == 0
        blanks.append((tmp_path / "a.asc").read_text().count("-9999"))
    assert blanks[0] > blanks[1] > 1 and "with resistivity" in capsys.readouterr().out
    assert main(["export", str(tmp_path / "result.nc"), "--out", str(tmp_path / "result.nc")]) == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"quantity": "resistivty"}, "Did you mean 'resistivity'"),
        ({"spacing": 0}, "above 0"),
        ({"spacing": 1e-4}, "limit"),
        ({"spacing": 1e300}, "more than the whole section"),
    ],
)
def test_bad_options_get_a_message(options, words, tmp_path):
    with pytest.raises(InputError, match=words):
        export_grid(sloping(), tmp_path / "section.grd", **options)
