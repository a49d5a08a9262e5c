"""What a schedule is made of: a gauge on the grid, and segments of time steps in it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from spin2.arrays import Integer, Real
from spin2.codegen.kernel import Geometry, Kernel
from spin2.evolve.block import Block

LEAST_STEPS = 5  # the kernel interpolates a probe from six times
LEAST_KEPT = 16  # points that stay on the grid to the end


@dataclass(frozen=True, eq=False)
class GaugeGrid:
    """A gauge on the grid, for one l."""

    kernel: Kernel
    l: int
    r: Real
    threads: int = 1

    @property
    def spacing(self) -> float:
        return float((self.r[-1] - self.r[0]) / (len(self.r) - 1))

    @cached_property
    def geometry(self) -> Geometry:
        return self.kernel.geometry(self.r)

    @property
    def top(self) -> float:
        """The time of I^+, where future scri meets the cylinder: 1 / |kappa'(1)|. It is the unit of time."""
        return float(self.geometry.scri[-1])

    @property
    def cell_time(self) -> float:
        """The time in which future scri crosses the cell next to the cylinder."""
        return float(self.geometry.scri[-2]) - self.top

    @cached_property
    def tables(self) -> Real:
        return self.kernel.rk4_tables(self.l, self.spacing, self.r)

    def inflow(self, columns: Block, times: Real) -> Real:
        """(C, times): what the wall sends into psi_4 by itself, at times of this gauge."""
        return columns.inflow(times / self.geometry.scri[0]) * self.geometry.from_level[0]


@dataclass(frozen=True)
class Probes:
    """Events at which the fields are wanted."""

    point: Integer
    time: Real


@dataclass(frozen=True)
class Steps:
    """The step up to times[s] is taken on the first points[s] of the grid.

    The evolution goes on from times[kept]. Any steps after that serve only to interpolate.
    """

    times: Real
    points: Integer
    kept: int

    @classmethod
    def on_whole_grid(cls, times: Real, points: int) -> "Steps":
        return cls(times, np.full(len(times), points), len(times) - 1)

    @property
    def lasting(self) -> int:
        """The points that last long enough to be sampled."""
        return int(self.points[min(LEAST_STEPS, len(self.times) - 1)])

    def part(self, first: int, last: int) -> "Steps":
        # A point that is dropped just after the cut must still be sampled before it, from six times.
        shrinks = last < self.kept and self.points[last + LEAST_STEPS] < self.points[last]
        stop = None if last == self.kept else last + 1 + LEAST_STEPS * bool(shrinks)
        return Steps(self.times[first:stop], self.points[first:stop], last - first)

    def cuts(self, parts: float) -> list[tuple[int, int]]:
        """The first and last steps of about so many parts."""
        count = max(1, min(int(np.ceil(parts)), self.kept // LEAST_STEPS))
        return list(pairwise(map(int, np.linspace(0, self.kept, count + 1))))


@dataclass(frozen=True)
class TimeSegment:
    """`advance` takes the fields (C, 5, n), and gives the new ones and those at the probes, (q, C, 5)."""

    advance: Callable[["TimeSegment", Block, Real, Probes], tuple[Real, Real]]
    grid: GaugeGrid
    steps: Steps

    @property
    def end(self) -> float:
        return float(self.steps.times[self.steps.kept])

    @property
    def taken(self) -> tuple[Real, Real, Integer]:
        """The start, size and points of each step. The stages of an implicit one count as steps."""
        kept = self.steps.kept
        return self.steps.times[:kept], np.diff(self.steps.times)[:kept], self.steps.points[1 : kept + 1]
