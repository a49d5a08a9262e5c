"""What to know before quoting a waveform: how accurate it is, and what the ends of scri do to it."""

from collections.abc import Iterator, Sequence

import numpy as np

from spin2.arrays import Real
from spin2.evolve.block import larger_of_partners
from spin2.field import Field
from spin2.records import Radiation, Result
from spin2.waveforms.waveform import Waveform

_NEGLIGIBLE = 1e-4  # relative to the largest value: what is smaller earns no note
_ROUGH = 0.1  # an estimated error that earns one
_EXACT, _NOTICEABLE = 1e-12, 1e-8  # the data's own error that a waveform mentions, and that a run does


def judge_data(field: Field, errors: Real) -> tuple[list[str], bool]:
    """What a run says of its data's own errors (M, Q), and whether they leave any inexact mode a digit.

    Exact modes have no say: a wall or a black hole adds one of zeros.
    """
    inexact = errors[errors.max(axis=1) > _NOTICEABLE]
    if not len(inexact):
        return [], True
    usable = bool(inexact.min() < _ROUGH)
    remark = "only the errors of a waveform include that" if usable else "that is too coarse for a result"
    return [f"{_held_to(field, errors)}; {remark}"], usable


def _held_to(field: Field, errors: Real) -> str:
    *rest, first = (f"the {title} to {errors[:, j].max():.0e}" for j, title in enumerate(field.titles))
    whose = "the least accurate mode's data" if len(errors) > 1 else "the data"
    return f"{whose} hold {first} of its peak, {' and '.join(rest[::-1])}"


def notes_on(result: Result, wave: Waveform) -> Iterator[str]:
    """A wave with nothing amiss has no notes."""
    field, records, peaks = wave.field, wave.records, wave.by_mode(lambda record: record.peaks) * wave.scales
    if result.peaks is not None:
        yield "R Psi_0 leaves out its delta peaks, at which the news jumps"
    if wave.direction != "ingoing" and not result.converged:
        yield "the run did not converge: its notes say why"
    errors = np.array([getattr(wave.error, name).max(axis=1) for name in field.quantities]).T
    # Both parities pass alike, so what a hole adds in -m is zero on its horizon.
    sizes = larger_of_partners(peaks, wave.modes, wave.direction == "absorbed")
    if wave.spin:  # a run keeps further l until the last are as faint as its error
        sizes = wave.by_mode(lambda one: np.tile(one.peaks.max(axis=0), (len(one.m), 1))) * wave.scales
    if np.isnan(errors).all():
        yield "the run made no estimate of its error"
    if names := [f"({l}, {m})" for l, m in wave.modes[(errors > _ROUGH * sizes).any(axis=1)]]:
        listed = ", ".join(names[:6]) + (", ..." if names[6:] else "")
        yield f"the run's estimated error is over {_ROUGH:.0%} of the waveform for (l, m) = {listed}"
    if not result.radiation and (errors.max(axis=0) > _NEGLIGIBLE * sizes.max(axis=0)).any():
        yield "this file is of format 1, and holds the wave only on its grid: run it again for more digits"
    own = np.vstack([np.broadcast_to(record.data_error, record.peaks.shape) for record in records])
    if own.max() > _EXACT:
        yield f"{_held_to(field, own)}, and the errors include that"
    if result.peaks is None and (mismatch := _mismatch(field, records)) > 10 * _NEGLIGIBLE:
        yield (
            f"the {field.titles[1]} and the integral of the {field.titles[0]} differ by {mismatch:.1e} "
            "of its peak: the run does not resolve the wave"
        )
    yield from _end_notes(result, wave, peaks[:, -1].max())


def _mismatch(field: Field, records: Sequence[Radiation]) -> float:
    """A check that no estimate enters: the two come from different components of the solution."""
    worst = 0.0
    for record in records:
        series = record.series[record.finite[:, 1].all(axis=-1)]
        gaps = field.signs[0] * series[:, 0].integral().values - field.signs[1] * series.values[:, 1]
        middles = gaps @ series.basis.at([0.5])[0]
        worst = max(worst, np.abs(middles - middles[:, :1]).max(initial=0))
    return worst / (max(record.peaks[:, 1].max() for record in records) or 1.0)


def _end_notes(result: Result, wave: Waveform, peak: float) -> Iterator[str]:
    """What the ends of scri do to the energy and the potential."""
    ends, time = wave.span, wave.time_name
    leading, (rate, potential) = wave.field.titles[0], wave.field.titles[-2:]
    if np.isfinite(ends[1]) and "absorbed" in result.radiation:
        yield f"the energy and the memory are those up to {time} = {ends[1]:.6g}"
    elif np.isfinite(ends).any():
        cut = f"{time} = {ends[np.isfinite(ends)][0]:.6g}"
        yield f"the wall cuts scri off at {cut}; the energy and the memory leave out what lies beyond"
        if wave.direction == "outgoing":
            yield "the wall accelerates, and does not conserve the energy: this may be far from what came in"
    if np.isinf(wave.energy).any():
        yield f"the {rate} does not return to zero, so the energy diverges and the {potential} is unbounded"
    if np.isnan(wave.energy).any():
        yield "the fields are singular at an end of scri, and the result cannot give the energy"
    if np.isnan(memory := np.abs(wave.memory).max()):
        yield f"the {potential} has no limit at an end of scri, so the memory is not defined"
    elif np.isinf(ends).all() and memory > _NEGLIGIBLE * peak:
        yield (
            f"the {potential} does not return to its first value: the memory is {memory:.3g} in the "
            f"largest mode. Integrating the {leading} from zero gives this {potential} less its first value"
        )
