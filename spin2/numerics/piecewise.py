"""Piecewise polynomials, on pieces of which the outermost may be infinite.

A piece has its own variable s in [0, 1]: the Moebius function that is 0, 1/2 and 1 at its start, its middle
and its end. So s is linear where the middle is the mean of the ends, and linear in a reciprocal where one end
is infinite. A polynomial is held by its values at the Gauss nodes in s.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.numerics.basis import Basis, gauss_basis

TAIL = 4  # the last terms of a series, which stand for all that it leaves out
_PRODUCT = 1000  # values that can be gathered in the time that it takes to start a product
_AT_ONCE = 2**16  # values that stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Pieces:
    """Intervals, which need not touch. They keep the precision of their ends."""

    starts: Real
    middles: Real
    ends: Real

    @classmethod
    def between(cls, edges: Real, middles: Real | None = None) -> "Pieces":
        """Between ascending edges. By default an infinite piece is even in 1/x, if x = 0 lies outside it."""
        if middles is None:
            middles = edges[:-1] / 2 + edges[1:] / 2
            for piece, edge, side in ((0, 1, -1), (-1, -2, 1)):
                if np.isinf(middles[piece]):
                    reach = max(side * edges[edge], 0) or np.ptp(edges[np.isfinite(edges)]) or 1
                    middles[piece] = edges[edge] + side * reach
        return cls(edges[:-1], middles, edges[1:])

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Any) -> "Pieces":
        return Pieces(self.starts[chosen], self.middles[chosen], self.ends[chosen])

    @cached_property
    def _maps(self) -> tuple[Real, Real]:
        """Width and skew in  x = middle + width c / (1 - skew c),  where c = s - 1/2."""
        before, after = 1 / (self.middles - self.starts), 1 / (self.ends - self.middles)
        return 4 / (before + after), 2 * (before - after) / (before + after)

    def places(self, s: ArrayLike) -> Real:
        """(pieces, n): the x at these values of s, which are (n) or (pieces, n)."""
        (width, skew), c = self._maps, np.asarray(s) - 0.5
        return self.middles[:, None] + width[:, None] * c / (1 - skew[:, None] * c)

    def rates(self, s: ArrayLike) -> Real:
        """(pieces, n): dx/ds there."""
        width, skew = self._maps
        return width[:, None] / (1 - skew[:, None] * (np.asarray(s) - 0.5)) ** 2

    def along(self, piece: Any, x: Real, origin: Any = 0.0) -> Real:
        """The s of origin + x in its `piece`. That sum is never formed, so a far origin costs no digits."""
        width, skew = (part[piece] for part in self._maps)
        with np.errstate(divide="ignore"):
            return 0.5 + 1 / (width / ((origin - self.middles[piece]) + x) + skew)

    def locate(self, x: Real, origin: Any = 0.0) -> tuple[Integer, Real]:
        """The piece of each origin + x and its s, where the pieces ascend. Beyond the ends s is 0 or 1."""
        piece = np.searchsorted(self.starts[1:], origin + x, "right")
        return piece, self.along(piece, x, origin).clip(0, 1)

    def split(self, at: Real) -> "Pieces":
        """Each piece as two neighbours, which meet `at` its middle, or elsewhere if it is linear."""
        s = self.along(slice(None), at)[:, None]
        starts, ends = np.stack([self.starts, at], 1).ravel(), np.stack([at, self.ends], 1).ravel()
        return Pieces(starts, self.places(np.hstack([s, 1 + s]) / 2).ravel(), ends)


def basis_of(values: Complex) -> Basis:
    """That of values (..., n) at the nodes, in their precision."""
    return gauss_basis(values.shape[-1], np.longdouble if values.real.dtype == np.longdouble else float)


def applied(matrix: Real, values: Complex) -> Complex:
    """A real matrix (k, n) times each row of values (..., n), in one product."""
    return np.dot(values.reshape(-1, values.shape[-1]), matrix.T).reshape(*values.shape[:-1], len(matrix))


def tail(values: Complex) -> Real:
    """(...), from values (..., n): the largest of the last terms, each by its root mean square."""
    n = values.shape[-1]
    last = basis_of(values).to_legendre[-TAIL:] / np.sqrt(2.0 * np.arange(n - TAIL, n) + 1)[:, None]
    return np.abs(applied(last, values)).max(axis=-1)


def interpolated(values: Complex, piece: Integer, s: Real) -> Complex:
    """(..., places), from values (..., pieces, n) at the nodes."""
    basis, rows = basis_of(values), values.reshape(-1, *values.shape[-2:]).transpose(1, 2, 0)
    flat = np.ascontiguousarray(rows).view(basis.nodes.dtype)  # (pieces, n, rows), with a complex one as two
    found, step = np.empty((len(s), flat.shape[-1]), flat.dtype), _AT_ONCE // len(basis)
    for part in (slice(first, first + step) for first in range(0, len(s), step)):
        weights, own, out = basis.at(s[part].astype(flat.dtype)), piece[part], found[part]
        cuts = [0, *(np.flatnonzero(own[1:] != own[:-1]) + 1).tolist(), len(own)]
        if len(cuts) * _PRODUCT > len(own) * flat[0].size:
            out[:] = (weights[:, None] @ flat[own])[:, 0]
        else:  # the places that follow each other in a piece take one product
            for first, stop in pairwise(cuts):
                np.dot(weights[first:stop], flat[own[first]], out[first:stop])
    return found.view(values.dtype).T.reshape(*values.shape[:-2], len(s))


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Functions of one variable, as a polynomial between each two edges."""

    edges: Real  # (pieces + 1), ascending
    values: Complex  # (..., pieces, n), at the nodes
    middles: Real | None = None  # (pieces); by default those of `Pieces.between`

    @cached_property
    def pieces(self) -> Pieces:
        return Pieces.between(self.edges, self.middles)

    @property
    def basis(self) -> Basis:
        return basis_of(self.values)

    @property
    def nodes(self) -> Real:
        """(pieces, n): the places of the values."""
        return self.pieces.places(self.basis.nodes)

    def __getitem__(self, rows: Any) -> "Piecewise":
        """Some of the functions."""
        return self.holding(self.values[rows])

    def holding(self, values: Complex) -> "Piecewise":
        """Other functions on the same pieces."""
        vars(other := Piecewise(self.edges, values, self.middles))["pieces"] = self.pieces
        return other

    def __call__(self, x: ArrayLike, origin: Any = 0.0) -> Complex:
        """(..., *x.shape), at origin + x. Beyond the outermost edges the functions stay as they are there."""
        values = interpolated(self.values, *self.pieces.locate(np.ravel(x), origin))
        return values.reshape(self.values.shape[:-2] + np.shape(x))

    def on(self, edges: Real, n: int | None = None) -> "Piecewise":
        """The same functions between other edges, or at n nodes."""
        pieces, s = Pieces.between(edges), gauss_basis(n or len(self.basis)).nodes
        offsets = (pieces.rates(s) * pieces.rates([0.5])) ** 0.5 * (s - 0.5)
        return Piecewise(edges, self(offsets, np.repeat(pieces.middles, len(s))))

    def with_nodes(self, n: int) -> "Piecewise":
        """The same functions on the same pieces, at n nodes."""
        return self.holding(applied(self.basis.at(gauss_basis(n).nodes), self.values))

    def limits(self) -> Complex:
        """(..., pieces, 2): the values at each piece's start and end."""
        return applied(np.array([self.basis.start, self.basis.end]), self.values)

    def _rates(self) -> Real:
        return self.pieces.rates(self.basis.nodes).astype(self.basis.nodes.dtype)

    def derivative(self) -> "Piecewise":
        return self.holding(applied(self.basis.derivative, self.values) / self._rates())

    def totals(self) -> Complex:
        """(..., pieces): the integral over each piece."""
        return (self.values * self._rates()) @ self.basis.weights

    def integral(self, from_end: bool = False) -> "Piecewise":
        """From the first edge, or from the last. Near the edge that it starts from it keeps its digits."""
        order = np.s_[..., ::-1, ::-1] if from_end else np.s_[...]
        density = (self.values * self._rates())[order]
        values = applied(self.basis.primitive, density)
        values[..., 1:, :] += np.cumsum(density @ self.basis.weights, axis=-1)[..., :-1, None]
        return self.holding(-values[order] if from_end else values)

    def fourier(self, omega: Real, since: ArrayLike = -np.inf) -> Complex:
        """(..., *since.shape, omega): each function times exp(i omega x), integrated over the finite pieces.

        It is exact for a polynomial in x, however many periods its piece holds. Other pieces are divided.
        """
        from scipy.special import spherical_jn

        finite = self.pieces[np.isfinite(np.diff(self.edges))]
        skewed = finite[~np.isclose(finite.ends - finite.middles, finite.middles - finite.starts, 1e-9, 0)]
        cuts = np.append(np.maximum(since, finite.starts[0]), skewed.places([0.25, 0.5, 0.75]))
        linear = self.on(np.union1d(np.append(finite.starts, finite.ends[-1]), cuts))
        halves, which = np.unique(np.diff(linear.edges) / 2, return_inverse=True)
        orders = np.arange(len(self.basis))[:, None]
        moments = 2 * halves[:, None, None] * 1j**orders * spherical_jn(orders, halves[:, None, None] * omega)
        terms, middles = applied(self.basis.to_legendre, linear.values)[..., None, :], linear.pieces.middles
        parts = (terms @ moments[which])[..., 0, :] * np.exp(1j * np.outer(middles, omega))
        return np.less.outer(since, middles) @ parts
