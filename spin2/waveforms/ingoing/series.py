"""A strain h with two derivatives and two integrals, as piecewise polynomials in v.

Values have five rows: h'', h', h, and the first and second integral of h from the far past. Along past scri
each is a multiple of one of psi_0 .. psi_4.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.formula.arithmetic import WIDE

WEYL, NEWS, STRAIN = range(3)  # rows; the first is minus the Weyl scalar
ROWS = 5
TERMS = 32
SPLINE_DEGREE = 7  # so the Weyl scalar of a tabulated strain has four continuous derivatives
ROUNDING = 1e-13  # of the integral of the modulus: an integral below this is zero
_CHUNK = 1024

NODES = chebyshev.chebpts1(TERMS)
TO_TERMS = np.linalg.inv(chebyshev.chebvander(NODES, TERMS - 1)).T
DERIVATIVE = np.pad(chebyshev.chebder(np.eye(TERMS), axis=1), ((0, 0), (0, 1)))
_PRIMITIVE = chebyshev.chebint(np.eye(TERMS), lbnd=-1, axis=1)[:, :TERMS]
_SIGNS = (-1.0) ** np.arange(TERMS)


def nodes_between(low: Real, high: Real) -> Real:
    """(cells, TERMS), in long doubles."""
    low, high = np.asarray(low, WIDE)[:, None], np.asarray(high, WIDE)[:, None]
    return (low + high) / 2 + (high - low) / 2 * NODES


def polynomials(x: Real) -> Real:
    """(n, TERMS): the Chebyshev polynomials at -1 <= x <= 1."""
    return np.cos(np.arccos(x.astype(float).clip(-1, 1))[:, None] * np.arange(TERMS))


def jumps(terms: Complex) -> Real:
    """(cells + 1): the size of the step at each edge of a series (cells, TERMS) that is zero outside."""
    return abs(np.append(terms @ _SIGNS, 0) - np.append(0, terms.sum(axis=1)))


def continued(final: Complex, elapsed: Real) -> Complex:
    """(5, n): the rows a time after they were `final`, if the Weyl scalar is zero since."""
    values = np.zeros((ROWS, elapsed.size), np.result_type(final, elapsed))
    with np.errstate(invalid="ignore"):
        for row in np.flatnonzero(final[NEWS:]) + NEWS:
            term = final[row] * np.ones_like(elapsed)
            for power in range(ROWS - row):
                values[row + power] += term
                term = term * elapsed / (power + 1)
    return values


@dataclass(frozen=True, eq=False)
class ChebyshevSeries:
    """Zero before its first cell, and with no Weyl scalar after its last."""

    edges: Real  # (cells + 1)
    terms: Complex  # (cells, 5, TERMS)

    @classmethod
    def from_rows(cls, edges: Real, known: Sequence[Complex], first: int = WEYL) -> "ChebyshevSeries":
        """From the terms (cells, TERMS) of neighbouring rows, starting at row `first`."""
        rows, half = list(known), np.diff(edges)[:, None] / 2
        for _ in range(first):
            rows.insert(0, rows[0] @ DERIVATIVE / half)
        while len(rows) < ROWS:
            rows.append(_primitive(rows[-1], half))
        return cls(edges, np.stack(rows, axis=1))

    def __call__(self, v: Real, origin: float = 0.0) -> Complex:
        values, edges = np.zeros((ROWS, v.size), self.terms.dtype), self.edges - WIDE(origin)
        inside = np.flatnonzero((edges[0] <= v) & (v <= edges[-1]))
        for start in range(0, inside.size, _CHUNK):
            chosen = inside[start : start + _CHUNK]
            cell = np.searchsorted(edges[1:-1], v[chosen], side="right")
            low, high = edges[cell], edges[cell + 1]
            basis = polynomials(2 * (v[chosen] - low) / (high - low) - 1)
            values[:, chosen] = np.einsum("nkj,nj->kn", self.terms[cell], basis)
        if (after := v > edges[-1]).any():
            values[:, after] = continued(self.terms[-1].sum(axis=1), v[after] - edges[-1])
        return values


def _primitive(terms: Complex, half: Real) -> Complex:
    """One that returns to zero is summed from the nearer end, so that a long tail keeps its digits."""
    primitive = terms @ _PRIMITIVE * half
    totals, sizes = primitive.sum(axis=1), np.cumsum(abs(terms).max(axis=1) * half[:, 0])
    starts = np.append(0, np.cumsum(totals)[:-1])
    if abs(totals.sum()) <= ROUNDING * sizes[-1]:
        starts = np.where(sizes <= sizes[-1] / 2, starts, -np.cumsum(totals[::-1])[::-1])
    primitive[:, 0] += starts
    return primitive


@dataclass(frozen=True, eq=False)
class Spline:
    """Through a table's samples, and at rest at both ends. It is known only between them."""

    start: float
    step: float  # the unit of the splines' argument
    rows: tuple[Any, ...]  # of scipy.interpolate.BSpline

    @classmethod
    def through(cls, times: Real, values: Complex, row: int) -> "Spline":
        from scipy.interpolate import BSpline, make_interp_spline

        step, rest = np.ptp(times) / (len(times) - 1), [(k + 1, 0.0) for k in range(SPLINE_DEGREE // 2)]
        given = make_interp_spline((times - times[0]) / step, values, SPLINE_DEGREE, bc_type=(rest, rest))
        others = [
            given.derivative(row - k) if k < row else given.antiderivative(k - row) for k in range(ROWS)
        ]
        rows = (BSpline(s.t, s.c * step ** (k - row), s.k) for k, s in enumerate(others))
        return cls(float(times[0]), float(step), tuple(rows))

    def __call__(self, v: Real, origin: float = 0.0) -> Complex:
        x = ((v - (self.start - WIDE(origin))) / self.step).astype(float)
        return np.array([row(x) for row in self.rows])


@dataclass(frozen=True, eq=False)
class History:
    """The five rows at all times: zero before `start`, a sum of series up to `end`, and at rest from then."""

    parts: tuple[ChebyshevSeries | Spline, ...]
    start: float
    end: float
    final: Complex = field(default_factory=lambda: np.zeros(ROWS, complex))  # at `end`; zeros are exact
    amplitude: complex = 1.0  # of the parts

    def times(self, factor: complex) -> "History":
        return replace(self, final=factor * self.final, amplitude=factor * self.amplitude)

    def __call__(self, v: ArrayLike, origin: float = 0.0) -> Complex:
        """(5, *v.shape), at the times origin + v. That sum is never formed: a GPS time would lose digits."""
        times, start, end = np.asarray(v, WIDE).ravel(), self.start - WIDE(origin), self.end - WIDE(origin)
        values = np.zeros((ROWS, times.size), complex)
        inside, after = (start <= times) & (times < end), times >= end
        if self.parts and inside.any():
            values[:, inside] = self.amplitude * sum(part(times[inside], origin) for part in self.parts)
        if after.any():
            values[:, after] = continued(self.final, (times[after] - end).astype(float))
        values[:, np.isnan(times)] = np.nan
        return values.reshape(ROWS, *np.shape(v))
