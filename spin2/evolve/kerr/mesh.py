"""The cells outside a spinning hole. Times here are in units of its mass, from a start just before the wave.

The rows are a lattice for as long as the run lasts. A column is as wide as the data allow, and is halved as
the rows bring the potential's peak near it. Towards the cylinder cells grow geometrically, until so little is
left that the last stand for scri. The cells' lean ties u to v, so none near the peak may be slender: rows are
halved as well, where a narrow column crosses it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor, log, log2, sqrt

import numpy as np

from spin2.arrays import Real
from spin2.evolve.black_hole.mesh import HORIZON, resolving
from spin2.kerr import Teukolsky
from spin2.numerics.piecewise import Pieces, Piecewise

_WIDEST = 6.7  # at the peak, with no spin
_MARGIN = 8.0  # in v - u: the coefficients are singular about this far from the peak
_CLEARANCE = 2  # widths, from a column to there: what it misses of X, which grows as r^2, later falls in
# The largest integral of l(l+1) / (v - u)^2 over a cell: for accuracy in the modes that come in, and for the
# convergence of Picard's iteration with 8 nodes in all that are kept.
_COUPLING, _MOST_COUPLING = 24.0, 80.0
_SLENDER = 4.01  # the longer side over the shorter, at the peak. Picard's iteration needs lean * that < 1/4


def _too_slender(own: Pieces, others: Pieces, spin: float) -> Real:
    """Which are too long beside the nearest of the others, which are alike. The lean falls as (a / r)^2."""
    after = np.searchsorted(others.middles, own.middles)
    gaps = np.r_[others.starts, np.inf][after] - own.ends, own.starts - np.r_[-np.inf, others.ends][after]
    allowed = np.maximum(_SLENDER, np.minimum(*gaps).clip(0) ** 2 / (9 * spin**2 + 1e-100))
    return own.ends - own.starts > allowed * np.min(others.ends - others.starts)


def _halved(pieces: Pieces, wide: Real) -> Pieces:
    halves, new = pieces[wide].split(pieces.middles[wide]), wide.repeat(1 + wide)
    pieces = pieces[np.arange(len(pieces)).repeat(1 + wide)]
    pieces.starts[new], pieces.middles[new], pieces.ends[new] = halves.starts, halves.middles, halves.ends
    return pieces


def _growing(first: float, last: float, degree: float) -> Real:
    """Distances from `first` to beyond `last`. A cell from d to q d has the coupling ln((1 + q)^2 / 4q)."""
    strongest = np.expm1(min(_COUPLING / degree, 1.2))
    edges, fastest = [first], (sqrt(strongest) + sqrt(1 + strongest)) ** 2
    while edges[-1] < last:
        edges.append(edges[-1] * min(fastest, 1.5 + edges[-1] / _MARGIN))
    return np.array(edges)


@dataclass(frozen=True)
class Mesh:
    """Rows along u, times the columns along v that they start with."""

    rows: Pieces
    columns: Pieces
    size: float  # of the lattice
    until: float  # one of its edges
    depth: float  # the u - v of the horizon
    spin: float

    @property
    def v(self) -> Real:
        """The edges on past scri."""
        return np.append(self.columns.starts, self.columns.ends[-1])

    @property
    def cells(self) -> int:
        """How many are solved."""
        return sum(len(v) for v, _, _ in self.walk())

    def _too_wide(self, v: Pieces, u: Pieces) -> Real:
        """Which columns a row must halve."""
        widths: Real = v.ends - v.starts
        close = (v.starts < self.until + _MARGIN) & (v.starts - u.ends - _MARGIN < _CLEARANCE * widths)
        return close & (widths > 1.5 * self.size) | _too_slender(v, u, self.spin)

    def walk(self) -> Iterator[tuple[Pieces, list[Real], slice]]:
        """For each row its columns, and how they follow from those before: by some halvings, and a choice.

        Columns that have reached the horizon are passed over. After `until` only those before it matter.
        """
        v = self.columns
        for u in (self.rows[[row]] for row in range(len(self.rows))):
            halvings: list[Real] = []
            while (wide := self._too_wide(v, u)).any():
                v, halvings = _halved(v, wide), [*halvings, wide]
            stop = np.searchsorted(v.middles, self.until) if u.middles[0] > self.until else len(v)
            kept = slice(np.searchsorted(v.ends, u.starts[0] - self.depth), stop)
            yield (v := v[kept]), halvings, kept

    @cached_property
    def on_horizon(self) -> Real:
        """The columns' edges there."""
        starts: set[float] = set()
        for v, halvings, _ in self.walk():
            starts.update(v.starts if halvings or not starts else ())
        return np.array([*sorted(start for start in starts if start < self.until - 1e-9), self.until])


def lattice_size(l: int, top: int, spin: float) -> float:
    """The widest side of a cell at the peak, for waves up to l and modes up to `top`."""
    ringing = (1 + spin**2 / 3) * max(1, (l + 2.5) / 4.5)
    return ceil(64 * min(_WIDEST / ringing, sqrt(_MOST_COUPLING) * _MARGIN / (top + 1))) / 64


def choose_mesh(
    hole: Teukolsky,
    degrees: tuple[int, int],
    until: float,
    data: Piecewise,
    n: int,
    allowed: float,
    far: float,
) -> Mesh:
    """For n nodes or more, up to a multiple of the `lattice_size`, and for data of order 1.

    `far` is the distance that stands for infinity.
    """
    (l, top), size, spin = degrees, lattice_size(*degrees, hole.spin), hole.spin
    degree = max((l + 2) * (l + 3), top * (top + 1) * _COUPLING / _MOST_COUPLING)
    end = size * 2 ** ceil(log2((until + _MARGIN) / size))
    v = resolving(np.r_[0, until + _growing(end - until, far, degree)], size, data, np.empty(0), n, allowed)
    finest = size * 2.0 ** min(0, floor(log2(np.diff(data.edges).min() / 8 / size)))  # less is for a kink
    columns = Pieces.between(v := np.unique(finest * np.round(v / finest)))
    away = v[v >= end] - until
    columns.middles[len(v) - len(away) :] = until + np.sqrt(away[1:] * away[:-1])
    steps, depth = ceil(_MARGIN / size), log(degree / max(HORIZON * allowed, 1e-17)) / hole.surface_gravity
    back = _growing(steps * size, far, degree)[::-1]
    deep = until + size * steps * 1.35 ** np.arange(1, ceil(log(depth / (size * steps), 1.35)) + 1)
    rows = Pieces.between(np.r_[-back, size * np.arange(1 - steps, round(until / size) + steps + 1), deep])
    rows.middles[: len(back) - 1] = -np.sqrt(back[1:] * back[:-1])
    octaves = np.floor(np.log2(np.diff(v) / size) + 1e-9)
    for octave in np.unique(octaves):
        while (wide := _too_slender(rows, columns[octaves == octave], spin)).any():
            rows = _halved(rows, wide)
    return Mesh(rows, columns, size, until, depth, spin)
