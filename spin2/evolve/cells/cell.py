"""One double-null cell, for any number of components and any coefficients.

On the unit square (a, b), a lead y_0 runs along a, and followers y_1 .. y_K along b:

    d y_0 / da = c_0 y_1,        d y_m / db = c_m y_(m-1).

The scheme is upwind discontinuous Galerkin on n by n Gauss nodes.
"""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Real
from spin2.codegen.modules import load_template
from spin2.errors import RunError
from spin2.numerics.basis import gauss_basis


@dataclass(frozen=True)
class SolvedCells:
    """What leaves a batch of B cells, for C columns each."""

    lead: Real  # (B, C, n): y_0 at a = 1, at the nodes of b
    followers: Real  # (B, C, K, n): the others at b = 1, at the nodes of a
    values: Real | None  # (B, C, K + 1, n, n): all at the nodes (a, b)
    products: int  # of two n by n matrices: the work that it took


def solve_cells(coefficients: Real, lead: Real, followers: Real, keep: bool = False) -> SolvedCells:
    """Solve B independent cells by Picard's iteration, without the GIL. n is 4, 8, ... or 32.

    `coefficients` (B, K + 1, n, n) are the c_m at the nodes (a, b), with the cell's widths folded in. `lead`
    (B, C, n) enters at a = 0, and `followers` (B, C, K, n) at b = 0. `keep` asks for the values inside.
    The iteration loses about exp(2 sqrt|c_0 c_1|) / 40 roundings, so keep |c_0 c_1| below about 12.
    """
    cells, columns, count, n = np.shape(followers)
    basis = gauss_basis(n)
    lead, followers = (np.array(edge, float, order="C") for edge in (lead, followers))
    values = np.empty((cells, columns, count + 1, n, n)) if keep else None
    arrays = basis.integral, basis.weights, np.ascontiguousarray(coefficients, float), lead, followers, values
    diverged, products = load_template("cell.pyx.j2").solve(n, count, cells, columns, *arrays)
    if diverged:
        raise RunError("Picard's iteration diverged in a cell, which is too wide for its coefficients")
    return SolvedCells(lead, followers, values, products)
