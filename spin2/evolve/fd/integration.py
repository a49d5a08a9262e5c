"""Take the legs one stretch after another, sampling what each passes."""

from collections.abc import Sequence

import numpy as np

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.fd.segments import Probes, TimeSegment
from spin2.evolve.mode_basis import RealModeBasis
from spin2.evolve.problem import Progress
from spin2.evolve.sample_buffer import ON_SCRI, SampleBuffer
from spin2.evolve.workspace import Checkpoint

_BLOWN_UP = 1e6  # the fields over the largest value of the data


class BlowUp(RunError):
    """The fields grew without bound."""


def _reach(stretch: TimeSegment, lasting: int) -> Real:
    """The time of the horizontal gauge up to which each point has been sampled after a stretch.

    A point that does not last into the next is extrapolated to scri, which is within a few steps.
    """
    times = stretch.end / stretch.frame.geometry.scri
    times[lasting:] = ON_SCRI
    return np.minimum(times, ON_SCRI)


def _advance_and_sample(
    stretch: TimeSegment,
    columns: RealModeBasis,
    fields: Real,
    sheets: Sequence[SampleBuffer],
    before: Real,
    after: Real,
) -> Real:
    geometry = stretch.frame.geometry
    events = [(sheet, *sheet.events(before[sheet.points], after[sheet.points])) for sheet in sheets]
    points = np.concatenate([sheet.points[places] for sheet, _, places in events])
    times = np.concatenate([sheet.times(rows, places) for sheet, rows, places in events])
    fields, samples = stretch.advance(stretch, columns, fields, Probes(points, times * geometry.scri[points]))
    samples /= geometry.from_level[points, None, None]
    if not (np.abs(samples) <= _BLOWN_UP).all() or not np.isfinite(fields).all():
        raise BlowUp(f"the run blew up by t = {stretch.end:.4g} for l = {stretch.frame.l}; try a smaller cfl")
    for sheet, rows, places in events:
        sheet.write(rows, places, samples[: len(rows)])
        samples = samples[len(rows) :]
    return fields


def integrate_segments(
    legs: Sequence[TimeSegment],
    columns: RealModeBasis,
    fields: Real,
    sheets: Sequence[SampleBuffer],
    checkpoint: Checkpoint,
    progress: Progress,
) -> None:
    state = checkpoint.load()
    done, fields = int(state.get("done", 0)), state.get("fields", fields)
    work = np.cumsum([stretch.steps.points.sum() for stretch in legs])
    lasting = [stretch.steps.lasting for stretch in legs[1:]] + [0]
    before = _reach(legs[done - 1], lasting[done - 1]) if done else np.full(fields.shape[2], -ON_SCRI)
    for index in range(done, len(legs)):
        stretch = legs[index]
        if index and stretch.frame is not legs[index - 1].frame:  # at t = 0, a slice of every gauge
            fields = fields * stretch.frame.geometry.from_level
        after = _reach(stretch, lasting[index])
        with np.errstate(over="ignore", invalid="ignore"):  # a run that blows up says so itself
            fields = _advance_and_sample(stretch, columns, fields, sheets, before, after)
        before = after
        checkpoint.offer(done=index + 1, fields=fields)
        progress(float(work[index] / work[-1]))
