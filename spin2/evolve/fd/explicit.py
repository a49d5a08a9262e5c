"""RK4 by the compiled kernel, on pieces of the grid that fit the cache and can run in threads."""

from concurrent.futures import ThreadPoolExecutor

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
# RK4's stages, in powers of dt d_t.
_STAGE_SERIES = np.array([[1, 0, 0, 0], [1, 1 / 2, 0, 0], [1, 1 / 2, 1 / 4, 0], [1, 1, 1 / 2, 1 / 4]])
Wall = tuple[float, Real]  # reflection and inflow (steps, 4 stages), in psi_4 = reflection psi_0 + inflow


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


def rk4(
    grid: GaugeGrid, ends: Closures, fields: Real, steps: Steps, wall: Wall, probes: Probes = NO_PROBES
) -> tuple[Real, Real]:
    """The fields (5, n) after the steps, and their values (q, 5) at the probes.

    The steps are taken in blocks, each from one array to the other, by each piece of the grid for itself.
    """
    points, arrays = int(steps.points[0]), [fields.copy(), np.zeros(fields.shape)]
    threads = max(1, min(grid.threads, points // _THREAD_POINTS))
    count = threads * -(-points // (threads * _PIECE_POINTS))
    cuts = steps.cuts(steps.kept * _POINTS_PER_STEP * (count - 1) / points)
    later = np.array([first for first, _ in cuts[1:]], int)
    # A probe belongs to the block that holds its time, or else to the last one that its point lasts in.
    last_block = np.searchsorted(-steps.points[later + LEAST_STEPS], -probes.point)
    probe_block = np.minimum(np.searchsorted(steps.times[later], probes.time), last_block)
    samples, (reflection, inflow) = np.empty((len(probe_block), 5)), wall

    def sweep(block: int, first: int, stop: int) -> None:
        part = steps.part(*cuts[block])
        margin = 8 * len(part.times)  # what goes wrong at a cut spreads by eight points a step
        left, right = max(0, first - margin), np.minimum(part.points, stop + margin)
        due = np.flatnonzero((probe_block == block) & (probes.point >= first) & (probes.point < stop))
        last_node = np.searchsorted(-right, -probes.point[due]) - 1
        nodes = np.clip(np.searchsorted(part.times, probes.time[due]) - 3, 0, last_node - LEAST_STEPS)
        due, values = due[np.argsort(nodes, kind="stable")], np.zeros((len(due), 5))
        entering = reflection, inflow[cuts[block][0] :][: len(part.times) - 1]
        probing = np.sort(nodes), probes.point[due], probes.time[due], values
        piece = arrays[block % 2], arrays[1 - block % 2], (left, first, stop)
        grid.kernel.rk4(grid.l, grid.tables, *piece, (part.times, right, part.kept), ends, entering, probing)
        samples[due] = values

    with ThreadPoolExecutor(threads) as pool:
        for block, (first, _) in enumerate(cuts):
            edges = np.linspace(0, steps.points[first], count + 1).astype(int).tolist()
            list((pool.map if threads > 1 else map)(sweep, [block] * count, edges[:-1], edges[1:]))
    return arrays[len(cuts) % 2], samples


def rk4_steps(segment: TimeSegment, columns: Block, fields: Real, probes: Probes) -> tuple[Real, Real]:
    """A segment's `advance`: each column by itself, with the wall's penalty."""
    walls = zip(columns.reflection, stage_inflow(segment.grid, columns, segment.steps.times), strict=True)
    results = [rk4(segment.grid, closures(), column, segment.steps, next(walls), probes) for column in fields]
    return np.stack([new for new, _ in results]), np.stack([samples for _, samples in results], axis=1)


def filtered_steps(segment: TimeSegment, columns: Block, fields: Real, probes: Probes) -> tuple[Real, Real]:
    """Remove the grid's sawtooth first, by a filter of order 10.

    The wall's closure sends one in psi_0 towards the cylinder, against the wave, where I^+ would amplify it.
    """
    smooth = fields.copy()
    smooth[..., 5:-5] += np.diff(fields, 10) / 2**10
    return rk4_steps(segment, columns, smooth, probes)
