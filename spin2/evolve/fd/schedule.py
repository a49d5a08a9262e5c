"""The time steps of an evolution. They depend on the settings and on l, never on the data.

Multiplying kappa by a constant only changes the unit of t, so every time here is in units of that of I^+.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spin2.arrays import Real
from spin2.evolve.fd.explicit import filtered_steps, rk4_steps
from spin2.evolve.fd.implicit import radau_step
from spin2.evolve.fd.operators import local_rate
from spin2.evolve.fd.radial import radial_steps
from spin2.evolve.fd.segments import LEAST_KEPT, LEAST_STEPS, GaugeGrid, Steps, TimeSegment
from spin2.evolve.settings import Settings
from spin2.numerics.nodes import mapped, radau_nodes

STARTS = {"radau": (3, 1, 2.0), "euler": (1, 4, 0.5)}  # stages, steps, and cells that psi_4 crosses in each
COURANT = 1.8  # RK4 on the centred stencil is stable up to 2.06
LOCAL_STEP = 0.25  # of the time in which the terms without derivatives act
CAUTION = 4.0  # on the way to I^+ steps are this much shorter
CLEARANCE = 3.0  # next to I^+, a point is dropped so many cells' time before its equation degenerates
RADIAL_CELLS = 2  # the paper's passage lasts until scri has crossed so many
_SEGMENT_WORK = 1e8  # points times steps: a run answers Ctrl-C, and can be saved, about that often


def _step(grid: GaugeGrid, t: float, points: int, local_step: float = LOCAL_STEP) -> float:
    """The largest step that is stable, and accurate beside I^+ and for high l."""
    chosen = np.append(np.arange(40) * (points - 1) // 39, np.arange(points - 8, points))
    terms = grid.kernel.coefficients(grid.l, t, grid.r[chosen])
    speed = np.abs(terms.dr / terms.dt).max(axis=0)
    return float(1 / (speed / (COURANT * grid.spacing) + local_rate(terms) / local_step).max())


def _graded(start: float, stop: float, first: float, last: float) -> Real:
    """Times whose steps change geometrically, from at most `first` to at most `last`."""
    growth = np.log(last / first) or 1e-12
    steps = max(LEAST_STEPS, int(np.ceil((stop - start) * growth / (first * np.expm1(growth)))))
    return mapped(2 * np.expm1(growth * np.linspace(0, 1, steps + 1)) / np.expm1(growth) - 1, start, stop)


def _split(settings: Settings, grid: GaugeGrid, steps: Steps) -> list[TimeSegment]:
    # Short segments also bound the samples of slices that are held in memory at once.
    parts = max(steps.points.sum() / _SEGMENT_WORK, np.ptp(steps.times) / grid.top * settings.slices / 64)
    return [TimeSegment(rk4_steps, grid, steps.part(*cut)) for cut in steps.cuts(parts)]


def _caution(t: float) -> float:
    """psi_0 amplifies at I^+ the errors of the steps before it. The step changes gradually."""
    return float(np.interp(t, [-0.7, -0.2], [1, CAUTION]))


def _whole_grid(settings: Settings, grid: GaugeGrid, start: float, stop: float) -> list[TimeSegment]:
    """RK4, in segments over each of which the distance to I^- or I^+ changes by a factor of 1.5 at most."""
    pole, points = np.sign(start + stop) * grid.top, len(grid.r)
    ratio = (stop - pole) / (start - pole)
    edges = pole + (start - pole) * np.geomspace(1, ratio, int(abs(np.log(ratio)) / np.log(1.5)) + 2)
    edges[[0, -1]] = start, stop
    sizes = {t: settings.cfl * _step(grid, t, points) / _caution(t / grid.top) for t in edges}
    times = [_graded(begin, end, sizes[begin], sizes[end]) for begin, end in pairwise(sizes)]
    return [s for part in times for s in _split(settings, grid, Steps.on_whole_grid(part, points))]


def _implicit_start(settings: Settings, level: GaugeGrid) -> list[TimeSegment]:
    stages, steps, cells = STARTS[settings.start]
    edges = -1 + np.arange(steps + 1) * cells / (settings.points - 1)
    times = [mapped(np.append(-1, radau_nodes(stages)), *ends) for ends in pairwise(edges)]
    return [TimeSegment(radau_step, level, Steps.on_whole_grid(part, settings.points)) for part in times]


def _radial_passage(grid: GaugeGrid, start: float) -> TimeSegment:
    stop, points = grid.top + RADIAL_CELLS * grid.cell_time, len(grid.r)
    # Each cell of the radial zone multiplies errors by about cell / step, so a shorter step does harm.
    step = min(grid.cell_time, _step(grid, start, points, local_step=1.0))
    times = np.linspace(start, stop, int((stop - start) / step) + 2)
    return TimeSegment(radial_steps, grid, Steps.on_whole_grid(times, points))


def _along_future_scri(settings: Settings, grid: GaugeGrid, start: float) -> list[TimeSegment]:
    """RK4 on a grid that ends a cell short of scri.

    Scri is psi_0's characteristic, so psi_0 leaves through that end. Behind scri it would flow in, and grow.
    """
    scri, degenerate = grid.geometry.scri, np.abs(grid.geometry.degeneracy_time)
    top, cell = grid.top, grid.cell_time
    due = np.minimum(np.append(scri[1:], top), (scri + degenerate) / 2 - CLEARANCE * cell)
    due = np.minimum.accumulate(due)  # the time at which each point is dropped
    due[:LEAST_KEPT] = np.inf

    def size(t: float) -> float:
        points = int(np.count_nonzero(due >= t))
        crossing = scri[points - 2] - scri[points - 1]
        return settings.cfl * min(_step(grid, t, points), crossing, max(cell / 4, (t - top) / 10))

    edges = [start]
    while edges[-1] < scri[0]:
        stop = edges[-1] + max(2 * cell, min((edges[-1] - top) / 2, (scri[0] - top) / 20))
        edges.append(stop if stop < scri[0] - cell else scri[0])
    sizes = {t: size(t) for t in edges}
    times = np.unique(np.concatenate([_graded(a, b, sizes[a], sizes[b]) for a, b in pairwise(edges)]))
    points = np.searchsorted(-due, -times, "right")
    return _split(settings, grid, Steps(times, points, len(times) - 1))


def plan_segments(settings: Settings, level: GaugeGrid, rising: GaugeGrid) -> list[TimeSegment]:
    """From past scri to t = 0 in the level gauge; from there to future scri in one where it rises."""
    radial = settings.passage == "radial"
    near_top = rising.top - (6 if radial else CLEARANCE + 2) * rising.cell_time
    schedule = _implicit_start(settings, level)
    schedule += _whole_grid(settings, level, schedule[-1].end, 0.0)
    approach = _whole_grid(settings, rising, 0.0, near_top)
    if radial:
        schedule += [*approach, _radial_passage(rising, near_top)]
    else:
        schedule += [replace(segment, advance=filtered_steps) for segment in approach]
    return schedule + _along_future_scri(settings, rising, schedule[-1].end)
