"""The edges of the cells and the number of nodes: from the data at first, then from the solution."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.evolve.cells.intervals import joined, locate, middles
from spin2.numerics.basis import gauss_basis

BLOCK = 0.25  # of L: the side of the block at the cylinder
FEWER = 4  # nodes, in the crossing whose difference is the estimate
# Nodes a side, and how many intervals the data may add before more are taken. More nodes need fewer for each
# cycle of a wave, but their factorisations cost as n^6.
MOST_INTERVALS = {16: 150, 20: 250, 24: 500, 32: 3000}
ROUNDING = 4e-15  # of a polynomial's last terms
_NOISE = 1e-9  # data that are no smoother in either half of an interval, and below this, are noisy there
_UNEVEN = 3  # the widest ratio of neighbours, where the fields have poles at an origin
_MOST_LEVELS = 16  # of grading, at once
_AT_TIMELIKE_INFINITY = 2.0**-26  # the narrowest interval of future scri there: rounding errors grow as 1 / r


@dataclass(frozen=True)
class Mesh:
    """Edges are values of p, and descend from L, the origin or the wall, to 0, the cylinder."""

    edges: Real
    scri_edges: Real  # those that the solution on future scri needs
    breaks: Real  # those where it may be singular, and both ends
    has_origin: bool
    nodes: int

    def __len__(self) -> int:
        return len(self.edges) - 1

    def same_as(self, coarser: "Mesh") -> bool:
        return len({(len(mesh), len(mesh.scri_edges), mesh.nodes) for mesh in (self, coarser)}) == 1

    def divisible(self, high: Real, low: Real) -> Real:
        """Whether intervals are wide enough to split. With an origin, the data are functions of 1 - p."""
        return high - low > np.maximum(
            2.0**-48 * high, self.edges[0] * 2.0 ** (-44 if self.has_origin else -60)
        )

    def less_graded(self) -> "Mesh":
        """Without the last of many halvings towards each break.

        Fewer nodes alone would hide the error there: they also keep further from the break, where it is less.
        """
        edges, at = self.edges, np.flatnonzero(np.isin(self.edges, self.breaks))
        at, beside = np.append(at[1:], at[:-1]), np.append(at[1:] - 1, at[:-1] + 1)
        around = -np.diff(self.scri_edges)[locate(self.scri_edges, edges[beside])[0]]
        deep = (np.abs(edges[beside] - edges[at]) < around / 100) & ~np.isin(edges[beside], self.scri_edges)
        return replace(self, edges=np.delete(edges, beside[deep]))

    def with_edges(self, edges: Real, scri_edges: Real, widest: float = np.inf) -> "Mesh":
        """With these, and more: no interval may be wider than `widest`, or much wider than a neighbour."""
        edges = joined(edges, scri_edges)
        while True:
            high, low = edges[:-1], edges[1:]
            padded = np.pad(high - low, 1, constant_values=np.inf)
            beside = _UNEVEN * np.minimum(padded[:-2], padded[2:]) if self.has_origin else np.inf
            due = (high - low > np.minimum(widest, beside)) & self.divisible(high, low)
            if not due.any():
                break
            edges = joined(edges, middles(high[due], low[due]))
        kept = (scri_edges >= _AT_TIMELIKE_INFINITY * self.has_origin) | (scri_edges == 0)
        return replace(self, edges=edges, scri_edges=scri_edges[kept])


def tails(values: Complex) -> tuple[Real, Real]:
    """Of values (intervals, ..., n): the terms that FEWER nodes would miss, and those of half that degree."""
    n = values.shape[-1]
    terms = np.abs(values.reshape(len(values), -1, n) @ gauss_basis(n).to_legendre.T).max(axis=1)
    kept = n - FEWER
    return terms[:, kept : kept + 2].max(axis=1), terms[:, kept // 2 : kept // 2 + 2].max(axis=1)


def first_mesh(breaks: Real, l: int, has_origin: bool) -> Mesh:
    """What any data need."""
    mesh = Mesh(breaks, breaks, breaks, has_origin, min(MOST_INTERVALS))
    return mesh.with_edges(breaks, breaks, breaks[0] / max(8, min(2 * l, 16), l / 2))


def with_layers(mesh: Mesh, l: int, phase: float) -> Mesh:
    """Graded towards both scris, until the fields turn through at most `phase` in a cell.

    Around the cylinder they are polynomials of degree l in t, whose phase is 2 l arctan sqrt(p / q).
    """
    edges, extent = mesh.edges, mesh.edges[0]
    while True:
        phases = 2 * l * np.arctan(np.sqrt(np.minimum(edges, extent - edges) / (BLOCK * extent)))
        if not (due := np.abs(np.diff(phases)) > phase).any():
            return mesh.with_edges(edges, mesh.scri_edges)
        edges = joined(edges, middles(edges[:-1][due], edges[1:][due]))


def resolved(mesh: Mesh, n: int, misfit: Callable[[Real, Real], Real], threshold: float) -> tuple[Mesh, bool]:
    """Split intervals until their `misfit` is below the threshold. False if that takes too many."""
    edges, before = mesh.edges, None
    high, low = edges[:-1], edges[1:]
    while len(high) and len(edges) <= len(mesh) + MOST_INTERVALS[n]:
        misses = misfit(high, low)
        due = (misses > threshold) & mesh.divisible(high, low)
        if before is not None:
            stalled = (misses > before / 3) & (misses < _NOISE)
            due &= ~np.tile(stalled.reshape(2, -1).all(axis=0), 2)
            due &= ~(stalled & (low == 0) & (misses > before))  # psi_0 / rhat^2 magnifies psi_0's rounding
        middle = middles(high[due], low[due])
        edges, before = joined(edges, middle), np.tile(misses[due], 2)
        high, low = np.append(high[due], middle), np.append(middle, low[due])
    edges = mesh.with_edges(edges, edges).edges
    return replace(mesh.with_edges(edges, edges), nodes=n), not len(high)


def _levels(mesh: Mesh, edges: Real, sizes: tuple[Real, Real], threshold: float) -> Integer:
    """How often to halve each interval: not at all, once, or many times towards a break that it touches."""
    tail, earlier = sizes
    touches = np.isin(edges[:-1], mesh.breaks) != np.isin(edges[1:], mesh.breaks)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The terms of x^s fall as their degree to the power 2 s + 1, and halving gains 2^s.
        power = np.maximum((np.log2(earlier / tail) - 1) / 2, 1)
        levels = np.where(touches & (power < 4), np.ceil(np.log2(4 * tail / threshold) / power), 1)
    due = (tail > threshold) & mesh.divisible(edges[:-1], edges[1:])
    return np.where(due, np.clip(levels, 1, _MOST_LEVELS), 0).astype(int)


def _graded(mesh: Mesh, edges: Real, levels: Integer) -> Real:
    high, low, added = edges[:-1], edges[1:], []
    upwards = np.isin(high, mesh.breaks)
    for level in range(levels.max()):
        due, middle = (levels > level) & mesh.divisible(high, low), middles(high, low)
        added.append(middle[due])
        high, low = np.where(due & ~upwards, middle, high), np.where(due & upwards, middle, low)
    return joined(edges, *added)


def refined(mesh: Mesh, outgoing: Complex, arriving: Complex, rounding: float) -> Mesh:
    """Finer where the solution is least resolved, on future scri or on its way in.

    Both are given at the nodes as multiples of the error allowed, and so is `rounding`. Grading for the
    ingoing wave leaves `scri_edges` alone: the narrowest cells at a focused kink are never accurate.
    """
    out, into = tails(outgoing), tails(arriving)
    threshold = max(np.clip(max(out[0].max(), into[0].max()) / 8, 1 / 300, 1 / 4), rounding)
    inner, outer = _levels(mesh, mesh.edges, into, threshold), _levels(mesh, mesh.scri_edges, out, threshold)
    if mesh.has_origin:
        singular = (mesh.edges[:-1] + mesh.edges[1:])[inner > 1] / 2
        outer[locate(mesh.scri_edges, singular)[0]] = 0  # its tail may be due to them alone
    return mesh.with_edges(_graded(mesh, mesh.edges, inner), _graded(mesh, mesh.scri_edges, outer))
