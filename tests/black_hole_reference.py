"""Scattering off a static hole in the frequency domain. It shares no code and no method with the solver.

For M = 1, Q = exp(-i w t +- i w r*) p(r) solves a master equation of potential F W if

    F p'' + (F' +- 2 i w) p' - W p = 0.

The wave that goes into the horizon is carried out to r = 4. The one that goes out to infinity is carried
in to r = 4 along the line 4 + i s, on which it decays and does not oscillate. Both take Radau steps.
"""

from functools import cache

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.polynomial import legendre

STAGES, MEETING = 10, 4.0


class Hole:
    """The metric of a formula F(r) with the mass 1, whose horizon is its last zero below r = 2.1."""

    def __init__(self, formula):
        r = sp.Symbol("r")
        F = sp.sympify(formula, rational=True)
        self.F, self.slope, precise = (
            sp.lambdify(r, F),
            sp.lambdify(r, F.diff(r)),
            sp.lambdify(r, F, "mpmath"),
        )
        with mp.workdps(40):
            outer = next(x for x in np.arange(2.1037, 0, -0.01) if precise(x - 0.01) < 0)
            self.horizon = float(mp.findroot(precise, (outer - 0.01, outer), solver="anderson"))
            rest = mp.quad(
                lambda w: (1 / precise(1 / w) - 1 - 2 * w) / w**2, [0, 0.25], method="gauss-legendre"
            )
        self.tortoise = MEETING + 2 * np.log(MEETING / 2) - float(rest)


SCHWARZSCHILD = Hole("1 - 2/r")


def _radau():
    """The nodes in (0, 1], and the matrix that integrates from 0 to each."""
    nodes = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)
    integrals = legendre.legval(nodes, legendre.legint(np.eye(STAGES), lbnd=-1)).T
    return (1 + nodes) / 2, integrals @ np.linalg.inv(legendre.legvander(nodes, STAGES - 1)) / 2


def _potential(hole, l, parity, r):
    """`parity` is "even" or "odd" for gravity, and else the field's name."""
    if parity in ("scalar", "maxwell"):
        return l * (l + 1) / r**2 + (parity == "scalar") * hole.slope(r) / r
    n = (l - 1) * (l + 2) / 2
    if parity == "odd":
        return l * (l + 1) / r**2 - 6 / r**3
    return (2 * n**2 * (n + 1) * r**3 + 6 * n**2 * r**2 + 18 * n * r + 18) / (r**3 * (n * r + 3) ** 2)


def _carry(hole, l, parity, twist, path, p, slope):
    """p and p' at the end of a path, for each twist = +-2 i w. The unknown is p' at the nodes."""
    nodes, integral = _radau()
    derivative = np.linalg.inv(integral)
    for start, step in zip(path, np.diff(path), strict=False):
        r = start + step * nodes
        F, W = hole.F(r), _potential(hole, l, parity, r)
        stiffness = F[:, None] * derivative / step
        matrix = stiffness + np.diag(hole.slope(r)) - step * W[:, None] * integral
        known = slope[:, None] * stiffness.sum(axis=1) + p[:, None] * W
        slopes = np.linalg.solve(matrix + twist[:, None, None] * np.eye(STAGES), known[..., None])[..., 0]
        p, slope = p + step * slopes @ integral[-1], slopes[:, -1]
    return p, slope


def amplitudes(l, parity, w, hole=SCHWARZSCHILD):
    """R and T for w > 0: Q = exp(-i w v) + R exp(-i w u) far out, and T exp(-i w v) on the horizon."""
    twist, ones = 2j * w, np.ones(len(w), complex)
    outwards = hole.horizon + (MEETING - hole.horizon) * np.linspace(0, 1, 17) ** 2
    first = _potential(hole, l, parity, hole.horizon) / (hole.slope(hole.horizon) - twist)
    y, dy = _carry(hole, l, parity, -twist, outwards, ones, first)
    heights = 2.0 ** np.r_[64:24:-2, 24:12:-1, 12 : -2 : -min(1.4 / np.sqrt(l + 1), 0.3), -np.inf]
    far = MEETING + 1j * heights[0]
    first = -l * (l + 1) / (twist * far)  # of the series in 1/r
    p, dp = _carry(hole, l, parity, twist, MEETING + 1j * heights, 1 + first, -first / far)
    F, tortoise = hole.F(MEETING), hole.tortoise
    with_outgoing = F * (y * dp - dy * p) + twist * y * p
    with_ingoing = F * (y * dp.conj() - dy * p.conj()) * np.exp(-twist * tortoise)
    return -with_ingoing / with_outgoing, twist / with_outgoing


@cache
def _frequencies():
    """Gauss panels up to M omega = 4.5. They shrink towards 0, where R has a term omega ln omega."""
    edges = np.r_[0, 0.1 * 4.0 ** np.arange(-13, 0), np.arange(1, 46) / 10]
    nodes, weights = legendre.leggauss(16)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


@cache
def _response(l, parity, hole):
    return tuple(np.r_[x, x.conj()] for x in amplitudes(l, parity, _frequencies()[0], hole))


class Reference:
    """The response to an ingoing potential h in a mode with m not 0, given as Int h exp(i omega v) dv.

    Good for times within some 130 M of the wave's arrival.
    """

    def __init__(self, spectrum, l, mass=1.0, field=None, hole=SCHWARZSCHILD):
        w, weights = _frequencies()
        self.omega, self.weights = np.r_[w, -w] / mass, np.r_[weights, weights] / (2 * np.pi * mass)
        self.given, self.mirrored = spectrum(self.omega), spectrum(-self.omega).conj()
        (self.even, self.passed), (self.odd, _) = (_response(l, field or x, hole) for x in ("even", "odd"))

    def _sum(self, spectrum, times, order):
        return np.exp(-1j * np.outer(times, self.omega)) @ (
            self.weights * spectrum * (-1j * self.omega) ** order
        )

    def outgoing(self, u, order):
        """This derivative of the strain on future scri, in the same mode."""
        return self._sum((self.even + self.odd) / 2 * self.given, u, order)

    def echo(self, u, order):
        """(-1)^m times that in the mode -m."""
        return self._sum((self.even - self.odd) / 2 * self.mirrored, u, order)

    def absorbed(self, v, order):
        return self._sum(self.passed * self.given, v, order)

    def energies(self):
        """In, out and absorbed, with the factor of gravity."""
        density = self.weights * abs(self.omega * self.given) ** 2 / (16 * np.pi)
        return density.sum(), density @ abs(self.odd) ** 2, density @ abs(self.passed) ** 2


def packet(centre, width, frequency, amplitude=1):
    """Formula and spectrum of amplitude exp(-x^2 / (2 width^2) - i frequency x), x = v - centre."""
    x, amplitude = f"(v - ({centre!r}))", complex(amplitude)
    factor = f"({amplitude.real!r} + I*({amplitude.imag!r}))"

    def spectrum(omega):
        exponent = 1j * omega * centre - (width * (omega - frequency)) ** 2 / 2
        return amplitude * width * np.sqrt(2 * np.pi) * np.exp(exponent)

    return f"{factor} * exp(-{x}^2/(2*{width!r}^2) - I*({frequency!r})*{x})", spectrum
