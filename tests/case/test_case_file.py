import pickle

import numpy as np
import pytest
import xarray as xr
from small_site import small_case

from pjpi_core import Case, InputError, examples, load_result
from pjpi_core.results import mesh_of

DATA = '[ert]\nfile = "case-ert.dat"\n'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    small_case().save(folder / "case.toml")
    return folder


def test_a_saved_case_loads_with_the_same_settings_and_data(tmp_path):
    case = small_case()
    case.apply({"weights": {"alpha_ert": 7, "delta": 0}, "bounds": {"velocity": [300, 5000]}})
    case.save(tmp_path / "case.toml")
    loaded = Case.load(tmp_path / "case.toml")
    assert loaded.settings() == case.settings()
    assert loaded.surveys()["ert"].values == pytest.approx(case.ert.survey.values)
    (tmp_path / "elsewhere").mkdir()
    loaded.save(tmp_path / "elsewhere/again.toml")
    assert '"../case-ert.dat"' in (tmp_path / "elsewhere/again.toml").read_text()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            DATA + "[weights]\ntt_wieght = 2",
            r"unknown key 'tt_wieght' in \[weights\]. Did you mean 'tt_weight'",
        ),
        (DATA + "[weight]\n", "Did you mean 'weights'"),
        (DATA + "[weights]\ntt_weight = -1", "weights.tt_weight = -1 must be a number, above 0"),
        (DATA + "[weights]\ntt_weight = true", "must be a number"),
        (DATA + "[weights]\nalpha_ert = nan", "must be a number"),
        (DATA + "[bounds]\nvelocity = [5, 3]", "lower limit first"),
        (DATA + "[bounds]\nsaturation = [0, 55]", "at most 1"),
        (DATA + "[regions]\nuntrusted = [[0, 0], [1, 1], [2, 0]]", r"one outline is written"),
        (DATA + '[solver]\nbackend = "simpeg"', "one of: fast, pygimli"),
        (DATA + '[rock]\nmodel = "archie-wylie"', "Did you mean 'archie-wyllie'"),
        (DATA + "[rock]\nporosity = 0.3", "needs the key 'model'"),
        (DATA + '[rock]\nmodel = "archie-wyllie"\nporosity = 35', "rock.porosity = 35 must be.*below 1"),
        (DATA + "shift = 3", "two numbers"),
        ("[ert\n", "line 1 is not valid TOML.*not closed"),
        ("", "names no data"),
        ("[ert]\nerror = 0.1", "needs the key 'file'"),
        ('[ert]\nfile = "absent.dat"', "absent.dat"),
        ('[traveltime]\nfile = "case-ert.dat"', "swapped"),
        ("format_version = 99\n" + DATA, "Upgrade pjpi"),
    ],
)
def test_a_broken_case_names_the_file_and_the_cause(folder, text, message):
    (folder / "broken.toml").write_text(text)
    with pytest.raises(InputError, match=rf"broken\.toml: .*{message}"):
        Case.load(folder / "broken.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_case_files_from_windows_editors_load(folder, encoding):
    (folder / "windows.toml").write_text("# Ω\n" + DATA, encoding=encoding)
    assert len(Case.load(folder / "windows.toml").ert.survey) == len(small_case().ert.survey)


def test_refused_settings_change_nothing():
    case = small_case()
    before = case.settings()
    with pytest.raises(InputError):
        case.apply({"weights": {"tt_weight": 5}, "rock": {"model": "archie-wyllie", "porosity": 2}})
    assert case.settings() == before


def test_a_copy_is_independent_and_can_be_pickled():
    case = small_case()
    case.weights.param.watch(lambda event: None, "tt_weight")
    twin = pickle.loads(pickle.dumps(case.copy()))
    assert twin.settings() == case.settings()
    twin.rock.porosity = 0.1
    twin.regions.untrusted[0][0][0] = 7.0
    assert case.settings() == small_case().settings()


def test_other_files_are_not_taken_for_results(tmp_path):
    xr.Dataset({"a": ("b", [1])}).to_netcdf(tmp_path / "other.nc")
    with pytest.raises(InputError, match="not a result"):
        load_result(tmp_path / "other.nc")
    with pytest.raises(InputError, match="damaged"):
        load_result(b"hello")


def test_the_co2_example_has_the_papers_survey_and_ground():
    case, truth = examples.load("co2"), examples.true_model("co2")
    assert (len(case.ert.survey), len(case.traveltime.survey)) == (5050, 961)
    points = np.array([[55, -60], [55, -80], [55, -90], [31, -145]])
    found = truth.resistivity.values[mesh_of(truth).locate(points)]
    assert found == pytest.approx([2.08333, 1.17618, 0.38265, 1.17618], rel=1e-4)


def test_the_co2_example_agrees_with_pygimlis_simulation(shared):
    ours, theirs = examples.load("co2"), Case.load(shared / "cases/co2-crosshole/case.toml")
    for method in ("ert", "traveltime"):
        mine, other = (getattr(case, method).survey for case in (ours, theirs))
        values = dict(zip(map(tuple, mine.indices), mine.values, strict=True))
        ratios = np.array([values[tuple(row)] for row in other.indices]) / other.values
        assert abs(np.median(ratios) - 1) < 0.01
        assert np.std(ratios) < 1.15 * 0.03 * np.sqrt(2)  # both carry 3 % noise
