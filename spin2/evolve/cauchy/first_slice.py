"""The wave that a mode's data send in, on the slice at which a Cauchy run starts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, feature_points
from spin2.evolve.cells.estimate import Cells, Probes
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.schedule import Schedule
from spin2.evolve.problem import Progress
from spin2.evolve.refine import refine
from spin2.evolve.settings import Settings
from spin2.evolve.workspace import Checkpoint
from spin2.signals import Signal

_MARGIN = 100  # of the tolerance over the spectral method's, whose errors are rough and so hard to step
_TIGHTEST = 1e-13


class FirstSlice(NamedTuple):
    """The spectral method's solution at one time of the run's gauge."""

    fields: Callable[[Real], Real]  # (C, components, n), from r
    errors: Real  # (M, components): the difference on this slice to a crossing with fewer nodes
    tolerance: float  # the run's own, or more for data that have fewer digits
    intake: tuple[Real, int]  # where the data were sampled


def in_level_gauge(settings: Settings, t: Real | float, r: Real) -> Probes:
    """Events of the run's gauge."""
    kernel = load_kernel(settings.gauge, settings.field)
    level_time, factor = kernel.to_level(kernel.clock(t), r)
    return Probes(level_time, np.clip(1 - r, 0, settings.extent), factor)


def first_slice(
    settings: Settings, columns: Block, t: float, r: Real, workspace: Path, progress: Progress
) -> FirstSlice:
    """Its error is measured at r, which ascends from the inner end.

    The spectral method's own estimate would not do: it is of future scri, where psi_0 may have lost digits
    that it has on this slice.
    """
    problem = Problem(replace(settings, tolerance=max(settings.tolerance / _MARGIN, _TIGHTEST)), columns)
    (folder := workspace / "first-slice").mkdir(exist_ok=True)
    schedule = Schedule(settings.threads, progress, Checkpoint(folder, settings.checkpoint_seconds))
    probes = in_level_gauge(settings, t, r[r > r[0] + 1e-12 * settings.extent])
    best = refine(Cells(problem, probes, schedule))
    gaps = columns.as_modes(best.fine.fields - best.coarse.fields) * probes.factor
    tolerance = max(settings.tolerance, float(problem.allowance.tolerances.max()))

    def fields(r: Real) -> Real:
        events = in_level_gauge(settings, t, r)
        return best.crossing.cross(events.t, events.rhat).fields * events.factor

    intake = np.sort(settings.domain.coordinate_at(best.crossing.edges)), best.crossing.nodes
    return FirstSlice(fields, np.abs(gaps).max(axis=2), tolerance, intake)


def carried_features(settings: Settings, waves: Sequence[Signal], t: float) -> Real:
    """Values of r at which light rays from the data's narrow features meet the slice t.

    In the level gauge a ray from rhat = x comes in along rhat (1 - t) = 2 x, and leaves the inner end X
    along rhat (1 + t) = 2 (X - x).
    """
    x, rhat = feature_points(settings, waves), np.linspace(0, settings.extent, 20_001)
    level_time = in_level_gauge(settings, t, 1 - rhat).t
    rays = (x, rhat * (1 - level_time) / 2), (settings.extent - x, rhat * (1 + level_time) / 2)
    return 1 - np.concatenate([np.interp(label, on_slice, rhat) for label, on_slice in rays])
