"""Radial derivatives: the centred stencil of order 4, and how it is closed at the two ends."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spin2.arrays import Real
from spin2.codegen.kernel import Coefficients
from spin2.errors import RunError
from spin2.numerics.nodes import differentiation

CENTRED = np.array([1, -8, 0, 8, -1]) / 12


class Closures(NamedTuple):
    """h d_r on the four points at each end, from the six there."""

    wall: Real
    cylinder: Real
    lift: Real  # (4): the inverse norm times the wall's unit vector, by which its penalty enters


@cache
def summation_by_parts() -> tuple[Real, Real]:
    """The corners of H and Q, such that H^-1 Q is exact for cubics and Q + Q^T = diag(-1, 0, ...).

    Of the two-parameter family of such full norms, this is the one nearest the identity.
    """
    known = sparse.diags(CENTRED, range(-2, 3), (4, 6)).toarray()
    known[:, :4] = np.diag([-0.5, 0, 0, 0])
    powers = np.vander(np.arange(6.0), 4, increasing=True)
    slopes = powers[:4] @ np.diag([1.0, 2, 3], 1)
    units = [np.outer(np.eye(4)[i], np.eye(4)[j]) for i, j in zip(*np.triu_indices(4), strict=True)]
    symmetric, skew = np.array([u + u.T for u in units]), np.array([u - u.T for u in units])
    # Q's unknowns are scaled up, so that the solution of least norm is decided by those of H.
    unknowns = np.concatenate([symmetric @ slopes, -1e3 * skew @ powers[:4]]).reshape(20, -1).T
    weights = np.linalg.lstsq(unknowns, (known @ powers - slopes).ravel(), rcond=1e-12)[0]
    norm = np.eye(4) + np.tensordot(weights[:10], symmetric, 1)
    known[:, :4] = (norm @ slopes - known[:, 4:] @ powers[4:]) @ np.linalg.inv(powers[:4])
    return norm, known


@cache
def closures() -> Closures:
    """At the cylinder kappa vanishes, so the energy asks nothing there; psi_0 asks for a high order."""
    norm, q = summation_by_parts()
    inverse = np.linalg.inv(norm)
    return Closures(inverse @ q, differentiation(np.arange(6.0))[2:].copy(), inverse[:, 0].copy())


def derivative_matrix(points: int, wall: Real, cylinder: Real) -> sparse.csr_matrix:
    """h d_r on a uniform grid, with these closures of four rows at its ends."""
    left, right = sparse.csr_matrix(wall), sparse.csr_matrix(cylinder)
    gap = sparse.csr_matrix((4, points - 6))
    interior = sparse.diags(CENTRED, range(2, 7), (points - 8, points))
    return sparse.vstack([sparse.hstack([left, gap]), interior, sparse.hstack([gap, right])], format="csr")


def require_shape(method: str, conditions: Mapping[str, object]) -> None:
    """Refuse equations, as of a new family, that lack a property on which a method relies."""
    for condition in (condition for condition, holds in conditions.items() if not holds):
        raise RunError(f"{method} needs equations in which {condition}: take another method")


def local_rate(terms: Coefficients) -> Real:
    """At each point, a bound on the eigenvalues of the terms without derivatives.

    They couple only neighbouring components, so a diagonal scaling makes their sizes symmetric.
    """
    rates = np.abs(terms.value / terms.dt[:, None])
    return np.sqrt(rates * rates.transpose(1, 0, 2)).sum(axis=1).max(axis=0)
