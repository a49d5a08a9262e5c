"""Upwind discontinuous Galerkin elements on Gauss nodes. Fields have the shape (..., 5, elements, POINTS)."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel
from spin2.errors import RunError
from spin2.evolve.polynomials import differentiation, gauss_rule, interpolation

POINTS = 16  # as in the kernel's Taylor steps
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


def upwind_slopes(fields: Real, directions: Real, at_wall: Real | complex) -> Real:
    """The derivatives on the reference element. `at_wall` flows in on the left; nothing at the cylinder."""
    slopes = np.zeros_like(fields)
    for k in np.flatnonzero(directions):
        own, scheme = fields[..., k, :, :], upwind(directions[k])
        inflow = np.roll(own @ scheme.trace, int(directions[k]), axis=-1)
        if directions[k] > 0:
            inflow[..., 0] = at_wall
        else:
            inflow[..., -1] = own[..., -1, :] @ upwind(1).trace
        slopes[..., k, :, :] = own @ scheme.matrix.T + inflow[..., None] * scheme.lift
    return slopes


def leaving(fields: Real) -> Real:
    """psi_0 at the wall."""
    return fields[..., 0, 0, :] @ upwind(-1).trace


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


@dataclass(frozen=True)
class Operator:
    """The equations of a level gauge, (masses[0] + masses[1] t) d_t u = L u, where u = weight * psi."""

    weight: Real  # (elements, POINTS)
    masses: Real  # (2, 5)
    directions: Real  # (5): of travel in r, or zero
    derivative: Real  # L's coefficients of the slope on the reference element,
    lower: Real  # of u_(k-1),
    own: Real  # of u_k,
    upper: Real  # and of u_(k+1)

    def mass(self, times: Real) -> Real:
        """(len(times), 5)."""
        return self.masses[0] + np.outer(times, self.masses[1])

    def __call__(self, u: Real, at_wall: Real) -> Real:
        result = self.derivative * upwind_slopes(u, self.directions, at_wall) + self.own * u
        result[..., 1:, :, :] += self.lower[1:] * u[..., :-1, :, :]
        result[..., :-1, :, :] += self.upper[:-1] * u[..., 1:, :, :]
        return result


def level_operator(kernel: Kernel, l: int, edges: Real, origin: bool) -> Operator:
    r = radii(edges)
    terms = kernel.coefficients(l, 0.0, r.ravel(), origin)
    masses = np.array(
        [terms.dt[:, 0], kernel.coefficients(l, 1.0, r[0, :1], origin).dt[:, 0] - terms.dt[:, 0]]
    )
    value, k = np.pad(-terms.value, ((0, 0), (1, 1), (0, 0))).reshape(5, 7, *r.shape), np.arange(5)
    return Operator(
        kernel.geometry(r.ravel()).radius.reshape(r.shape) if origin else np.ones_like(r),
        masses,
        np.sign(terms.dr[:, 0] / terms.dt[:, 0]),
        -terms.dr.reshape(5, *r.shape) * 2 / np.diff(edges)[:, None],
        *(value[k, k + shift] for shift in range(3)),
    )
