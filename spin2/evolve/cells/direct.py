"""Cells that are too stiff for Picard's iteration, and the triangles at the origin and the wall.

The unknowns are the Z_m of `null_form`. The followers are eliminated line by line, and that
leaves n^2 equations for the lead. A triangle is a square (a, s) with one side collapsed: b = a + s (1 - a)
at the origin, where only regularity holds, and b = s a at the wall, where the lead does.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial, reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.cells.cylinder import corner_transfer
from spin2.evolve.cells.equations import Chain, Equations
from spin2.numerics.basis import gauss_basis

SQUARE, AT_ORIGIN, AT_WALL, AT_CYLINDER = range(4)
_SMALL = 16  # nodes: such a factorisation takes half a megabyte
_KEPT_BYTES = 2**26  # of factorisations


class Shape(NamedTuple):
    """All that a cell's equations depend on. Equal cells share a factorisation."""

    chain: Chain
    kind: int
    width_a: float
    width_b: float
    distance: float  # of the corner (0, 0) from the nearer end
    direction: float  # of that distance along a
    reflection: float = 0.0  # at the wall, what leaves is this share of what arrives, besides the inflow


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
    """One cell's equations. Edges are (K, components, n): the kernel's y_m, the lead first."""

    shape: Shape
    scale: Real  # (n, n): Z / phi at the nodes
    lead_factors: tuple[Real, Real]  # LAPACK's
    free: Real  # (followers, n, n): each follower, for a unit inflow on each line
    driven: Real  # (followers, n, n, n): and on each line for its neighbour's values there
    pull: Real  # (n, n): the first follower's coefficient in the lead's equation
    at_exit: Real  # (followers, n): y_m / Z_m where the followers leave

    def solve(self, entering: Real) -> Real:
        """Z at the nodes, (components, n, n, K)."""
        n, edges = len(self.scale), entering.transpose(1, 2, 0)
        basis = gauss_basis(n)
        values = np.empty((len(edges), n, n, len(entering)))
        values[1:] = self.free[..., None] * edges[1:, :, None]
        source = self.pull[..., None] * values[1]
        if self.shape.kind == AT_WALL:
            reflected = values[1]
            for m in range(2, len(values)):
                reflected = values[m] + self.driven[m - 1] @ reflected
            at_wall = edges[0] + self.shape.reflection * basis.end @ reflected
            source += np.outer(1 / basis.nodes, basis.end / basis.weights)[..., None] * at_wall[:, None]
        else:
            source += basis.lift[:, None, None] * edges[0]
        live = np.flatnonzero(source.any(axis=(0, 1))).max(initial=0) + 1  # the later followers drive no lead
        lead = lapack.dgetrs(*self.lead_factors, source[..., :live].reshape(n * n, -1), trans=1)[0]
        values[0, ..., :live], values[0, ..., live:] = lead.reshape(n, n, -1), 0
        for m, driven in enumerate(self.driven):
            values[m + 1] += driven @ values[m]
        return values

    @cached_property
    def transfer(self) -> Real:
        """What leaves is what enters, flattened, times this. What ends in a triangle stays as it came."""
        n, size = len(self.scale), len(self.free) + 1
        end, matrix = gauss_basis(n).end, np.eye(size * n).reshape(-1, size, n)
        count = n if self.shape.kind == AT_ORIGIN else size * n
        values = self.solve(matrix[:count])
        if self.shape.kind != AT_ORIGIN:
            matrix[:, 0] = np.tensordot(end, values[0], 1).T
        if self.shape.kind != AT_WALL:
            matrix[:, 1:] = 0
            matrix[:count, 1:] = (end @ values[1:]).transpose(2, 0, 1) * self.at_exit
        return matrix.reshape(size * n, -1)


def _factorise(equations: Equations, n: int, shape: Shape) -> Factorisation:
    basis, chain = gauss_basis(n), shape.chain
    a, s = basis.nodes[:, None], np.append(basis.nodes, [0, 1])
    start, length = line_of(shape.kind, a)
    # In this order no digits are lost beside the corner that touches the origin.
    distance = (shape.distance + shape.direction * (shape.width_a * a - shape.width_b * start)) - (
        shape.direction * shape.width_b * length * s
    )
    ratio, damping, source = np.split(equations.derived(f"vanishing form {chain.number}", distance), 3)
    lengths, at_entry, at_exit = shape.width_b * length, ratio[1:, :, n], ratio[1:, :, n + 1]
    damping, source = damping[1:, :, :n], source[..., :n] * chain.couplings[:, None, None]

    lines = np.linalg.inv(basis.upwind - (shape.direction * lengths * damping)[..., None] * np.eye(n))
    driven, pull = lines * (lengths * source[1:])[:, :, None], shape.width_a * source[0]
    free = lines @ basis.lift * (0 * at_exit if shape.kind == AT_ORIGIN else 1 / at_entry)[..., None]

    if shape.kind == AT_ORIGIN and not equations.lead:
        regular = equations.derived("at origin", equations.l)[:, None, None, None]
        driven += regular * (lines @ basis.lift)[..., None] * basis.start

    blocks = pull[..., None] * driven[0]
    if shape.kind == AT_WALL:
        reflected = shape.reflection * basis.end @ reduce(np.matmul, driven[::-1])
        blocks += (basis.end / basis.weights)[:, None] * (reflected / a)[:, None]
    matrix = _lead_derivative(shape.kind, n).copy()
    np.einsum("iaib->iab", matrix.reshape(n, n, n, n))[:] -= blocks
    factors, pivots, failed = lapack.dgetrf(matrix.T, overwrite_a=True)
    if failed:
        raise RunError("the equations of a cell are singular")
    scale = equations.scale(distance[:, :n]) ** equations.lead
    return Factorisation(shape, scale, (factors, pivots), free, driven, pull, at_exit)


_factorise_small = lru_cache(48)(_factorise)  # for later runs too: their meshes have the same round widths


class DirectCells:
    """The cells of one run with n nodes. It keeps every transfer matrix, and the latest factorisations."""

    def __init__(self, equations: Equations, n: int) -> None:
        factorise = partial(_factorise_small if n <= _SMALL else _factorise, equations, n)
        self.factorised = lru_cache(max(_KEPT_BYTES // (8 * n**4), 1))(factorise)
        factorised, corner = self.factorised, partial(corner_transfer, equations, n)
        self.transfer = cache(
            lambda one: corner(*one[2:4]) if one.kind == AT_CYLINDER else factorised(one).transfer
        )
