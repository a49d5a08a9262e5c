"""Waves whose five fields are known on both scris, from potentials in long doubles. No cell is asked.

A profile is a function of z and a count, and gives so many derivatives, (count, n).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from math import comb, factorial

import mpmath
import numpy as np
from numpy.polynomial import legendre

from spin2.codegen.kernel import load_kernel
from spin2.derive.solutions.potentials import potential_weights
from spin2.signals import Signal

WIDE = np.longdouble
PI = 4 * np.arctan(WIDE(1))
SIGNS = (-1) ** np.arange(5)[:, None]


def product(*profiles):
    def derivatives(z, count):
        total = profiles[0](z, count)
        for other in (profile(z, count) for profile in profiles[1:]):
            total = [sum(comb(m, j) * total[j] * other[m - j] for j in range(m + 1)) for m in range(count)]
        return np.array(total)

    return derivatives


def power(exponent, start=0.0, unit=1.0):
    """((z - start) / unit)^exponent, and zero where that base is not positive."""

    def derivatives(z, count):
        x, orders = (z - start) / unit, np.arange(count, dtype=WIDE)
        falling = np.cumprod(np.append(WIDE(1), (exponent - orders[:-1]) / unit))
        base = np.where(x > 0, x, 1)
        return falling[:, None] * (x > 0) * base**exponent / base ** np.arange(count)[:, None]

    return derivatives


def logarithm(z, count):
    z = np.where(z > 0, z, 1)
    return np.array([np.log(z), *(-factorial(m - 1) / (-z) ** m for m in range(1, count))])


def packet(centre, width, frequency):
    """exp(-((z - centre) / width)^2) cos(frequency (z - centre) + 1)."""

    def derivatives(z, count):
        x = (z - centre) / width
        rate, terms = (
            -2 * x / width + 1j * frequency,
            [0, np.exp(-x * x + 1j * (frequency * (z - centre) + 1))],
        )
        for m in range(count - 1):
            terms.append(rate * terms[-1] - 2 * m * terms[-2] / width / width)
        return np.real(terms[1:]) * (np.abs(x) < 7.5)

    return derivatives


def bump(start, end, order, frequency=0.0):
    """It has order - 1 continuous derivatives."""
    half = (end - start) / 2
    return product(power(order, start, half), power(order, end, -half), packet(start, np.inf, frequency))


def continued(profile, low, high):
    """The profile between `low` and `high`, and beyond them the polynomial of its derivatives there."""

    def derivatives(z, count):
        inside = np.clip(z, low, high)
        at = profile(inside, count)
        steps = [(z - inside) ** j / factorial(j) for j in range(count)]
        return np.array([sum(at[m + j] * steps[j] for j in range(count - m)) for m in range(count)])

    return derivatives


@cache
def _weights(l):
    return np.array([[WIDE(str(d.evalf(25))) for d in row] for row in potential_weights(l)])


@cache
def _gauss_rule(count=12):
    x, series = legendre.leggauss(count)[0].astype(WIDE), np.eye(count + 1, dtype=WIDE)[-1]
    x -= legendre.legval(x, series) / legendre.legval(x, legendre.legder(series))
    return (1 + x) / 2, 1 / ((1 - x * x) * legendre.legval(x, legendre.legder(series)) ** 2)


@dataclass(frozen=True)
class ThroughOrigin:
    """The regular solution whose potential G has the derivative `profile` of order l - 2, at v = -cot(pi r).

    `outgoing` is the same less its polynomial at late times, if it has one.
    """

    l: int
    profile: Callable
    breaks: tuple = ()  # values of v
    features: tuple = ()
    outgoing: Callable | None = None
    gauge = "full-diagonal"
    options = {}  # noqa: RUF012

    def factors(self, r):
        """psi_k on past scri, for kappa = cos(pi r / 2), over the profile's derivative of order 4 - k."""
        k, (s, c) = np.arange(5)[:, None], np.sin(PI / 2 * np.array([r, 1 - r]))
        ladder = np.sqrt(WIDE(self.l * (self.l + 1)) - (k[:4] - 1) * (k[:4] - 2))
        return np.cumprod(np.append(WIDE(1), ladder))[:, None] * c**3 * (2 * s * c) ** (k - 5)

    def _fields(self, profile, r, side):
        r = np.clip(np.asarray(r, WIDE), 1e-17, 1 - WIDE(1e-17))
        time = side * np.cos(PI * r) / np.sin(PI * np.minimum(r, 1 - r))
        return self.factors(r) * profile(time, 5)[::-1]

    def past(self, r):
        return self._fields(self.profile, r, -1)

    def future(self, r):
        return ((-1) ** (self.l + 1) * SIGNS * self._fields(self.outgoing or self.profile, r, 1))[::-1]

    def modes(self):
        breaks, probes = (tuple(0.5 + np.arctan(v) / np.pi) for v in (self.breaks, self.features))
        return [Signal(0, lambda r: self.past(r).astype(complex), None, breaks, probes)]


