"""The polynomials through n Gauss nodes on [0, 1], in doubles or long doubles."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from spin2.arrays import Real
from spin2.numerics.nodes import barycentric_weights, differentiation, gauss_rule, interpolation


@dataclass(frozen=True)
class Basis:
    """Each matrix acts from the left on values at the nodes."""

    nodes: Real
    weights: Real
    barycentric: Real
    derivative: Real
    start: Real  # gives the value at 0
    end: Real  # and at 1
    upwind: Real  # d/dx is  upwind @ y - lift * (what enters at 0)
    lift: Real
    integral: Real  # the inverse of `upwind`: the integral from 0, as Galerkin's method has it
    primitive: Real  # the exact integral from 0
    to_legendre: Real

    def __len__(self) -> int:
        return len(self.nodes)

    def at(self, places: ArrayLike) -> Real:
        """The matrix (places, n) that interpolates."""
        return interpolation(self.nodes, places, self.barycentric)

    @cached_property
    def halving(self) -> Real:
        """(4, n, n), acting from the right: to each half of the interval, and each half's projection back."""
        halves = [self.at((self.nodes + half) / 2) for half in (0, 1)]
        back = [self.weights[:, None] * half / (2 * self.weights) for half in halves]
        return np.array([*(half.T for half in halves), *back])


@cache
def gauss_basis(n: int, precision: type = float) -> Basis:
    """The basis with n nodes. It is computed in long doubles, so that doubles have all their digits."""
    x = gauss_rule(n)[0].astype(np.longdouble)
    for _ in range(2):  # Newton's method, on the Legendre polynomial of degree n
        lower, last = legendre.legvander(x, n)[:, -2:].T
        slope = n * (lower - x * last) / (1 - x**2)
        x = x - last / slope
    nodes, weights = (1 + x) / 2, 1 / ((1 - x**2) * slope**2)
    polynomials = legendre.legvander(x, n - 1)
    to_legendre = (2 * np.arange(n)[:, None] + 1) * polynomials.T * weights
    primitive = polynomials @ legendre.legint(to_legendre, lbnd=-1, scl=0.5)[:n]
    # Galerkin's integral puts the term of degree n into that of degree n - 1, and so is exact at 1.
    integral = primitive + np.outer(polynomials[:, -1], weights - interpolation(nodes, [1])[0] @ primitive)
    derivative, (start, end) = differentiation(nodes), interpolation(nodes, [0, 1])
    upwind, lift = derivative + np.outer(start / weights, start), start / weights
    parts = nodes, weights, barycentric_weights(nodes), derivative, start, end, upwind, lift, integral
    return Basis(*(np.ascontiguousarray(part, precision) for part in (*parts, primitive, to_legendre)))
