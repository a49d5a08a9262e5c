"""The plan of an evolution, leg by leg. It depends on the settings and on l, never on the data."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Coefficients, Geometry
from spin2.errors import InputError
from spin2.evolve.fd.explicit import filtered_rk4_steps, rk4_steps
from spin2.evolve.fd.implicit import radau_step
from spin2.evolve.fd.radial import radial_steps
from spin2.evolve.fd.segments import LEAST_STEPS, GaugeGrid, Steps, TimeSegment
from spin2.evolve.polynomials import mapped, radau_nodes
from spin2.evolve.problem import Settings

STARTS = {"radau": (3, 1, 2.0), "euler": (1, 4, 0.5)}  # stages, steps, and cells that psi_4 crosses in each
COURANT = 1.8  # RK4 on the centred stencil is stable up to 2.06
LOCAL_STEP = 0.25  # of the time in which the terms without derivatives act
CAUTION = 4.0  # on the way to I^+ steps are this much shorter
CLEARANCE = 3.0  # next to I^+, a point is dropped so many cells' time before its equation degenerates
RADIAL_CELLS = 2  # the paper's passage lasts until scri has crossed so many
_LEAST_POINTS = 16
_STRETCH_WORK = 1e8  # points times steps: a run answers Ctrl-C, and can be saved, about that often


def scri_rises(geometry: Geometry, rhat: Real) -> bool:
    """Whether future scri climbs steadily away from the cylinder, well before hyperbolicity is lost."""
    slopes = np.diff(geometry.scri) / np.diff(rhat)
    room = np.abs(geometry.degeneracy_time) - geometry.scri >= 0.5 * (geometry.scri - geometry.scri[-1])
    return bool(room[:-1].all() and slopes.min() > 0.05 and slopes.max() < 20 * slopes.min())


def _local_rate(terms: Coefficients) -> Real:
    """At each point, a bound on the eigenvalues of the terms without derivatives.

    They couple only neighbouring components, so a diagonal scaling makes their sizes symmetric.
    """
    rates = np.abs(terms.value / terms.dt[:, None])
    return np.sqrt(rates * rates.transpose(1, 0, 2)).sum(axis=1).max(axis=0)


def _step(frame: GaugeGrid, t: float, points: int, local_step: float = LOCAL_STEP) -> float:
    """The largest step that is stable, and accurate beside I^+ and for high l."""
    chosen = np.unique(np.append(np.linspace(0, points - 1, 40).astype(int), np.arange(points - 8, points)))
    terms = frame.kernel.coefficients(frame.l, t, frame.r[chosen])
    speed = np.abs(terms.dr / terms.dt).max(axis=0)
    return float(1 / (speed / (COURANT * frame.spacing) + _local_rate(terms) / local_step).max())


def _graded(start: float, stop: float, first: float, last: float) -> Real:
    """Times whose steps change geometrically, from at most `first` to at most `last`."""
    growth = np.log(last / first) or 1e-12
    steps = max(LEAST_STEPS, int(np.ceil((stop - start) * growth / (first * np.expm1(growth)))))
    return mapped(2 * np.expm1(growth * np.linspace(0, 1, steps + 1)) / np.expm1(growth) - 1, start, stop)


def _stretches(settings: Settings, frame: GaugeGrid, steps: Steps) -> list[TimeSegment]:
    # Short stretches also bound the samples of slices that are held in memory at once.
    parts = max(steps.points.sum() / _STRETCH_WORK, np.ptp(steps.times) * settings.slices / 64)
    return [TimeSegment(rk4_steps, frame, steps.part(*cut)) for cut in steps.cuts(parts)]


def _caution(t: float) -> float:
    """psi_0 amplifies at I^+ the errors of the steps before it. The step changes gradually."""
    return float(np.interp(t, [-0.7, -0.2], [1, CAUTION]))


def _whole_grid(settings: Settings, frame: GaugeGrid, start: float, stop: float) -> list[TimeSegment]:
    """RK4, in stretches over each of which the distance to I^- or I^+ changes by a factor of 1.5 at most."""
    pole, points = np.sign(start + stop), len(frame.r)
    ratio = (stop - pole) / (start - pole)
    edges = pole + (start - pole) * np.geomspace(1, ratio, int(abs(np.log(ratio)) / np.log(1.5)) + 2)
    sizes = {t: settings.cfl * _step(frame, t, points) / _caution(t) for t in [start, *edges[1:-1], stop]}
    times = [_graded(begin, end, sizes[begin], sizes[end]) for begin, end in pairwise(sizes)]
    return [s for part in times for s in _stretches(settings, frame, Steps.on_whole_grid(part, points))]


def _implicit_start(settings: Settings, level: GaugeGrid) -> list[TimeSegment]:
    stages, steps, cells = STARTS[settings.start]
    edges = -1 + np.arange(steps + 1) * cells / (settings.points - 1)
    times = [mapped(np.append(-1, radau_nodes(stages)), *ends) for ends in pairwise(edges)]
    return [TimeSegment(radau_step, level, Steps.on_whole_grid(part, settings.points)) for part in times]


def _radial_passage(settings: Settings, frame: GaugeGrid, start: float, cell: float) -> TimeSegment:
    stop, points = 1 + RADIAL_CELLS * cell, len(frame.r)
    # Each cell of the radial zone multiplies errors by about cell / step, so a shorter step does harm.
    step = min(cell, _step(frame, start, points, local_step=1.0))
    times = np.linspace(start, stop, int((stop - start) / step) + 2)
    return TimeSegment(radial_steps, frame, Steps.on_whole_grid(times, points))


def _along_future_scri(settings: Settings, frame: GaugeGrid, start: float, cell: float) -> list[TimeSegment]:
    """RK4 on a grid that ends a cell short of scri.

    Scri is psi_0's characteristic, so psi_0 leaves through that end. Behind scri it would flow in, and grow.
    """
    scri, degenerate = frame.geometry.scri, np.abs(frame.geometry.degeneracy_time)
    due = np.minimum.accumulate(
        np.minimum(np.append(scri[1:], 1), (scri + degenerate) / 2 - CLEARANCE * cell)
    )
    due[:_LEAST_POINTS] = np.inf
    if degenerate[:_LEAST_POINTS].min() < scri[0] + cell:
        raise InputError(f"{settings.points} points are too few to follow future scri in this gauge")

    def size(t: float) -> float:
        points = int(np.count_nonzero(due >= t))
        crossing = scri[points - 2] - scri[points - 1]
        return settings.cfl * min(_step(frame, t, points), crossing, max(cell / 4, (t - 1) / 10))

    edges = [start]
    while edges[-1] < scri[0]:
        stop = edges[-1] + max(2 * cell, min((edges[-1] - 1) / 2, (scri[0] - 1) / 20))
        edges.append(stop if stop < scri[0] - cell else scri[0])
    sizes = {t: size(t) for t in edges}
    times = np.unique(np.concatenate([_graded(a, b, sizes[a], sizes[b]) for a, b in pairwise(edges)]))
    points = np.searchsorted(-due, -times, "right")
    return _stretches(settings, frame, Steps(times, points, len(times) - 1))


def plan_segments(settings: Settings, level: GaugeGrid, rising: GaugeGrid) -> list[TimeSegment]:
    """From past scri to t = 0 in the horizontal gauge; from there to future scri in one where it rises."""
    cell = min(float(rising.geometry.scri[-2] - 1), 0.1)  # the time in which scri crosses a cell
    radial = settings.passage == "radial"
    near_top = 1 - (6 if radial else CLEARANCE + 2) * cell
    legs = _implicit_start(settings, level)
    legs += _whole_grid(settings, level, legs[-1].end, 0.0)
    approach = _whole_grid(settings, rising, 0.0, near_top)
    legs += approach if radial else [replace(stretch, advance=filtered_rk4_steps) for stretch in approach]
    legs += [_radial_passage(settings, rising, near_top, cell)] if radial else []
    legs += _along_future_scri(settings, rising, legs[-1].end, cell)
    return legs
