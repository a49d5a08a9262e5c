"""`spin2.waveform`: sample the polynomials that a result stores, in the user's time, and integrate them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.records import Radiation, Result
from spin2.values import of_kind
from spin2.waveforms.extraction import SIDES, of_samples, on_grid
from spin2.waveforms.notes import notes_on, verdict_on
from spin2.waveforms.pieces import at_more_nodes, coefficients
from spin2.waveforms.times import peaks, pieces_of, times_following
from spin2.waveforms.waveform import Errors, Waveform, check_within, flux, with_sampler

DIRECTIONS = ("outgoing", "ingoing", "absorbed")


def waveform(result: Result, direction: str = "outgoing") -> Waveform:
    """The physical radiation of a result, in your own time.

    Args:
        result: an evolution or a data set, as from `spin2.load`.
        direction: "outgoing", on future scri; "ingoing", on past scri; or "absorbed", by a black hole.
    """
    of_kind("result", result, Result, "a result, as from spin2.load")
    if direction not in DIRECTIONS:
        raise InputError(f"the direction must be 'outgoing' or 'ingoing', or 'absorbed', not {direction!r}")
    if direction not in directions(result):
        raise InputError(
            "only a black hole absorbs radiation, and this result has none"
            if direction == "absorbed"
            else "this result is a data set or ends on a slice, with no outgoing radiation: ask for the "
            "ingoing, or evolve to future scri"
        )
    if records := result.radiation.get(direction):
        wave = _of_records(result, direction, records, _shared_times(result, records))
    else:
        wave, records = _of_grid(result, direction)
    notes = notes_on(result, wave, records)
    frame = result.time_origin, result.time_unit
    return with_sampler(
        replace(wave, notes=notes, verdict=verdict_on(result, direction)),
        partial(_sampled, direction, result.modes, records, *frame, notes),
    )


def directions(result: Result) -> list[str]:
    """Those in which a result has radiation, in the order in which a wave meets them."""
    scris = {"ingoing": result.scri_minus, "outgoing": result.scri_plus, "absorbed": None}
    return [way for way, scri in scris.items() if way in result.radiation or scri is not None]


def _shared_times(result: Result, records: Mapping[int, Radiation]) -> Real:
    """Directions of one span have the same times, so that they can be compared point by point."""
    span = next(iter(records.values())).edges[[0, -1]]
    stored = [one for by_l in result.radiation.values() for one in by_l.values()]
    return times_following([one for one in stored if (one.edges[[0, -1]] == span).all()])


def _of_records(result: Result, direction: str, records: Mapping[int, Radiation], time: Real) -> Waveform:
    origin, unit = result.time_origin, result.time_unit
    return _sampled(direction, result.modes, records, origin, unit, (), np.unique(origin + unit * time))


def _of_grid(result: Result, direction: str) -> tuple[Waveform, Mapping[int, Radiation]]:
    """For a result of format 1, which holds the fields on a grid along scri: at the times of that grid."""
    side, domain = SIDES[direction], domain_of(result.gauge)
    scri = result.scri_plus if side > 0 else result.scri_minus
    assert scri is not None
    error = result.error if side > 0 else np.zeros(scri.psi.shape[:2])
    records, values = {}, np.empty((len(result.modes), 3, len(scri.r)), complex)
    for l in np.unique(result.modes[:, 0]).tolist():
        rows = result.modes[:, 0] == l
        own = replace(scri, psi=scri.psi[rows])
        records[l] = of_samples(domain, result.modes[rows], own, side, None if error is None else error[rows])
        values[rows] = on_grid(domain, l, own, side)[0]
    points = np.flatnonzero(np.isfinite(scri.time))[::-side]
    weyl, news, strain = values[..., points].swapaxes(0, 1)
    wave = _of_records(result, direction, records, scri.time[points])
    return replace(wave, weyl=weyl, news=news, strain=strain), records


def _sampled(
    direction: str,
    modes: Integer,
    records: Mapping[int, Radiation],
    origin: float,
    unit: float,
    notes: tuple[str, ...],
    time: Real,
) -> Waveform:
    """All lengths scale with the unit of time, and the news is a ratio of two."""
    check_within(time, *origin + unit * next(iter(records.values())).edges[[0, -1]])
    rows = [(l, m) for l, record in records.items() for m in record.m.tolist()]
    order = np.array([*map({mode: row for row, mode in enumerate(rows)}.get, map(tuple, modes.tolist()))])
    parts = [_of_one_l(record, (time - origin) / unit) for record in records.values()]
    values, errors, *rest = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
    scale = np.array([1 / unit, 1, unit])[:, None, None]
    radiated, energy, memory, *total_errors = (unit * part for part in rest)
    error = Errors(*(scale * errors.swapaxes(0, 1)), *total_errors)
    weyl, news, strain = scale * values.swapaxes(0, 1)
    wave = Waveform(direction, modes, time, weyl, news, strain, radiated, energy, memory, notes, error)
    return with_sampler(wave, partial(_sampled, direction, modes, records, origin, unit, notes))


def _of_one_l(record: Radiation, time: Real) -> tuple[Complex, Real, Real, Real, Complex, Real, Real]:
    """The three quantities and their errors, the energy so far, and energy and memory with their errors."""
    pieces, own = pieces_of(record), record.data_error * peaks(record)
    series, errors = coefficients(record.values), record.errors + own[..., None]
    news = at_more_nodes(record.values[:, 1], 2 * series.shape[-1])
    so_far, energies = pieces.integrate(flux(news))
    before, after = _beyond_singular_ends(record)
    with np.errstate(invalid="ignore"):
        ends = series[:, 2, 0] @ (-1) ** np.arange(series.shape[-1]), series[:, 2, -1].sum(axis=-1)
        memory = ends[1] - ends[0] if record.limits is None else np.diff(record.limits[:, 2])[:, 0]
    return (
        pieces.evaluate(series, time),
        errors[..., pieces.locate(time)],
        pieces.evaluate(so_far, time) + before[:, None],
        energies.sum(axis=-1) + before + after,
        np.where(np.isfinite(memory), memory, np.nan),
        pieces.integrate(np.abs(news) * errors[:, 1, :, None] / (8 * np.pi))[1].sum(axis=-1) + before + after,
        np.where(np.isfinite(memory), errors[:, 2, [0, -1]].sum(axis=-1), np.nan),
    )


def _beyond_singular_ends(record: Radiation) -> Real:
    """(2, M): what each end adds to the energy. Regular fields give a power that falls as time^-2."""
    if record.finite[:, 1].all():
        return np.zeros((2, len(record.m)))
    times = record.edges[[[1, 2], [-2, -3]]].T.ravel()
    outer, inner = flux(pieces_of(record).evaluate(coefficients(record.values[:, 1]), times)).T.reshape(
        2, 2, -1
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(outer / inner) / np.log(np.abs(times[:2] / times[2:]))[:, None]
    return np.where(
        record.finite[:, 1].T, 0, np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0)
    )
