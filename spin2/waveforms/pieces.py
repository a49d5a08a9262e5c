"""Piecewise polynomials in time, on pieces of which the outermost may be infinite.

A piece has its own variable x in [-1, 1]: the Moebius function of time that is -1, 0 and 1 at its start, its
middle and its end. So x is linear in time where the middle is the mean of the ends, and linear in 1/time
where one end is infinite. A polynomial is held by its values at the Gauss-Legendre nodes in x.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from spin2.arrays import Complex, Integer, Real

_BLOCK = 2**13  # so many times are evaluated at once


@cache
def gauss_nodes(count: int) -> Real:
    """Ascending, in (-1, 1)."""
    return legendre.leggauss(count)[0]


@cache
def _transform(count: int) -> Real:
    return np.linalg.inv(legendre.legvander(gauss_nodes(count), count - 1)).T


def coefficients(values: Complex) -> Complex:
    """Those of the Legendre series through values at the Gauss nodes, along the last axis."""
    return values @ _transform(values.shape[-1])


def at_more_nodes(values: Complex, count: int) -> Complex:
    """The same polynomials at `count` Gauss nodes."""
    return coefficients(values) @ legendre.legvander(gauss_nodes(count), values.shape[-1] - 1).T


@dataclass(frozen=True)
class Pieces:
    """E intervals of time. On each, time = middle + width x / (1 - skew x)."""

    starts: Real
    middles: Real
    ends: Real

    @cached_property
    def _width_and_skew(self) -> Real:
        before, after = 1 / (self.middles - self.starts), 1 / (self.ends - self.middles)
        return np.array([np.full_like(after, 2), before - after]) / (before + after)

    def time(self, x: Real, piece: Integer | slice = np.s_[:, None]) -> Real:  # type: ignore[assignment]
        """At each x in its `piece`; by default (E, n), for x (n) in every piece."""
        width, skew = (part[piece] for part in self._width_and_skew)
        return self.middles[piece] + width * x / (1 - skew * x)

    def variable(self, time: Real, piece: Integer | slice = np.s_[:, None]) -> Real:  # type: ignore[assignment]
        """The inverse of `time`, for finite times."""
        width, skew = (part[piece] for part in self._width_and_skew)
        offset = time - self.middles[piece]
        return offset / (width + skew * offset)

    def locate(self, time: Real) -> Integer:
        """The piece of each time, where the pieces follow each other."""
        return np.searchsorted(self.starts[1:], time, side="right")

    def evaluate(self, series: Complex, time: Real) -> Complex:
        """Legendre series (..., E, n) at finite times (N), as (..., N)."""
        values, piece = np.empty((*series.shape[:-2], len(time)), series.dtype), self.locate(time)
        for block in np.array_split(np.argsort(piece, kind="stable"), len(time) // _BLOCK + 1):
            basis = legendre.legvander(self.variable(time[block], piece[block]), series.shape[-1] - 1)
            present, firsts = np.unique(piece[block], return_index=True)
            for one, first, last in zip(present, firsts, [*firsts[1:], len(block)], strict=False):
                values[..., block[first:last]] = series[..., one, :] @ basis[first:last].T
        return values

    def integrate(self, values: Complex) -> tuple[Complex, Complex]:
        """Of values (..., E, n) at the nodes: the Legendre series of the integral over time from the start of
        the first piece, (..., E, n + 1), and the integral over each piece, (..., E)."""
        width, skew = self._width_and_skew[..., None]
        density = coefficients(values * width / (1 - skew * gauss_nodes(values.shape[-1])) ** 2)
        series, parts = legendre.legint(density, lbnd=-1, axis=-1), 2 * density[..., 0]
        series[..., 1:, 0] += np.cumsum(parts, axis=-1)[..., :-1]
        return series, parts
