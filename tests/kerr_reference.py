"""Scattering off a Kerr hole of mass 1, in the frequency domain. Nothing here comes from spin2.

Teukolsky's radial equation and Starobinsky's constant are typed as the literature has them. Fields go as
exp(-i w t). With K = (r^2 + a^2) w - a m and R = exp(i Int K/Delta) y, that equation of spin weight s is

    Delta y'' + ((s + 1) Delta' + 2 i K) y' + (2 i (2s + 1) w r - lambda) y = 0,

and R = Delta^-s exp(-i Int K/Delta) y gives the same with -s, -w, -m and lambda + 2s. Power series solve it.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import eval_jacobi

MEETING = 4.0  # the radius at which the solutions are compared


def harmonic(s, l, m, x):
    """Of x = cos(theta), with Condon and Shortley's phase and the norm 1 on -1 < x < 1."""
    p, q, n = abs(m + s), abs(m - s), l - max(abs(m), abs(s))
    norm = (l + 0.5) * factorial(n) * factorial(n + p + q) / (factorial(n + p) * factorial(n + q))
    poles = ((1 - x) / 2) ** (p / 2) * ((1 + x) / 2) ** (q / 2)
    return (-1) ** max(m, -s) * np.sqrt(norm) * poles * eval_jacobi(n, p, q, x)


def spheroidal(s, m, c, count):
    """lambda (w, j) of the first spheroidal harmonics for c = a w, and their spherical parts (w, l, j)."""
    degrees = max(abs(s), abs(m)) + np.arange(count + 12)
    x, weights = leggauss(degrees[-1] + 3)
    table, c = np.array([harmonic(s, int(l), m, x) for l in degrees]), np.asarray(c)[:, None, None]
    cosine, sine_squared = ((table * weights * f) @ table.T for f in (x, 1 - x**2))
    sphere = np.diag((degrees - s) * (degrees + s + 1.0))
    values, vectors = np.linalg.eigh(sphere + 2 * s * c * cosine + c**2 * sine_squared)
    return values[:, :count] - 2 * m * c[:, 0], vectors[:, :count, :count]


@dataclass(frozen=True)
class Radial:
    """The equation above, for arrays w and lam of one shape."""

    a: float
    s: int
    m: int
    w: np.ndarray
    lam: np.ndarray

    def part(self, chosen):
        return Radial(self.a, self.s, self.m, self.w[chosen], self.lam[chosen])

    def about(self, r):
        """The factors of y'', y' and y, as polynomials in the distance from r."""
        a, s, w = self.a, self.s, self.w
        K, pull = (r**2 + a**2) * w - a * self.m, 2j * (2 * s + 1) * w
        drag = [(s + 1) * (2 * r - 2) + 2j * K, 2 * (s + 1) + 4j * w * r, 2j * w]
        return [r**2 - 2 * r + a**2, 2 * r - 2, 1], drag, [pull * r - self.lam, pull]

    def step(self, r, h, y, slope):
        """By Taylor's series. With no slope, r is a horizon, and the solution is the regular one."""
        (p0, p1, _), (q0, q1, q2), (u0, u1) = self.about(r)
        p1, q0, q1, q2, u0, u1 = p1 * h, q0 * h, q1 * h**2, q2 * h**3, u0 * h**2, u1 * h**3
        terms = [0, y] if slope is None else [0, y, slope * h]
        for k in range(48 if slope is None else 30):
            known = (k * (k - 1) * h**2 + k * q1 + u0) * terms[k + 1] + ((k - 1) * q2 + u1) * terms[k]
            ahead = (k + 1) * (k * p1 + q0)
            if slope is None:
                terms.append(-known / ahead)
            else:
                terms.append((known + ahead * terms[k + 2]) / (-(k + 1) * (k + 2) * p0))
        return sum(terms), sum(k * term for k, term in enumerate(terms[1:])) / h

    def carried(self, r, y, slope, end=MEETING):
        """To the end, in steps that are short beside the horizon's distance and the wave's length."""
        outer, r = 1 + np.sqrt(1 - self.a**2), r + 0j * y
        while (going := abs(end - r) > 1e-12).any():
            part, here = self.part(going), r[going]
            (delta, _, _), (drag, _, _), _ = part.about(here)
            reach = abs(here - outer) / np.maximum(3.6, np.sqrt(abs(part.lam)) / 2.5)
            h = (end - here) * np.minimum(1, np.minimum(reach, 4 * abs(delta / drag)) / abs(end - here))
            r[going] = here + h
            y[going], slope[going] = part.step(here, r[going] - here, y[going], slope[going])
        return y, slope

    def from_horizon(self, end=MEETING):
        """The solution that is 1 there."""
        root = np.sqrt(1 - self.a**2)
        r = 1 + root + root / (2 + 2 * abs(self.w) + np.sqrt(abs(self.lam)) / 2)
        return self.carried(r, *self.step(1 + root, r - (1 + root), 1 + 0j * self.w, None), end)

    def from_infinity(self):
        """The solution r^-(2s + 1), brought in along the ray on which the other one dies away."""
        r, power = MEETING + 1j * (20 + abs(self.lam) / 4 + 8 * abs(self.w)) / self.w, -2 * self.s - 1
        (p0, p1, _), (q0, q1, q2), (u0, _) = self.about(0.0)
        terms = [0, 0, r**power]
        for k in range(1, 38):
            n = power - k + 1  # of the latest term
            known = (n * (n - 1 + q1) + u0) * terms[-1] + (n + 1) * (n * p1 + q0) * terms[-2] / r
            terms.append((known + (n + 2) * (n + 1) * p0 * terms[-3] / r**2) / (k * q2 * r))
        return self.carried(r, sum(terms), sum((power - k) * x for k, x in enumerate(terms[2:])) / r)


