"""Physical waveforms: the Weyl scalar, the news, the strain and the energy. None depends on the gauge.

With G = c = 1, the tetrad (d_T +- d_R)/sqrt(2), and the sign for which a mass has Psi_2 = -M/R^3,

    R Psi_4 = -d(news)/du,   news = d(strain)/du,   strain = R (h_+ - i h_x)   on future scri,
    R Psi_0 = -d(news)/dv,   news = d(strain)/dv,   strain = R (h_+ + i h_x)   on past scri.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.records import Radiation, Result
from spin2.values import of_kind
from spin2.waveforms.extraction import SIDES, of_samples, on_grid
from spin2.waveforms.pieces import at_more_nodes, coefficients
from spin2.waveforms.times import peaks, pieces_of, times_following

DIRECTIONS = ("outgoing", "ingoing", "absorbed")
NEGLIGIBLE = 1e-4  # relative to the largest value: what is smaller earns no note
ROUGH = 0.1  # an estimated error that earns one
LISTED = 12  # modes, when a waveform is printed


class Errors(NamedTuple):
    """Estimates of a waveform's absolute errors, in the shapes of its quantities. NaN where none was made."""

    weyl: Real
    news: Real
    strain: Real
    energy: Real
    memory: Real


@dataclass(frozen=True, repr=False)
class Waveform:
    """The radiation of M modes through one scri or the horizon, at n times that follow the wave.

    The modes multiply harmonics of spin weight -2 if it is outgoing, and otherwise +2.

    Attributes:
        direction: "outgoing", "ingoing" or "absorbed".
        modes: (M, 2), l and m.
        time: (n), ascending and uneven: u = T - R if it is outgoing, and otherwise v = T + R.
        weyl: (M, n), R Psi_4 if it is outgoing, and otherwise R Psi_0.
        news: (M, n), the time derivative of the strain.
        strain: (M, n), R times the strain.
        radiated: (M, n), the energy that has crossed by each time.
        energy: (M), all of it; inf where it diverges, and NaN where the result cannot tell.
        memory: (M), the strain at the end less that at the start; NaN at a singular end.
        notes: what to know before quoting these numbers.
        error: estimates of the absolute errors, as `error.weyl`, `error.news`, `error.strain`,
            `error.energy` and `error.memory`. They include a table's own error.
    """

    direction: str
    modes: Integer
    time: Real
    weyl: Complex
    news: Complex
    strain: Complex
    radiated: Real
    energy: Real
    memory: Complex
    notes: tuple[str, ...] = ()
    error: Errors | None = None

    # Not a field, so that `dataclasses.replace` drops it along with the values that it gave.
    _sampler = None  # type: Callable[[Real], Waveform] | None

    @property
    def power(self) -> Real:
        """(M, n), the squared size of the news over 16 pi."""
        return _flux(self.news)

    def at(self, times: ArrayLike) -> "Waveform":
        """The same waveform at other times, from the solution itself.

        Args:
            times: finite, and not beyond a wall or the end of a run.
        """
        times = np.atleast_1d(times)
        if times.ndim != 1 or not times.size or times.dtype.kind not in "iuf" or not np.isfinite(times).all():
            raise InputError("the times must be a list of finite numbers")
        return (self._sampler or partial(_interpolated, self))(times.astype(float))

    def __repr__(self) -> str:
        errors = np.full(len(self.modes), np.nan) if self.error is None else self.error.energy
        lines = [f"{self.direction} energy: {_quoted(self.energy.sum(), errors.sum())}"]
        strongest = np.sort(np.argsort(-self.energy, kind="stable")[:LISTED])
        for row in strongest if len(self.modes) > 1 else ():
            lines.append(
                "l = {}, m = {}: {}".format(*self.modes[row], _quoted(self.energy[row], errors[row]))
            )
        if len(self.modes) > LISTED:
            lines.append(f"and {len(self.modes) - LISTED} weaker modes")
        only = "" if len(self.modes) > 1 else "l = {}, m = {} at ".format(*self.modes[0])
        span = f"{_time_name(self)} = {self.time[0]:.6g} to {self.time[-1]:.6g}"
        lines.append(f"{only}{len(self.time)} times, from {span}")
        return "\n  ".join([*lines, *(f"note: {note}" for note in self.notes)])


def _quoted(value: float, error: float) -> str:
    return f"{value:.6g} +- {error:.0e}" if np.isfinite(value) and error > 0 else f"{value:.6g}"


def _time_name(wave: Waveform) -> str:
    return "u" if wave.direction == "outgoing" else "v"


