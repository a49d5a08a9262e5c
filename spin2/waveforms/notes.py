"""What to know before quoting a waveform: how accurate it is, and what the ends of scri do to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.domain import domain_of
from spin2.evolve.block import larger_of_partners
from spin2.evolve.methods import method_named
from spin2.records import Radiation, Result
from spin2.waveforms.pieces import coefficients
from spin2.waveforms.times import peaks, pieces_of
from spin2.waveforms.waveform import Waveform

_NEGLIGIBLE = 1e-4  # relative to the largest value: what is smaller earns no note
_ROUGH = 0.1  # an estimated error that earns one
_EXACT, _NOTICEABLE = 1e-12, 1e-8  # the data's own error that a waveform mentions, and that a run does


def notes_on(result: Result, wave: Waveform, records: Mapping[int, Radiation]) -> tuple[str, ...]:
    """`wave` is sampled from the `records`, one for each l. A wave with nothing amiss has no notes."""
    return *_accuracy_notes(result, wave, records), *_end_notes(result, wave, records)


def verdict_on(result: Result, direction: str) -> str:
    """The mark of a run that did not converge, as its summary has it. What went in needs none."""
    if result.converged or direction == "ingoing":
        return ""
    settings: Any = result.attributes.get("settings", {})
    return method_named(settings.get("method"), domain_of(result.gauge)).doubt.partition(":")[0]


def judge_data(errors: Real) -> tuple[list[str], bool]:
    """What a run says of its data's own errors (M, 3), and whether they leave any inexact mode a digit.

    Exact modes have no say: a wall or a black hole adds one of zeros.
    """
    inexact = errors[errors.max(axis=1) > _NOTICEABLE]
    if not len(inexact):
        return [], True
    usable = bool(inexact.min() < _ROUGH)
    remark = "only the errors of a waveform include that" if usable else "that is too coarse for a result"
    return [f"{_held_to(errors)}; {remark}"], usable


def _held_to(errors: Real) -> str:
    weyl, news, strain = (f"{error:.0e}" for error in errors.max(axis=0))
    whose = "the least accurate mode's data" if len(errors) > 1 else "the data"
    return (
        f"{whose} hold the strain to {strain} of its peak, the news to {news} and the Weyl scalar to {weyl}"
    )


def _accuracy_notes(result: Result, wave: Waveform, records: Mapping[int, Radiation]) -> list[str]:
    assert wave.error is not None
    notes = []
    if result.peaks is not None:
        notes.append("R Psi_0 leaves out its delta peaks, at which the news jumps")
    if wave.direction != "ingoing" and not result.converged:
        notes.append("the run did not converge: its notes say why")
    sizes, errors = (
        np.abs(parts).max(axis=-1) for parts in ((wave.weyl, wave.news, wave.strain), wave.error[:3])
    )
    if wave.direction == "absorbed":  # both parities pass alike, so what a hole adds in -m is zero here
        sizes = larger_of_partners(sizes.T, wave.modes).T
    if np.isnan(errors).all():
        notes.append("the run made no estimate of its error")
    if (rough := (errors > _ROUGH * sizes).any(axis=0)).any():
        names = [f"({l}, {m})" for l, m in wave.modes[rough]]
        listed = ", ".join(names[:6]) + (", ..." if names[6:] else "")
        notes.append(f"the run's estimated error is over {_ROUGH:.0%} of the waveform for (l, m) = {listed}")
    if (
        wave.direction not in result.radiation
        and (errors.max(axis=1) > _NEGLIGIBLE * sizes.max(axis=1)).any()
    ):
        notes.append(
            "this file is of format 1, and holds the wave only on its grid: run it again for more digits"
        )
    own = np.vstack([np.broadcast_to(record.data_error, (len(record.m), 3)) for record in records.values()])
    if own.max() > _EXACT:
        notes.append(f"{_held_to(own)}, and the errors include that")
    if result.peaks is None and (mismatch := _mismatch(records)) > 10 * _NEGLIGIBLE:
        notes.append(
            f"the news and the integral of the Weyl scalar differ by {mismatch:.1e} of its peak: "
            "the run does not resolve the wave"
        )
    return notes


def _mismatch(records: Mapping[int, Radiation]) -> float:
    """A check that no estimate enters: the two come from different components of the solution."""
    worst = 0.0
    for record in records.values():
        pieces, regular = pieces_of(record), record.finite[:, 1].all(axis=-1)
        integral, news = (
            pieces.integrate(record.values[regular, 0])[0],
            coefficients(record.values[regular, 1]),
        )
        total = pieces.evaluate(integral, record.middles) + pieces.evaluate(news, record.middles)
        worst = max(worst, np.abs(total - total[:, :1]).max(initial=0))
    return worst / (max(peaks(record)[:, 1].max() for record in records.values()) or 1.0)


def _end_notes(result: Result, wave: Waveform, records: Mapping[int, Radiation]) -> list[str]:
    """What the ends of scri do to the energy and the strain."""
    ends = result.time_origin + result.time_unit * next(iter(records.values())).edges[[0, -1]]
    notes = []
    if np.isfinite(ends[1]) and domain_of(result.gauge).has_horizon:
        notes.append(f"the energy and the memory are those up to {wave.time_name} = {ends[1]:.6g}")
    elif np.isfinite(ends).any():
        notes.append(
            f"the wall cuts scri off at {wave.time_name} = {ends[np.isfinite(ends)][0]:.6g}; "
            "the energy and the memory leave out what lies beyond"
        )
        if wave.direction == "outgoing":
            notes.append(
                "the wall accelerates, and so does not conserve the energy: this may be far from what came in"
            )
    if np.isinf(wave.energy).any():
        notes.append(
            "the news does not return to zero, so the energy diverges and the strain grows without bound"
        )
    if np.isnan(wave.energy).any():
        notes.append("the fields are singular at an end of scri, and the result cannot give the energy")
    if np.isnan(memory := np.abs(wave.memory).max()):
        notes.append("the strain has no limit at an end of scri, so the memory is not defined")
    elif np.isinf(ends).all() and memory > _NEGLIGIBLE * np.abs(wave.strain).max():
        notes.append(
            f"the strain does not return to its first value: the memory is {memory:.3g} in the largest mode. "
            "Integrating the Weyl scalar from zero gives this strain less its first value"
        )
    return notes