@dataclass(frozen=True)
class OffWall:
    """The ingoing potential H(z), with z = 2 rhat on past scri, and its echo from the wall's ODE.

    H must vanish well before the wall. An exact wall is given what a reflecting one would send back.
    """

    l: int
    profile: Callable
    breaks: tuple = ()  # values of z
    features: tuple = ()
    boundary: str = "reflect"
    wall: float = 3.0
    gauge = "diagonal"

    @property
    def options(self):
        return {"boundary": self.boundary, "rhat_max": self.wall}

    @cached_property
    def _ode(self):
        """The weights of the derivatives of J and of H in psi_4 + psi_0, or in psi_4; and the roots."""
        d, back = _weights(self.l) * WIDE(self.wall) ** np.arange(self.l + 3), self.boundary != "absorb"
        of_J, of_H = d[0] + back * d[4], d[4] + back * d[0]
        with mpmath.workdps(30):
            roots = mpmath.polyroots([mpmath.mpf(str(c)) for c in of_J[::-1]], 200, extraprec=200)
            roots = np.array([WIDE(str(root.real)) + 1j * WIDE(str(root.imag)) for root in roots])
        return of_J / of_J[-1], of_H / of_J[-1], roots

    def _echo(self, u):
        """The derivatives of J, by the ODE's Green function."""
        (of_J, of_H, roots), end, count = self._ode, 2 * WIDE(self.wall), self.l + 3
        graded = 0.5 ** np.arange(60) / 100
        places = np.concatenate([np.linspace(0, end, 400), self.breaks, self.features, graded])
        u = u.clip(0, end)
        edges = np.unique(np.append(u, end - places).clip(0, end))
        nodes, weights = _gauss_rule()
        s = edges[:-1, None] + np.diff(edges)[:, None] * nodes
        force = -(of_H @ self.profile(end - s.ravel(), count)).reshape(s.shape)
        parts = (np.exp(-roots[:, None, None] * s) * force) @ weights * np.diff(edges)
        sums = np.cumsum(np.hstack([0 * parts[:, :1], parts]), axis=1)[:, np.searchsorted(edges, u)]
        residues = 1 / (roots[:, None] - roots + np.eye(len(roots))).prod(axis=1)
        lower = (
            (residues * roots ** np.arange(count - 1)[:, None]) @ (np.exp(roots[:, None] * u) * sums)
        ).real
        return np.vstack([lower, -of_J[:-1] @ lower - of_H @ self.profile(end - u, count)])

    def fields(self, t, rhat, echo=True):
        """(5, n), in the horizontal gauge."""
        x, d, count = np.maximum(np.asarray(rhat, WIDE), 1e-30), _weights(self.l), self.l + 3
        powers = x ** (np.arange(count)[:, None] - self.l)
        psi = d @ (powers * self.profile(np.maximum(x * (1 - t), 1e-80), count))
        if echo:
            psi += d[::-1] @ (powers * self._echo(x * (1 + t)))
        return SIGNS * psi

    def past(self, rhat):
        return self.fields(-1, rhat, echo=False)

    def future(self, rhat):
        return self.fields(1, rhat)

    def modes(self):
        def wall(t):
            return self.fields(t, self.wall + 0 * t)[4].astype(complex)

        breaks, probes = (tuple(np.divide(z, 2)) for z in (self.breaks, self.features))
        scri = lambda rhat: self.past(rhat).astype(complex)  # noqa: E731
        return [Signal(0, scri, wall if self.boundary == "exact" else None, breaks, probes)]


