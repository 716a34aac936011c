from functools import cache

import numpy as np
import pytest
from scipy import sparse
from small_site import between_holes, ground, small_case

from pjpi_core import InputError, amount
from pjpi_core.appraisal.posterior import Posterior
from pjpi_core.linalg.factor import SparseFactor
from pjpi_core.linalg.jacobian import DataJacobian, Sensitivity
from pjpi_core.results import mesh_of

BOX = [[0, -24], [10, -24], [10, -9], [0, -9]]


def random_prior(random, size):
    rough = sparse.random_array((2 * size, size), density=3 / size, rng=random)
    return (rough.T @ rough + 0.1 * sparse.eye_array(size)).tocsr()


@cache
def result_with(**ranges):
    case = small_case()
    case.doubt.ranges = ranges
    return case.invert("pjpi")


@pytest.mark.parametrize("seed", range(3))
def test_the_sparse_factor_matches_the_dense_inverse(seed):
    random = np.random.default_rng(seed)
    matrix, sides = random_prior(random, 80), random.normal(size=(80, 70))
    factor, inverse = SparseFactor.of(matrix), np.linalg.inv(matrix.toarray())
    assert factor.solve(sides) == pytest.approx(inverse @ sides)
    assert factor.inverse_diagonal() == pytest.approx(np.diag(inverse))


@pytest.mark.parametrize("rank", [None, 25])
def test_the_posterior_matches_the_dense_one_also_from_reduced_data(rank):
    random = np.random.default_rng(0)
    prior, row_of = random_prior(random, 60), np.arange(150) % 100
    rows = (random.normal(size=(100, 20)) @ random.normal(size=(20, 60))).astype(np.float32)
    sensitivity = Sensitivity(rows, row_of, random.uniform(-1, 1, 150))
    posterior = Posterior(prior, [DataJacobian(sensitivity, sparse.eye_array(60, format="csr"))], rank)
    normal = sensitivity.dense().T @ sensitivity.dense()
    covariance = np.linalg.inv(prior.toarray() + normal)
    assert posterior.variance == pytest.approx(np.diag(covariance), rel=1e-3)
    assert posterior.resolution == pytest.approx(np.diag(covariance @ normal), abs=1e-3)
    assert np.abs(np.cov(posterior.draws(20_000)) - covariance).max() < 0.05 * covariance.max()


def test_the_image_is_surer_between_the_holes_than_beyond_them():
    result = result_with()
    centres = mesh_of(result).centres
    inside, far = between_holes(centres) & result.trusted.values, (centres[:, 0] < -3.5) & result.trusted.values
    assert result.saturation_std.values[far].mean() > 1.3 * result.saturation_std.values[inside].mean()
    assert result.saturation_resolved.values[inside].all()
    error = result.saturation.values - ground(centres)["saturation"]
    assert (np.abs(error) < 2 * result.saturation_std.values)[inside].mean() > 0.85


def test_a_run_that_is_cut_short_is_appraised():
    steps = small_case().iterate("pjpi")
    next(steps)
    step = next(steps)
    assert "saturation_std" not in step.result() and "saturation_std" in step.result(stop_reason="Enough.")


def test_the_amount_holds_the_truth_and_adds_up():
    result, found = result_with(), amount(result_with(), BOX)
    x, z = np.meshgrid(np.arange(0.05, 10, 0.1), np.arange(-23.95, -9, 0.1))
    true = 0.35 * 150 * ground(np.column_stack([x.ravel(), z.ravel()]))["saturation"].mean()
    assert found.low < true < found.high < 1.1 * found.low and found.area == pytest.approx(150)
    halves = (amount(result, [BOX[0], BOX[corner], BOX[2]]).volume for corner in (1, 3))
    assert sum(halves) == pytest.approx(found.volume)
    assert amount(result, [[0, -24], [10, -24], [10, -4], [0, -4]]).left_out_area == pytest.approx(50)
    with pytest.raises(InputError, match="no trusted ground"):
        amount(result, [[0, -1], [5, -1], [5, -3]])


def test_a_doubted_constant_moves_the_saturation_as_a_fresh_inversion_does():
    result, case = result_with(porosity=(0.33, 0.36), air_velocity=(342, 344)), small_case()
    case.rock.porosity = 0.33
    inside = between_holes(mesh_of(result).centres) & result.trusted.values
    fresh = (case.invert("pjpi").saturation - result.saturation).values[inside].mean()
    assert result.saturation_shift_porosity_low.values[inside].mean() == pytest.approx(fresh, rel=0.2)
    assert np.abs(result.saturation_shift_air_velocity_high.values[inside]).mean() < 0.1 * abs(fresh)
    shifts = [result[name].values[inside] for name in result if name.startswith("saturation_shift_")]
    added = (result.saturation_total_std**2 - result.saturation_std**2).values[inside]
    assert len(shifts) == 4 and added == pytest.approx(np.sum(np.square(shifts), axis=0) / 6)
    doubted, sure = amount(result, BOX), amount(result_with(), BOX)
    assert doubted.law_std > 0 == sure.law_std and doubted.high > sure.high


@pytest.mark.parametrize(("name", "value", "error"), [("saturation", 0.7, 0.002), ("velocity", 900.0, 2.0)])
def test_a_point_value_pulls_its_cell_to_it(name, value, error):
    place, case = [-4.5, -27 if name == "saturation" else -2], small_case()
    case.apply({"points": {name: [[*place, value, error]]}})
    result = case.invert("pjpi")
    cell = mesh_of(result).nearest(np.array([place]))[0]
    assert abs(result_with()[name].values[cell] - value) > 50 * error
    assert abs(result[name].values[cell] - value) < 10 * error and result[f"{name}_std"].values[cell] < 1.2 * error


def test_a_saturation_in_untrusted_ground_is_reported():
    case = small_case()
    case.apply({"points": {"saturation": [[5, -3, 0.5, 0.01]]}, "solver": {"max_iterations": 0}})
    assert "1 of points.saturation are not used" in case.invert("pjpi").attrs["notes"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"points": {"velocity": [[5, 12, 900, 10]]}}, "row 1, lies outside"),
        ({"points": {"saturation": [[5, -12, 50, 1]]}}, "Give 0 to 1"),
        ({"points": {"resistivity": [[5, -12, 50, 0]]}}, "error above 0"),
        ({"points": {"resistivity": [[5, -12, 50]]}}, "rows of 4"),
        ({"doubt": {"ranges": {"porosty": [0.3, 0.4]}}}, "Did you mean 'porosity'"),
        ({"doubt": {"ranges": {"porosity": [0.1, 0.2]}}}, "must hold rock.porosity"),
        ({"doubt": {"ranges": {"porosity": [0.1, 2]}}}, "reaches too far"),
        ({"doubt": {"ranges": {"porosity": 0.1}}}, r"\[lower, upper\]"),
    ],
)
def test_bad_points_and_ranges_are_named(tables, message):
    case = small_case()
    with pytest.raises(InputError, match=message):
        case.apply(tables)
        case.check("pjpi")
