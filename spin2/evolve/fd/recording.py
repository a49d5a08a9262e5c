"""From the buffers of samples to the records of an evolution, with the constraints."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve import output
from spin2.evolve.block import Block
from spin2.evolve.cells.divergence import divergence_notes, divergence_of
from spin2.evolve.fd.sample_buffer import SampleBuffer
from spin2.evolve.fd.segments import GaugeGrid
from spin2.evolve.output import Sampling
from spin2.evolve.problem import Evolution, SliceStream
from spin2.evolve.settings import Settings
from spin2.evolve.workspace import DiskArray
from spin2.numerics.nodes import differentiation
from spin2.records import Scri

# Column i: h d_r at the i-th of five points. The last is for a point that has no five.
_STENCILS = np.column_stack([differentiation(np.arange(5.0)).T, np.full(5, np.nan)])


def new_buffers(sampling: Sampling, columns: int, workspace: Path) -> list[SampleBuffer]:
    """For the samples of future scri, the cylinder and the slices in the level gauge, as files."""

    def buffer(name: str, rows: Real, points: Integer, scale: Real) -> SampleBuffer:
        return SampleBuffer(DiskArray(workspace / f"{name}.records", (columns, 5)), rows, points, scale)

    count = len(sampling.rhat)
    # A slice's constraints need each of its points' neighbours on the full grid.
    near = np.unique(np.clip(sampling.slice_points, 2, count - 3)[:, None] + np.arange(-2, 3))
    return [
        buffer("scri", np.ones(1), np.arange(count), np.ones(count)),
        buffer("cylinder", np.linspace(-1, 1, output.CYLINDER_TIMES), np.array([count - 1]), np.ones(1)),
        buffer("slices", sampling.slice_f, near, sampling.geometry.scri[near]),
    ]


def _slopes(fields: Real, points: Integer, inside: Real, wanted: Integer) -> Real:
    """h d_r at the wanted ones of some grid points, by the most central five that are inside; else NaN."""
    whole = (points[4:] - points[:-4] == 4) & (np.convolve(inside, np.ones(5), "valid") == 5)
    whole = np.pad(whole, 4)
    place = np.full(len(wanted), -1)  # of each wanted point among its five
    for candidate in (0, 4, 1, 3, 2):
        place[whole[wanted - candidate + 4]] = candidate
    first, weights = wanted - place, _STENCILS.take(place, axis=1)
    return np.sum([weights[i] * fields.take(first + i, axis=-1, mode="clip") for i in range(5)], axis=0)


def _constraints(grid: GaugeGrid, t: float, r: Real, fields: Real, slopes: Real) -> Real:
    pairs = zip(fields, slopes / grid.spacing, strict=True)
    return np.array([grid.kernel.constraints(grid.l, t, r, *pair) for pair in pairs])


def future_scri(sampling: Sampling, level: GaugeGrid, columns: Block, buffer: SampleBuffer) -> Scri:
    """With the constraints of the level gauge, of which scri is the slice t = 1."""
    fields = buffer.read(0)
    slopes = _slopes(fields, buffer.points, np.ones(len(buffer.points)), buffer.points)
    constraints = _constraints(level, 1.0, level.r, fields, slopes)
    return output.future_scri(sampling, columns.as_modes(fields), columns.as_modes(constraints))


def slices(sampling: Sampling, asked: GaugeGrid, columns: Block, buffer: SampleBuffer) -> SliceStream:
    """With the constraints of the gauge that was asked for, from differences along each slice."""
    wanted, r = np.searchsorted(buffer.points, sampling.slice_points), sampling.r[sampling.slice_points]
    times, near = asked.kernel.time(buffer.rows), asked.r[buffer.points]

    def read() -> Iterator[tuple[Complex, Complex]]:
        for row, t in enumerate(times):
            level_time, factor = output.to_level(asked.kernel, buffer.rows[row], near)
            inside = np.isfinite(level_time)
            fields = np.multiply(buffer.read(row), np.where(inside, factor, np.nan), order="C")
            slopes, fields = _slopes(fields, buffer.points, inside, wanted), fields[..., wanted]
            yield columns.as_modes(fields), columns.as_modes(_constraints(asked, t, r, fields, slopes))

    return SliceStream(times, buffer.rows, r, read)


def masked(run: Evolution, settings: Settings, block: Block) -> Evolution:
    """With NaN, and a note, where data that do not peel make a field infinite."""
    divergence, kernel = divergence_of(block, settings.extent), load_kernel(settings.gauge)
    if divergence.orders.min() > 0:
        return run
    scri, cylinder, stream = run.scri_plus, run.cylinder, run.slices
    assert scri and cylinder and stream

    def mask(f: Real, r: Real, *parts: Any) -> Any:
        level_time = np.round(kernel.to_level(f, r)[0], 12)
        return np.split(divergence.masked(np.hstack(parts), level_time, 1 - r), [5], axis=1)

    psi, constraints = mask(scri.f, scri.r, scri.psi, scri.constraints)
    return replace(
        run,
        scri_plus=replace(scri, psi=psi, constraints=constraints),
        cylinder=replace(cylinder, psi=mask(cylinder.f, np.ones(len(cylinder.f)), cylinder.psi)[0]),
        slices=replace(stream, read=lambda: map(lambda f, x: mask(f, stream.r, *x), stream.f, stream.read())),
        notes=(*run.notes, *divergence_notes(block)),
    )
