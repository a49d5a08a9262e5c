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


def span(data: Piecewise, least: float) -> Real:
    """The times outside which the data, which vanish on their two infinite pieces, are below this size."""
    above = np.flatnonzero((np.abs(data.values) > least).any(axis=0)).tolist() or [len(data.basis)]
    return data.nodes.take([above[0] - 1, above[-1] + 1], mode="clip").clip(*data.edges[[1, -2]])


def _resolving(edges: Real, data: Piecewise, n: int, tolerance: float) -> Real:
    """The edges, halved until n nodes give the data to the tolerance."""
    return resolve(
        lambda times: (data(times), 0.0),
        edges,
        lambda *_: np.array(max(tolerance / sqrt(2 * n), 1e-15)),  # a term's peak over its root mean square
        seen=(data.nodes[:, ::4].ravel(), data.values[..., ::4].reshape(len(data.values), -1)),
        limit=len(edges) + 64 * len(data.edges),
        nodes=n + TAIL,
        where=lambda cells: (cells.starts + cells.ends) / 2,
    ).series.edges


def choose_mesh(
    hole: Hole, l: int, steps: int, data: Piecewise, breaks: Real, n: int, allowed: float
) -> Mesh:
    """For a run of `steps` cells of the lattice, with n nodes or more. The data are Q, of order 1."""
    size, degree, unit = lattice_size(hole, l), max(l * (l + 1), 1), 1 / hole.surface_gravity
    until, margin, depth = steps * size, ceil(_MARGIN * unit / size), ceil(_DEPTH * unit / size)
    # The strain is integrated from a time before which the outgoing wave holds nothing. It falls off as
    # memory / u, or else as duration / u^2.
    duration, strain = max(float(np.ptp(span(data, 1e-3))), _MARGIN * unit), np.abs(data.integral().values)
    sizes = np.abs(data.values).max(axis=(1, 2))  # a column may be no more than a table's noise
    memory = (sizes * strain[:, -1, 0] / (strain.max(axis=(1, 2)) + 1e-300)).max()
    reach = max(1e4 * duration, sqrt(20 * duration / allowed), 20 * memory / allowed)
    # The corner at the cylinder is left out. That costs the Weyl scalar memory / corner^2, or else
    # duration / corner^3, which must be small beside its value at the reach.
    corner = 30 * reach * max(sqrt(memory * reach), reach ** (1 / 3))
    far = degree * max(corner, 100 * until, data.edges[-2])
    # Where the wave is kept it is interpolated in u. Elsewhere it is only integrated, in wider cells.
    back, away = (_growing(margin * size, fine, far, degree) for fine in (reach, 3 * _MARGIN * unit))
    u = np.r_[-np.inf, -back[::-1], size * np.arange(-margin, steps + depth + 1)]
    v = np.r_[size * np.arange(steps + margin + 1), until + away]
    v = np.append(_resolving(np.union1d(v, breaks.clip(0, v[-1])), data, n, allowed), np.inf)

    horizon = np.where(v[1:] <= until, v[1:] + depth * size, until)
    last_row = np.searchsorted(u[:-1], horizon) - 1
    first_row = (v[1:] > far / degree).astype(int)
    first_row[-1] = before(u, -far / degree)
    return Mesh(u, v, size, until, u[before(u, -reach)], first_row, last_row)
