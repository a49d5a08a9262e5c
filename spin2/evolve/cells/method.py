"""Method "spectral": solve in the family's level gauge, and sample the solution in the gauge asked for."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve import output, traces
from spin2.evolve.block import block_of
from spin2.evolve.cells.crossing import Crossed, Crossing
from spin2.evolve.cells.estimate import Attempt, Cells, Probes
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.schedule import Schedule
from spin2.evolve.cells.sweep import Runner
from spin2.evolve.cells.verdict import verdict
from spin2.evolve.expansion import CellExpansion
from spin2.evolve.output import Sampling
from spin2.evolve.problem import Evolution, Progress, SliceStream
from spin2.evolve.refine import refine
from spin2.evolve.settings import Settings
from spin2.evolve.workspace import Checkpoint
from spin2.formula.arithmetic import WIDE
from spin2.records import Radiation
from spin2.signals import Signal

Slice = tuple[Complex, Complex]  # psi, and the constraints

_PROBED_SLICES, _PROBED_POINTS = 25, 20


def _slice_events(sampling: Sampling, rows: Real, points: Real) -> tuple[Real, Real, Real, Real]:
    """Which events (rows, points) of the slices lie in the spacetime; their level time, rhat and factor."""
    rhat = sampling.rhat[points]
    times, factors = output.to_level(sampling.kernel, sampling.slice_f[rows, None], 1 - rhat)
    inside = ~np.isnan(times)
    return inside, times[inside], np.broadcast_to(rhat, inside.shape)[inside], factors[inside]


def _probes(sampling: Sampling) -> Probes:
    """Some events of the slices, and the cylinder. At the inner end, where errors gather, there are more."""
    count, points = len(sampling.slice_f), sampling.slice_points
    rows = np.arange(0, count, -(-count // _PROBED_SLICES))
    grid = _slice_events(sampling, rows, points[1 :: len(points) // _PROBED_POINTS])[1:]
    ends = _slice_events(sampling, np.arange(0, count, -(-count // 201)), points[[0, -1]])[1:]
    t, rhat, factor = (np.concatenate(parts) for parts in zip(grid, ends, strict=True))
    within = (np.abs(t) < 1) & np.isfinite(factor)
    return Probes(t[within], rhat[within], factor[within])


def _slices(problem: Problem, sampling: Sampling, crossing: Crossing, run: Runner) -> Iterator[Slice]:
    """Each batch of them takes one more crossing. As a rule there is only one."""
    count, points = len(sampling.slice_f), sampling.slice_points
    for rows in np.array_split(np.arange(count), min(count, count * len(points) // crossing.batch + 1)):
        inside, t, rhat, factor = _slice_events(sampling, rows, points)
        fields = crossing.cross(t, rhat, True, run).fields
        for own, stop in zip(inside, np.cumsum(inside.sum(axis=1)), strict=True):
            modes = np.full((len(problem.block.modes), fields.shape[1], len(own)), complex(np.nan, np.nan))
            part = slice(stop - own.sum(), stop)
            modes[..., own] = problem.as_modes(fields[..., part] * factor[part], t[part], rhat[part])
            yield modes[:, : problem.equations.size], modes[:, problem.equations.size :]


def _radiation(problem: Problem, best: Attempt) -> Radiation:
    start, from_data = 1 - problem.extent, problem.equations.from_data
    reflected = (problem.divergence.orders[1, ..., None] <= 0) & problem.block.domain.has_wall

    def fields(crossed: Crossed, r: Real) -> Complex:
        psi = problem.block.as_modes(crossed.trace(-r, start) / from_data(1 - r))
        return np.where(reflected & (r <= start), np.nan, psi)

    edges, pair = best.mesh.scri_edges[::-1] + start, (partial(fields, x) for x in (best.fine, best.coarse))
    return traces.of_solution(problem.block, edges, best.mesh.nodes, *pair)


def evolve_spectral(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """The modes of one l on double-null cells, with a mesh that is refined until it meets the tolerance."""
    sampling, block = output.sampling_of(settings), block_of(settings, l, waves)
    schedule = Schedule(settings.threads, progress, Checkpoint(workspace, settings.checkpoint_seconds))
    best = refine(Cells(problem := Problem(settings, block), _probes(sampling), schedule))
    progress(1.0)

    crossing, rhat, times = best.crossing, sampling.rhat, np.linspace(-1, 1, output.CYLINDER_TIMES)
    on_scri = problem.as_modes(crossing.on_scri(best.fine.trace, rhat, True), np.ones(len(rhat)), rhat)
    read = partial(_slices, problem, sampling, crossing, Schedule(settings.threads, lambda _: progress(1.0)))
    return Evolution(
        output.past_scri(settings, waves),
        output.future_scri(sampling, *np.split(on_scri, [problem.equations.size], axis=1)),
        output.cylinder_of(sampling, block.as_modes(best.fine.at_cylinder(times, 0 * times))),
        SliceStream(sampling.kernel.time(f := sampling.slice_f), f, sampling.r[sampling.slice_points], read),
        CellExpansion.of(crossing, block.to_modes, problem.divergence.orders) if settings.dense else None,
        *verdict(problem, best),
        radiation={"outgoing": _radiation(problem, best)},
        intake=(np.sort(block.domain.coordinate_at(crossing.edges.astype(WIDE))), crossing.nodes),
    )