def _flux(news: Complex) -> Real:
    return np.abs(news) ** 2 / (16 * np.pi)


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
    notes = (*_accuracy_notes(result, wave, records), *_end_notes(result, wave, records))
    return _with_sampler(
        replace(wave, notes=notes), partial(_sampled, *_source(result, direction, records), notes)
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


def _source(result: Result, direction: str, records: Mapping[int, Radiation]) -> tuple[Any, ...]:
    return direction, result.modes, records, result.time_origin, result.time_unit


def _of_records(result: Result, direction: str, records: Mapping[int, Radiation], time: Real) -> Waveform:
    return _sampled(
        *_source(result, direction, records), (), np.unique(result.time_origin + result.time_unit * time)
    )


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


def _with_sampler(wave: Waveform, sampler: Callable[[Real], Waveform]) -> Waveform:
    object.__setattr__(wave, "_sampler", sampler)
    return wave


def _check_within(times: Real, first: float, last: float) -> None:
    slack = 1e-14 * np.abs(times).max()
    if times.min() < first - slack or times.max() > last + slack:
        raise InputError(
            f"times: the result covers {first:.9g} to {last:.9g}, not {times.min():g} to {times.max():g}"
        )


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
    _check_within(time, *origin + unit * next(iter(records.values())).edges[[0, -1]])
    rows = [(l, m) for l, record in records.items() for m in record.m.tolist()]
    order = np.array([*map({mode: row for row, mode in enumerate(rows)}.get, map(tuple, modes.tolist()))])
    parts = [_of_one_l(record, (time - origin) / unit) for record in records.values()]
    values, errors, *rest = (np.concatenate(part)[order] for part in zip(*parts, strict=True))
    scale = np.array([1 / unit, 1, unit])[:, None, None]
    radiated, energy, memory, *total_errors = (unit * part for part in rest)
    error = Errors(*(scale * errors.swapaxes(0, 1)), *total_errors)
    weyl, news, strain = scale * values.swapaxes(0, 1)
    wave = Waveform(direction, modes, time, weyl, news, strain, radiated, energy, memory, notes, error)
    return _with_sampler(wave, partial(_sampled, direction, modes, records, origin, unit, notes))


def _of_one_l(record: Radiation, time: Real) -> tuple[Complex, Real, Real, Real, Complex, Real, Real]:
    """The three quantities and their errors, the energy so far, and energy and memory with their errors."""
    pieces, own = pieces_of(record), record.data_error * peaks(record)
    series, errors = coefficients(record.values), record.errors + own[..., None]
    news = at_more_nodes(record.values[:, 1], 2 * series.shape[-1])
    so_far, energies = pieces.integrate(_flux(news))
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
    outer, inner = _flux(pieces_of(record).evaluate(coefficients(record.values[:, 1]), times)).T.reshape(
        2, 2, -1
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(outer / inner) / np.log(np.abs(times[:2] / times[2:]))[:, None]
    return np.where(
        record.finite[:, 1].T, 0, np.select([exponent > -0.5, exponent > -1.9], [np.inf, np.nan], 0)
    )


def _interpolated(wave: Waveform, times: Real) -> Waveform:
    """For a waveform that was made or changed by hand, of which the samples are all there is."""
    from scipy.interpolate import make_interp_spline

    _check_within(times, *wave.time[[0, -1]])
    weyl, news, strain, radiated = (
        make_interp_spline(wave.time, values, 5, axis=-1, check_finite=False)(times)
        for values in (wave.weyl, wave.news, wave.strain, wave.radiated)
    )
    return replace(wave, time=times, weyl=weyl, news=news, strain=strain, radiated=radiated, error=None)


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
    if (rough := (errors > ROUGH * sizes).any(axis=0)).any():
        names = [f"({l}, {m})" for l, m in wave.modes[rough]]
        listed = ", ".join(names[:6]) + (", ..." if names[6:] else "")
        notes.append(f"the run's estimated error is over {ROUGH:.0%} of the waveform for (l, m) = {listed}")
    if wave.direction not in result.radiation and (errors.max(axis=1) > NEGLIGIBLE * sizes.max(axis=1)).any():
        notes.append(
            "this file is of format 1, and holds the wave only on its grid: run it again for more digits"
        )
    if (own := max(np.max(record.data_error) for record in records.values())) > 1e-12:
        notes.append(
            f"the data themselves hold the wave to {own:.0e} of its peak, and the errors include that"
        )
    if result.peaks is None and (mismatch := _mismatch(records)) > 10 * NEGLIGIBLE:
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
        notes.append(f"the energy and the memory are those up to {_time_name(wave)} = {ends[1]:.6g}")
    elif np.isfinite(ends).any():
        notes.append(
            f"the wall cuts scri off at {_time_name(wave)} = {ends[np.isfinite(ends)][0]:.6g}; "
            "the energy and the memory leave out what lies beyond"
        )
        if wave.direction == "outgoing":
            notes.append("a wall does not conserve the energy, so this need not be what came in")
    if np.isinf(wave.energy).any():
        notes.append(
            "the news does not return to zero, so the energy diverges and the strain grows without bound"
        )
    if np.isnan(wave.energy).any():
        notes.append("the fields are singular at an end of scri, and the result cannot give the energy")
    if np.isnan(wave.memory).any():
        notes.append("the strain has no limit at an end of scri, so the memory is not defined")
    elif (memory := np.abs(wave.memory).max()) > NEGLIGIBLE * np.abs(wave.strain).max():
        notes.append(
            f"the strain does not return to its first value: the memory is {memory:.3g} in the largest mode. "
            "Integrating the Weyl scalar from zero gives this strain less its first value"
        )
    return notes
