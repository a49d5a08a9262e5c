"""The work that every contender does, and its NumPy version.

Diagonal gauge, l = 2, 0 <= r <= 1, the diagonal-norm SBP 4-2 operator with a penalty at the wall, and RK4
from t = 0 with a step of half the spacing. A contender is `prepare(points, steps)`, which gives a function
from the fields (5, points) to the fields after those steps.
"""

from collections.abc import Callable

import numpy as np

from spin2.arrays import Real

Advance = Callable[[Real], Real]

HALF_ROOT_6 = 6**0.5 / 2
SIGNS = (1.0, -2.0, 2 * HALF_ROOT_6, -2.0, 1.0)
PENALTY = 48 / 17
LEFT = np.array(
    [
        [-24 / 17, 59 / 34, -4 / 17, -3 / 34, 0, 0],
        [-1 / 2, 0, 1 / 2, 0, 0, 0],
        [4 / 43, -59 / 86, 0, 59 / 86, -4 / 43, 0],
        [3 / 98, 0, -59 / 98, 0, 32 / 49, -4 / 49],
    ]
)
RIGHT = -np.flip(LEFT).copy()


def step_size(points: int) -> float:
    """Half the spacing."""
    return 0.5 / (points - 1)


def mu_on(points: int) -> Real:
    """kappa / rhat. Then kappa = 1 - mu, and kappa' = -mu^2."""
    return 1 / (2 - np.linspace(0, 1, points))


def exact(t: float, points: int) -> Real:
    """(5, points): a solution that is a polynomial in t."""
    mu = mu_on(points)
    return np.array(
        [
            sign * mu * (1 - mu) ** 2 * (1 + t * mu) ** (4 - k) * (1 - t * mu) ** k
            for k, sign in enumerate(SIGNS)
        ]
    )


def at_wall(t: Real | float) -> Real | float:
    """psi_4 of `exact` at r = 0."""
    return (1 - t / 2) ** 4 / 8


def rates_on(points: int) -> Callable[[float, Real, Real, Real], list[Real]]:
    """d_t psi from the fields and d_r of psi_0 and psi_4, with all that depends on r alone made once."""
    mu = mu_on(points)
    kappa, slope, own, twice, rooted = 1 - mu, -(mu**2), mu - 3 * mu**2, 2 * mu, HALF_ROOT_6 * mu

    def rates(t: float, psi: Real, dr_0: Real, dr_4: Real) -> list[Real]:
        tilt, middle = t * slope, HALF_ROOT_6 * psi[2]
        return [
            (kappa * dr_0 - own * psi[0] - twice * psi[1]) / (1 + tilt),
            mu * (psi[0] + psi[1] - middle),
            rooted * (psi[1] - psi[3]),
            mu * (middle - psi[3] - psi[4]),
            (twice * psi[3] + own * psi[4] - kappa * dr_4) / (1 - tilt),
        ]

    return rates


def prepare(points: int, steps: int) -> Advance:
    """NumPy as a contender, and the reference for the others."""
    rates, dt, per_spacing = rates_on(points), step_size(points), points - 1
    left, right = LEFT * per_spacing, RIGHT * per_spacing
    stencil = np.array([1, -8, 0, 8, -1]) * per_spacing / 12

    def derivative(values: Real) -> Real:
        slopes = np.correlate(values, stencil, "same")
        slopes[:4], slopes[-4:] = left @ values[:6], right @ values[-6:]
        return slopes

    def rate(t: float, psi: Real) -> Real:
        dr_4 = derivative(psi[4])
        dr_4[0] += PENALTY * per_spacing * (psi[4, 0] - at_wall(t))
        return np.array(rates(t, psi, derivative(psi[0]), dr_4))

    def advance(psi: Real) -> Real:
        for t in (dt * n for n in range(steps)):
            k1 = rate(t, psi)
            k2 = rate(t + dt / 2, psi + dt / 2 * k1)
            k3 = rate(t + dt / 2, psi + dt / 2 * k2)
            k4 = rate(t + dt, psi + dt * k3)
            psi = psi + dt / 6 * (k1 + k4 + 2 * (k2 + k3))
        return psi

    return advance
