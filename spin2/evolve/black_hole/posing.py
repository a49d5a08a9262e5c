"""The problem that a block of modes poses to a black hole: what comes in, and the cells that it needs.

The field Q that is evolved is the potential's time derivative, for gravity the news. So it vanishes at the
cylinder even where the wave has a memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Generic, TypeVar, cast

import numpy as np

from spin2.arrays import Real
from spin2.errors import InputError
from spin2.evolve.black_hole.mesh import Mesh, choose_mesh, lattice_size, reach_of, span
from spin2.evolve.block import Block, block_of
from spin2.evolve.settings import Settings
from spin2.evolve.traces import NODES
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise
from spin2.records import Radiation
from spin2.signals import Signal

EVOLVED = -2  # the row of Q in the radiation
MOST_STEPS = 125_000  # of the lattice: each leaves some kB of radiation
_MOST_SLICES = 2001  # the field is kept at their square
Cells = TypeVar("Cells")


@dataclass(frozen=True)
class Problem(Generic[Cells]):
    """The user's time is origin + mass * (the mesh's time)."""

    settings: Settings
    block: Block
    ingoing: Radiation
    tolerance: float  # the run's own, or more for data that have fewer digits
    nodes: int  # the fewest a side, for which the mesh is made
    data: Piecewise  # Q on past scri, for each column and in the mesh's time
    mesh: Cells
    origin: np.floating  # a long double, for a wave far from v = 0
    earliest: float  # the u from which the outgoing wave is kept

    def user_time(self, times: Real) -> Real:
        """In long doubles."""
        return self.origin + WIDE(self.settings.mass) * times


def units(settings: Settings) -> Real:
    """(quantities, 1, 1): each over the derivative of the potential that it is in the mesh's time."""
    field = settings.field
    return np.multiply(field.signs, settings.mass ** np.arange(1.0 - field.order, 2))[:, None, None]


def distinct(edges: Real) -> Real:
    """Which edges to keep, where two may differ by rounding alone."""
    return np.append(np.diff(edges) > 8 * np.spacing(np.abs(edges[1:])), True)


def ingoing_of(signals: Sequence[Signal]) -> Radiation:
    """On pieces that resolve every mode. Before the first it is zero, and after the last at rest."""
    edges = np.unique([edge for signal in signals for edge in signal.edges] or [-1.0, 1.0])
    middles = Pieces.between(edges := np.r_[-np.inf, edges[distinct(edges)], np.inf]).middles
    times = Pieces.between(edges.astype(WIDE), middles).places(gauss_basis(NODES).nodes)
    m, values = np.array([one.m for one in signals]), np.array([one(times) for one in signals], complex)
    return Radiation(m, edges, middles, values, 1e-15 * np.abs(values).max(axis=-1))


def tolerance_of(settings: Settings, signals: Sequence[Signal]) -> float:
    """No more digits are sought than the data have."""
    return max(settings.tolerance, *(signal.accuracy for signal in signals))


def on_lattice(
    settings: Settings, signals: Sequence[Signal], l: int, data: Piecewise, size: float
) -> tuple[int, np.floating, Piecewise, Real]:
    """The steps of this size up to `until`, their origin, and the data and their breaks in the mesh's time.

    Refuses a run that would not fit or finish.
    """
    mass, until = settings.mass, cast(float, settings.until)
    start = span(data, 1e-4 * tolerance_of(settings, signals))[0] if data.values.any() else until
    if settings.slices > _MOST_SLICES:
        raise InputError(f"slices can be at most {_MOST_SLICES:,} for a black hole, which keeps their square")
    if (steps := max(1, ceil((until - start) / (mass * size)))) > MOST_STEPS:
        raise InputError(
            f"from the start of the wave, at v = {start:.6g}, to until = {until:.6g} is "
            f"{(until - start) / mass:.3g} M, and at l = {l} a run can last for {MOST_STEPS * size:,.0f} M. "
            "Is the mass in the unit of the wave's time? If so, lower until, or taper the wave"
        )
    origin = WIDE(until) - WIDE(mass) * (steps * size)
    places = data.edges, data.pieces.middles, np.concatenate([signal.breaks for signal in signals])
    edges, middles, breaks = (((times - origin) / mass).astype(float) for times in places)
    return steps, origin, Piecewise(edges, data.values, middles), breaks


def pose(settings: Settings, l: int, signals: Sequence[Signal]) -> Problem[Mesh]:
    """For the modes of one l, on a static hole."""
    hole, ingoing, tolerance = settings.domain.hole, ingoing_of(signals), tolerance_of(settings, signals)
    block = block_of(settings, l, signals, ingoing.values[:, EVOLVED])
    data = ingoing.series.holding(block.as_columns(ingoing.values[:, EVOLVED]))
    steps, origin, data, breaks = on_lattice(settings, signals, l, data, lattice_size(hole, l))
    reached = (1e-3, 1e-7, 1e-12) if l > 2 else (1e-4, 1e-8, 1e-12)  # up to l = 2 a cell holds less ringing
    nodes = 8 + 4 * sum(tolerance < least for least in reached)
    reach, corner = reach_of(data, 3 / hole.surface_gravity, tolerance / 4)
    mesh = choose_mesh(settings.domain, l, steps, data, breaks, nodes, tolerance / 4, (reach, corner, 8))
    return Problem(settings, block, ingoing, tolerance, nodes, data, mesh, origin, -reach)
