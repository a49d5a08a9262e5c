"""The cells outside a black hole. Times here are in units of its mass, from a start just before the wave.

The potential depends on v - u alone and has its peak near v = u, so a lattice of equal cells must follow that
line for as long as the run lasts. Towards the cylinder cells grow geometrically, and the last reaches scri.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, sqrt

import numpy as np

from spin2.arrays import Integer, Real
from spin2.numerics.basis import gauss_basis

_COUPLING = 6.0  # the largest |U| h_u h_v of a cell
_FAR_COUPLING = 24.0  # and a bound for it towards the cylinder, where the field is weak
_COUPLING_A_NODE = 1.5  # with few nodes Picard's iteration stalls there, unless the bound is lower
_PEAK = 1 / 108  # the largest |U| / l(l+1), at the photon sphere
_WIDEST = 8.0  # r(r*) is singular at v - u = +-4 pi i, which no cell may come near
_MARGIN = 12.0  # so cells start to grow only this far from the peak
_DEPTH = 160.0  # at this u - v the redshift is below rounding, and the field is that on the horizon
_PROBES = 12


@dataclass(frozen=True)
class Axis:
    """A row of cells along u or v. An infinite edge bounds a cell that is even in the time's reciprocal."""

    edges: Real

    def __len__(self) -> int:
        return len(self.edges) - 1

    def nodes(self, n: int) -> tuple[Real, Real]:
        """The times at each cell's n Gauss nodes, and d(time)/d(the cell's coordinate); both (cells, n)."""
        x = gauss_basis(n).nodes
        finite = np.where(np.isinf(self.edges), 0, self.edges)
        widths = np.diff(finite)[:, None]
        times, rates = finite[:-1, None] + widths * x, widths + 0 * x
        if np.isinf(self.edges[0]):
            times[0], rates[0] = finite[1] / x, -finite[1] / x**2
        if np.isinf(self.edges[-1]):
            times[-1], rates[-1] = finite[-2] / (1 - x), finite[-2] / (1 - x) ** 2
        return times, rates

    def locate(self, times: Real) -> tuple[Integer, Real]:
        """The cell of each time, which must be a finite one, and the place in it from 0 to 1."""
        cells = np.clip(np.searchsorted(self.edges, times, "right") - 1, 0, len(self) - 1)
        return cells, (times - self.edges[cells]) / (self.edges[cells + 1] - self.edges[cells])

    def before(self, time: float) -> int:
        """How many cells end by this time."""
        return int(np.searchsorted(self.edges, time, "right")) - 1


@dataclass(frozen=True)
class Mesh:
    """Rows along u, from past scri, times columns along v, up to future scri."""

    u: Axis
    v: Axis
    size: float  # of the lattice, whose edges are its multiples
    until: float  # an edge of both axes
    earliest: float  # the edge in u from which the outgoing wave is kept
    first_row: Integer  # for each column, the rows that are solved
    last_row: Integer


@dataclass(frozen=True)
class Shape:
    """What the mesh must know of the data."""

    news: Callable[[Real], Real]  # (parity, C, *shape) at times of any shape: real data of order 1
    edges: Real  # between two of them, 32 nodes resolve it
    breaks: Real
    duration: float
    memory: float  # relative to the largest strain


def lattice_size(l: int) -> float:
    """The side of the equal cells. It has few bits, so that cells of equal shape are equal exactly."""
    return floor(256 * min(_WIDEST, sqrt(_COUPLING / (_PEAK * l * (l + 1))))) / 256


def _growing(first: float, fine: float, last: float, degree: int, n: int) -> Real:
    """Edges beyond `first`, up to `last`, which grow more slowly up to `fine`.

    Between the distances d and q d, |U| h_u h_v is below degree (q - 1)^2 / 4.
    """
    edges, fastest = [first], 1 + 2 * sqrt(min(_FAR_COUPLING, _COUPLING_A_NODE * n) / degree)
    while edges[-1] < last:
        edges.append(edges[-1] * min(3 if edges[-1] < fine else 8, fastest))
    return np.array(edges[1:])


