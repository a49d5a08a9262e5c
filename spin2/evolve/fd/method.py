"""Method "fd": finite differences on a uniform grid, from past to future scri."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, block_of
from spin2.evolve.fd import recording
from spin2.evolve.fd.estimate import error_estimate, other_points, require_resolved_data
from spin2.evolve.fd.integration import BlowUp, integrate_segments
from spin2.evolve.fd.schedule import plan_segments
from spin2.evolve.fd.segments import GaugeGrid
from spin2.evolve.fd.substitute import rising_grid
from spin2.evolve.output import cylinder, past_scri, sampling_of
from spin2.evolve.problem import Evolution, Progress, Settings
from spin2.evolve.traces import of_samples
from spin2.evolve.workspace import Checkpoint
from spin2.records import Scri
from spin2.signals import Signal

_EULER_NOTE = (
    "the Euler start gives psi_4 to order 2; psi_0 on future scri converges only if the fields vanish "
    "on the cylinder"
)


def _on_one_grid(
    settings: Settings, l: int, columns: Block, workspace: Path, progress: Progress
) -> Evolution:
    sampling = sampling_of(settings)
    level = GaugeGrid(load_kernel(settings.domain.level), l, sampling.r, settings.threads)
    asked = GaugeGrid(sampling.kernel, l, sampling.r, settings.threads)
    rising, notes = rising_grid(settings, level, asked)
    if settings.start == "euler":
        notes.append(_EULER_NOTE)
    schedule = plan_segments(settings, level, rising)
    notes.append(f"{settings.points:,} points, {sum(segment.steps.kept for segment in schedule):,} steps")

    buffers, fields = recording.new_buffers(sampling, len(columns), workspace), columns.scri(sampling.rhat)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    integrate_segments(
        schedule, columns, fields, (buffers.scri, buffers.cylinder, buffers.slices), checkpoint, progress
    )
    return Evolution(
        past_scri(settings, columns.signals),
        recording.future_scri(sampling, level, columns, buffers.scri),
        cylinder(sampling, columns, buffers.cylinder),
        recording.slices(sampling, asked, columns, buffers.slices),
        expansion=None,
        error=None,
        converged=True,
        notes=tuple(notes),
        intake=(np.unique(settings.domain.coordinate_at(np.append(sampling.rhat[::4], 0))), 5),
    )


def _with_radiation(block: Block, run: Evolution, check: Scri | None = None) -> Evolution:
    assert run.scri_plus
    outgoing = of_samples(block.domain, block.modes, run.scri_plus, 1, run.error, check)
    return replace(run, radiation={"outgoing": outgoing})


def evolve_fd(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """On `settings.points`; and again on about half as many, for the estimate."""
    columns = block_of(settings, l, waves)
    require_resolved_data(settings, columns, sampling_of(settings).rhat)
    if not settings.estimate:
        return _with_radiation(columns, _on_one_grid(settings, l, columns, workspace, progress))

    check = replace(settings, points=other_points(settings.points), slices=1, substitute=True)
    part = settings.points**2 / (settings.points**2 + check.points**2)  # of the work
    evolution = _on_one_grid(settings, l, columns, workspace, lambda done: progress(part * done))
    (folder := workspace / "estimate").mkdir(exist_ok=True)
    try:
        other = _on_one_grid(check, l, columns, folder, lambda done: progress(1 - (1 - part) * (1 - done)))
    except BlowUp:
        other = None
    scri, check_scri = evolution.scri_plus, other.scri_plus if other else None
    assert scri
    error, resolved = error_estimate(columns, scri.psi, check_scri.psi if check_scri else None)
    notes = (
        *evolution.notes,
        f"the estimate is the difference to a run on {check.points:,} points"
        + ", which blew up" * (not other),
        *columns.share_notes(scri.psi),
    )
    return _with_radiation(
        columns, replace(evolution, error=error, converged=resolved, notes=notes), check_scri
    )
