"""Where in time a formula or function is not zero: samples over many decades, closer around a pulse."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from spin2.arrays import Complex, Real

MAX_BREAKS, MAX_PULSES = 1000, 64  # zeros of one of a formula's conditions, and of one pulse's argument
EARLIEST, LATEST = 1e-12, 1e15  # of |v|
_ORDINARY = 1e-3, 1e6  # of |v|: in between, samples are closest
_FUNCTION_SAMPLES = 2048, 32768  # in a decade of those
_AROUND = np.outer([-1, 1], 2.0 ** np.arange(-50, 2)).ravel()
_SECTIONS, _ZOOMS, _MOST_GLIMPSES = 64, 6, 256


@cache
def decades(per_decade: int) -> Real:
    """Times of both signs, even in their logarithm. None is a round number, where a formula may be 0/0."""
    limits, shares = np.log10([EARLIEST, *_ORDINARY, LATEST]), (per_decade / 16, per_decade, per_decade / 16)
    powers = [np.arange(limits[i], limits[i + 1], 1 / max(share, 8)) for i, share in enumerate(shares)]
    positive = 10 ** (np.concatenate(powers) + 0.318 / per_decade)
    return np.concatenate([-positive[::-1], positive])


def search_times(per_decade: int, low: float, high: float, marks: Sequence[float] = ()) -> Real:
    """Ascending, between `low` and `high`, and ever closer around the marks and a finite end."""
    centres = np.array([*marks, *(end for end in (low, high) if np.isfinite(end))], float)
    times = [decades(per_decade), np.outer(centres, 1 + _AROUND * 0.93).ravel()]
    if np.isfinite(high - low):
        times.append(np.linspace(low, high, 8 * per_decade + 2))
    merged = np.unique(np.concatenate(times))
    return merged[(low < merged) & (merged < high)]


def scan(function: Callable[[Real], Complex], times: Real) -> tuple[Real, Complex]:
    """The times and values, with more wherever a sample or two stand far above the rest: a pulse's flank."""
    values = function(times)
    for _ in range(_ZOOMS):
        with np.errstate(invalid="ignore", over="ignore"):
            steps = np.pad(np.nan_to_num(abs(np.diff(values)), posinf=0), 3)
        middle = steps[3:-3]
        lone = (middle / 1e3 > np.maximum(steps[:-6], steps[6:])) & (np.diff(times) > 1e-11 * abs(times[1:]))
        if not 0 < np.count_nonzero(lone) <= _MOST_GLIMPSES:
            break
        added = np.linspace(times[:-1][lone], times[1:][lone], 17)[1:-1].ravel()
        order = np.argsort(times := np.append(times, added), kind="stable")
        times, values = times[order], np.append(values, function(added))[order]
    return times, values


def sign_changes(test: Callable[[Real], Real], places: Real, most: int) -> Real | None:
    """Where a function changes sign between the ascending places; None if it does more than `most` times."""
    changes = np.flatnonzero(np.diff(test(places) > 0))
    if len(changes) > most:
        return None
    left, right, rows = places[changes], places[changes + 1], np.arange(len(changes))
    for _ in range(10 if len(changes) else 0):  # each gains six bits
        x = np.linspace(left, right, _SECTIONS + 1, axis=1)
        first = np.diff(test(x.ravel()).reshape(x.shape) > 0).argmax(axis=1)
        left, right = x[rows, first], x[rows, first + 1]
    return right


def search_function(
    function: Callable[[Real], Complex], low: float, high: float
) -> tuple[Real, Complex, str]:
    """The times and values of a search, and what it has covered. If it finds nothing, it looks closer."""
    for per_decade in _FUNCTION_SAMPLES:
        times, values = scan(function, search_times(per_decade, low, high))
        if np.nan_to_num(values).any():
            break
    steps = f"{np.log(10) / per_decade:.1g} |v| where {_ORDINARY[0]:g} < |v| < {_ORDINARY[1]:g}"
    steps = f"{(high - low) / (8 * per_decade):.1g}" if np.isfinite(high - low) else steps
    return times, values, f"searched from v = {times[0]:.3g} to {times[-1]:.3g}, in steps of {steps}"
