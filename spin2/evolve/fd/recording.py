"""From the buffers of samples to the records of an evolution, with the constraints."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.evolve import output
from spin2.evolve.fd.sample_buffer import SampleBuffer
from spin2.evolve.fd.segments import GaugeGrid
from spin2.evolve.output import Sampling
from spin2.evolve.problem import SliceStream
from spin2.evolve.workspace import DiskArray
from spin2.numerics.nodes import differentiation
from spin2.records import Scri

# Column i: h d_r at the i-th of five points. The last is for a point that has no five.
_STENCILS = np.column_stack([differentiation(np.arange(5.0)).T, np.full(5, np.nan)])


AsModes = Callable[[Real, Real, Real], Complex]  # of the columns' values at t and rhat of the level gauge


def new_buffers(sampling: Sampling, columns: int, workspace: Path) -> list[SampleBuffer]:
    """For the samples of future scri, the cylinder and the slices in the level gauge, as files."""
    count, times = len(sampling.rhat), np.linspace(-1, 1, output.CYLINDER_TIMES)
    files = (DiskArray(workspace / f"{x}.records", (columns, 5)) for x in ("scri", "cylinder", "slices"))
    # A slice's constraints need each of its points' neighbours on the full grid.
    near = np.unique(np.clip(sampling.slice_points, 2, count - 3)[:, None] + np.arange(-2, 3))
    return [
        SampleBuffer(next(files), np.ones(1), np.arange(count), np.ones(count)),
        SampleBuffer(next(files), times, np.array([count - 1]), np.ones(1)),
        SampleBuffer(next(files), sampling.slice_f, near, sampling.geometry.scri[near]),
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


def _with_constraints(grid: GaugeGrid, t: float, r: Real, fields: Real, slopes: Real) -> Real:
    pairs = zip(fields, slopes / grid.spacing, strict=True)
    return np.hstack([fields, [grid.kernel.constraints(grid.l, t, r, *pair) for pair in pairs]])


def future_scri(sampling: Sampling, level: GaugeGrid, as_modes: AsModes, buffer: SampleBuffer) -> Scri:
    """With the constraints of the level gauge, of which scri is the slice t = 1."""
    fields, ones = buffer.read(0), np.ones(len(buffer.points))
    both = _with_constraints(level, 1.0, level.r, fields, _slopes(fields, buffer.points, ones, buffer.points))
    return output.future_scri(sampling, *np.split(as_modes(both, ones, sampling.rhat), [5], axis=1))


def slices(sampling: Sampling, asked: GaugeGrid, as_modes: AsModes, buffer: SampleBuffer) -> SliceStream:
    """With the constraints of the gauge that was asked for, from differences along each slice."""
    wanted, r = np.searchsorted(buffer.points, sampling.slice_points), sampling.r[sampling.slice_points]
    times, near = asked.kernel.time(buffer.rows), asked.r[buffer.points]

    def read() -> Iterator[tuple[Complex, Complex]]:
        for row, t in enumerate(times):
            level_time, factor = output.to_level(asked.kernel, buffer.rows[row], near)
            inside = np.isfinite(level_time)
            fields = np.multiply(buffer.read(row), np.where(inside, factor, np.nan), order="C")
            slopes, fields = _slopes(fields, buffer.points, inside, wanted), fields[..., wanted]
            both = as_modes(_with_constraints(asked, t, r, fields, slopes), level_time[wanted], 1 - r)
            yield both[:, :5], both[:, 5:]

    return SliceStream(times, buffer.rows, r, read)
