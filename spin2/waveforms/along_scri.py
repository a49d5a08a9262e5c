"""Interpolation and integration in advanced or retarded time, on the points that a result stores.

The stored times spread without bound towards the ends of scri, so all is done in the angle arctan(time).
"""

import numpy as np
from scipy.interpolate import make_interp_spline

from spin2.arrays import Complex, Real

DEGREE = 5  # of the splines, so interpolation and integration are of order 6
FEWEST_POINTS = 2 * (DEGREE + 1)  # every other point must still carry a spline


def interpolate(time: Real, values: Complex, wanted: Real) -> Complex:
    return make_interp_spline(np.arctan(time), values, DEGREE, axis=-1)(np.arctan(wanted))


def density(time: Real, values: Complex) -> Complex:
    """The integrand of an integral over time, as one over the angle."""
    return values * (1 + time**2)


def integrate(time: Real, values: Complex, start: float, stops: Real) -> Complex:
    """The integrals over time from `start` to each of `stops`, which may be infinite."""
    primitive = make_interp_spline(np.arctan(time), density(time, values), DEGREE, axis=-1).antiderivative()
    return primitive(np.arctan(stops)) - primitive(np.arctan([start]))


def tail_exponent(time: Real, values: Real, end: int) -> Real:
    """p in values ~ |time|^p, from the two points next to the first (end = 0) or the last (end = -1)."""
    inner = 1 if end == 0 else -2
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(values[..., end] / values[..., inner]) / np.log(abs(time[end] / time[inner]))
    return np.where(values[..., end] == 0, -np.inf, exponent)
