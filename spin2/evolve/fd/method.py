"""Method "fd": finite differences on a uniform grid, from past to future scri."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, block_of
from spin2.evolve.cells.divergence import divergence_notes, divergence_of
from spin2.evolve.fd import recording
from spin2.evolve.fd.estimate import error_estimate, other_points, require_resolved_data
from spin2.evolve.fd.integration import BlowUp, integrate_segments
from spin2.evolve.fd.schedule import plan_segments
from spin2.evolve.fd.segments import GaugeGrid
from spin2.evolve.fd.substitute import rising_grid
from spin2.evolve.output import cylinder_of, past_scri, sampling_of
from spin2.evolve.problem import Evolution, Progress
from spin2.evolve.settings import Settings
from spin2.evolve.traces import of_samples
from spin2.evolve.workspace import Checkpoint
from spin2.records import Scri, TimeSteps
from spin2.signals import Signal

Checked = tuple[Evolution, Scri | None]

_EULER_NOTE = (
    "the Euler start gives psi_4 to order 2; psi_0 on future scri converges only if the fields vanish "
    "on the cylinder"
)


def grids(settings: Settings, l: int) -> tuple[GaugeGrid, GaugeGrid, GaugeGrid, list[str]]:
    """The level gauge's, the run's own, that which is stepped after t = 0, and a note if these two differ."""
    r, gauges = sampling_of(settings).r, (settings.domain.level, settings.gauge)
    level, asked = (GaugeGrid(load_kernel(gauge), l, r, settings.threads) for gauge in gauges)
    return level, asked, *rising_grid(settings, level, asked)


def _on_one_grid(settings: Settings, columns: Block, workspace: Path, progress: Progress) -> Evolution:
    sampling, (level, asked, rising, notes) = sampling_of(settings), grids(settings, columns.l)
    notes += [_EULER_NOTE] * (settings.start == "euler")
    schedule = plan_segments(settings, level, rising)
    steps = TimeSteps(*map(np.concatenate, zip(*(segment.taken for segment in schedule), strict=True)))
    notes.append(f"{settings.points:,} points, {len(steps.t):,} steps")

    on_scri, on_cylinder, on_slices = buffers = recording.new_buffers(sampling, len(columns), workspace)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    integrate_segments(schedule, columns, columns.scri(sampling.rhat), buffers, checkpoint, progress)
    divergence, times = divergence_of(columns, settings.extent), on_cylinder.rows

    def as_modes(values: Real, t: Real, rhat: Real) -> Complex:
        return divergence.masked(columns.as_modes(values), t, rhat)

    return Evolution(
        past_scri(settings, columns.signals),
        recording.future_scri(sampling, level, as_modes, on_scri),
        cylinder_of(sampling, as_modes(on_cylinder.read(0, len(times)), times, 0 * times)),
        recording.slices(sampling, asked, as_modes, on_slices),
        notes=(*notes, *divergence_notes(columns)),
        steps=steps,
        intake=(np.unique(settings.domain.coordinate_at(np.append(sampling.rhat[::4], 0))), 5),
    )


def _with_estimate(settings: Settings, columns: Block, workspace: Path, progress: Progress) -> Checked:
    """A run, and future scri of that on about half the points, which may always take a substitute gauge."""
    check = replace(settings, points=other_points(settings.points), slices=1, substitute=True)
    part = settings.points**2 / (settings.points**2 + check.points**2)  # of the work
    run, other = _on_one_grid(settings, columns, workspace, lambda done: progress(part * done)), None
    (folder := workspace / "estimate").mkdir(exist_ok=True)
    with suppress(BlowUp):
        other = _on_one_grid(check, columns, folder, lambda x: progress(1 - (1 - part) * (1 - x))).scri_plus
    assert isinstance(run.scri_plus, Scri) and not callable(other)
    weights = divergence_of(columns, settings.extent).weights
    psi, *others = (np.nan_to_num(x.psi) * weights(x.r - x.r[0]) for x in (run.scri_plus, other) if x)
    error, resolved = error_estimate(columns, psi, *others)
    how = f"the estimate is the difference to a run on {check.points:,} points"
    notes = *run.notes, how if other else f"{how}, which blew up", *columns.share_notes(psi)
    return replace(run, error=error, converged=resolved, notes=notes), other


def evolve_fd(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """On `settings.points`."""
    block = block_of(settings, l, waves)
    require_resolved_data(settings, block, sampling_of(settings).rhat)
    job = settings, block, workspace, progress
    run, check = _with_estimate(*job) if settings.estimate else (_on_one_grid(*job), None)
    assert isinstance(run.scri_plus, Scri)
    outgoing = of_samples(block.domain, block.modes, run.scri_plus, 1, run.error, check)
    return replace(run, radiation={"outgoing": outgoing})
