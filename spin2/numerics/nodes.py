"""Nodes on [-1, 1], and the polynomials through values at them."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from spin2.arrays import Real


@cache
def gauss_rule(count: int) -> tuple[Real, Real]:
    """Gauss's nodes, and their weights, which sum to 2."""
    return legendre.leggauss(count)


@cache
def radau_nodes(count: int) -> Real:
    """Those of Radau IIA, the last of which is 1."""
    series = legendre.Legendre.basis(count) - legendre.Legendre.basis(count - 1)
    return np.append(np.sort(series.roots().real)[:-1], 1.0)


def chebyshev_nodes(count: int) -> Real:
    """The zeros of a Chebyshev polynomial, which avoid both ends."""
    return np.sin(np.pi * np.arange(1 - count, count, 2) / (2 * count))


def mapped(nodes: Real, start: Real | float, stop: Real | float) -> Real:
    """From [-1, 1] to [start, stop], with both ends exact."""
    return start * (1 - nodes) / 2 + stop * (1 + nodes) / 2


def barycentric_weights(nodes: Real) -> Real:
    """Those of the barycentric formula for interpolation, up to a common factor."""
    gaps = (nodes[:, None] - nodes) / np.ptp(nodes)
    return 1 / (gaps + np.eye(len(nodes))).prod(axis=1)


def interpolation(nodes: Real, points: ArrayLike, weights: Real | None = None) -> Real:
    """The matrix from values at the nodes to values at the points. `weights` are the barycentric ones."""
    gaps = np.reshape(points, (-1, 1)) - nodes
    gaps[gaps == 0] = 1e-100  # at a node, its own term then outweighs all others
    terms = (barycentric_weights(nodes) if weights is None else weights) / gaps
    return terms / (terms @ np.ones(len(nodes)))[:, None]


def differentiation(nodes: Real) -> Real:
    """The matrix from values at the nodes to derivatives there."""
    weights, identity = barycentric_weights(nodes), np.eye(len(nodes))
    matrix = weights / weights[:, None] / (nodes[:, None] - nodes + identity) - identity
    return matrix - np.diag(matrix.sum(axis=1))
