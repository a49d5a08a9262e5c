"""Signs, factors and conjugations, against the curvature of an explicit metric: a turning quadrupole."""

from functools import cache
from itertools import combinations_with_replacement, product

import mpmath
import numpy as np
import pytest
import sympy as sp
from precise_solutions import LEVEL_CHART
from waveforms.closed_forms import derivative, result_of

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.derive.solutions.potentials import null_times, rescaled, z
from spin2.derive.symbols import phi, r, t, theta
from spin2.derive.system.harmonics import eth, eth_prime

X = sp.symbols("T x y w", real=True)
RADIUS = sp.sqrt(X[1] ** 2 + X[2] ** 2 + X[3] ** 2)
F = sp.exp(-(z**2) + 2 * sp.I * z)
SHAPE = np.outer([1, 1j, 0], [1, 1j, 0])  # the quadrupole moment is Q = Re(SHAPE F)
ANGLES = ((0.7, 0.3), (2.1, 1.1))  # two directions tell m = 2 from m = -2
GRID = np.linspace(0.15, 0.85, 13)


def harmonic(k, m):
    """The harmonic of spin weight 2 - k with l = 2, m = +-2, at the two directions."""
    Y = sp.Ynm(2, m, theta, phi).expand(func=True)
    for s in range(abs(2 - k)):
        Y = (-eth(Y, s) if k < 2 else eth_prime(Y, -s)) / sp.sqrt(6 - s * (s + 1))
    return [complex(Y.subs({theta: a, phi: b})) for a, b in ANGLES]


@cache
def harmonics(k):
    return np.transpose([harmonic(k, m) for m in (2, -2)])


def frame(angles):
    """e_R, e_theta and e_phi."""
    (sa, sb), (ca, cb) = ([function(mpmath.mpf(x)) for x in angles] for function in (mpmath.sin, mpmath.cos))
    return np.array([[sa * cb, sa * sb, ca], [ca * cb, ca * sb, -sa], [-sb, cb, 0]])


def weyl_scalars(second, angles):
    """Psi_0 .. Psi_4 from second[a, b, c, d] = d_a d_b h_cd, in the signature -+++."""
    e = frame(angles)
    l, n, m = (np.array(v) / mpmath.sqrt(2) for v in ([1, *e[0]], [1, *-e[0]], [0, *(e[1] + 1j * e[2])]))
    mbar = m.conj()

    def riemann(a, b, c, d):
        terms = ((1, b, c, a, d), (1, a, d, b, c), (-1, a, c, b, d), (-1, b, d, a, c))
        return sum(sign * second.dot(w).dot(v).dot(q).dot(p) for sign, p, q, v, w in terms) / 2

    return [
        riemann(*v)
        for v in ((l, m, l, m), (l, n, l, m), (l, m, mbar, n), (l, n, mbar, n), (n, mbar, n, mbar))
    ]


@cache
def fourth_derivatives():
    """Those of the standing wave 2 (F(T - R) - F(T + R)) / R."""
    R, early, late = (
        sp.Symbol("R"),
        sp.symbols("a:5"),
        sp.symbols("b:5"),
    )  # F's derivatives at T - R and T + R

    def along(wave, axis):
        dT, dR = (1, 0) if axis == 0 else (0, X[axis] / R)
        chain = sum(
            wave.diff(jet[n]) * jet[n + 1] * (dT + sign * dR)
            for jet, sign in ((early, -1), (late, 1))
            for n in range(4)
        )
        return sp.expand(wave.diff(X[axis]) + wave.diff(R) * dR + chain)

    partial = cache(
        lambda axes: along(partial(axes[:-1]), axes[-1]) if axes else 2 * (early[0] - late[0]) / R
    )
    orders = list(combinations_with_replacement(range(4), 4))
    function = sp.lambdify([*X, R, *early, *late], [partial(axes) for axes in orders], "mpmath", cse=True)
    jet = sp.lambdify(z, [F.diff(z, n) for n in range(5)], "mpmath", cse=True)

    def at(T, *place):
        radius = mpmath.norm(place)
        return function(T, *place, radius, *jet(T - radius), *jet(T + radius))

    return orders, at


