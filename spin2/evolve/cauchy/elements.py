"""Elements on Gauss nodes, as results of format 1 hold them."""

import numpy as np
from scipy import sparse

from spin2.arrays import Real
from spin2.numerics.nodes import differentiation, gauss_rule, interpolation

POINTS = 16
NODES, _WEIGHTS = gauss_rule(POINTS)
DERIVATIVE = differentiation(NODES)


def radii(edges: Real) -> Real:
    """(elements, POINTS): the nodes between these edges."""
    return edges[:-1, None] + np.diff(edges)[:, None] * (1 + NODES) / 2


def evaluation(edges: Real, r: Real, slope: bool = False) -> sparse.csr_matrix:
    """The matrix from values at all nodes to values, or to d/dr, at r."""
    element = np.clip(np.searchsorted(edges, r) - 1, 0, len(edges) - 2)
    half_width = np.diff(edges)[element] / 2
    weights = interpolation(NODES, (r - edges[element]) / half_width - 1)
    weights = weights @ DERIVATIVE / half_width[:, None] if slope else weights
    columns = element[:, None] * POINTS + np.arange(POINTS)
    parts = weights.ravel(), columns.ravel(), np.arange(len(r) + 1) * POINTS
    return sparse.csr_matrix(parts, shape=(len(r), (len(edges) - 1) * POINTS))
