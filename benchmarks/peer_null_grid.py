"""The Regge-Wheeler equation by finite differences on a null grid, in Numba, for M = 1.

This is the usual diamond scheme of order 2, tuned: the grid is stretched to reach both scris, the potential
comes from a table, the points of an antidiagonal are vectorised, and grids are combined by Richardson's rule.
"""

from collections.abc import Callable
from itertools import pairwise

import numba
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import wrightomega

from spin2.arrays import Real

_PIECES, _SCALE = 16384, 10.0  # of the table, which is even in r* / (|r*| + scale), and good to 1e-9
_STRETCH = 15.0


def potential_table(l: int) -> Real:
    """(4, pieces): cubics for the potential times (|r*| + scale)^2."""
    x = np.linspace(-1, 1, _PIECES + 1)[1:-1]
    star = _SCALE * x / (1 - np.abs(x))
    y = wrightomega(star / 2 - 1)
    r = 2 * (1 + y)
    values = 2 * y / r * (l * (l + 1) / r**2 - 6 / r**3) * (np.abs(star) + _SCALE) ** 2
    halves = np.r_[0, values[: _PIECES // 2]], np.r_[values[_PIECES // 2 - 1 :], l * (l + 1)]
    return np.hstack([CubicSpline(np.arange(len(half)), half).c for half in halves])


@numba.njit(fastmath=True, error_model="numpy")
def _march(u: Real, du: Real, v: Real, dv: Real, data: Real, table: Real) -> Real:
    """Q on future scri. u runs backwards in its arrays, so that an antidiagonal is contiguous in all."""
    n = len(v)
    older, old, new, scri = np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1)
    old[1], c3, c2, c1, c0 = data[1], table[0], table[1], table[2], table[3]
    for level in range(2, 2 * n + 1):
        first, last = max(1, level - n), min(n, level - 1)
        shift = n - level + first
        us, dus, vs, dvs = u[shift:], du[shift:], v[first - 1 :], dv[first - 1 :]
        south, west, east, north = older[first - 1 :], old[first - 1 :], old[first:], new[first:]
        for k in range(last - first + 1):
            star = 0.5 * (vs[k] - us[k])
            inverse = 1 / (abs(star) + _SCALE)
            place = min((1 + star * inverse) * (_PIECES / 2), _PIECES - 1e-9)
            piece = np.uint32(place)
            x = place - piece
            cubic = ((c3[piece] * x + c2[piece]) * x + c1[piece]) * x + c0[piece]
            weight = cubic * inverse * inverse * dus[k] * dvs[k] * (1 / 16)
            north[k] = (1 - weight) / (1 + weight) * (east[k] + west[k]) - south[k]
        if level <= n:
            new[level] = data[level]
        else:
            scri[level - n] = new[n]
        older, old, new = old, new, older
    return scri


def _times(x: Real, start: float, length: float) -> tuple[Real, Real]:
    """From `start` at x = 0 to infinity at x = 1, nearly evenly for `length`; and the derivative."""
    rest = np.maximum(1 - x, 1e-30)
    return start + length * x + _STRETCH * x * x / rest**2, length + 2 * _STRETCH * x / rest**3


def scatter(
    news: Callable[[Real], Real], table: Real, span: tuple[float, float], steps: int, grids: int
) -> tuple[Real, Real]:
    """The retarded times of the coarsest grid, and the news there, for data that start with the span."""
    (start, until), answers = span, []
    for n in steps * 2 ** np.arange(grids):
        middles, edges = (np.arange(n) + 0.5) / n, np.arange(n + 1) / n
        v, dv = _times(middles, start, 1.2 * (until - start))
        back, du = _times(middles, -until, 1.2 * (until - start))
        data = news(_times(edges, start, 1.2 * (until - start))[0])
        answers.append(_march(-back, du / n, v, dv / n, data, table)[:: n // steps])
    for order in range(1, grids):
        answers = [fine + (fine - coarse) / (4**order - 1) for coarse, fine in pairwise(answers)]
    return -_times(np.arange(steps, -1, -1) / steps, -until, 1.2 * (until - start))[0], answers[0]
