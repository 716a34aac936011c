import numpy as np
import pytest
from scipy.spatial import Delaunay
from small_site import small_case

from pjpi_core import InputError
from pjpi_core.mesh import Mesh
from pjpi_core.results.dataset import section
from pjpi_core.sweeps.cluster import share_out
from pjpi_core.sweeps.grid import combinations, trade_off, with_weights
from pjpi_core.sweeps.member import Member, with_noise


def test_close_weights_get_files_of_their_own():
    grid = combinations(tt_weight=[1, 1 + 1e-12], alpha=np.array([5, 20]), beta=[0])
    assert len({Member(weights).file for weights in grid}) == 4
    weights = with_weights(small_case(), grid[1]).weights
    assert (weights.tt_weight, weights.alpha_ert, weights.alpha_tt, weights.beta_tt) == (1, 20, 20, 0)


@pytest.mark.parametrize("alpha", [[0], [-1], [np.nan], [2, 2.0], "12", range(1, 10_002)])
def test_bad_values_are_refused(alpha):
    with pytest.raises(InputError, match=r"alpha|limit"):
        combinations(alpha=alpha)


@pytest.mark.parametrize("count", [20, 60])
def test_roughness_is_the_integral_of_the_squared_gradient(count):
    column, row = np.mgrid[:count, :count].reshape(2, -1)
    nodes = np.column_stack([column + row / 2, row * np.sqrt(0.75)]) / count
    cells = Delaunay(np.column_stack([column + row / 10, row])).simplices
    mesh = Mesh(nodes, cells[np.ptp(column[cells], axis=1) * np.ptp(row[cells], axis=1) == 1])
    values = {"resistivity": np.exp(mesh.centres @ [3.0, 4.0]), "trusted": np.ones(len(mesh), bool)}
    figures = trade_off(section(mesh, values).assign(ert_residual=("ert_reading", [1.0, 3.0])))
    assert figures == {"misfit": 5, "ert_chi2": 5, "roughness": pytest.approx(25 * mesh.areas.sum(), rel=0.06)}


def test_noise_is_seeded_and_as_large_as_the_errors():
    case = small_case()
    case.ert.param.update(remove_sensors=[3], absolute_error=0.001, shift=(1.0, 0.0))
    first, again, second = (with_noise(case, seed).surveys() for seed in (1, 1, 2))
    for method, survey in case.surveys().items():
        assert np.array_equal(first[method].values, again[method].values)
        assert not np.any(first[method].values == second[method].values)
        assert np.array_equal(first[method].errors, survey.errors)
        assert np.array_equal(first[method].sensors, survey.sensors)
        deviation = survey.errors * (survey.values if method == "ert" else 1)
        assert np.std((first[method].values - survey.values) / deviation) == pytest.approx(1, abs=0.2)


def test_local_clusters_stay_within_cores_and_memory():
    assert share_out(cores=8, room=99, runs=20, workers=None, threads=None) == (8, 1)
    assert share_out(cores=8, room=2, runs=20, workers=None, threads=None) == (2, 4)
    assert share_out(cores=8, room=99, runs=20, workers=None, threads=3) == (2, 3)
    with pytest.raises(InputError, match="cores"):
        share_out(cores=8, room=99, runs=20, workers=3, threads=3)
    with pytest.raises(InputError, match="memory"):
        share_out(cores=8, room=2, runs=20, workers=3, threads=None)


def test_an_axis_of_alpha_reaches_the_trusted_cells_and_the_baseline():
    case = small_case()
    case.weights.param.update(alpha_saturation=4, baseline_alpha_ert=9, delta=3)
    swept, other = (with_weights(case, combination).weights for combination in ({"alpha": 20}, {"tt_weight": 2}))
    assert (swept.alpha_ert, swept.alpha_saturation, swept.baseline_alpha_ert, swept.delta) == (20, None, None, 3)
    assert (other.alpha_saturation, other.baseline_alpha_ert) == (4, 9)