def from_data(data, low, high, **wall):
    """The wave of a real data set whose psi_0 vanishes outside (low, high). At a wall l must be 2."""
    if data.domain.has_wall:
        lower = _weights(2)[::-1]

        def potential(z, count):
            psi, terms = (SIGNS * data(z / 2).real)[::-1], []
            for m in range(5):
                terms.append((psi[m] - sum(lower[m, j] * terms[j] for j in range(m))) / lower[m, m])
            return np.array(terms) * (z / 2) ** (2 - np.arange(5)[:, None])

        whole = continued(potential, 2 * WIDE(low), 2 * WIDE(wall["wall"]))
        at_zero = whole(np.zeros(1), 5) * (np.arange(5) > 1)[:, None]  # the first two are rounding

        def inner(z, count):
            return np.where(z < 2 * low, continued(lambda *_: at_zero, 0, 0)(z, count), whole(z, count))

        return OffWall(2, inner, tuple(2 * np.array(data.breaks)), **wall)

    def profile(v, count):
        r = 0.5 + np.arctan(v) / PI
        return (data(r).real / ThroughOrigin(data.l, None).factors(r))[::-1]

    first, last = -1 / np.tan(PI * np.array([low, high]))
    whole, late = continued(profile, first, last), continued(profile, last, last)
    return ThroughOrigin(
        data.l, whole, outgoing=lambda u, count: (whole(u, count) - late(u, count)) * (u < last)
    )


def true_errors(wave, run):
    """(5): of the first mode, at the run's points and in each interval of its mesh, up to both ends."""
    edges = run.expansion.scri_edges[::-1] + (1 - run.expansion.extent)
    r = np.append(run.scri_plus.r, edges[:-1, None] + np.diff(edges)[:, None] * [0.02, 0.3, 0.55, 0.9])
    geometry, count = load_kernel(wave.gauge).geometry(r), len(run.scri_plus.r)
    psi = run.expansion.at(np.ones(len(r)), 1 - r)[0] * geometry.from_level
    psi[:, :count] = run.scri_plus.psi[0]
    exact = (wave.future(1 - r if wave.options else 1 - WIDE(1 - r)) * geometry.from_data).astype(float)
    undefined = np.isnan(psi) & (r < edges[0] + 1e-8) & (run.expansion.singular.min() < 2)
    return np.where(undefined, 0, np.abs(psi - exact)).max(axis=1) / np.abs(exact).max()


def drawn_rough(seed):
    """A wave off a wall whose potential has a logarithm or a fractional power, and its psi_0's fall-off."""
    random = np.random.default_rng([24, seed])
    l, boundary = int(random.integers(2, 7)), ("exact", "reflect")[seed // 2 % 2]
    p = int(random.integers(3, max(l, 3) + 1)) if seed % 2 else round(random.uniform(2.25, 4.5), 2)
    wall, order = round(random.uniform(1, 5), 2), l + int(random.integers(6, 12))
    factors = (
        power(l + p),
        power(order, end := wall * random.uniform(1, 1.6), -end),
        *[logarithm] * (seed % 2),
    )
    return OffWall(l, product(*factors), (end,), boundary=boundary, wall=wall), p


def drawn(seed):
    """A wave and a tolerance. The seeds go through the origin and the three walls, smooth and with kinks."""
    random = np.random.default_rng([13, seed])
    inner, kinks = ("origin", "reflect", "origin", "absorb", "origin", "exact")[seed % 6], seed // 6 % 2
    l, wall = int(random.choice([2, 2, 3, 4, 5, 6, 8])), round(10 ** random.uniform(-0.5, 1), 2)
    if inner == "origin":
        centre, width, spare = (
            random.normal(0, 1) * 10 ** random.uniform(0, 1.2),
            10 ** random.uniform(-1.3, 0.3),
            4,
        )
    else:
        centre, spare = wall * random.uniform(0.6, 1.3), l + 2
        width = min(centre, 1.6 * wall - centre) / 8 * 10 ** random.uniform(-0.7, 0)
    frequency = random.choice([0, 1]) * random.uniform(0, 12) / width
    features = tuple(centre + width * np.linspace(-7, 7, 101))
    if kinks:
        breaks = (centre - 4 * width, centre + 4 * width)
        profile = bump(*breaks, spare + int(random.integers(1, 9)), frequency)
    else:
        breaks, profile = (), packet(centre, width, frequency)
    parts = l, profile, breaks, features
    wave = ThroughOrigin(*parts) if inner == "origin" else OffWall(*parts, inner, wall)
    return wave, float(10.0 ** -random.integers(4, 11))
