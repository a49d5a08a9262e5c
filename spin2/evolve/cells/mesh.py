"""The edges of the cells and the number of nodes. Edges are values of p, and descend as it does in time."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Piecewise, applied

BLOCK = 0.25  # of L: the side of the block at the cylinder
FEWER = 4  # nodes, in the crossing whose difference is the estimate
# Nodes a side, and how many intervals the data may add before more are taken. More nodes need fewer for each
# cycle of a wave, but their factorisations cost as n^6.
MOST_INTERVALS = {16: 150, 20: 250, 24: 500, 32: 3000}
ROUNDING = 4e-15  # of a polynomial's last terms
STRIP = 2.0**-30  # of L: the width of the cells beside a ray on which the field has no value
SCRI_END = 2.0**-26  # of L: the narrowest interval at the end of future scri, where rounding grows as 1 / r
_UNEVEN = 3  # the widest ratio of neighbours, where the fields have poles at an origin
_MOST_LEVELS = 16  # of grading, at once


def nodes_between(edges: Real, n: int) -> Real:
    """(intervals, n), in the precision of the edges."""
    return edges[1:, None] - np.diff(edges)[:, None] * gauss_basis(n).nodes[::-1]


def resampled(edges: Real, values: Real, other: Real) -> Real:
    """From values (intervals, ..., n) at the nodes between `edges` to those between `other` edges."""
    series = Piecewise(-edges, np.moveaxis(values, 0, -2)).on(-other)
    return np.ascontiguousarray(np.moveaxis(series.values, -2, 0))


def middles(high: Real, low: Real) -> Real:
    """Where to split: at the roundest binary number in the middle third, so that many end up equal."""
    step = 2 ** np.floor(np.log2((high - low) / 3))
    fine, coarse = (np.round((high + low) / 2 / size) * size for size in (step, 2 * step))
    return np.where(np.abs(coarse - (high + low) / 2) <= (high - low) / 6, coarse, fine)


def joined(*edges: Real) -> Real:
    """All of these edges, descending."""
    return np.unique(np.concatenate(edges))[::-1].copy()


def containing(edges: Real, p: Real) -> Integer:
    """The interval of each place."""
    return np.searchsorted(-edges[1:-1], -p, "right")


def halved(edges: Real, due: Callable[[Real, Real], Real]) -> Real:
    """With intervals split for as long as they are `due`, which is asked of all their high and low ends."""
    while (chosen := due(edges[:-1], edges[1:])).any():
        edges = joined(edges, middles(edges[:-1][chosen], edges[1:][chosen]))
    return edges


def closing_in(edges: Real, places: Real, width: float) -> Real:
    """Halved towards these edges from both sides, until no interval beside them is wider."""
    return halved(edges, lambda high, low: np.isin([high, low], places).any(axis=0) & (high - low > width))


@dataclass(frozen=True)
class Mesh:
    """Its edges go from L, the origin or the wall, to 0, the cylinder."""

    edges: Real
    scri_edges: Real  # those that the solution on future scri needs
    breaks: Real  # those where it may be singular, and both ends
    has_origin: bool
    narrowest: float  # the width that is not split
    nodes: int = min(MOST_INTERVALS)

    def __len__(self) -> int:
        return len(self.edges) - 1

    def divisible(self, high: Real, low: Real) -> Real:
        return high - low > np.maximum(2.0**-48 * high, self.narrowest)

    def less_graded(self) -> "Mesh":
        """Without the last of many halvings towards each break.

        Fewer nodes alone would hide the error there: they also keep further from the break, where it is less.
        """
        edges, at = self.edges, np.flatnonzero(np.isin(self.edges, self.breaks))
        at, beside = np.append(at[1:], at[:-1]), np.append(at[1:] - 1, at[:-1] + 1)
        around = -np.diff(self.scri_edges)[containing(self.scri_edges, edges[beside])]
        deep = (np.abs(edges[beside] - edges[at]) < around / 100) & ~np.isin(edges[beside], self.scri_edges)
        return replace(self, edges=np.delete(edges, beside[deep]))

    def with_edges(self, edges: Real, scri_edges: Real, widest: float = np.inf) -> "Mesh":
        """With these, and more: no interval may be wider than `widest`, or much wider than a neighbour."""

        def due(high: Real, low: Real) -> Real:
            padded = np.pad(high - low, 1, constant_values=np.inf)
            beside = _UNEVEN * np.minimum(padded[:-2], padded[2:]) if self.has_origin else np.inf
            return (high - low > np.minimum(widest, beside)) & self.divisible(high, low)

        kept = (scri_edges >= SCRI_END * self.has_origin) | (scri_edges == 0)
        return replace(self, edges=halved(joined(edges, scri_edges), due), scri_edges=scri_edges[kept])


def with_layers(edges: Real, l: int, phase: float) -> Real:
    """Graded towards both scris, until the fields turn through at most `phase` in a cell.

    Around the cylinder they are polynomials of degree l in t, whose phase is 2 l arctan sqrt(p / q).
    """

    def angle(p: Real) -> Real:
        return np.arctan(np.sqrt(np.minimum(p, edges[0] - p) / (BLOCK * edges[0])))

    return halved(edges, lambda high, low: 2 * l * np.abs(angle(high) - angle(low)) > phase)


def tails(values: Complex) -> Real:
    """(2, intervals), of values (..., intervals, n): the terms that FEWER nodes miss, and halfway."""
    n = values.shape[-1]
    degrees = np.add.outer([n - FEWER, (n - FEWER) // 2], [0, 1]).ravel()
    terms = np.abs(applied(gauss_basis(n).to_legendre[degrees], values))
    return terms.reshape(-1, values.shape[-2], 2, 2).max(axis=(0, 3)).T


def _levels(mesh: Mesh, edges: Real, sizes: Real, threshold: float) -> Integer:
    """How often to halve each interval: not at all, once, or many times towards a break that it touches."""
    tail, earlier = sizes
    touches = np.isin(edges[:-1], mesh.breaks) != np.isin(edges[1:], mesh.breaks)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The terms of x^s fall as their degree to the power 2 s + 1, and halving gains 2^s.
        power = np.maximum((np.log2(earlier / tail) - 1) / 2, 1)
        levels = np.where(touches & (power < 4), np.ceil(np.log2(4 * tail / threshold) / power), 1)
    return np.where(tail > threshold, np.clip(levels, 1, _MOST_LEVELS), 0).astype(int)


def _graded(mesh: Mesh, edges: Real, levels: Integer) -> Real:
    widest = -np.diff(edges) * 1.4 * 0.5**levels  # `middles` may leave a little more than a half

    def due(high: Real, low: Real) -> Real:
        outermost = np.isin([high, low], mesh.breaks).any(axis=0) | np.isin([high, low], edges).all(axis=0)
        return outermost & (high - low > widest[containing(edges, high)]) & mesh.divisible(high, low)

    return halved(edges, due)


def refined(mesh: Mesh, outgoing: Real, arriving: Real, rounding: float) -> Mesh:
    """Finer where the solution is least resolved, on future scri or on its way in.

    Both are given by their `tails`, as multiples of the error allowed, and so is `rounding`. Grading for the
    ingoing wave leaves `scri_edges` alone: the narrowest cells at a focused kink are never accurate.
    """
    threshold = max(np.clip(max(outgoing[0].max(), arriving[0].max()) / 8, 1 / 300, 1 / 4), rounding)
    inner = _levels(mesh, mesh.edges, arriving, threshold)
    outer = _levels(mesh, mesh.scri_edges, outgoing, threshold)
    focused = (mesh.edges[:-1] + mesh.edges[1:])[(inner > 1) & mesh.has_origin] / 2
    outer[containing(mesh.scri_edges, focused)] = 0  # its tail may be due to them alone
    return mesh.with_edges(_graded(mesh, mesh.edges, inner), _graded(mesh, mesh.scri_edges, outer))
