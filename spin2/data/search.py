"""Where a formula or function has features: what its parts tell, and samples over many decades of time."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError

EARLIEST, LATEST = 1e-12, 1e15  # of |v|
ORDINARY = 1e-3, 1e6  # of |v|: in between, samples are closest
_MOST_BREAKS, _MOST_PULSES = 1000, 64  # zeros of one of a formula's conditions, and of one pulse's argument
_AROUND = 1 + 0.93 * np.outer([-1, 1], 2.0 ** np.arange(-50, 2)).ravel()
_ZOOMS, _MOST_GLIMPSES = 6, 256
_SECTIONS, _AIMED = np.linspace(0, 1, 33), np.outer([-1, 1], 4.0 ** -np.arange(3, 32)).ravel()  # of a bracket


@cache
def decades(per_decade: int) -> Real:
    """Times of both signs, even in their logarithm. None is a round number, where a formula may be 0/0."""
    limits, shares = np.log10([EARLIEST, *ORDINARY, LATEST]), (per_decade / 16, per_decade, per_decade / 16)
    powers = [np.arange(limits[i], limits[i + 1], 1 / max(share, 8)) for i, share in enumerate(shares)]
    positive = 10 ** (np.concatenate(powers) + 0.318 / per_decade)
    return np.concatenate([-positive[::-1], positive])


def closer(places: Real, marks: Sequence[Any], low: Any, high: Any) -> Real:
    """The ascending places, and more that lie ever closer around each mark, between `low` and `high`."""
    more = np.outer(marks, _AROUND).ravel()
    return np.union1d(places, more[(low < more) & (more < high)])


def scan(function: Callable[[Real], Complex], places: Real) -> tuple[Real, Complex]:
    """The places and values, with more wherever a sample or two stand far above the rest: a pulse's flank."""
    values = function(places)
    for _ in range(_ZOOMS):
        with np.errstate(invalid="ignore", over="ignore"):
            steps = np.pad(np.nan_to_num(abs(np.diff(values)), posinf=0), 3)
        lone = steps[3:-3] / 1e3 > np.maximum(steps[:-6], steps[6:])
        lone &= np.diff(places) > 1e-11 * abs(places[1:])
        if not 0 < np.count_nonzero(lone) <= _MOST_GLIMPSES:
            break
        added = np.linspace(places[:-1][lone], places[1:][lone], 17)[1:-1].ravel()
        order = np.argsort(places := np.append(places, added), kind="stable")
        places, values = places[order], np.append(values, function(added))[order]
    return places, values


def landmarks(
    answer: Mapping[str, Any], evaluate: Callable[[Any, Real], Real], places: Real
) -> tuple[Real, Real]:
    """Where a formula switches branch, and where it may have a pulse, among the ascending places.

    `answer` is what `spin2.data.symbolic` made of it, and `evaluate` gives one of its tests at places.
    """
    pulses = np.array(answer.get("marks", ()), places.dtype)
    places = closer(places, list(pulses), places[0], places[-1])
    for test in answer.get("centres", ()):  # very many zeros are an oscillation, which shows itself
        if (zeros := _sign_changes(evaluate, test, places, _MOST_PULSES)) is not None:
            pulses = np.append(pulses, zeros)
    breaks = places[:0]
    tests = answer.get("switches", ())
    for _ in tests[:2]:  # a narrow branch, as in abs(x - a) < b, lies beside another switch
        places, breaks = closer(places, list(breaks[:_MOST_PULSES]), places[0], places[-1]), places[:0]
        for test in tests:
            if (zeros := _sign_changes(evaluate, test, places, _MOST_BREAKS)) is None:
                raise InputError(f"the formula switches more than {_MOST_BREAKS} times. Give it a support.")
            breaks = np.append(breaks, np.where(abs(zeros) < 1e-25, 0, zeros))
    return distinct(breaks), distinct(pulses)


def distinct(places: Real) -> Real:
    """Ascending, and without those that differ by rounding alone."""
    places = np.unique(places)
    return places[np.diff(places, prepend=-np.inf) >= 16 * np.finfo(places.dtype).eps * abs(places)]


def _sign_changes(evaluate: Callable[[Any, Real], Real], test: Any, places: Real, most: int) -> Real | None:
    """Where a test changes sign between the ascending places; None if it does more than `most` times."""
    ends: Real = np.flatnonzero(np.diff((values := evaluate(test, places)) > 0))[:, None] + [0, 1]
    if len(ends) > most:
        return None
    x, y = places[ends], values[ends]
    least = np.maximum(np.finfo(x.dtype).eps * abs(x).max(axis=1, keepdims=True), 2.0**-60 * np.diff(x))
    # Even sections, and ever closer ones around the secant's zero.
    while ((widths := np.diff(x)) > least).any():
        with np.errstate(all="ignore"):
            aimed = np.nan_to_num(y[:, :1] / -np.diff(y)) + _AIMED
        inner = x[:, :1] + widths * np.hstack([aimed, 0 * widths + _SECTIONS])
        x = np.sort(np.hstack([x, inner.clip(x[:, :1], x[:, 1:])]))
        ends = np.diff((y := evaluate(test, x.ravel()).reshape(x.shape)) > 0).argmax(axis=1)[:, None] + [0, 1]
        x, y = np.take_along_axis(x, ends, 1), np.take_along_axis(y, ends, 1)
    return x[:, 1]
