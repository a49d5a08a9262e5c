"""Exact solutions as fast functions, independent of the pipeline's numerics."""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev
from precise_solutions import evaluate_semi, evaluate_whole
from scipy.integrate import solve_ivp

from spin2.derive.solutions.potentials import potential_weights, z
from spin2.signals import Signal


def tabulated(exact, low, high, degree):
    """Five smooth functions of one variable, from their values in mpmath at Chebyshev points."""
    nodes = (low + high) / 2 + (high - low) / 2 * np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
    values = np.array([[float(value) for value in exact(float(x))] for x in nodes])
    series = [Chebyshev.fit(nodes, column, degree, domain=[low, high]) for column in values.T]
    return lambda x: np.array([s(np.asarray(x)) for s in series])


@dataclass(frozen=True)
class Analytic:
    """The solution with potentials H and J, in the horizontal gauge, out to a wall."""

    l: int
    H: sp.Expr
    J: sp.Expr
    wall: float
    degree: int = 40

    @cache  # noqa: B019
    def slice(self, t):
        return tabulated(lambda x: evaluate_semi(self.l, self.H, self.J, t, x), 0, self.wall, self.degree)

    def at(self, t, rhat):
        return np.array([float(value) for value in evaluate_semi(self.l, self.H, self.J, t, rhat)])

    @cache  # noqa: B019
    def wave(self):
        at_wall = tabulated(lambda t: self.at(t, self.wall), -1, 1, self.degree)
        return Signal(0, self.slice(-1.0), lambda t: at_wall(t)[4])


@cache
def analytic(l, wall=1.0):
    """No polynomial, and not zero on the cylinder."""
    return Analytic(l, z**l * sp.exp(-z) + z ** (l + 2) * sp.sin(2 * z), z ** (l + 3) * sp.cos(z), wall)


@cache
def paper(wall=3.0):
    """The paper's exact solution."""

    def fields(t, x):
        return np.array(
            [(-1) ** k * comb(4, k) ** 0.5 * x**2 * (1 - t) ** k * (1 + t) ** (4 - k) for k in range(5)]
        )

    return Signal(0, lambda x: fields(-1, x), lambda t: fields(t, wall)[4]), lambda x: fields(1, x)


def _weights(l):
    return np.array(potential_weights(l), dtype=float)


@dataclass(frozen=True)
class Reflected:
    """A Gaussian ingoing potential and its echo from the wall psi_4 = sign psi_0, by the wall's ODE.

    For the wall psi_4 = -conj(psi_0), the sign is -1 for the real part of a mode m = 0, and for
    psi_m + (-1)^m conj(psi_-m) in general. It is +1 for the imaginary part, and for the difference.
    """

    l: int = 2
    wall: float = 3.0
    centre: float = 1.6  # in rhat on past scri
    width: float = 0.2
    sign: int = -1

    def ingoing(self, v):
        """H and its derivatives up to order l + 2."""
        y, scale = (np.asarray(v) - 2 * self.centre) / (2 * self.width), 2 * self.width
        hermite = np.polynomial.hermite.Hermite.basis
        return np.array(
            [(-scale) ** (self.l + 2 - m) * hermite(m)(y) * np.exp(-y * y) for m in range(self.l + 3)]
        )

    @cache  # noqa: B019
    def outgoing(self):
        """J and its derivatives, as a function of x (1 + t)."""
        d = _weights(self.l) * self.wall ** (np.arange(self.l + 3) - self.l)
        of_J, of_H = d[0] - self.sign * d[4], d[4] - self.sign * d[0]

        def completed(u, lower):
            highest = -(of_J[:-1] @ lower + of_H @ self.ingoing(2 * self.wall - u)) / of_J[-1]
            return np.concatenate([lower, [highest]])

        start, span = np.zeros(self.l + 2), (0, 2 * self.wall)
        options = {"rtol": 3e-14, "atol": 1e-30, "max_step": self.width / 10, "dense_output": True}
        solution = solve_ivp(lambda u, y: completed(u, y)[1:], span, start, "DOP853", **options).sol
        return lambda u: completed(u, solution(u))

    def fields(self, t, rhat):
        """In the horizontal gauge, (5, n)."""
        x = np.maximum(rhat, 1e-3)  # nothing is so near the cylinder
        d, powers = _weights(self.l), x ** (np.arange(self.l + 3)[:, None] - self.l)
        H, J = self.ingoing(x * (1 - t)), self.outgoing()(x * (1 + t))
        return (-1) ** np.arange(5)[:, None] * (d @ (powers * H) + d[::-1] @ (powers * J)) * (rhat > 1e-3)

    def wave(self, m=0, amplitude=1):
        return Signal(m, lambda rhat: amplitude * self.fields(-1, rhat))


def whole_fields(l, G, t, r):
    """The solution that is regular at the origin, in the gauge kappa = pi (1 - r), (5, n)."""
    return np.array([[float(value) for value in evaluate_whole(l, G, t, float(x))] for x in r]).T


@cache
def piecewise(l, G, t, pieces=12, degree=23):
    """`whole_fields` on one slice, as a fast function of r."""
    parts = [
        tabulated(lambda r: evaluate_whole(l, G, t, r), j / pieces, (j + 1) / pieces, degree)
        for j in range(pieces)
    ]

    def values(r):
        found, piece = np.zeros((5, len(r))), np.clip((r * pieces).astype(int), 0, pieces - 1)
        for j in np.unique(piece):
            found[:, piece == j] = parts[j](r[piece == j])
        return found

    return values


def gaussian(l):
    """A potential G, and its wave on past scri for kappa = cos(pi r / 2)."""
    G = sp.exp(-4 * z**2)
    return G, Signal(0, lambda r: piecewise(l, G, -1.0)(r) * (np.sinc((1 - r) / 2) / 2) ** 3)
