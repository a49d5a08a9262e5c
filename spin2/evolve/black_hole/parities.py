"""Gravity's even parity from its odd one, so that data which both share are swept once.

For the same data they agree on the horizon, and on future scri (1 + lag d_u) Q_even = (1 - lag d_u) Q_odd.
"""

import numpy as np
from scipy.linalg import solve_banded

from spin2.arrays import Real
from spin2.numerics.basis import gauss_basis


def even_from_odd(odd: Real, edges: Real, lag: float) -> Real:
    """Both are (sets, cells, n) between the edges. Galerkin's method gives y in y + lag y' = odd."""
    basis, (widths, which) = gauss_basis(odd.shape[-1]), np.unique(np.diff(edges) / lag, return_inverse=True)
    inverses = np.linalg.inv(np.eye(len(basis)) + basis.upwind / widths[:, None, None])
    own = np.einsum("pij,cpj->cpi", inverses[which], odd)
    of_entering = (inverses @ basis.lift / widths[:, None])[which]
    bands = np.array([np.ones(len(which)), -np.roll(of_entering @ basis.end, -1)])
    leaving = solve_banded((1, 0), bands, (own @ basis.end).T).T
    own[:, 1:] += leaving[:, :-1, None] * of_entering[1:]
    return 2 * own - odd
