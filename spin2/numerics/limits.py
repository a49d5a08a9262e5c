"""The limit of a sequence whose errors are sums of unknown powers and logarithms, by Wynn's epsilon method.

With places that double, each power of the place is a geometric sequence. A column of Wynn's table removes one
more of those, whether it falls or grows, and so finds the constant beside a divergence too.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spin2.arrays import Complex, Real

_REMOVED = 6  # geometric sequences, at most
_SETTLED = 1e3  # times its spread: the farthest that a sequence can still be from its limit
_AGREEING = 4  # neighbours in a column, whose spread is taken for the error


class Estimate(NamedTuple):
    """Values, with their absolute errors."""

    value: Complex
    error: Real

    @property
    def is_positive(self) -> Real:
        """Beyond doubt: by three times the error."""
        return self.value > 3 * self.error

    def widened(self, error: Real | float) -> "Estimate":
        return Estimate(self.value, self.error + error)

    def where(self, kept: Real, otherwise: float = np.nan) -> "Estimate":
        return Estimate(np.where(kept, self.value, otherwise), np.where(kept, self.error, otherwise))


def limit_of(sequence: Complex) -> Estimate:
    """Along the last axis: the limit and its error, which is infinite if there is none. NaN is a gap."""
    before, column = np.zeros_like(sequence), sequence
    with np.errstate(all="ignore"):
        value, error = plain = _steadiest(column)
        for _ in range(min(_REMOVED, (sequence.shape[-1] - _AGREEING) // 2)):
            for _ in range(2):
                before, column = column, before[..., 1 : column.shape[-1]] + 1 / np.diff(column)
            found, spread = _steadiest(column)
            # Where the sequence itself has settled, no extrapolation of its earlier terms overrules it.
            better = (spread < error) & ~(np.abs(found - plain[0]) > _SETTLED * plain[1] + spread)
            value, error = np.where(better, found, value), np.where(better, spread, error)
    return Estimate(np.where(np.isfinite(error), value, np.nan), error)


def without_powers(sequence: Complex, logarithms: int) -> Complex:
    """A shorter one with the same limit, free of the terms ln(place)^j / place^k for j <= logarithms, k <= 3.

    This is Richardson's step. It magnifies noise far less than Wynn's, which must find those powers first.
    """
    weights = np.poly(np.repeat(0.5 ** np.arange(1, 4), logarithms + 1))[::-1]
    return sliding_window_view(sequence, len(weights), axis=-1) @ weights / weights.sum()


def last_of(values: Complex, counted: Real) -> Complex:
    """Along the last axis, the last that is counted."""
    return np.take_along_axis(values, counted.cumsum(axis=-1).argmax(axis=-1)[..., None], -1)[..., 0]


def _steadiest(column: Complex) -> tuple[Complex, Real]:
    """The entry that differs least from its neighbours. A plateau that later entries leave does not count."""
    windows = sliding_window_view(column, _AGREEING, axis=-1)
    values = windows[..., _AGREEING // 2]
    spreads = np.nan_to_num(4 * np.abs(windows - values[..., None]).max(axis=-1), nan=np.inf, posinf=np.inf)
    gaps = np.abs(values[..., :, None] - values[..., None, :])
    apart = gaps > 3 * (spreads[..., :, None] + spreads[..., None, :])
    spreads[np.triu(apart).any(axis=-1)] = np.inf
    best = spreads.argmin(axis=-1)[..., None]
    return np.take_along_axis(values, best, -1)[..., 0], spreads.min(axis=-1)


def exponent_of(values: Complex, places: Real, floor: Real) -> Estimate:
    """The p and its error, for values that go as place^p. Only those above the `floor` count.

    It is NaN unless the last of them show nearly that power by themselves, which an exponential does not.
    """
    with np.errstate(all="ignore"):
        clear = np.where(np.abs(values) > floor, np.abs(values), np.nan)
        slopes = np.diff(np.log(clear)) / np.diff(np.log(places))
    power = limit_of(slopes)
    return power.where(np.abs(last_of(slopes, np.isfinite(slopes)) - power.value) + power.error < 0.25)
