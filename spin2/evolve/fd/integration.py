"""Take the segments of a schedule one after another, sampling what each passes."""

from collections.abc import Sequence

import numpy as np

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.block import Block
from spin2.evolve.fd.sample_buffer import SampleBuffer
from spin2.evolve.fd.segments import Probes, TimeSegment
from spin2.evolve.output import ON_SCRI
from spin2.evolve.problem import Progress
from spin2.evolve.workspace import Checkpoint

_BLOWN_UP = 1e6  # the fields over the largest value of the data


class BlowUp(RunError):
    """The fields grew without bound."""


def _reach(segment: TimeSegment, lasting: int) -> Real:
    """The time of the level gauge up to which each point has been sampled after a segment.

    A point that does not last into the next is extrapolated to scri, which is within a few steps.
    """
    times = segment.end / segment.grid.geometry.scri
    times[lasting:] = ON_SCRI
    return np.minimum(times, ON_SCRI)


def integrate_segments(
    schedule: Sequence[TimeSegment],
    columns: Block,
    fields: Real,
    buffers: Sequence[SampleBuffer],
    checkpoint: Checkpoint,
    progress: Progress,
) -> None:
    """From the fields (C, 5, n) on past scri, or from the checkpoint, until the buffers are full."""
    state = checkpoint.load()
    done, fields = int(state.get("done", 0)), state.get("fields", fields)
    work = np.cumsum([segment.steps.points.sum() for segment in schedule])
    lasting = [segment.steps.lasting for segment in schedule[1:]] + [0]
    before = _reach(schedule[done - 1], lasting[done - 1]) if done else np.full(fields.shape[2], -ON_SCRI)
    for index, segment in enumerate(schedule[done:], done):
        geometry, after = segment.grid.geometry, _reach(segment, lasting[index])
        if index and segment.grid is not schedule[index - 1].grid:  # at t = 0, a slice of every gauge
            fields = fields * geometry.from_level
        events = [(one, *one.events(before[one.points], after[one.points])) for one in buffers]
        points = np.concatenate([one.points[places] for one, _, places in events])
        times = np.concatenate([one.rows[rows] / one.scale[places] for one, rows, places in events])
        with np.errstate(over="ignore", invalid="ignore"):  # a run that blows up says so itself
            probes = Probes(points, times * geometry.scri[points])
            fields, samples = segment.advance(segment, columns, fields, probes)
            samples /= geometry.from_level[points, None, None]
        if not (np.abs(samples) <= _BLOWN_UP).all() or not np.isfinite(fields).all():
            raise BlowUp(f"the run blew up by t = {segment.end:.4g} for l = {columns.l}; try a smaller cfl")
        for buffer, rows, places in events:
            buffer.write(rows, places, samples[: len(rows)])
            samples = samples[len(rows) :]
        before = after
        checkpoint.offer(done=index + 1, fields=fields)
        progress(float(work[index] / work[-1]))
