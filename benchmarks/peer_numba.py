"""Numba, tuned: fused stages, fast-math, and a compilation for each size.

All rows lie in one array at offsets that are constants, from which LLVM proves that they do not overlap.
"""

from typing import Any

import numba
import numpy as np
import problem
from problem import HALF_ROOT_6, LEFT, PENALTY, RIGHT

from spin2.arrays import Real

_OPTIONS: dict[str, Any] = {"fastmath": True, "error_model": "numpy"}
_ROWS = 23  # the fields, three stages of them, mu, and the two inverse coefficients of d_t


def _stage(stage: int, points: int, row: int) -> Any:
    old, new = 5 * stage * row, 5 * (stage + 1) % 20 * row
    old_4, mus, inverses, per_twelve_h = old + 4 * row, 20 * row, 21 * row, (points - 1) / 12

    @numba.njit(inline="always", **_OPTIONS)
    def base(work: Real, place: int, latest: float) -> float:
        start = work[place]
        if stage == 3:
            return start + (work[5 * row + place] + 2 * work[10 * row + place] + latest - 4 * start) * (1 / 3)
        return start

    @numba.njit(inline="always", **_OPTIONS)
    def point(work: Real, i: int, dr_0: float, dr_4: float, step: float, t: float) -> None:
        mu = work[mus + i]
        if stage % 2:  # the next stage has the same time, and takes these over
            tilt = t * mu * mu
            both = 1 / (1 - tilt * tilt)
            inverse_0, inverse_4 = both + both * tilt, both - both * tilt
            work[inverses + i], work[inverses + row + i] = inverse_0, inverse_4
        else:
            inverse_0, inverse_4 = work[inverses + i], work[inverses + row + i]
        kappa, own, scale = per_twelve_h - per_twelve_h * mu, 1 - 3 * mu, step * mu
        psi_0, psi_1, psi_2 = work[old + i], work[old + row + i], work[old + 2 * row + i]
        psi_3, psi_4 = work[old + 3 * row + i], work[old_4 + i]
        base_0, base_1 = base(work, i, psi_0), base(work, row + i, psi_1)
        base_2, base_3 = base(work, 2 * row + i, psi_2), base(work, 3 * row + i, psi_3)
        base_4 = base(work, 4 * row + i, psi_4)
        work[new + i] = base_0 + step * inverse_0 * (kappa * dr_0 - mu * (own * psi_0 + 2 * psi_1))
        work[new + row + i] = base_1 + scale * (psi_0 + psi_1 - HALF_ROOT_6 * psi_2)
        work[new + 2 * row + i] = base_2 + scale * HALF_ROOT_6 * (psi_1 - psi_3)
        work[new + 3 * row + i] = base_3 + scale * (HALF_ROOT_6 * psi_2 - psi_3 - psi_4)
        work[new + 4 * row + i] = base_4 + step * inverse_4 * (mu * (own * psi_4 + 2 * psi_3) - kappa * dr_4)

    @numba.njit(inline="always", **_OPTIONS)
    def centred(work: Real, first: int) -> float:
        return 8 * (work[first + 3] - work[first + 1]) - (work[first + 4] - work[first])

    @numba.njit(**_OPTIONS)
    def sweep(work: Real, step: float, t: float) -> None:
        for i in range(points - 8):
            point(work, i + 4, centred(work, old + 2 + i), centred(work, old_4 + 2 + i), step, t)
        for i in range(4):
            left_0 = left_4 = right_0 = right_4 = 0.0
            for j in range(6):
                left_0 += LEFT[i, j] * work[old + j]
                left_4 += LEFT[i, j] * work[old_4 + j]
                right_0 += RIGHT[i, j] * work[old + points - 6 + j]
                right_4 += RIGHT[i, j] * work[old_4 + points - 6 + j]
            if i == 0:
                left_4 += PENALTY * (work[old_4] - (1 - t / 2) ** 4 / 8)
            point(work, i, 12 * left_0, 12 * left_4, step, t)
            point(work, points - 4 + i, 12 * right_0, 12 * right_4, step, t)

    return sweep


def prepare(points: int, steps: int) -> problem.Advance:
    """A contender, as problem.py defines one."""
    row = 8 * (-(-points // 8) | 1)  # an odd number of cache lines, so that rows fall into different sets
    first, second, third, fourth = (_stage(stage, points, row) for stage in range(4))
    dt, mu = problem.step_size(points), problem.mu_on(points)

    @numba.njit(**_OPTIONS)
    def loop(work: Real) -> None:
        for n in range(steps):
            first(work, dt / 2, n * dt)
            second(work, dt / 2, (n + 0.5) * dt)
            third(work, dt, (n + 0.5) * dt)
            fourth(work, dt / 6, (n + 1) * dt)

    memory = np.zeros(_ROWS * row + 16)
    work = memory[-memory.ctypes.data % 64 // 8 + 4 :][: _ROWS * row]  # the first interior point is aligned

    def advance(psi: Real) -> Real:
        rows = work.reshape(_ROWS, row)[:, :points]
        rows[:5], rows[20], rows[21:] = psi, mu, 1
        loop(work)
        return rows[:5]

    return advance
