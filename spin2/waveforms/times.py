"""Times that follow a wave: close where it changes fast, and far apart where it rests."""

from collections.abc import Sequence

import numpy as np

from spin2.arrays import Real
from spin2.numerics.piecewise import TAIL, applied
from spin2.records import FAR, Radiation

FAITHFUL = 1e-6  # a cubic spline through the samples holds each quantity to this fraction of its peak
FEWEST, MOST, MOST_VALUES = 2000, 2**18, 2**22  # times, and times by modes
_QUIET, _VISIBLE = 1e-9, 1e-4  # of a mode's peak, and of the largest peak
_PROBES = (1 + np.sin(np.linspace(-1.5, 1.5, 24))) / 2  # of a piece: closer towards its ends


def times_following(records: Sequence[Radiation]) -> Real:
    """Finite and ascending, for all these records at once, which cover the same span of time."""
    (start, stop), (first, last) = _window(records)
    middle, half = (first + last) / 2, (last - first) / 2
    # At the least they are even across the wave, and spread geometrically beyond it.
    low, high = np.arcsinh((np.r_[start, stop] - middle) / half)
    least = middle + half * np.sinh(np.linspace(low, high, FEWEST))
    needs = [(least, np.arange(FEWEST)), *map(_needs, records)]
    union = np.unique(np.concatenate([times for times, _ in needs]).clip(start, stop))
    count = np.r_[0, np.cumsum(np.max([np.diff(np.interp(union, *need)) for need in needs], axis=0))]
    total = max(min(count[-1], MOST, MOST_VALUES // sum(len(record.m) for record in records)), FEWEST)
    times = np.interp(np.linspace(0, count[-1], int(total) + 1)[1:-1], count, union)
    return _graded(np.unique([start, *times, stop]))


def _needs(record: Radiation) -> tuple[Real, Real]:
    """Times, and how many samples are needed up to each. A cubic spline of step h misses by h^4 d^4f/384."""
    terms = np.abs(applied(record.series.basis.to_legendre[4:], record.values))
    signal = np.maximum(terms - 3 * terms[..., -TAIL:].max(axis=-1, keepdims=True), 0)  # less the noise
    fourth = signal @ np.arange(4.0, 4 + terms.shape[-1]) ** 4
    size = np.maximum(record.peaks[..., None], np.abs(record.values).max(axis=-1))
    allowed = np.fmax(FAITHFUL * size, 1e-2 * record.errors) + 1e-300
    counts = 2 * (fourth / allowed / 384).max(axis=(0, 1)) ** 0.25
    so_far = np.cumsum(counts)[:, None] - counts[:, None] * (1 - _PROBES)
    return record.series.pieces.places(_PROBES).ravel(), so_far.ravel()


def _window(records: Sequence[Radiation]) -> tuple[Real, Real]:
    """The times to cover, and those in which the wave is strong.

    The former reach a finite end of scri, and else run somewhat beyond where the wave has died away.
    """
    largest = np.max([record.peaks.max(axis=0) for record in records], axis=0)[:-1, None, None]
    alive, strong = [], []
    for record in records:  # the potential has no say, since it may keep a memory
        times = record.series.pieces.places(_PROBES)
        size = np.abs(applied(record.series.basis.at(_PROBES), record.values[:, :-1]))
        floor = np.fmax(_QUIET * record.peaks[..., None], record.errors)[:, :-1, :, None]
        alive += [*times[(size > np.minimum(floor, _VISIBLE * largest)).any(axis=(0, 1))]]
        strong += [*times[(size[:, 0] > _VISIBLE * largest[0]).any(axis=0)]]
    ends: Real = np.array([records[0].edges[0], min(record.last_time for record in records)])
    window = np.array([min(alive), max(alive)] if len(alive) > 1 else np.clip([-1.0, 1.0], *ends))
    regular = np.all([record.finite.all(axis=(0, 1)) for record in records], axis=0)
    reach = FAR * max(np.median(np.abs(strong or [1.0])), 1)
    window = np.where(regular, window, window.clip(-reach, reach))
    core = np.clip([min(strong), max(strong)], *window) if strong else window
    core = core if core[0] < core[1] else window + np.array([0, np.ptp(window) == 0])
    margin = min(np.ptp(window), 2 * np.ptp(core)) or 1.0
    return np.where(np.isfinite(ends), ends, window + margin * regular * [-1, 1]), core


def _graded(times: Real) -> Real:
    """With steps halved until none is thrice its neighbour, since splines ring where that happens."""
    for _ in range(60):
        steps = np.diff(times)
        long = steps > 3 * np.minimum(np.r_[np.inf, steps[:-1]], np.r_[steps[1:], np.inf])
        if not long.any():
            break
        times = np.union1d(times, times[:-1][long] + steps[long] / 2)
    return times
