"""Cells that are too stiff for Picard's iteration, and the triangles at the origin and the wall.

The unknowns are S phi_k, which vanish at the origin. The followers are eliminated line by line, and that
leaves n^2 equations for the lead. A triangle is a square (a, s) with one side collapsed: b = a + s (1 - a)
at the origin, where nothing enters, and b = s a at the wall, where the lead does.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.cells.equations import Chain, Equations
from spin2.numerics.basis import gauss_basis

SQUARE, AT_ORIGIN, AT_WALL = range(3)
_KEPT_BYTES = 2**26  # of factorisations


class Shape(NamedTuple):
    """All that a cell's equations depend on. Equal cells share a factorisation."""

    chain: Chain
    kind: int
    width_a: float
    width_b: float
    distance: float  # of the corner (0, 0) from the nearer end
    direction: float  # of that distance along a
    reflection: float = 0.0  # at the wall, psi_4 = reflection psi_0 + what enters


@cache
def _lead_derivative(kind: int, n: int) -> Real:
    """d/da at constant b, as (n^2, n^2), with the penalty on what enters."""
    basis, one = gauss_basis(n), np.eye(n)
    x, derivative = basis.nodes, basis.derivative
    if kind == AT_WALL:
        across = np.outer(basis.end / basis.weights, basis.end) - x[:, None] * derivative
        return np.kron(derivative, one) + np.kron(np.diag(1 / x), across)
    across = np.kron(np.diag(1 / (1 - x)), (1 - x)[:, None] * derivative)
    return np.kron(basis.upwind, one) - (kind == AT_ORIGIN) * across


def line_of(kind: int, a: Real) -> tuple[Real, Real]:
    """The b at which the followers' line through a starts, and its length."""
    return [(0 * a, 1 + 0 * a), (a, 1 - a), (0 * a, a)][kind]


@dataclass(frozen=True)
class Factorisation:
    """One cell's equations. Edges are (K, 5, n): the lead's, then the followers', as the kernel's y_m."""

    shape: Shape
    scale: Real  # (n, n): S at the nodes
    lead_factors: tuple[Real, Real]  # LAPACK's
    free: Real  # (4, n, n): each follower, for a unit inflow on each line
    driven: Real  # (4, n, n, n): and on each line for its neighbour's values there
    pull: Real  # (n, n): the first follower's coefficient in the lead's equation
    at_exit: Real  # (4, n): y_m / (S phi_k) where the followers leave

    def solve(self, entering: Real) -> Real:
        """S phi at the nodes, (5, n, n, K)."""
        n, edges = len(self.scale), entering.transpose(1, 2, 0)
        basis = gauss_basis(n)
        values = np.empty((5, n, n, len(entering)))
        values[1:] = self.free[..., None] * edges[1:, :, None]
        source = self.pull[..., None] * values[1]
        if self.shape.kind == AT_WALL:
            reflected = values[1]
            for m in (2, 3, 4):
                reflected = values[m] + self.driven[m - 1] @ reflected
            at_wall = edges[0] + self.shape.reflection * basis.end @ reflected
            source += np.outer(1 / basis.nodes, basis.end / basis.weights)[..., None] * at_wall[:, None]
        else:
            source += basis.lift[:, None, None] * edges[0]
        live = np.flatnonzero(source.any(axis=(0, 1))).max(initial=0) + 1  # the later followers drive no lead
        lead = lapack.dgetrs(*self.lead_factors, source[..., :live].reshape(n * n, -1), trans=1)[0]
        values[0, ..., :live], values[0, ..., live:] = lead.reshape(n, n, -1), 0
        for m in range(4):
            values[m + 1] += self.driven[m] @ values[m]
        return values

    @cached_property
    def transfer(self) -> Real:
        """What leaves is what enters, flattened, times this. What ends in a triangle stays as it came."""
        n = len(self.scale)
        end, matrix = gauss_basis(n).end, np.eye(5 * n).reshape(-1, 5, n)
        count = n if self.shape.kind == AT_ORIGIN else 5 * n
        values = self.solve(matrix[:count])
        if self.shape.kind != AT_ORIGIN:
            matrix[:, 0] = np.tensordot(end, values[0], 1).T
        if self.shape.kind != AT_WALL:
            matrix[:, 1:] = 0
            matrix[:count, 1:] = (end @ values[1:]).transpose(2, 0, 1) * self.at_exit
        return matrix.reshape(5 * n, -1)


def _factorise(equations: Equations, n: int, shape: Shape) -> Factorisation:
    basis, chain = gauss_basis(n), shape.chain
    a, s = basis.nodes[:, None], np.append(basis.nodes, [0, 1])
    start, length = line_of(shape.kind, a)
    # In this order no digits are lost beside the corner that touches the origin.
    distance = (shape.distance + shape.direction * (shape.width_a * a - shape.width_b * start)) - (
        shape.direction * shape.width_b * length * s
    )
    padded = equations.scale(distance)
    scale, at_entry, at_exit = padded[:, :n], padded[:, n], padded[:, n + 1]
    extra, lengths = chain.powers[1:, None] - 1, shape.width_b * length

    damping = extra[..., None] * (-shape.direction * lengths * equations.scale_slope(distance[:, :n]) / scale)
    lines = np.linalg.inv(basis.upwind + damping[..., None] * np.eye(n))
    driven = lines * (chain.couplings[1:, None, None] * lengths / scale)[:, :, None]
    entering = 0 * at_exit if shape.kind == AT_ORIGIN else 1 / at_entry
    free = lines @ basis.lift * (entering**extra * (entering > 0))[..., None]
    pull = chain.couplings[0] * shape.width_a / scale

    blocks = pull[..., None] * driven[0]
    if shape.kind == AT_WALL:
        reflected = shape.reflection * basis.end @ (driven[3] @ driven[2] @ driven[1] @ driven[0])
        blocks += (basis.end / basis.weights)[:, None] * (reflected / a)[:, None]
    matrix = _lead_derivative(shape.kind, n).copy()
    np.einsum("iaib->iab", matrix.reshape(n, n, n, n))[:] -= blocks
    factors, pivots, failed = lapack.dgetrf(matrix.T, overwrite_a=True)
    if failed:
        raise RunError("the equations of a cell are singular")
    return Factorisation(shape, scale, (factors, pivots), free, driven, pull, at_exit**extra)


class DirectCells:
    """The cells of one run with n nodes. It keeps every transfer matrix, and the latest factorisations."""

    def __init__(self, equations: Equations, n: int) -> None:
        self.factorised = lru_cache(max(_KEPT_BYTES // (8 * n**4), 1))(
            lambda shape: _factorise(equations, n, shape)
        )
        self._transfers: dict[Shape, Real] = {}

    def transfer(self, shape: Shape) -> Real:
        if shape not in self._transfers:
            self._transfers[shape] = self.factorised(shape).transfer
        return self._transfers[shape]
