"""The cells outside a black hole. Times here are in units of its mass, from a start just before the wave.

The potential depends on v - u alone and has its peak near v = u, so a lattice of equal cells must follow that
line for as long as the run lasts. Towards the cylinder cells grow geometrically, and the last reaches scri.
"""

from dataclasses import dataclass
from math import ceil, floor, sqrt

import numpy as np

from spin2.arrays import Integer, Real
from spin2.domain import Hole
from spin2.numerics.piecewise import TAIL, Piecewise
from spin2.numerics.resolve import resolve

_COUPLING = 6.0  # the largest |U| h_u h_v of a cell
_FAR_COUPLING = 24.0  # and a bound for it towards the cylinder, where the field is weak
# In units of 1 / (the surface gravity):
_WIDEST = 2  # r(r*) is singular at v - u = +-pi i, which no cell may come near
_MARGIN = 3  # so cells start to grow only this far from the peak
_DEPTH = 40  # at this u - v the redshift is below rounding, and the field is that on the horizon


def before(edges: Real, time: float) -> int:
    """How many cells end by this time."""
    return int(np.searchsorted(edges, time, "right")) - 1


@dataclass(frozen=True)
class Mesh:
    """Rows along u, from past scri, times columns along v, up to future scri."""

    u: Real  # the edges. An infinite one bounds a cell that is even in the time's reciprocal
    v: Real
    size: float  # of the lattice, whose edges are its multiples
    until: float  # an edge of both axes
    earliest: float  # the edge in u from which the outgoing wave is kept
    first_row: Integer  # for each column, the rows that are solved
    last_row: Integer


def lattice_size(hole: Hole, l: int) -> float:
    """The side of the equal cells. It has few bits, so that cells of equal shape are equal exactly."""
    strongest = hole.peak * max(l * (l + 1), 1) / 4
    return floor(256 * min(_WIDEST / hole.surface_gravity, sqrt(_COUPLING / strongest))) / 256


def _growing(first: float, fine: float, last: float, degree: int) -> Real:
    """Edges beyond `first`, up to `last`, which grow more slowly up to `fine`.

    Between the distances d and q d, |U| h_u h_v is below degree (q - 1)^2 / 4.
    """
    edges, fastest = [first], 1 + 2 * sqrt(_FAR_COUPLING / degree)
    while edges[-1] < last:
        edges.append(edges[-1] * min(3 if edges[-1] < fine else 8, fastest))
    return np.array(edges[1:])


def _resolving(edges: Real, data: Piecewise, breaks: Real, n: int, tolerance: float) -> Real:
    """The edges, with the data's breaks, and halved until n nodes give the data to the tolerance."""
    seen = data.nodes[1:-1, ::4].ravel(), data.values[:, 1:-1, ::4].reshape(len(data.values), -1)
    return resolve(
        lambda times: (data(times), 0.0),
        np.union1d(edges, breaks.clip(edges[0], edges[-1])),
        lambda *_: np.array(max(tolerance / sqrt(2 * n), 1e-15)),  # a term's peak over its root mean square
        seen=seen,
        limit=len(edges) + len(breaks) + 64 * len(data.edges),
        nodes=n + TAIL,
        where=lambda cells: (cells.starts + cells.ends) / 2,
    ).series.edges


@dataclass(frozen=True)
class Outline:
    """What the mesh must know of the data."""

    data: Piecewise  # (C, pieces, n): the evolved field on past scri, of order 1
    breaks: Real
    duration: float
    memory: float  # what is left of the data's integral, relative to its peak


def choose_mesh(hole: Hole, l: int, steps: int, wave: Outline, n: int, tolerance: float) -> Mesh:
    """For a run that lasts for `steps` cells of the lattice, and n nodes or more."""
    size, degree, unit = lattice_size(hole, l), max(l * (l + 1), 1), 1 / hole.surface_gravity
    until, margin, depth = steps * size, ceil(_MARGIN * unit / size), ceil(_DEPTH * unit / size)
    # The strain is integrated from a time before which the outgoing wave holds nothing. It falls off as
    # memory / u, or else as duration / u^2.
    duration = max(wave.duration, _MARGIN * unit)
    reach = max(1e4 * duration, sqrt(20 * duration / tolerance), 20 * wave.memory / tolerance)
    # The corner at the cylinder is left out. That costs the Weyl scalar memory / corner^2, or else
    # duration / corner^3, which must be small beside its value at the reach.
    corner = 30 * reach * max(sqrt(wave.memory * reach), reach ** (1 / 3))
    far = degree * max(corner, 100 * until, wave.data.edges[-2])
    # Where the wave is kept it is interpolated in u. Elsewhere it is only integrated, in wider cells.
    back, away = (_growing(margin * size, fine, far, degree) for fine in (reach, 3 * _MARGIN * unit))
    u = np.r_[-np.inf, -back[::-1], size * np.arange(-margin, steps + depth + 1)]
    v = np.r_[size * np.arange(steps + margin + 1), until + away]
    v = np.append(_resolving(v, wave.data, wave.breaks, n, tolerance), np.inf)

    last_row = (
        np.searchsorted(u, np.where(v[1:] <= until, v[1:] + depth * size, until)).clip(max=len(u) - 1) - 1
    )
    first_row = (v[1:] > far / degree).astype(int)
    first_row[-1] = before(u, -far / degree)
    return Mesh(u, v, size, until, u[before(u, -reach)], first_row, last_row)
