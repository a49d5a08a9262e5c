"""RK4 by the compiled kernel, on pieces of the grid that fit the cache and can run in threads."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import Block
from spin2.evolve.fd.operators import Closures, closures
from spin2.evolve.fd.segments import LEAST_STEPS, GaugeGrid, Probes, Steps, TimeSegment
from spin2.numerics.nodes import differentiation

NO_PROBES = Probes(np.zeros(0, np.int64), np.zeros(0))
_PIECE_POINTS = 70_000  # 5.6 MB, which stay in the last-level cache
_THREAD_POINTS = 4_000  # with fewer for each, threads cost more than they gain
_POINTS_PER_STEP = 200  # for each cut, in a block of steps: the margins at the cuts then add 8%
_STAGE_SERIES = np.array(
    [[1, 0, 0, 0], [1, 1 / 2, 0, 0], [1, 1 / 2, 1 / 4, 0], [1, 1, 1 / 2, 1 / 4]]
)  # in dt^n d_t^n


@dataclass(frozen=True)
class Wall:
    """psi_4 = reflection psi_0 + inflow."""

    reflection: float
    inflow: Real  # (steps, 4): for each stage


def stage_inflow(grid: GaugeGrid, columns: Block, times: Real) -> Real:
    """(C, steps, 4): the wall's value with the errors that RK4's stages have in the interior.

    Its exact value at the stages' times would cost two orders at the wall, and one everywhere.
    """
    if not columns.driven:
        return np.zeros((len(columns), len(times) - 1, 4))
    nodes = np.linspace(0, 1, 4)
    taylor = [np.linalg.matrix_power(differentiation(nodes), order)[0] for order in range(4)]
    inner = times[:-1, None] + np.diff(times)[:, None] * nodes
    series = grid.inflow(columns, inner.ravel()).reshape(len(columns), -1, 4) @ np.transpose(taylor)
    # The coefficient of d_t psi_4 changes over a step, which adds a term of third order.
    mass = grid.kernel.coefficients(grid.l, times, np.full(len(times), grid.r[0])).dt[4]
    drift = series[..., 2] * np.diff(np.log(mass))
    return series @ _STAGE_SERIES.T + drift[..., None] * [0, 0, -1 / 8, 1 / 4]


@dataclass(frozen=True)
class _Block:
    """A few steps from `old` to `new`, which each piece of the grid takes by itself."""

    grid: GaugeGrid
    ends: Closures
    old: Real
    new: Real
    steps: Steps
    wall: Wall

    def sweep(self, first: int, stop: int, probes: Probes) -> Real:
        times = self.steps.times
        margin = 8 * len(times)  # what goes wrong at a cut spreads by eight points a step
        left, right = max(0, first - margin), np.minimum(self.steps.points, stop + margin)
        nodes = order = probes.point
        if len(nodes):  # on a small grid even this counts
            last_node = np.searchsorted(-right, -probes.point) - 1
            nodes = np.clip(np.searchsorted(times, probes.time) - 3, 0, last_node - LEAST_STEPS)
            order = np.argsort(nodes, kind="stable")
        in_order, samples = np.zeros((2, len(order), 5))
        self.grid.kernel.rk4(
            self.grid.l,
            self.grid.tables,
            self.old,
            self.new,
            (left, first, stop),
            (times, right, self.steps.kept),
            (self.ends.wall, self.ends.cylinder, self.ends.lift),
            (self.wall.reflection, self.wall.inflow),
            (nodes[order], probes.point[order], probes.time[order], in_order),
        )
        samples[order] = in_order
        return samples


def rk4(
    grid: GaugeGrid, ends: Closures, fields: Real, steps: Steps, wall: Wall, probes: Probes = NO_PROBES
) -> tuple[Real, Real]:
    """The fields (5, n) after the steps, and their values (q, 5) at the probes."""
    points, old, new = int(steps.points[0]), fields.copy(), np.zeros(fields.shape)
    threads = max(1, min(grid.threads, points // _THREAD_POINTS))
    count = threads * -(-points // (threads * _PIECE_POINTS))
    if count == 1:
        return new, _Block(grid, ends, old, new, steps, wall).sweep(0, points, probes)

    cuts = steps.cuts(steps.kept * _POINTS_PER_STEP * (count - 1) / points)
    later = np.array([first for first, _ in cuts[1:]], int)
    # A probe belongs to the block that holds its time, or else to the last one that its point lasts in.
    last_block = np.searchsorted(-steps.points[later + LEAST_STEPS], -probes.point)
    probe_block = np.minimum(np.searchsorted(steps.times[later], probes.time), last_block)
    samples = np.empty((len(probe_block), 5))
    with ThreadPoolExecutor(threads) as pool:
        for index, (first, last) in enumerate(cuts):
            part = steps.part(first, last)
            inflow = wall.inflow[first : first + len(part.times) - 1]
            block = _Block(grid, ends, old, new, part, Wall(wall.reflection, inflow))
            edges = np.linspace(0, part.points[0], count + 1).astype(int).tolist()
            due = np.flatnonzero(probe_block == index)
            shares = [due[(probes.point[due] >= a) & (probes.point[due] < b)] for a, b in pairwise(edges)]
            pieces = [Probes(probes.point[share], probes.time[share]) for share in shares]
            swept = (pool.map if threads > 1 else map)(block.sweep, edges[:-1], edges[1:], pieces)
            for share, values in zip(shares, swept, strict=True):
                samples[share] = values
            old, new = new, old
    return old, samples


def rk4_steps(segment: TimeSegment, columns: Block, fields: Real, probes: Probes) -> tuple[Real, Real]:
    """A segment's `advance`: each column by itself, with the wall's penalty."""
    inflow = stage_inflow(segment.grid, columns, segment.steps.times)
    results = [
        rk4(segment.grid, closures(), column, segment.steps, Wall(reflection, values), probes)
        for column, reflection, values in zip(fields, columns.reflection, inflow, strict=True)
    ]
    return np.stack([new for new, _ in results]), np.stack([samples for _, samples in results], axis=1)


def filtered_rk4_steps(
    segment: TimeSegment, columns: Block, fields: Real, probes: Probes
) -> tuple[Real, Real]:
    """Remove the grid's sawtooth first, by a filter of order 10.

    The wall's closure sends one in psi_0 towards the cylinder, against the wave, where I^+ would amplify it.
    """
    smooth = fields.copy()
    smooth[..., 5:-5] += np.diff(fields, 10) / 2**10
    return rk4_steps(segment, columns, smooth, probes)
