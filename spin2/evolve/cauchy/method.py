"""Method "cauchy": from t_start to t_end, on the equations of the gauge that was asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import block_of
from spin2.evolve.cauchy.first_slice import carried_features, first_slice, in_level_gauge
from spin2.evolve.cauchy.mesh import survey_places
from spin2.evolve.cauchy.refinement import Slices, solve
from spin2.evolve.cauchy.stepping import CauchyProblem
from spin2.evolve.limits import cauchy_span
from spin2.evolve.output import past_scri, sampling_of
from spin2.evolve.problem import Evolution, Progress, SliceStream
from spin2.evolve.settings import Settings
from spin2.records import Cylinder
from spin2.signals import Signal

_FIRST_SHARE = 0.2  # of the progress bar, for the first slice


def _stream(problem: CauchyProblem, slices: Slices) -> SliceStream:
    sampling, times, block = sampling_of(problem.settings), problem.times[1:], problem.block
    r = sampling.r[sampling.slice_points]

    def read() -> Iterator[tuple[Complex, Complex]]:
        for t, psi, slopes in zip(times, slices.along(r), slices.along(r, slope=True), strict=True):
            constraints = map(partial(problem.kernel.constraints, block.l, t, r), psi, slopes)
            yield block.as_modes(psi), block.as_modes(np.array([*constraints]))

    return SliceStream(times, problem.kernel.clock(times), r, read)


def evolve_cauchy(
    settings: Settings, l: int, signals: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """Errors are relative to each mode's largest value on the slices, and include that of the first one."""
    (t_start, t_end), block = cauchy_span(settings), block_of(settings, l, signals)
    r = survey_places(settings.extent, carried_features(settings, signals, t_start))
    first = first_slice(settings, block, t_start, r, workspace, lambda x: progress(_FIRST_SHARE * x))

    def inflow(times: Real) -> Real:
        wall = in_level_gauge(settings, times, r[:1])
        return block.inflow(wall.t) * wall.factor

    times = np.linspace(t_start, t_end, settings.slices) if settings.slices > 1 else np.array([t_end])
    loose = replace(settings, tolerance=first.tolerance)
    problem = CauchyProblem(loose, block, first.fields, inflow, r, np.append(t_start, times))
    solution, limit = solve(problem, workspace, lambda x: progress(1 - (1 - _FIRST_SHARE) * (1 - x)))
    slices, scale = solution.slices, block.scale(solution.peaks)
    errors = np.maximum(solution.errors, first.errors)
    notes = [f"{len(slices.stepper.edges) - 1} elements, {slices.stepper.steps:,} steps"]
    notes += [f"the first slice is the spectral method's, to {(first.errors.T / scale).max():.0e}", limit]
    if first.tolerance > settings.tolerance:
        notes.append(f"the tolerance was raised to {first.tolerance:.0e}, since the data lack more digits")
    on_cylinder = block.as_modes(np.concatenate(list(slices.along(r[-1:])), axis=2))
    progress(1.0)
    return Evolution(
        past_scri(settings, signals),
        None,
        Cylinder(times, problem.kernel.clock(times), on_cylinder),
        _stream(problem, slices),
        error=errors / block.largest(solution.peaks)[:, None],
        converged=bool((errors.T / scale).max() <= first.tolerance),
        notes=tuple(filter(None, notes)),
        intake=first.intake,
    )
