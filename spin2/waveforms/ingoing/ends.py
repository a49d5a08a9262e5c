"""A wave's two ends: the taper that brings it to rest, and the correction that keeps it there."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.waveforms.ingoing.series import (
    NEWS,
    NODES,
    ROUNDING,
    ROWS,
    STRAIN,
    TERMS,
    TO_TERMS,
    WEYL,
    ChebyshevSeries,
    History,
    nodes_between,
)
from spin2.waveforms.ingoing.wave import IngoingWave

NAMES = ("Weyl scalar", "news", "strain")  # of the first three rows
LARGE_CORRECTION = 0.1
_AT_REST = 1e-3  # of its level: a strain that varies less has settled
_NOISE = 1e-10  # of its peak: a level below this may be a function's rounding
_DRIFTS = 4  # slow shapes that a correction may use beyond those that it needs
_DRIFT_WEIGHT = 30.0


@dataclass(frozen=True)
class Correction:
    """What `correct` asks for."""

    count: int  # of the rows, from the news on, that must be zero after the wave
    within: tuple[float, float] | None = None


@dataclass(frozen=True)
class Options:
    """The keys that go with a strain, news or weyl, in its own time."""

    row: int  # which of the three is given
    support: tuple[float, float] = (-np.inf, np.inf)
    taper: tuple[float, float] = (0.0, 0.0)  # the window's length at the start and at the end
    correction: Correction | None = None


@dataclass(frozen=True)
class Taper:
    """Planck's window, 1/(1 + exp(1/x - 1/(1 - x))) for 0 < x < 1, at each end."""

    start: float
    end: float
    lengths: tuple[float, float]
    levels: tuple[complex, complex]  # towards which it takes the wave: zero, unless a strain has settled
    removed: tuple[float, float]  # the integral of the modulus of what it takes away

    @classmethod
    def of(cls, wave: Callable[[Real], Complex], start: float, end: float, options: Options) -> "Taper":
        if not any(options.taper):
            return cls(start, end, (0.0, 0.0), (0.0, 0.0), (0.0, 0.0))
        if sum(options.taper) > (end - start) * (1 + 1e-12):
            raise InputError(
                f"the taper is too long: its two windows must fit between v = {start:.6g} and {end:.6g}"
            )
        x, levels, removed = (np.arange(512) + 0.5) / 512, [], []
        for at, sign, length in zip((start, end), (1, -1), options.taper, strict=True):
            values = wave(at + sign * length * x) if length else np.zeros(len(x))
            inward = wave(at + sign * min((end - start) / 2, 20 * length) * x) if length else values
            levels.append(_level(values[:256], inward) if options.row == STRAIN else 0.0)
            removed.append(float(length * np.mean((1 - _planck(x)[2]) * abs(values - levels[-1]))))
        return cls(start, end, options.taper, (levels[0], levels[1]), (removed[0], removed[1]))

    @property
    def windows(self) -> list[tuple[float, float]]:
        return [(self.start, self.start + self.lengths[0]), (self.end - self.lengths[1], self.end)]

    def __call__(self, v: Real, rows: Complex) -> Complex:
        """`rows` (1 to 3, *v.shape) ends with the wave; before it stand its derivatives."""
        for at, sign, length, level in zip(
            (self.start, self.end), (1, -1), self.lengths, self.levels, strict=True
        ):
            if length and (inside := sign * (v - at) < length).any():
                curve, slope, window = _planck((sign * (v[inside] - at) / length).astype(float))
                slope, curve = slope * sign / length, curve / length**2
                h, dh, ddh = [*rows[::-1, inside], 0, 0][:3]
                h = h - level
                tapered = [
                    window * ddh + 2 * slope * dh + curve * h,
                    window * dh + slope * h,
                    level + window * h,
                ]
                rows = rows.astype(np.result_type(rows, level))
                rows[:, inside] = tapered[-len(rows) :]
        return rows


def _planck(x: Real) -> tuple[Real, Real, Real]:
    """The window's second and first derivative, and itself."""
    x = x.clip(1 / 700, 1 - 1 / 700)
    y, z = 1 / x, 1 / (1 - x)
    window, rest, rate = 1 / (1 + np.exp(y - z)), 1 / (1 + np.exp(z - y)), y**2 + z**2
    return window * rest * ((rest - window) * rate**2 + 2 * (z**3 - y**3)), window * rest * rate, window


