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
_KEPT_BYTES, _KEPT_TRANSFERS = 2**26, 1024  # the bytes are those of factorisations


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
    response: Real  # (n^2, inflow): the lead, for each unit inflow of the components that reach it
    free: Real  # (followers, n, n): each follower, for a unit inflow on each line
    driven: Real  # (followers, n, n, n): and on each line for its neighbour's values there
    at_exit: Real  # (followers, n): y_m / Z_m where the followers leave

    def solve(self, entering: Real) -> Real:
        """Z at the nodes, (components, n, n, K)."""
        n, edges = len(self.scale), entering.transpose(1, 2, 0)
        values = np.empty((len(edges), n, n, len(entering)))
        reaching = edges.reshape(-1, len(entering))[: self.response.shape[1]]
        values[0] = (self.response @ reaching).reshape(n, n, -1)
        np.multiply(self.free[..., None], edges[1:, :, None], out=values[1:])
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


def _sources(shape: Shape, free: Real, driven: Real, pull: Real) -> Real:
    """(n^2, inflow): what each unit inflow adds to the lead's equation. Only a wall sends them all back."""
    basis, count = gauss_basis(n := len(pull)), {AT_ORIGIN: 1, SQUARE: 2, AT_WALL: len(free) + 1}[shape.kind]
    edges = np.eye((len(free) + 1) * n, count * n).reshape(-1, n, count * n)
    reflected = free[0][..., None] * edges[1, :, None]
    source = pull[..., None] * reflected
    if shape.kind != AT_WALL:
        return (source + basis.lift[:, None, None] * edges[0]).reshape(n * n, -1)
    for m in range(1, len(free)):
        reflected = free[m][..., None] * edges[m + 1, :, None] + driven[m] @ reflected
    at_wall = edges[0] + shape.reflection * basis.end @ reflected
    source += np.outer(1 / basis.nodes, basis.end / basis.weights)[..., None] * at_wall[:, None]
    return source.reshape(n * n, -1)


def _factorise(equations: Equations, n: int, shape: Shape) -> Factorisation:
    basis, chain = gauss_basis(n), shape.chain
    a, s = basis.nodes[:, None], np.append(basis.nodes, [0, 1])
    start, length = line_of(shape.kind, a)
    # In this order no digits are lost beside the corner that touches the origin.
    at_start = shape.distance + shape.direction * (shape.width_a * a - shape.width_b * start)
    distance = at_start - shape.direction * shape.width_b * length * s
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
    response = lapack.dgetrs(factors, pivots, _sources(shape, free, driven, pull), trans=1)[0]
    scale = equations.scale(distance[:, :n]) ** equations.lead
    return Factorisation(shape, scale, response, free, driven, at_exit)


class DirectCells:
    """Those with n nodes. It keeps the latest factorisations, and far more of their transfer matrices."""

    def __init__(self, equations: Equations, n: int) -> None:
        self.factorised = lru_cache(_KEPT_BYTES // (64 * n**3))(partial(_factorise, equations, n))
        factorised, corner = self.factorised, partial(corner_transfer, equations, n)
        self.transfer = lru_cache(_KEPT_TRANSFERS)(
            lambda one: corner(*one[2:4]) if one.kind == AT_CYLINDER else factorised(one).transfer
        )


# For the next attempt, the slices and the next run, whose meshes have the same round widths.
direct_cells = lru_cache(3)(DirectCells)
