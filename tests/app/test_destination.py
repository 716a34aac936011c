"""What `pjpi run --out` writes, and what it leaves alone."""

import pytest
import xarray as xr

from pjpi_app.cli import main
from pjpi_core import load_result

pytestmark = pytest.mark.slow

HDF5 = b"\x89HDF"


@pytest.fixture
def run(case_file, monkeypatch):
    monkeypatch.chdir(case_file.parent)
    return lambda out: main(["run", "case.toml", "--scheme", "tt", "--out", out])


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("r.csv", b"x (m),z (m)"),
        ("R.CSV", b"x (m),z (m)"),
        ("r.vtk", b"# vtk"),
        ("r.png", b"\x89PNG"),
        ("r.svg", b"<?xml"),
        ("r.pdf", b"%PDF"),
        ("r.zip", b"PK"),
        *((name, HDF5) for name in ("r.nc", "result", "r.nc4", "r.h5")),
    ],
)
def test_the_suffix_chooses_the_format_and_the_command_can_be_repeated(run, tmp_path, capsys, name, start):
    assert [run(name), run(name)] == [0, 0]
    assert (tmp_path / name).read_bytes().startswith(start)
    assert "will be a NetCDF" not in capsys.readouterr().out
    assert {path.name for path in tmp_path.iterdir()} == {"case.toml", "ert.dat", "picks.sgt", name}


def test_an_ending_that_is_no_format_gives_netcdf_and_says_so_first(run, capsys):
    assert run("alpha-0.5") == 0
    assert capsys.readouterr().out.startswith("Note: alpha-0.5 will be a NetCDF file")
    assert load_result("alpha-0.5").attrs["scheme"] == "tt"


@pytest.mark.parametrize("name", ["r.txt", "r.XLSX", "r.jpg", "r.pjpi", "r.nc.gz"])
def test_other_formats_are_refused_before_the_run(run, tmp_path, capsys, name):
    assert run(name) == 2
    printed = capsys.readouterr()
    assert not printed.out and ".nc, .csv" in printed.err
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("name", ["other.csv", "paper.pdf", "photo.png", "data.zip", "notes", "other.h5"])
def test_files_that_pjpi_did_not_write_stay(run, tmp_path, capsys, name):
    if name.endswith(".h5"):
        xr.Dataset({"a": ("b", [1])}).to_netcdf(tmp_path / name)
    else:
        (tmp_path / name).write_text("a,b,m,n,r\n")
    before = (tmp_path / name).read_bytes()
    assert run(name) == 2
    assert "not a result of pjpi" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize(
    "line",
    ['file = "in.nc"', 'files = ["a", "./in.nc"]', 'files = "i*.nc"', 'sensors = "in.nc"', 'topography = "in.nc"'],
)
def test_inputs_stay_whatever_their_suffix(run, case_file, capsys, line):
    case_file.write_text(f"[traveltime]\n{line}\n")
    survey = case_file.with_name("picks.sgt").rename(case_file.with_name("in.nc"))
    before = survey.read_bytes()
    assert run(str(survey)) == 2
    assert "as input" in capsys.readouterr().err
    assert survey.read_bytes() == before


def test_a_result_may_not_become_the_next_runs_input(run, case_file, capsys):
    case_file.write_text('[traveltime]\nfiles = "*.csv"\n')
    assert run("r.csv") == 2
    assert "as input" in capsys.readouterr().err
