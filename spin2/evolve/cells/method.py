"""Method "spectral": solve in the family's level gauge, and sample the solution in the gauge asked for."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve import output, traces
from spin2.evolve.block import block_of
from spin2.evolve.cells.crossing import Crossed, batch_size
from spin2.evolve.cells.estimate import Attempt, Cells, Probes
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.schedule import Schedule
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


def _wanted(sampling: Sampling, rows: Real) -> tuple[Real, Real, Real]:
    """These slices' points that are inside; t and rhat there and then on future scri; and their factors."""
    inside, t, rhat, factor = _slice_events(sampling, rows, sampling.slice_points)
    scri = sampling.rhat if rows[0] == 0 else sampling.rhat[:0]
    return inside, np.array([np.append(t, np.ones(len(scri))), np.append(rhat, scri)]), factor


def _as_modes(problem: Problem, fields: Real, events: Real) -> Complex:
    return problem.divergence.masked(problem.block.as_modes(fields), *events)


def _slices(
    problem: Problem, fields: Real, inside: Real, events: Real, factor: Real
) -> Iterator[tuple[Complex, Complex]]:
    for own, stop in zip(inside, np.cumsum(inside.sum(axis=1)), strict=True):
        modes = np.full((len(problem.block.modes), fields.shape[1], len(own)), complex(np.nan, np.nan))
        part = slice(stop - own.sum(), stop)
        modes[..., own] = _as_modes(problem, fields[..., part] * factor[part], events[:, part])
        yield modes[:, : problem.equations.size], modes[:, problem.equations.size :]


def _radiation(problem: Problem, best: Attempt) -> Radiation:
    start = 1 - problem.settings.extent

    def of(crossed: Crossed) -> traces.Fields:
        return lambda r: problem.block.as_modes(crossed.trace(-r, start) / problem.from_data(r))

    edges = best.mesh.scri_edges[::-1] + start
    return traces.of_solution(problem.block, edges, best.mesh.nodes, of(best.fine), of(best.coarse))


def evolve_spectral(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """The modes of one l on double-null cells, with a mesh that is refined until it meets the tolerance."""
    sampling, block = output.sampling_of(settings), block_of(settings, l, waves)
    problem, count, points = Problem(settings, block), len(sampling.slice_f), sampling.slice_points
    batches = np.array_split(np.arange(count), min(count, -(-count * len(points) // batch_size(len(block)))))
    inside, wanted, factor = _wanted(sampling, batches[0])  # as a rule there is only one
    schedule = Schedule(settings.threads, progress, Checkpoint(workspace, settings.checkpoint_seconds))
    best = refine(Cells(problem, _probes(sampling), schedule, wanted))
    error, converged, notes = verdict(problem, best)
    progress(1.0)

    crossing, run = best.crossing, Schedule(settings.threads, lambda _: progress(1.0))
    first = crossing.sample(wanted[0], wanted[1], True, run) if best.sampled is None else best.sampled

    def read() -> Iterator[tuple[Complex, Complex]]:
        yield from _slices(problem, first, inside, wanted, factor)
        for later, events, factors in (_wanted(sampling, rows) for rows in batches[1:]):
            yield from _slices(
                problem, crossing.sample(events[0], events[1], True, run), later, events, factors
            )

    on_scri = _as_modes(problem, first[..., len(factor) :], wanted[:, len(factor) :])
    times, size = np.linspace(-1, 1, output.CYLINDER_TIMES), problem.equations.size
    return Evolution(
        output.past_scri(settings, waves),
        output.future_scri(sampling, on_scri[:, :size], on_scri[:, size:]),
        output.cylinder_of(sampling, block.as_modes(best.fine.at_cylinder(times, 0 * times))),
        SliceStream(sampling.kernel.time(sampling.slice_f), sampling.slice_f, sampling.r[points], read),
        CellExpansion.of(crossing, block.to_modes, problem.divergence.growth) if settings.dense else None,
        error * (block.scale(best.psi) / block.largest(best.psi))[:, None],
        converged,
        (*notes, *block.share_notes(best.psi)),
        radiation={"outgoing": _radiation(problem, best)},
        intake=(np.sort(block.domain.coordinate_at(crossing.edges.astype(WIDE))), crossing.nodes),
    )
