"""Method "fd": walk through the legs, and record what they pass."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import load_kernel
from spin2.derive.gauge import LEVEL
from spin2.errors import InputError
from spin2.evolve.columns import Columns, landmarks, real_columns
from spin2.evolve.fd import recording
from spin2.evolve.fd.legs import plan_legs, scri_rises
from spin2.evolve.fd.stretch import Frame
from spin2.evolve.fd.walk import walk
from spin2.evolve.output import cylinder, past_scri, sampling_of
from spin2.evolve.polynomials import interpolation
from spin2.evolve.problem import Evolution, Progress, Settings, Wave
from spin2.evolve.workspace import Checkpoint

_UNRESOLVED = 0.02  # the data between grid points, less the cubic through those, over their largest value
_EULER_NOTE = (
    "the Euler start gives psi_4 to order 2; psi_0 on future scri converges only if the fields vanish "
    "on the cylinder"
)


def _resolved_data(settings: Settings, columns: Columns, rhat: Real) -> Real:
    fields = columns.scri(rhat)
    between = np.append(rhat[1:] + 0.382 * (rhat[0] - rhat[1]), landmarks(settings, columns.waves))
    place = (rhat[0] - between) / (rhat[0] - rhat[1])
    first = np.clip(place.astype(int) - 1, 0, len(rhat) - 4)
    weights = interpolation(np.arange(4.0), place - first)
    cubic = sum(fields[..., first + j] * weights[:, j] for j in range(4))
    misses = np.abs(cubic - columns.scri(between)).max(axis=(0, 1))
    if misses.max() > _UNRESOLVED:
        raise InputError(
            f"{settings.points} points cannot resolve the wave: near rhat = {between[misses.argmax()]:.4g} "
            f"they miss it by {misses.max():.0%} of its size. Take more points, or smoother data."
        )
    return fields


def evolve_fd(
    settings: Settings, l: int, waves: Sequence[Wave], workspace: Path, progress: Progress
) -> Evolution:
    sampling, columns = sampling_of(settings), real_columns(settings, waves)
    fields = _resolved_data(settings, columns, sampling.rhat)
    level = Frame(load_kernel(LEVEL["semi"]), l, sampling.r, settings.threads)
    rising = asked = Frame(sampling.kernel, l, sampling.r, settings.threads)
    notes = []
    if not scri_rises(asked.geometry, sampling.rhat):
        rising = Frame(load_kernel("diagonal"), l, sampling.r, settings.threads)
        notes.append(
            "evolved in the diagonal gauge and transformed back, as future scri does not rise steadily"
        )
    if settings.start == "euler":
        notes.append(_EULER_NOTE)
    legs = plan_legs(settings, level, rising)
    notes.append(f"{settings.points:,} points, {sum(stretch.steps.kept for stretch in legs):,} steps")

    sheets = recording.new_sheets(sampling, len(columns), workspace)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    walk(legs, columns, fields, (sheets.scri, sheets.cylinder, sheets.slices), checkpoint, progress)
    return Evolution(
        past_scri(settings, waves),
        recording.future_scri(sampling, level, columns, sheets.scri),
        cylinder(sampling, columns, sheets.cylinder),
        recording.slices(sampling, asked, columns, sheets.slices),
        expansion=None,
        error=None,
        converged=True,
        notes=tuple(notes),
    )
