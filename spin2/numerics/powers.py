"""The power with which a function goes towards an end, from its values at distances that halve."""

import numpy as np

from spin2.arrays import Complex, Real

_CLEAR = 1e3  # times its error: such a value gives a slope to three digits
_STEADY = 0.02  # the most by which the last slopes of a power law differ
_STEEPEST = 20  # power that can be told from an exponential before the values underflow
LOST = 1e-14  # of the function's size: a tail below this is rounding, as that which a Gaussian leaves


def power_law(values: Complex, errors: Real | float = 0.0, size: float = 0.0) -> float:
    """The p in distance^p, to two decimals. It is infinite for what vanishes faster than any power.

    The law is read off the last values that stand clear of their errors, and all later ones must follow it.
    It counts only if, at the first distance, it is more than the rounding of `size`.
    """
    sizes, errors = np.abs(values), np.broadcast_to(errors, np.shape(values))
    if np.isinf(sizes).any():
        return -np.inf
    last = int(np.flatnonzero(sizes > _CLEAR * errors).max(initial=0))
    with np.errstate(all="ignore"):
        slopes = -np.diff(np.log2(sizes[max(last - 3, 0) : last + 1])).astype(float)
        if last < 3 or not np.ptp(slopes) < _STEADY or slopes[-1] > _STEEPEST:
            return np.inf
        law = sizes[last] * 2.0 ** (slopes[-1] * (last - np.arange(len(sizes))))
    if (sizes + errors < law / 2)[last:].any() or (slopes[-1] > -_STEADY and law[0] <= LOST * size):
        return np.inf
    return round(float(slopes[-1]), 2) + 0.0
