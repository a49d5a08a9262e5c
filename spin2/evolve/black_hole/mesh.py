"""The cells outside a black hole. Times here are in units of its mass, from a start just before the wave.

The potential depends on v - u alone and has its peak near v = u, so a lattice of equal cells must follow that
line for as long as the run lasts. Far outside it the field varies along v only as the data do, and on the
scale of the distance. So a column starts wide, and is halved whenever the rows come near: N steps take some
N ln N cells. Towards the cylinder rows and columns grow geometrically, and the last reach scri.
"""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np

from spin2.arrays import Integer, Real
from spin2.codegen.build import load_hole
from spin2.domain import Domain, Hole
from spin2.numerics.piecewise import TAIL, Pieces, Piecewise
from spin2.numerics.resolve import resolve

_COUPLING = 6.0  # the largest |U| h_u h_v of a cell
_FAR_COUPLING = 24.0  # and a bound for it towards the cylinder, where the field is weak
# In units of 1 / (the surface gravity):
_WIDEST = 2  # r(r*) is singular at v - u = +-pi i, which no cell may come near
_MARGIN = 3  # so cells start to grow only this far from the peak
HORIZON = 1e-5  # of the tolerance: where the potential has fallen by this, the field is that on the horizon


def before(edges: Real, time: float) -> int:
    """How many cells end by this time."""
    return int(np.searchsorted(edges, time, "right")) - 1


@dataclass(frozen=True)
class Mesh:
    """Rows along u, from past scri, times columns along v, up to future scri."""

    u: Real  # the edges. An infinite one bounds a cell that is even in the time's reciprocal
    v: Real  # those of the columns, after all halving
    columns: Integer  # (K, 5): of each its start, middle and stop in `v`, and its first and last row
    size: float  # of the lattice, whose edges are its multiples
    lattice_row: int  # the first of that size
    until: float  # an edge of both axes
    depth: float  # the u - v of the horizon

    @property
    def cells(self) -> int:
        """How many are solved."""
        return int(np.sum(np.diff(self.columns[:, 3:]) + 1))


def lattice_size(hole: Hole, l: int) -> float:
    """The side of the equal cells. It has few bits, so that cells of equal shape are equal exactly."""
    strongest = hole.peak * max(l * (l + 1), 1) / 4
    return float(np.float16(min(_WIDEST / hole.surface_gravity, sqrt(_COUPLING / strongest))))


def _growing(first: float, fine: float, last: float, degree: int, most: float = 8) -> Real:
    """Edges beyond `first`, up to `last`, which grow more slowly up to `fine`.

    Between the distances d and q d, |U| h_u h_v is below degree (q - 1)^2 / 4.
    """
    edges, fastest = [first], min(most, 1 + 2 * sqrt(_FAR_COUPLING / degree))
    while edges[-1] < last:
        edges.append(edges[-1] * min(3 if edges[-1] < fine else 8, fastest))
    return np.array(edges[1:])


def span(data: Piecewise, least: float) -> Real:
    """The times outside which the data, which vanish on their two infinite pieces, are below this size."""
    above = np.flatnonzero((np.abs(data.values) > least).any(axis=0))
    first, last = above[[0, -1]] if len(above) else [len(data.basis)] * 2
    return data.nodes.take([first - 1, last + 1], mode="clip").clip(*data.edges[[1, -2]])


def reach_of(data: Piecewise, near: float, allowed: float) -> tuple[float, float]:
    """The -u from which the outgoing wave is kept, and that of the corner at the cylinder that is left out.

    The potential is integrated from a time before which the outgoing wave holds nothing: it falls off as
    memory / u, or else as duration / u^2. The corner costs the leading quantity memory / corner^2, or else
    duration / corner^3, which must be small beside its value at the reach.
    """
    duration, potential = max(float(np.ptp(span(data, 1e-3))), near), np.abs(data.integral().values)
    sizes = np.abs(data.values).max(axis=(1, 2))  # a column may be no more than a table's noise
    memory = (sizes * potential[:, -1, 0] / (potential.max(axis=(1, 2)) + 1e-300)).max()
    reach = max(min(1e4, allowed**-0.5) * duration, sqrt(20 * duration / allowed), 20 * memory / allowed)
    return reach, max(30 * reach * max(sqrt(memory * reach), reach ** (1 / 3)), data.edges[-2])