def _phase(a, m, w, r):
    """The integral of K/Delta, which is w r* far away."""
    gap = 2 * np.sqrt(1 - a**2)
    x = r - 1 - gap / 2
    return w * (r + 2 * np.log((x + gap) / 2)) + (w * (2 + gap) - a * m) / gap * np.log(x / (x + gap))


def radial(a, s, m, w, lam, r):
    """The R of spin weight -s at a radius, for 1/r coming in and nothing out of the past horizon."""
    y = Radial(a, s, -m, -w + 0 * lam, lam - 2 * s).from_horizon(r)[0] * amplitudes(a, s, m, w, lam)[1]
    return (r**2 - 2 * r + a**2) ** s * np.exp(-1j * _phase(a, m, w, r)) * y


def amplitudes(a, s, m, w, lam):
    """For spin weight -s and 1/r coming in: the factors of r^(2s - 1) going out, and Delta^s going down."""
    w, r = w + 0 * lam, MEETING
    ingoing = Radial(a, s, -m, -w, lam - 2 * s)
    (y, dy), (down, d_down) = ingoing.from_horizon(), ingoing.from_infinity()
    up, d_up = Radial(a, -s, m, w, lam).from_infinity()
    delta, phase = r**2 - 2 * r + a**2, _phase(a, m, w, r)
    d_up += up * (2j * ((r**2 + a**2) * w - a * m) - s * (2 * r - 2)) / delta
    wronskian = y * d_up - dy * up  # but for a factor Delta^-s exp(2 i phase)
    return (dy * down - y * d_down) * delta**s * np.exp(-2j * phase) / wronskian, 2j * w / (delta * wronskian)


def starobinsky(a, s, m, w, lam):
    """The angular constant, from the lambda of spin weight -s."""
    b = a * w * (m - a * w)
    squares = {0: 1 + 0 * lam, 1: lam**2 + 4 * b}
    squares[2] = ((lam + 2) ** 2 + 4 * b) * (lam**2 + 36 * b) - 144 * (a * w) ** 2
    squares[2] += (2 * lam + 3) * 48 * a * w * (2 * a * w - m)
    return np.sqrt(abs(squares[s]))


def gain(a, s, l, m, w):
    """The energy out over the energy in, less one, for the spheroidal harmonic l."""
    w = np.atleast_1d(np.asarray(w, float))
    lam = spheroidal(-s, m, a * w, l - max(s, abs(m)) + 1)[0][:, -1]
    squared = starobinsky(a, s, m, w, lam) ** 2 + (s == 2) * 144 * w**2
    return abs(amplitudes(a, s, m, w, lam)[0]) ** 2 * squared / (2 * w) ** (4 * s) - 1


@dataclass(frozen=True)
class Packet:
    """The potential size exp(-(v - centre)^2 / (2 width^2) - i frequency v), in the mode (l, m)."""

    l: int
    m: int
    frequency: float
    width: float
    centre: float = 0.0
    size: complex = 1.0

    @property
    def formula(self):
        size, shift = complex(self.size), f"(v - ({self.centre}))"
        return f"({size.real} + ({size.imag})*I)*exp(-{shift}^2/(2*{self.width}^2) - I*({self.frequency})*v)"

    def spectrum(self, w):
        """The integral of the potential times exp(i w v)."""
        off = w - self.frequency
        peak = self.size * np.sqrt(2 * np.pi) * self.width
        return peak * np.exp(1j * off * self.centre - (self.width * off) ** 2 / 2)


