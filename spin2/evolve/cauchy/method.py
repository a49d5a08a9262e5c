"""Method "cauchy": from t_start to t_end, on the equations of the gauge that was asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block, block_of
from spin2.evolve.cauchy.first_slice import carried_features, first_slice
from spin2.evolve.cauchy.mesh import survey_places
from spin2.evolve.cauchy.refinement import CauchySolution, refine
from spin2.evolve.cauchy.stepping import CauchyProblem
from spin2.evolve.limits import cauchy_span
from spin2.evolve.output import past_scri, sampling_of
from spin2.evolve.problem import Evolution, Progress, Settings, SliceStream
from spin2.records import Cylinder
from spin2.signals import Signal

_FIRST_SLICE_SHARE = 0.2  # of the progress bar


def _slices(problem: CauchyProblem, columns: Block, solution: CauchySolution) -> SliceStream:
    sampling, times = sampling_of(problem.settings), problem.slice_times
    r = sampling.r[sampling.slice_points]

    def read() -> Iterator[tuple[Complex, Complex]]:
        fields, derivatives = (solution.along(r, len(times), slope) for slope in (False, True))
        for t, psi, slopes in zip(times, fields, derivatives, strict=True):
            pairs = zip(psi, slopes, strict=True)
            constraints = np.array([problem.kernel.constraints(problem.l, t, r, *pair) for pair in pairs])
            yield columns.as_modes(psi), columns.as_modes(constraints)

    return SliceStream(times, problem.kernel.clock(times), r, read)


def evolve_cauchy(
    settings: Settings, l: int, waves: Sequence[Signal], workspace: Path, progress: Progress
) -> Evolution:
    """Errors are relative to each mode's largest value on the slices, and include that of the first one."""
    (t_start, t_end), kernel = cauchy_span(settings), load_kernel(settings.gauge)
    columns, probes = block_of(settings, l, waves), carried_features(settings, waves, t_start)
    r = survey_places(settings.extent, probes)
    first = first_slice(
        settings, l, columns, t_start, r, workspace, lambda x: progress(_FIRST_SLICE_SHARE * x)
    )

    def inflow(times: Real) -> Real:
        level_times, factor = kernel.to_level(kernel.clock(times), r[:1])
        return columns.inflow(level_times) * factor

    def relative(errors: Real, peaks: Real) -> float:
        return float((errors.max(axis=1) / columns.scale(peaks[..., None])).max())

    times = np.linspace(t_start, t_end, settings.slices) if settings.slices > 1 else np.array([t_end])
    problem = CauchyProblem(
        replace(settings, tolerance=first.tolerance),
        l,
        first.fields,
        probes,
        columns.reflection,
        inflow if columns.driven else None,
        (t_start, t_end),
        times,
    )
    solution = refine(
        problem,
        columns.as_modes,
        relative,
        workspace,
        lambda x: progress(1 - (1 - _FIRST_SLICE_SHARE) * (1 - x)),
    )
    assert solution.errors is not None and solution.peaks is not None
    errors, peaks = np.maximum(solution.errors, first.errors), solution.peaks
    notes = [
        f"{len(solution.edges) - 1} elements, {solution.steps:,} steps",
        f"the first slice is the spectral method's, to {relative(first.errors, peaks):.0e}",
        *filter(None, [solution.limit]),
    ]
    if first.tolerance > settings.tolerance:
        notes.append(f"the tolerance was raised to {first.tolerance:.0e}, since the data lack more digits")
    on_cylinder = columns.as_modes(np.concatenate(list(solution.along(r[-1:], len(times))), axis=2))
    progress(1.0)
    return Evolution(
        past_scri(settings, waves),
        None,
        Cylinder(times, kernel.clock(times), on_cylinder),
        _slices(problem, columns, solution),
        expansion=None,
        error=errors / columns.largest(peaks[..., None])[:, None],
        converged=relative(errors, peaks) <= first.tolerance,
        notes=tuple(notes),
    )
