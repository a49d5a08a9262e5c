import numpy as np
import pytest
from scipy.special import j0, j1

from spin2.errors import RunError
from spin2.evolve.cells.cell import solve_cells
from spin2.numerics.basis import gauss_basis


@pytest.mark.parametrize("n", [12, 16, 20, 32])
def test_a_constant_coupling_gives_riemanns_function(n):
    """y_0 = J_0(2 sqrt(k a b)) solves d_a d_b y_0 = -k y_0."""
    k, x = 9.0, gauss_basis(n).nodes
    coefficients = np.array([-k, 1])[None, :, None, None] * np.ones((n, n))
    solved = solve_cells(coefficients, np.ones((1, 1, n)), np.zeros((1, 1, 1, n)), keep=True)
    assert np.abs(solved.values[0, 0, 0] - j0(2 * np.sqrt(k * np.outer(x, x)))).max() < 1e-13
    assert np.abs(solved.lead[0, 0] - j0(2 * np.sqrt(k * x))).max() < 1e-13
    assert np.abs(solved.followers[0, 0, 0] - j1(2 * np.sqrt(k * x)) / np.sqrt(k * x)).max() < 1e-13


@pytest.mark.parametrize("n, count", [(4, 1), (8, 2), (12, 4), (16, 4), (24, 3), (28, 1)])
def test_drawn_cells_solve_their_equations(n, count):
    basis, rng = gauss_basis(n), np.random.default_rng(n)
    c, lead, followers = (rng.normal(size=s) for s in ((3, count + 1, n, n), (3, 2, n), (3, 2, count, n)))
    solved = solve_cells(c, lead, followers, keep=True)
    y, c = solved.values, c[:, None]
    assert np.abs(y[:, :, 0] - lead[:, :, None] - basis.integral @ (c[:, :, 0] * y[:, :, 1])).max() < 1e-14
    gained = (c[:, :, 1:] * y[:, :, :-1]) @ basis.integral.T
    assert np.abs(y[:, :, 1:] - followers[..., None] - gained).max() < 1e-14
    assert np.abs(solved.lead - basis.end @ y[:, :, 0]).max() < 1e-13
    assert np.abs(solved.followers - y[:, :, 1:] @ basis.end).max() < 1e-13
    assert np.array_equal(solve_cells(c[:, 0], lead, followers).followers, solved.followers)


def test_a_cell_that_is_too_stiff_is_refused():
    with pytest.raises(RunError, match="diverged"):
        solve_cells(np.full((1, 2, 8, 8), 30.0), np.ones((1, 1, 8)), np.zeros((1, 1, 1, 8)))