def _level(strain: Complex, inward: Complex) -> complex:
    """Where a strain has settled, from samples that start at its end; zero if it still swings.

    It may drift or ring about its level. A part of a slow swing would do neither, and would cross zero
    in the longer stretch `inward`.
    """
    mean = np.average(strain, weights=np.hanning(len(strain)))
    spread = abs(strain - mean).max()
    if spread < _AT_REST * abs(mean):
        return strain[0]
    rings = np.count_nonzero(np.diff(((strain - mean) * mean.conjugate()).real > 0)) > 2
    one_sided = (inward * mean.conjugate()).real.min() > 0
    return mean if spread < (0.5 if rings or one_sided else 0.02) * abs(mean) else 0.0


def abrupt(row: int, v: float, where: str, size: float) -> str:
    """The message for a wave that is not at rest at one end, by `size` of a peak."""
    moving = "its news" if row == STRAIN else "it"
    return (
        f"the {NAMES[row]} {where} abruptly: at v = {v:.6g} {moving} is {size:.1g} of its peak. Add a taper, "
        "the length of a smooth window at each end, which should hold two cycles or more."
    )


def offset_notes(first: complex, peak: float) -> list[str]:
    """What to say of a strain's value in the far past."""
    note = f"the strain starts at {_shown(first)}, which no field carries: that is subtracted"
    return [note] if abs(first) > _NOISE * peak else []


def _shown(value: complex) -> str:
    return f"{value if value.imag else value.real:.6g}".replace("j", "*I")


def brought_to_rest(wave: IngoingWave, taper: Taper, options: Options) -> IngoingWave:
    """The wave with its span and final values, and with a news that ends at zero.

    It is corrected if that was asked for, or if the defect is within its own error.
    """
    row, request, (series,), edges = options.row, options.correction, wave.history.parts, wave.edges
    times = nodes_between(edges[:-1], edges[1:]).ravel()
    values, final = series(times), series(edges[-1:])[:, 0].astype(complex)
    peaks, areas = abs(values).max(axis=1), abs(values).reshape(ROWS, -1, TERMS).mean(axis=2) @ np.diff(edges)
    final[: NEWS + (row > WEYL)] = 0
    final[NEWS:][abs(final[NEWS:]) <= ROUNDING * areas[:-1]] = 0
    final[STRAIN] *= abs(final[STRAIN]) > min(10 * wave.errors[STRAIN], _NOISE) * peaks[STRAIN]
    allowed = max(max(wave.error / 100, 1e-11) * areas[WEYL], wave.errors[NEWS] * peaks[NEWS])
    if request is None and abs(final[NEWS]) > allowed:
        cut = " If it starts or ends abruptly, give its support and a taper too." * (wave.smoothness < 0)
        raise InputError(
            f"the Weyl scalar's integral leaves the news at {abs(final[NEWS]) / peaks[NEWS]:.1g} of its "
            'peak, so the strain would grow without bound. Add correct = "regular", for a small change that '
            f"mends this.{cut}"
        )
    low, high = _bulk(times, values[: row + 1][:STRAIN], 1e-6)
    low, high = edges[0] if taper.lengths[0] else low, edges[-1] if taper.lengths[1] else high
    # The memory is an integral: what the taper took away, or the news lacks, leaves it open by so much.
    doubt = (sum(taper.removed) + 3 * abs(final[NEWS])) * (high - low) ** (NEWS - row)
    is_open = row < STRAIN and 0 < abs(final[STRAIN]) <= doubt + 3 * wave.errors[STRAIN] * peaks[STRAIN]
    wave = replace(wave, history=replace(wave.history, final=final))
    count = max(request.count if request else 1, 2 if is_open or not final[STRAIN] else 1)
    if (request or final[NEWS]) and final[NEWS : NEWS + count].any():
        within = request.within if request else None
        if within and not edges[0] <= within[0] < within[1] <= edges[-1]:
            raise InputError(
                f"within must lie inside the wave, between v = {edges[0]:.6g} and {edges[-1]:.6g}"
            )
        changes = _changes(wave.history, count, within or (low, high), None if within else taper, row, peaks)
        change = sum(part(times) for part in changes)
        values, size = values + change, float(abs(np.asarray(change)[row]).max() / peaks[row])
        wave = _with_changes(wave, changes, count, f"{size:.2g} of the {NAMES[row]}'s largest value", size)
        remark = [f"the {NAMES[row]} does not fix the memory, which was made zero"] * bool(is_open)
        wave = replace(wave, notes=(*wave.notes, *remark))
    elif is_open and any(taper.lengths):
        remark = ['the memory may be the taper\'s doing: correct = "regular" removes it.']
        wave = replace(wave, warnings=(*wave.warnings, *remark))
    return replace(wave, span=_bulk(times, values[:STRAIN], 1e-3))


