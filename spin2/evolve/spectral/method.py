"""Method "spectral": solve in the family's level gauge, and sample the solution in the gauge asked for."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy import sparse

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve import output
from spin2.evolve.cauchy.elements import evaluation
from spin2.evolve.mode_basis import real_columns
from spin2.evolve.output import Sampling
from spin2.evolve.polynomials import interpolation
from spin2.evolve.problem import Evolution, ExpansionStream, ModeData, Progress, Settings, SliceStream
from spin2.evolve.sample_buffer import ON_SCRI, SampleBuffer
from spin2.evolve.spectral.crossing import KEPT_NODES, Crossing
from spin2.evolve.spectral.refinement import Solution, refine
from spin2.evolve.workspace import DiskArray
from spin2.records import Scri


def _with_constraints(crossing: Crossing, t: Real | float, r: Real, psi: Real, slopes: Real) -> Real:
    """From two of (n, C, 5) to (n, C, 8)."""
    pairs = zip(psi.transpose(1, 2, 0), slopes.transpose(1, 2, 0), strict=True)
    constraints = np.array([crossing.kernel.constraints(crossing.l, t, r, *pair) for pair in pairs])
    return np.concatenate([psi, constraints.transpose(2, 0, 1)], axis=2)


def _by_node(slab: Real) -> Real:
    """From (C, times, 5, elements, POINTS) to one row for each radial node."""
    return slab.transpose(3, 4, 1, 0, 2).reshape(slab.shape[3] * slab.shape[4], -1)


def _fill(sheets: Sequence[SampleBuffer], solution: Solution, r: Real) -> None:
    crossing, stages = solution.crossing, len(KEPT_NODES)
    edges, shape = crossing.mesh.t_edges, (-1, len(crossing.columns), 5)
    limits = np.concatenate([[-ON_SCRI], edges[1:-1], [ON_SCRI]])
    radial = [
        [evaluation(crossing.mesh.r_edges, r[s.points], slope) for slope in (False, True)] for s in sheets
    ]
    for index in range(crossing.mesh.slabs):
        nodal = _by_node(solution.slabs.read(index, 1)[0])
        for sheet, matrices in zip(sheets, radial, strict=True):
            rows, places = sheet.events(limits[index], limits[index + 1])
            if not len(rows):
                continue
            times = sheet.times(rows, places)
            weights = interpolation(
                KEPT_NODES, 2 * (times - edges[index]) / (edges[index + 1] - edges[index]) - 1
            )
            parts = weights.ravel(), (places[:, None] * stages + np.arange(stages)).ravel()
            in_time = sparse.csr_matrix(
                (*parts, np.arange(len(rows) + 1) * stages), (len(rows), len(sheet.points) * stages)
            )
            psi, slopes = (
                (in_time @ (m @ nodal).reshape(in_time.shape[1], -1)).reshape(shape) for m in matrices
            )
            sheet.write(
                rows, places, _with_constraints(crossing, times, r[sheet.points[places]], psi, slopes)
            )


def _future_scri(sampling: Sampling, solution: Solution) -> Scri:
    crossing, r = solution.crossing, sampling.r
    nodal = _by_node(solution.slabs.read(crossing.mesh.slabs - 1, 1)[0, :, -1:])
    psi, slopes = (
        (evaluation(crossing.mesh.r_edges, r, slope) @ nodal).reshape(len(r), -1, 5)
        for slope in (False, True)
    )
    modes = crossing.columns.modes(_with_constraints(crossing, 1.0, r, psi, slopes).transpose(1, 2, 0))
    return output.future_scri(sampling, modes[:, :5], modes[:, 5:])


def _slices(sampling: Sampling, crossing: Crossing, sheet: SampleBuffer) -> SliceStream:
    factor = sampling.geometry.from_level[sheet.points]

    def read() -> Iterator[tuple[Complex, Complex]]:
        for row in range(len(sheet.rows)):
            modes = crossing.columns.modes(sheet.read(row) * np.where(sheet.inside(row), factor, np.nan))
            yield modes[:, :5], modes[:, 5:]

    return SliceStream(sampling.kernel.time(sheet.rows), sheet.rows, sampling.r[sheet.points], read)


def _expansion(solution: Solution) -> ExpansionStream:
    mesh, columns = solution.crossing.mesh, solution.crossing.columns

    def read() -> Iterator[Complex]:
        return (columns.modes(solution.slabs.read(index, 1)[0]) for index in range(mesh.slabs))

    return ExpansionStream(mesh.r_edges, mesh.t_edges, read)


def evolve_spectral(
    settings: Settings, l: int, waves: Sequence[ModeData], workspace: Path, progress: Progress
) -> Evolution:
    sampling, columns = output.sampling_of(settings), real_columns(settings, waves)
    solution = refine(settings, load_kernel(settings.domain.level), l, columns, workspace, progress)
    shape = len(columns), 8
    cylinder = sampling.cylinder_sheet(DiskArray(workspace / "cylinder.records", shape))
    slices = sampling.slice_sheet(DiskArray(workspace / "slices.records", shape), sampling.slice_points)
    _fill([cylinder, slices], solution, sampling.r)
    progress(1.0)
    return Evolution(
        output.past_scri(settings, waves),
        _future_scri(sampling, solution),
        output.cylinder(sampling, columns, cylinder),
        _slices(sampling, solution.crossing, slices),
        _expansion(solution) if settings.dense else None,
        solution.error,
        solution.converged,
        solution.notes,
    )
