"""`spin2.waveform`: sample the polynomials that a result stores, in the user's time, and integrate them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.evolve.traces import of_samples, on_grid
from spin2.field import Field
from spin2.records import Radiation, Result
from spin2.values import of_kind
from spin2.waveforms.notes import notes_on, verdict_on
from spin2.waveforms.times import times_following
from spin2.waveforms.waveform import Waveform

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
    domain, origin, unit = domain_of(result.gauge), result.time_origin, result.time_unit
    if by_l := result.radiation.get(direction):
        records, exact = [by_l[l] for l in sorted(by_l)], None
        # Directions of one span have the same times, so that they can be compared point by point.
        stored = [record for by_l in result.radiation.values() for record in by_l.values()]
        time = times_following(
            [one for one in stored if (one.edges[[0, -1]] == records[0].edges[[0, -1]]).all()]
        )
    else:
        records, time, exact = _of_grid(result, domain, 1 if direction == "outgoing" else -1)
    sampler = _Sampler(domain.field, direction, result.modes, records, origin, unit)
    wave = sampler(np.unique(origin + unit * time))
    sources: Any = result.attributes.get("sources", ())
    wave = replace(wave, notes=notes_on(result, wave, records), verdict=verdict_on(result, direction))
    return replace(wave, quantities=exact or wave.quantities, sources=tuple(sources))


def directions(result: Result) -> list[str]:
    """Those in which a result has radiation, in the order in which a wave meets them."""
    scris = {"ingoing": result.scri_minus, "outgoing": result.scri_plus, "absorbed": None}
    return [way for way, scri in scris.items() if way in result.radiation or scri is not None]


def _of_grid(result: Result, domain: Domain, side: int) -> tuple[list[Radiation], Real, dict[str, Complex]]:
    """Format 1 holds the fields on a grid along scri: its records, its times and the values there."""
    scri, error = (
        (result.scri_plus, result.error)
        if side > 0
        else (result.scri_minus, np.zeros((len(result.modes), 1)))
    )
    assert scri is not None
    records, values = [], np.empty((len(result.modes), len(domain.field.quantities), len(scri.r)), complex)
    for l in np.unique(result.modes[:, 0]).tolist():
        rows = result.modes[:, 0] == l
        own = replace(scri, psi=scri.psi[rows])
        records.append(
            of_samples(domain, result.modes[rows], own, side, None if error is None else error[rows])
        )
        values[rows] = on_grid(domain, l, own, side)[0]
    points = np.flatnonzero(np.isfinite(scri.time))[::-side]
    return (
        records,
        scri.time[points],
        dict(zip(domain.field.quantities, values[..., points].swapaxes(0, 1), strict=True)),
    )


@dataclass(frozen=True)
class _Sampler:
    """From the user's times to the waveform of some records, one for each l in ascending order."""

    field: Field
    direction: str
    modes: Integer
    records: Sequence[Radiation]
    origin: float
    unit: float

    def __call__(self, time: Real) -> Waveform:
        (first, last), slack = (
            self.origin + self.unit * self.records[0].edges[[0, -1]],
            1e-14 * np.abs(time).max(),
        )
        if time.min() < first - slack or time.max() > last + slack:
            raise InputError(
                f"times: the result covers {first:.9g} to {last:.9g}, not {time.min():g} to {time.max():g}"
            )
        order = np.argsort(np.argsort(self.modes[:, 0], kind="stable"))
        parts = [_of_one_l(self.field, record, (time - self.origin) / self.unit) for record in self.records]
        values, errors, *rest = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
        # The potential and the energy scale with the unit of time, as lengths do.
        scale = self.unit ** np.arange(1.0 - self.field.order, 2)[:, None, None]
        quantities, error = (
            dict(zip(self.field.quantities, scale * x.swapaxes(0, 1), strict=True)) for x in (values, errors)
        )
        *totals, error["energy"], error["memory"] = (self.unit * part for part in rest)
        radiated, energy, memory = totals
        return Waveform(
            self.field,
            self.direction,
            self.modes,
            time,
            quantities,
            radiated,
            energy,
            memory,
            SimpleNamespace(**error),
            self,
        )


def _of_one_l(field: Field, record: Radiation, time: Real) -> tuple[Complex, ...]:
    """The quantities and their errors, the energy so far, the energy and the memory, and their errors."""
    series, errors = record.series, record.errors + (record.data_error * record.peaks)[..., None]
    rate = series[:, -2].with_nodes(2 * len(series.basis))
    power = rate.holding(field.flux * np.abs(rate.values) ** 2)
    doubt = rate.holding(2 * field.flux * np.abs(rate.values) * errors[:, -2, :, None])
    before, after = _beyond_singular_ends(record)
    with np.errstate(invalid="ignore"):
        ends = series[:, -1].limits()[:, [0, -1], [0, 1]] if record.limits is None else record.limits[:, -1]
        memory = ends[:, 1] - ends[:, 0]
    return (
        series(time),
        errors[..., series.pieces.locate(time)[0]],
        power.integral()(time) + before[:, None],
        power.totals().sum(axis=-1) + before + after,
        np.where(np.isfinite(memory), memory, np.nan),
        doubt.totals().sum(axis=-1) + before + after,
        np.where(np.isfinite(memory), errors[:, -1, [0, -1]].sum(axis=-1), np.nan),
    )


def _beyond_singular_ends(record: Radiation) -> Real:
    """(2, M): what each end adds to the energy. Regular fields give a power that falls as time^-2."""
    if (regular := record.finite[:, -2]).all():
        return np.zeros(regular.shape).T
    times = record.edges[[[1, -2], [2, -3]]]  # the outermost finite edges, and the next
    outer, inner = np.abs(record.series[:, -2](times)).swapaxes(0, 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = 2 * np.log(outer / inner) / np.log(np.abs(times[0] / times[1]))
    return np.where(regular, 0, np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0)).T
