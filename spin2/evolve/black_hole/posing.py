"""The problem that a block of modes poses to a black hole: what comes in, and the cells that it needs.

The field Q that is evolved is the potential's time derivative, for gravity the news. So it vanishes at the
cylinder even where the wave has a memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.errors import InputError
from spin2.evolve.black_hole.mesh import Mesh, Outline, choose_mesh, lattice_size
from spin2.evolve.block import Block, block_of
from spin2.evolve.settings import Settings
from spin2.evolve.traces import NODES
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise
from spin2.records import Radiation
from spin2.signals import Signal

EVOLVED, POTENTIAL = -2, -1  # rows of the radiation
_MOST_STEPS = 25_000  # of the lattice. The work grows as their square
_MOST_SLICES = 2001  # the field is kept at their square


@dataclass(frozen=True)
class Problem:
    """The user's time is origin + mass * (the mesh's time)."""

    settings: Settings
    block: Block
    ingoing: Radiation
    tolerance: float  # the run's own, or more for data that have fewer digits
    nodes: int  # the fewest a side, for which the mesh is made
    data: Piecewise  # Q on past scri, for each column and in the mesh's time
    mesh: Mesh
    origin: np.floating  # a long double, for a wave far from v = 0
    sampled: Real  # the u and v at which the field is kept, in the mesh's time

    def user_time(self, times: Real) -> Real:
        """In long doubles."""
        return self.origin + WIDE(self.settings.mass) * times


def _distinct(edges: Real) -> Real:
    """Which edges to keep, where two may differ by rounding alone."""
    return np.append(np.diff(edges) > 8 * np.spacing(np.abs(edges[1:])), True)


def record(m: Integer, edges: Real, values: Complex, errors: Real, final: Complex | None = None) -> Radiation:
    """With a piece of zeros back to the far past; and, given `final` (M, Q), one of those for ever."""
    kept = _distinct(edges)
    edges, values, errors = np.r_[-np.inf, edges[kept]], values[:, :, kept[:-1]], errors[..., kept[:-1]]
    errors = errors + 1e-15 * np.abs(values).max(axis=-1)
    errors = np.concatenate([np.abs(values[:, :, :1, 0]) + errors[..., :1], errors], axis=2)
    values = np.concatenate([0 * values[:, :, :1], values], axis=2)
    if final is not None:
        edges, errors = np.r_[edges, np.inf], np.concatenate([errors, errors[..., -1:]], axis=2)
        values = np.concatenate([values, values[:, :, :1] + final[..., None, None]], axis=2)
    return Radiation(m, edges, Pieces.between(edges).middles, values, errors)


def _ingoing(signals: Sequence[Signal]) -> Radiation:
    """On pieces that resolve every mode. After the last, the potential alone is left."""
    edges = np.unique(np.concatenate([signal.edges for signal in signals]))
    edges = edges[_distinct(edges)]
    times = Pieces.between(edges.astype(WIDE), Pieces.between(edges).middles).places(gauss_basis(NODES).nodes)
    values, final = (np.array([signal(at) for signal in signals], complex) for at in (times, edges[-1]))
    final[:, :POTENTIAL] = 0
    m = np.array([signal.m for signal in signals])
    return record(m, edges, values, np.zeros(values.shape[:3]), final)


def _span(ingoing: Radiation, share: float) -> Real:
    """The times outside which each mode's Q is below this share of its peak."""
    above = np.abs(ingoing.values[:, EVOLVED]) > share * ingoing.peaks[:, EVOLVED, None, None]
    nodes, times = np.flatnonzero(above.any(axis=0)).tolist() or [NODES], ingoing.series.nodes.ravel()
    return times[[nodes[0] - 1, nodes[-1] + 1]].clip(*ingoing.edges[[1, -2]])


def pose(settings: Settings, l: int, signals: Sequence[Signal]) -> Problem:
    """Refuses a run that would not fit or finish."""
    mass, until, hole, ingoing = settings.mass, settings.until, settings.domain.hole, _ingoing(signals)
    assert until is not None
    if settings.slices > _MOST_SLICES:
        raise InputError(
            f"slices can be at most {_MOST_SLICES:,} for a black hole, whose field is kept at so many u by v"
        )
    tolerance = max(settings.tolerance, *(signal.accuracy for signal in signals))
    size, start = lattice_size(hole, l), _span(ingoing, 1e-4 * tolerance)[0]
    if (steps := max(1, ceil((until - start) / (mass * size)))) > _MOST_STEPS:
        raise InputError(
            f"from the start of the wave, at v = {start:.6g}, to until = {until:.6g} is "
            f"{(until - start) / mass:.3g} M, and at l = {l} a run can last for {_MOST_STEPS * size:,.0f} M. "
            "Is the mass in the unit of the wave's time? If so, lower until, or taper the wave"
        )
    origin = WIDE(until) - WIDE(mass) * (steps * size)
    block = block_of(settings, l, signals, ingoing.values[:, EVOLVED])
    places = ingoing.edges, ingoing.middles, np.concatenate([signal.breaks for signal in signals])
    edges, middles, breaks = ((times - origin) / mass for times in places)
    data = Piecewise(edges, block.as_columns(ingoing.values[:, EVOLVED]), middles)
    memory = np.abs(ingoing.values[:, POTENTIAL, -1, 0]) / (ingoing.peaks[:, POTENTIAL] + 1e-300)
    outline = Outline(data, breaks.astype(float), np.ptp(_span(ingoing, 1e-3)) / mass, memory.max())
    nodes = 8 if tolerance >= 1e-4 else 12 if tolerance >= 1e-7 else 16 if tolerance >= 1e-12 else 20
    mesh = choose_mesh(hole, l, steps, outline, nodes, tolerance / 4)
    # Even steps on a Penrose diagram about the middle of the wave.
    first, last = ((_span(ingoing, 0.1) - origin) / mass).astype(float)
    angles = np.pi * ((np.arange(settings.slices) + 0.5) / settings.slices - 0.5)
    sampled = (first + last) / 2 + max(30, (last - first) / 2) * np.tan(angles)
    return Problem(settings, block, ingoing, tolerance, nodes, data, mesh, origin, sampled)