@dataclass(frozen=True)
class Scattering:
    """What comes out of some packets in the order m, within 100 M of them: a row for each of `degrees`."""

    a: float
    s: int
    m: int
    packets: tuple[Packet, ...]
    count: int = 10  # of the modes. The last two or three are not accurate.
    panel: float = 0.1  # of 20 frequencies. Halve it for times twice as far, or for a spin above 0.99.

    @property
    def degrees(self):
        return max(self.s, abs(self.m)) + np.arange(self.count)

    @cached_property
    def _frequencies(self):
        """With their weights. The panels shrink towards 0, where there is a term w ln w."""
        middles = [(p.frequency, p.width) for p in self.packets if p.m == self.m]
        middles += [(-p.frequency, p.width) for p in self.packets if p.m == -self.m and self.s == 2]
        bands = [(middle - 7.6 / width, middle + 7.6 / width) for middle, width in middles] or [(1, 1.01)]
        edges = self.panel * np.arange(np.min(bands) // self.panel, np.max(bands) // self.panel + 2)
        if edges[0] <= 0 <= edges[-1]:
            edges = np.union1d(edges, np.outer([-1, 1], self.panel * 6.0 ** -np.arange(1, 5)))
        (x, weights), half = leggauss(20), np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (1 + x)).ravel(), (half * weights).ravel() / (2 * np.pi)

    @cached_property
    def _spheroidal(self):
        """lambda; and for the first and the last component, the harmonics and what comes in in each."""
        a, s, m, w = self.a, self.s, self.m, self._frequencies[0][:, None]
        given, mirrored = np.zeros((2, len(w), self.count), complex)
        for p in self.packets:
            given[:, self.degrees == p.l] += (p.m == m) * p.spectrum(w)
            mirrored[:, self.degrees == p.l] += (p.m == -m) * (-1) ** m * p.spectrum(-w).conj()
        lam, going = spheroidal(-s, m, a * w[:, 0], self.count)
        signs = (-1.0) ** np.arange(self.count)
        coming = going * np.outer(signs, signs)  # of spin weight +s: the mirror image in the equator
        given, mirrored = np.einsum("wl,wlj->wj", given, coming), np.einsum("wl,wlj->wj", mirrored, going)
        last = (-1) ** s * starobinsky(a, s, m, w, lam) * given + (s == 2) * 12j * w * mirrored
        return lam, (coming, given), (going, last)

    @cached_property
    def _spectra(self):
        """(l, w): of the potentials on future scri and on the horizon."""
        a, s, m, w = self.a, self.s, self.m, self._frequencies[0][:, None]
        lam, (coming, given), (going, last) = self._spheroidal
        reflected, transmitted = amplitudes(a, s, m, w, lam)
        root, d_t = np.sqrt(1 - a**2), -1j * w
        area = 2 + 2 * root  # over 4 pi
        factors = np.prod([d_t + (1j * m * a + j * root) / area for j in range(1, s + 1)], axis=0)
        down = factors * area ** (s + 0.5) * transmitted * given / d_t**s
        out = reflected * last / (2 * d_t) ** (2 * s)
        return np.einsum("wlj,wj->lw", going, out), np.einsum("wlj,wj->lw", coming, down)

    def _in_time(self, spectrum, times, derivative):
        w, weights = self._frequencies
        return (spectrum * weights * (-1j * w) ** derivative) @ np.exp(-1j * np.outer(w, times))

    def outgoing(self, u, derivative=0):
        """The potential on future scri, or a derivative: R Psi_4 is minus the second. It lacks a memory."""
        return self._in_time(self._spectra[0], u, derivative)

    def absorbed(self, v, derivative=0):
        """The same on the horizon, with spin weight +s, at v = t + r* and in the ingoing azimuth."""
        return self._in_time(self._spectra[1], v, derivative)

    def components(self, t, r):
        """The modes of psi_0 and psi_2s at a radius, in the azimuth phi, where r psi_0 = d_v^s A comes in."""
        a, s, m, w = self.a, self.s, self.m, self._frequencies[0][:, None]
        lam, (coming, given), (going, last) = self._spheroidal
        first = np.einsum("wlj,wj->lw", coming, given * radial(a, -s, m, w, lam - 2 * s, r))
        last = np.einsum("wlj,wj->lw", going, last * radial(a, s, m, w, lam, r) / (4 * w**2) ** s)
        x, weights = leggauss(60)
        table = np.array([harmonic(-s, int(l), m, x) for l in self.degrees])
        last = (table * weights / (r - 1j * a * x) ** (2 * s)) @ table.T @ last
        return self._in_time(first, t, s), self._in_time(last, t, s)

    def energies(self):
        """Outgoing and absorbed, as integrals of |d potential / d time|^2 are. The second may be negative."""
        w, weights = self._frequencies
        turning = self.m * self.a / (2 + 2 * np.sqrt(1 - self.a**2))
        out, down = (np.sum(abs(spectrum) ** 2, axis=0) for spectrum in self._spectra)
        return weights @ (w**2 * out), weights @ (w * (w - turning) * down)
