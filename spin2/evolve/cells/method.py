"""Method "spectral": solve in the family's level gauge, and sample the solution in the gauge asked for."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve import output
from spin2.evolve.block import Block, block_of
from spin2.evolve.cells.crossing import Trace, batch_size
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.estimate import Attempt, Probes
from spin2.evolve.cells.posing import Problem
from spin2.evolve.cells.refinement import refine, verdict
from spin2.evolve.cells.schedule import Schedule
from spin2.evolve.expansion import CellExpansion
from spin2.evolve.output import Sampling
from spin2.evolve.problem import Evolution, Progress, ScriSolution, Settings, SliceStream
from spin2.evolve.workspace import Checkpoint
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


def _slices(columns: Block, inside: Real, fields: Real, factor: Real) -> Iterator[tuple[Complex, Complex]]:
    for own, stop in zip(inside, np.cumsum(inside.sum(axis=1)), strict=True):
        modes = np.full((len(columns.signals), 8, len(own)), complex(np.nan, np.nan))
        events = slice(stop - own.sum(), stop)
        modes[..., own] = columns.as_modes(fields[..., events] * factor[events])
        yield modes[:, :5], modes[:, 5:]


def _on_future_scri(settings: Settings, columns: Block, attempt: Attempt) -> ScriSolution:
    level = load_kernel(settings.domain.level)

    def in_data_gauge(trace: Trace) -> Callable[[Real], Complex]:
        return lambda r: columns.as_modes(trace.at(r) / level.geometry(r).from_data)

    edges = attempt.mesh.scri_edges[::-1] + (1 - settings.extent)
    fields, check = in_data_gauge(attempt.fine.trace), in_data_gauge(attempt.coarse.trace)
    return ScriSolution(edges, attempt.mesh.nodes, fields, check)


def evolve_spectral(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """The modes of one l on double-null cells, with a mesh that is refined until it meets the tolerance."""
    sampling, columns = output.sampling_of(settings), block_of(settings, l, waves)
    problem = Problem(settings, equations_of(settings.gauge.family, l), columns)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    count, points = len(sampling.slice_f), sampling.slice_points
    batches = np.array_split(
        np.arange(count), min(count, -(-count * len(points) // batch_size(len(columns))))
    )
    inside, wanted, factor = _wanted(sampling, batches[0])  # as a rule there is only one
    attempt = refine(problem, _probes(sampling), Schedule(settings.threads, progress, checkpoint), wanted)
    error, converged, notes = verdict(problem, attempt)
    progress(1.0)

    run = Schedule(settings.threads, lambda _: progress(1.0))
    first = (
        attempt.crossing.sample(wanted[0], wanted[1], True, run)
        if attempt.sampled is None
        else attempt.sampled
    )

    def read() -> Iterator[tuple[Complex, Complex]]:
        yield from _slices(columns, inside, first, factor)
        for later, (t, rhat), factors in (_wanted(sampling, rows) for rows in batches[1:]):
            yield from _slices(columns, later, attempt.crossing.sample(t, rhat, True, run), factors)

    psi = columns.as_modes(attempt.fine.trace.at(sampling.r))
    times = np.linspace(-1, 1, output.CYLINDER_TIMES)
    return Evolution(
        output.past_scri(settings, waves),
        output.future_scri(sampling, psi, columns.as_modes(first[:, 5:, len(factor) :])),
        output.cylinder_of(sampling, columns.as_modes(attempt.fine.at_cylinder(times, 0 * times))),
        SliceStream(sampling.kernel.time(sampling.slice_f), sampling.slice_f, sampling.r[points], read),
        CellExpansion.of(attempt.crossing, columns.to_modes) if settings.dense else None,
        error * (columns.scale(attempt.psi) / columns.largest(attempt.psi))[:, None],
        converged,
        (*notes, *columns.share_notes(attempt.psi)),
        _on_future_scri(settings, columns, attempt),
    )