def resolving(edges: Real, size: float, data: Piecewise, breaks: Real, n: int, allowed: float) -> Real:
    """The edges, halved until n nodes give the data to what is allowed, and cut at their breaks."""
    breaks = np.append(np.sort(breaks), np.inf)

    def next_break(cells: Pieces) -> Real:
        return breaks[np.searchsorted(breaks, cells.starts, "right")]

    def where(cells: Pieces) -> Real:
        cut = (next_break(cells) < cells.ends) & (cells.ends - cells.starts <= size)
        return np.where(cut, next_break(cells), (cells.starts + cells.ends) / 2)

    def within(cells: Pieces, *_: Real) -> Real:
        """A term's peak is sqrt(2 n) times its root mean square. Wide cells are to cost no digits."""
        least = allowed / sqrt(2 * n) * np.where(cells.ends - cells.starts > 1.5 * size, 1e-3, 1)
        return np.where(next_break(cells) < cells.ends, -np.inf, np.maximum(least, 1e-15))

    return resolve(
        lambda times: (data(times), 0.0),
        edges,
        within,
        seen=(data.nodes[:, ::4].ravel(), data.values[..., ::4].reshape(len(data.values), -1)),
        limit=len(edges) + 64 * len(data.edges),
        nodes=n + TAIL,
        precision=float,
        where=where,
    ).series.edges


def choose_mesh(
    domain: Domain,
    l: int,
    steps: int,
    data: Piecewise,
    breaks: Real,
    n: int,
    allowed: float,
    far: tuple[float, ...],
) -> Mesh:
    """For `steps` cells of the lattice, and n nodes or more. The data are of order 1.

    `far` has the -u up to which the field is interpolated, that of the corner, and the cells' fastest growth.
    """
    size, degree = lattice_size(hole := domain.hole, l), max(l * (l + 1), 2)
    heights = hole.photon_sphere - hole.horizon, max(HORIZON * allowed, 1e-17) * hole.horizon / (4 * degree)
    load_hole(domain).tortoise_of(np.array(heights), stars := np.empty(2))
    shift, margin = int(2 * stars[0] / size), ceil(_MARGIN / hole.surface_gravity / size)
    until, steps = steps * size, steps + max(shift, 0)  # below, u is shifted so that the peak is near v = u
    depth = shift + ceil(-2 * stars[1] / size)
    slope = min(1, sqrt(_FAR_COUPLING / degree))  # the most that a column's width may be of its distance
    reach, corner, most = far[0], max(far[1], 100 * steps * size), far[2]
    farthest = sqrt(degree) * corner  # so that the infinite cells keep to the far coupling
    back = _growing(margin * size, reach, farthest, degree, most)
    u = np.r_[-np.inf, -back[::-1], size * np.arange(-margin, steps + depth + 1)]
    edges, width = [0], 1  # in steps, each a multiple of the power of 2 that follows it
    while edges[-1] < steps + max(margin, width / slope / 2):
        width *= 1 + (edges[-1] % (2 * width) == 0 and 2 * width <= slope * edges[-1] + 2 and edges[-1] > 0)
        edges.append(edges[-1] + width)
    away = steps * size + _growing((edges[-1] - steps) * size, 3 * margin * size, farthest, degree, most)
    roots = resolving(np.r_[size * np.array(edges), away], size, data, breaks, n, allowed) / size

    # Each column is kept for the rows that end far enough before it. Its halves take over after it.
    levels, starts, widths, first = [], roots[:-1], np.diff(roots), np.zeros(len(roots) - 1)
    while len(starts):
        last = np.maximum(np.floor(starts - np.maximum(widths / slope, margin)), -margin)
        halved = (widths > 1.5) & (starts < edges[-1]) & (last < steps)
        final = np.where(starts < steps, np.ceil(starts + widths - 1e-9) + depth, steps)
        last = np.where(halved, last, final) + len(back) + margin  # from a row's end to its number
        levels.append((starts, starts + halved * widths / 2, widths, first, last))
        starts, widths, first = (part[halved].repeat(2) for part in (starts, widths / 2, last + 1))
        starts[1::2] += widths[1::2]
    starts, middles, widths, first, last = np.concatenate(levels, axis=1)
    v = np.append(np.unique(starts), roots[-1])
    stops = np.searchsorted(v, starts + widths * (1 - 1e-9))
    first += starts * size > corner
    table = np.column_stack([*np.searchsorted(v, [starts, middles]), stops, first, last])
    scri = [len(v) - 1, len(v) - 1, len(v), before(u, -corner), len(back) + margin + steps]
    columns = np.vstack([table[np.lexsort([-widths, starts])], scri]).astype(np.int64)
    axes = u - shift * size, np.append(size * v, np.inf)
    return Mesh(*axes, columns, size, len(back) + 1, until, (depth - shift) * size)