def metric_curvature(event):
    """d_a d_b h_cd of the quadrupole's field in the harmonic gauge."""
    orders, function = fourth_derivatives()
    values = dict(zip(orders, function(*event), strict=True))
    second = np.empty((4,) * 4, object)
    for a, b in product(range(4), repeat=2):
        d = np.array([[values[tuple(sorted((a, b, i, j)))] for j in range(4)] for i in range(4)])
        reverse = np.empty((4, 4), object)
        reverse[1:, 1:] = SHAPE.astype(object) * d[0, 0]
        reverse[0, 1:] = reverse[1:, 0] = SHAPE.astype(object).dot(d[0, 1:])
        reverse[0, 0] = (SHAPE.astype(object) * d[1:, 1:]).sum()
        h = reverse + np.diag([-1, 1, 1, 1]) * reverse[0, 0] / 2  # SHAPE has no trace
        second[a, b] = [[mpmath.re(value) for value in row] for row in h]
    return second


def test_the_sign_of_the_curvature_gives_a_mass_a_negative_psi_2():
    h = 2 / RADIUS * sp.eye(4)  # Schwarzschild's metric to first order in M = 1
    event = dict(zip(X, [0, *(2 * frame(ANGLES[0])[0])], strict=True))
    second = np.array([[np.array(h.diff(a, b).subs(event), float) for b in X] for a in X])
    assert complex(weyl_scalars(second, ANGLES[0])[2]) == pytest.approx(-1 / 2**3)


def fields_on_scri(side):
    """(2, 5, n): the modes m = 2 and -2 in the gauge full-diagonal."""
    place = sp.lambdify((t, r), [*null_times(LEVEL_CHART), *rescaled((1,) * 5, LEVEL_CHART)], "mpmath")
    psi = np.empty((5, 2, len(GRID)), complex)
    with mpmath.workdps(110):
        for i, (j, angles) in product(range(len(GRID)), enumerate(ANGLES)):
            v, u, *factors = place(side * (1 - mpmath.mpf(10) ** -14), mpmath.mpf(GRID[i]))
            second = metric_curvature([(v + u) / 2, *((v - u) / 2 * frame(angles)[0])])
            psi[:, j, i] = np.multiply(factors, weyl_scalars(second, angles))
    modes = np.array([np.linalg.solve(harmonics(k), psi[k]) for k in range(5)]).swapaxes(0, 1)
    return modes * load_kernel("full-diagonal").geometry(GRID).from_level


@pytest.fixture(scope="module")
def quadrupole():
    return result_of("full-diagonal", [(2, 2), (2, -2)], GRID, fields_on_scri(-1), fields_on_scri(1))


@pytest.mark.parametrize(("direction", "side"), [("ingoing", -1), ("outgoing", 1)])
def test_strain_news_and_power_are_those_of_the_metric(quadrupole, direction, side):
    wave = spin2.waveform(quadrupole, direction)
    moment = {order: (SHAPE[..., None] * derivative(F, order)(wave.time)).real for order in (2, 3, 4)}
    for j, angles in enumerate(ANGLES):
        e = frame(angles)[1:].astype(float)
        for computed, order in ((wave.strain, 2), (wave.news, 3), (-wave.weyl, 4)):
            h = np.einsum(
                "ai,bj,ijn->abn", e, e, side * 2 * moment[order]
            )  # R times the metric's perturbation
            plus, cross = (h[0, 0] - h[1, 1]) / 2, h[0, 1]
            assert harmonics(2 + 2 * side)[j] @ computed == pytest.approx(plus - side * 1j * cross, abs=1e-10)
    # Einstein's quadrupole formula.
    assert wave.power.sum(axis=0) == pytest.approx((moment[3] ** 2).sum(axis=(0, 1)) / 5, abs=1e-10)
