import numpy as np
import pytest
from scipy import sparse

from pjpi_core.linalg.jacobian import DataJacobian, Sensitivity


@pytest.mark.parametrize("count", [1, 2, 3, 4, 5, 63, 64, 65, 130])
def test_the_one_pass_product_equals_the_matrices_for_any_number_of_rows(count):
    random = np.random.default_rng(count)
    rows, scale, vector = random.normal(size=(count, 37)), random.uniform(1, 2, count), random.normal(size=37)
    sensitivity = Sensitivity(rows.astype(np.float32), np.arange(count), scale)
    found = DataJacobian(sensitivity, sparse.eye_array(37, format="csr")).normal_times(vector)
    assert found == pytest.approx(rows.T @ (scale**2 * (rows @ vector)), rel=1e-4, abs=1e-3)