def _resolving(edges: Real, signal: Shape, n: int, tolerance: float) -> Real:
    """The edges, with the data's breaks, and halved until n nodes give the news to the tolerance."""
    basis, probes = gauss_basis(n), gauss_basis(_PROBES).nodes
    known = signal.edges[(signal.edges > edges[0]) & (signal.edges < edges[-1])]
    edges = np.union1d(edges, signal.breaks[(signal.breaks > edges[0]) & (signal.breaks < edges[-1])])
    widths = np.r_[np.inf, np.diff(signal.edges), np.inf]
    open_cells = edges[:-1] < signal.edges[-1]
    while open_cells.any():
        axis, pieces = Axis(edges), np.union1d(edges, known)
        cells = axis.locate(pieces[:-1])[0]
        starts, stops, cells = (x[open_cells[cells]] for x in (pieces[:-1], pieces[1:], cells))
        times = starts[:, None] + (stops - starts)[:, None] * probes
        left, width = edges[cells, None], np.diff(edges)[cells, None]
        weights = basis.at(((times - left) / width).ravel()).reshape(*times.shape, n)
        fitted = np.einsum("...cn,cpn->...cp", signal.news(left + width * basis.nodes), weights)
        misfit = np.abs(fitted - signal.news(times)).max(axis=(0, 1, 3))
        # What is left in a small part of one of the data's own pieces is their rounding.
        coarse = width[:, 0] > widths[np.searchsorted(signal.edges, starts, "right")] / 8
        coarse &= width[:, 0] > 1e3 * np.spacing(np.abs(stops))
        halved = np.unique(cells[(misfit > tolerance) & coarse])
        middles = (edges[halved] + edges[halved + 1]) / 2
        edges = np.union1d(edges, middles)
        open_cells = np.isin(edges[:-1], middles) | np.isin(edges[1:], middles)
    return edges


def choose_mesh(l: int, steps: int, signal: Shape, n: int, tolerance: float) -> Mesh:
    """For a run that lasts for `steps` cells of the lattice, and n nodes or more."""
    size, degree = lattice_size(l), l * (l + 1)
    until, margin, depth = steps * size, ceil(_MARGIN / size), ceil(_DEPTH / size)
    # The strain is integrated from a time before which the outgoing wave holds nothing. It falls off as
    # memory / u, or else as duration / u^2.
    duration = max(signal.duration, _MARGIN)
    reach = max(1e4 * duration, sqrt(20 * duration / tolerance), 20 * signal.memory / tolerance)
    # The corner at the cylinder is left out. That costs the Weyl scalar memory / corner^2, or else
    # duration / corner^3, which must be small beside its value at the reach.
    corner = 30 * reach * max(sqrt(signal.memory * reach), reach ** (1 / 3))
    far = degree * max(corner, 100 * until, signal.edges[-1])
    # Where the wave is kept it is interpolated in u. Elsewhere it is only integrated, in wider cells.
    back, away = (_growing(margin * size, fine, far, degree, n) for fine in (reach, 3 * _MARGIN))
    u = Axis(np.r_[-np.inf, -back[::-1], size * np.arange(-margin, steps + depth + 1)])
    v_edges = _resolving(np.r_[size * np.arange(steps + margin + 1), until + away], signal, n, tolerance)
    v = Axis(np.append(v_edges, np.inf))

    inside = v.edges[1:] <= until
    horizon = np.searchsorted(u.edges, np.where(inside, v.edges[1:] + depth * size, until)) - 1
    last_row = np.where(inside, np.minimum(horizon, len(u) - 1), horizon)
    first_row = (v.edges[1:] > far / degree).astype(int)
    first_row[-1] = u.before(-far / degree)
    return Mesh(u, v, size, until, u.edges[u.before(-reach)], first_row, last_row)
