"""Take the segments of a schedule one after another, sampling what each passes."""

from collections.abc import Sequence

import numpy as np

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.block import Block
from spin2.evolve.fd.segments import Probes, TimeSegment
from spin2.evolve.problem import Progress
from spin2.evolve.sample_buffer import ON_SCRI, SampleBuffer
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


def _advance_and_sample(
    segment: TimeSegment,
    columns: Block,
    fields: Real,
    buffers: Sequence[SampleBuffer],
    before: Real,
    after: Real,
) -> Real:
    geometry = segment.grid.geometry
    events = [(buffer, *buffer.events(before[buffer.points], after[buffer.points])) for buffer in buffers]
    points = np.concatenate([buffer.points[places] for buffer, _, places in events])
    times = np.concatenate([buffer.times(rows, places) for buffer, rows, places in events])
    fields, samples = segment.advance(segment, columns, fields, Probes(points, times * geometry.scri[points]))
    samples /= geometry.from_level[points, None, None]
    if not (np.abs(samples) <= _BLOWN_UP).all() or not np.isfinite(fields).all():
        raise BlowUp(f"the run blew up by t = {segment.end:.4g} for l = {segment.grid.l}; try a smaller cfl")
    for buffer, rows, places in events:
        buffer.write(rows, places, samples[: len(rows)])
        samples = samples[len(rows) :]
    return fields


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
    for index in range(done, len(schedule)):
        segment = schedule[index]
        if index and segment.grid is not schedule[index - 1].grid:  # at t = 0, a slice of every gauge
            fields = fields * segment.grid.geometry.from_level
        after = _reach(segment, lasting[index])
        with np.errstate(over="ignore", invalid="ignore"):  # a run that blows up says so itself
            fields = _advance_and_sample(segment, columns, fields, buffers, before, after)
        before = after
        checkpoint.offer(done=index + 1, fields=fields)
        progress(float(work[index] / work[-1]))
