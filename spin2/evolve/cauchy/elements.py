"""Upwind discontinuous Galerkin elements on Gauss nodes. Fields have the shape (..., 5, elements, POINTS)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.numerics.nodes import differentiation, gauss_rule, interpolation

POINTS = 16
NODES, _WEIGHTS = gauss_rule(POINTS)
DERIVATIVE = differentiation(NODES)


@dataclass(frozen=True)
class Upwind:
    """On the reference element, d/dr of a travelling component is  matrix u + lift * (what flows in)."""

    matrix: Real
    lift: Real
    trace: Real  # gives what flows out


@cache
def upwind(direction: float) -> Upwind:
    """For a component that travels towards greater r (1) or smaller (-1)."""
    inlet, outlet = interpolation(NODES, [-direction, direction])
    lift = -direction * inlet / _WEIGHTS
    return Upwind(DERIVATIVE - np.outer(lift, inlet), lift, outlet)


def travel_directions(speeds: Real, has_wall: bool) -> Real:
    """(5): the signs of the speeds dr/dt, given as (5, n) with the cylinder last. Zero is at rest.

    Raises unless the equations have the shape that the elements' fluxes rely on.
    """
    directions, size = np.sign(speeds[:, 0]), np.abs(speeds).max()
    conditions = {
        "every speed is finite": np.isfinite(size),
        "each component travels one way": (np.sign(speeds[:, :-1]) == directions[:, None]).all(),
        "nothing crosses the cylinder": (np.abs(speeds[:, -1]) <= 1e-12 * size).all(),
        "psi_0 leaves at the wall, and psi_4 alone enters": (
            not has_wall or (directions[0] < 0 < directions[-1] and (directions[:-1] <= 0).all())
        ),
    }
    for condition, holds in conditions.items():
        if not holds:
            raise RunError(f"a Cauchy run needs equations in which {condition}: take another method")
    return directions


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


def at_points(matrix: sparse.csr_matrix, nodal: Real) -> Real:
    """Apply a matrix of `evaluation` along the last axis."""
    return np.reshape((matrix @ nodal.reshape(-1, nodal.shape[-1]).T).T, (*nodal.shape[:-1], -1))
