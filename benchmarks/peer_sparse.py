"""The whole spacetime the direct way: upwind Galerkin elements, collocation in t, and SciPy's sparse LU.

Twelve elements of 15 nodes and 24 slabs of 9 stages reach 1e-8 for the Gaussian potential.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.domain import domain_of
from spin2.numerics import nodes as rules

ELEMENTS, POINTS, SLABS, STAGES = 12, 15, 24, 9


def _upwind(direction: float) -> sparse.csr_matrix:
    nodes, weights = rules.gauss_rule(POINTS)
    inlet, outlet = rules.interpolation(nodes, [-direction, direction])
    lift, neighbours = direction * inlet / weights, sparse.eye(ELEMENTS, k=-int(direction))
    has_inflow = np.append(np.ones(ELEMENTS - 1), direction > 0)  # nothing flows in at the cylinder
    inside = sparse.kron(sparse.eye(ELEMENTS), rules.differentiation(nodes))
    jumps = sparse.kron(sparse.diags(has_inflow), np.outer(lift, inlet)) - sparse.kron(
        neighbours, np.outer(lift, outlet)
    )
    return 2 * ELEMENTS * (inside + jumps).tocsr()


def cross(l: int, data: Callable[[Real], Real]) -> tuple[Real, Real]:
    """The nodes, and the fields there on future scri in the gauge of the data."""
    kernel = load_kernel(domain_of("full").level)
    r = ((np.arange(ELEMENTS)[:, None] + (1 + rules.gauss_rule(POINTS)[0]) / 2) / ELEMENTS).ravel()
    terms, geometry = kernel.coefficients(l, 0.0, r, origin=True), kernel.geometry(r)
    blocks = [[sparse.diags(value) if value.any() else None for value in row] for row in terms.value]
    transport = sparse.block_diag(
        [sparse.diags(speed) @ _upwind(np.sign(speed[0]) or 1) for speed in terms.dr]
    )
    spatial = sparse.kron(sparse.eye(STAGES), sparse.bmat(blocks) + transport)
    by_node = np.arange(STAGES * 5 * len(r)).reshape(STAGES, 5, -1).T.ravel()

    u = (data(r) * geometry.from_data * geometry.radius).ravel()
    for slab in range(SLABS):
        inner = rules.chebyshev_nodes(STAGES) if slab == SLABS - 1 else rules.radau_nodes(STAGES)
        times = rules.mapped(np.append(-1, inner), 2 * slab / SLABS - 1, 2 * (slab + 1) / SLABS - 1)
        derivative = rules.differentiation(times)[1:]
        mass = np.array([kernel.coefficients(l, t, r, origin=True).dt.ravel() for t in times[1:]])
        matrix = sparse.diags(mass.ravel()) @ sparse.kron(derivative[:, 1:], sparse.eye(len(u))) + spatial
        stages, right = np.empty(mass.size), (-mass * np.outer(derivative[:, 0], u)).ravel()
        stages[by_node] = splu(matrix.tocsr()[by_node][:, by_node].tocsc(), "NATURAL").solve(right[by_node])
        at_end = rules.interpolation(times, 2 * (slab + 1) / SLABS - 1)[0]
        u = at_end @ np.vstack([u, stages.reshape(STAGES, -1)])
    return r, u.reshape(5, -1) / (geometry.from_data * geometry.radius)
