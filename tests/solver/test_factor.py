import numpy as np
import pytest
from scipy import linalg, sparse

from pjpi_core.linalg import fronts
from pjpi_core.linalg.factor import SparseFactor


def laplacian(*sizes):
    lines = [sparse.diags_array([-1.0, 2.01, -1], offsets=[-1, 0, 1], shape=(size, size)) for size in sizes]
    while len(lines) > 1:
        lines.append(sparse.kronsum(lines.pop(), lines.pop()))
    return sparse.csr_array(lines[0])


@pytest.mark.parametrize("seed", range(6))
def test_factor_agrees_with_the_dense_inverse(seed, monkeypatch):
    """Of a box, a strip, lone unknowns and one that touches all, in any order, and with fronts shared among threads."""
    monkeypatch.setattr(fronts, "_WORTH_THREADS", 10 ** (2 * seed))
    random = np.random.default_rng(seed)
    parts = [laplacian(*random.integers(2, 9, 3)), laplacian(3, 30), sparse.eye_array(70), laplacian(1)]
    matrix = sparse.block_diag(parts).toarray()
    if seed % 2:
        matrix[-1, :-1] = matrix[:-1, -1] = 0.01
        matrix[-1, -1] = 50
    order, scales = random.permutation(len(matrix)), np.exp(random.normal(0, 2, len(matrix)))
    matrix = (matrix * np.outer(scales, scales))[order][:, order]
    factor, inverse = SparseFactor.of(sparse.csr_array(matrix)), np.linalg.inv(matrix)
    sides = random.standard_normal((len(matrix), 200)) * (random.uniform(size=(len(matrix), 1)) < 0.1)
    expected = inverse @ sides
    np.testing.assert_allclose(factor.solve(sides), expected, atol=1e-8 * abs(expected).max())
    np.testing.assert_allclose(factor.solve(sides[:, 0]), expected[:, 0], atol=1e-8 * abs(expected).max())
    np.testing.assert_allclose(factor.inverse_diagonal(), inverse.diagonal(), rtol=1e-7)


def test_dissection_fills_less_than_a_band():
    side = 20
    assert fronts.Fronts(laplacian(side, side, side)).panel_starts[-1] < side**5 / 2.5


def test_an_indefinite_matrix_is_refused():
    with pytest.raises(linalg.LinAlgError):
        SparseFactor.of(sparse.csr_array(laplacian(8, 8) - sparse.eye_array(64)))