def _with_changes(
    wave: IngoingWave, changes: list[ChebyshevSeries], count: int, amount: str, size: float
) -> IngoingWave:
    history, corners = wave.history, [float(v) for change in changes for v in change.edges]
    final = history.final + sum(change(wave.edges[-1:])[:, 0] for change in changes)
    final[: NEWS + count] = 0
    large = [f"the correction is {amount}, which makes it another wave."] * (size > LARGE_CORRECTION)
    return replace(
        wave,
        history=replace(history, parts=(*history.parts, *changes), final=final),
        edges=np.union1d(wave.edges, corners),
        breaks=tuple(sorted({*wave.breaks, *corners})),
        smoothness=min(wave.smoothness, 7),
        notes=(*wave.notes, f"correction: {amount}"),
        warnings=(*wave.warnings, *large),
    )


def _bulk(times: Real, rows: Complex, fraction: float) -> tuple[float, float]:
    """The times outside which each row is below this fraction of its peak."""
    sizes = abs(rows)
    first, last = np.flatnonzero((sizes >= fraction * sizes.max(axis=1, keepdims=True)).any(axis=0))[[0, -1]]
    return float(times[max(first - 1, 0)]), float(times[min(last + 1, len(times) - 1)])


def _bumps(low: float, high: float, count: int) -> list[ChebyshevSeries]:
    """(1 - x^2)^8 times polynomials, as Weyl scalars, each with an integral of its modulus near 1."""
    shapes = (1 - NODES**2) ** 8 * chebyshev.chebvander(2 * NODES, count - 1).T
    shapes /= abs(shapes).mean(axis=1, keepdims=True) * 1.5 * (high - low)
    return [ChebyshevSeries.from_rows(np.array([low, high]), [shape[None] @ TO_TERMS]) for shape in shapes]


def _changes(
    history: History, count: int, span: tuple[float, float], taper: Taper | None, row: int, peaks: Real
) -> list[ChebyshevSeries]:
    """The least squares of bumps that cancel the first `count` final values.

    One kind spans the wave, and is measured against the defect. The other lies in a taper's window, and is
    measured against what the taper took away: it restores the constants of integration that were lost there.
    If the memory is to vanish, the strain's own mean square counts too, so that it does not drift.
    """
    length = span[1] - span[0]
    units = length ** np.arange(count)
    defect = history.final[NEWS : NEWS + count] / units
    drifts = taper is not None and row < STRAIN and count > 1
    groups = [(_bumps(*span, count + _DRIFTS * drifts), abs(defect).max())]
    if taper and row < STRAIN:
        for (low, high), removed in zip(taper.windows, taper.removed, strict=True):
            groups += [(_bumps(low, high, 2), removed / (high - low) ** row)] if removed else []
    times = np.append(np.linspace(*span, 2001), history.end)
    shapes = np.array([scale * bump(times) for bumps, scale in groups for bump in bumps])
    conditions = shapes[:, NEWS : NEWS + count, -1].T / units[:, None]
    weights = np.linalg.lstsq(conditions, -defect, rcond=None)[0]
    if drifts:
        free = np.linalg.svd(conditions)[2][count:].T
        window = np.hanning(len(times)) * _DRIFT_WEIGHT * peaks[WEYL] / peaks[NEWS] ** 2 / len(times) ** 0.5
        strain = window * (history(times)[STRAIN] + weights @ shapes[:, STRAIN])
        matrix = np.vstack([window[:, None] * shapes[:, STRAIN].T @ free, free])
        weights = weights + free @ np.linalg.lstsq(matrix, -np.append(strain, weights), rcond=None)[0]
    each = iter(weights)
    return [
        ChebyshevSeries(bumps[0].edges, scale * np.sum([next(each) * bump.terms for bump in bumps], axis=0))
        for bumps, scale in groups
    ]
