"""The geometry and the field equations of the paper's Section II, to check the derivation against.

The paper is Barrer, Frauendiener, Hennig, Markwell, Stevens and Thompson-Fawcett, "Fully global numerical
evolutions of the linearised spin-2 equation". Where it has a misprint, the default here is the mended form.
"""

from typing import NamedTuple

import sympy as sp
from sympy import I, pi, sin, sqrt

from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import l, psi, r, t, theta

x, s, c = 1 - r, sin(pi * r / 2), sp.cos(pi * r / 2)
LADDER = a0, a1, a2, a3, _ = tuple(sqrt(l * (l + 1) - (k - 1) * (k - 2)) for k in range(5))

FAMILIES = (SEMI.name, FULL.name)  # those for which there are printed formulas
SPAN = {SEMI.name: sp.S.One, FULL.name: pi}  # kappa times the clock on scri, over 1 - r

DIAGONAL, HORIZONTAL = Chart(SEMI, x / (1 + x), t), Chart(SEMI, x, t)
COSINE = Chart(FULL, c)  # any f
FULL_DIAGONAL, FULL_HORIZONTAL = Chart(FULL, c, 2 * t), Chart(FULL, c, sp.atanh(t) / 20)


# Where the equation of psi_0 degenerates, in the paper's semi-compactified gauges
DEGENERACY_TIMES = {"diagonal": (DIAGONAL, (1 + x) ** 2), "horizontal": (HORIZONTAL, sp.S.One)}


def scri_curves(family: str, clock: sp.Symbol) -> dict[str, tuple[Chart, sp.Expr, sp.Expr]]:
    """For each of the paper's gauges, the clock's value on future scri, and t in terms of that value."""
    if family == SEMI.name:
        return {"diagonal": (DIAGONAL, 1 + x, clock), "horizontal": (HORIZONTAL, sp.S.One, clock)}
    return {
        "full-diagonal": (FULL_DIAGONAL, pi * x / c, clock / 2),
        "full-horizontal": (FULL_HORIZONTAL, pi * x / c, sp.tanh(20 * clock)),
    }


def embedding(chart: Chart) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Minkowski's T and R, and the conformal factor."""
    if chart.family == SEMI:
        time = chart.kappa * t
        return -time / (time**2 - x**2), -x / (time**2 - x**2), (x**2 - time**2) / chart.kappa
    p, q = (chart.kappa * chart.f + pi * r) / 2, (chart.kappa * chart.f - pi * r) / 2
    return (sp.tan(p) + sp.tan(q)) / 2, (sp.tan(p) - sp.tan(q)) / 2, 2 * sp.cos(p) * sp.cos(q) / chart.kappa


def line_element(tt: sp.Expr, tr: sp.Expr, rr: sp.Expr, radius: sp.Expr) -> sp.Matrix:
    """The 4 by 4 metric with these components in the (t, r) plane, and spheres of this radius."""
    return sp.diag(sp.Matrix([[tt, tr], [tr, rr]]), -(radius**2), -((radius * sin(theta)) ** 2))


def metric(chart: Chart) -> sp.Matrix:
    """The conformal metric of either family, in (t, r, theta, phi)."""
    K, dK, f, df = chart.kappa, chart.kappa.diff(r), chart.f, chart.f.diff(t)
    if chart.family == SEMI:
        return line_element(1, t * dK / K, -(1 - t**2 * dK**2) / K**2, x / K)
    return line_element(df**2, dK * f * df / K, -(pi**2 - f**2 * dK**2) / K**2, sin(pi * r) / K)


def general_tetrad(a: sp.Expr, b: sp.Expr, c: sp.Expr, size_of_m: sp.Expr) -> list[sp.Matrix]:
    """l, n and m for the line element a^2 dt^2 - 2 c dt dr - b^2 dr^2 - ..."""
    root = sqrt(a**2 * b**2 + c**2)
    A, B, C = (1 + c / root) / a, a / root, (1 - c / root) / a
    m = size_of_m * sp.Matrix([0, 0, 1, I / sin(theta)])
    return [sp.Matrix([A, B, 0, 0]) / sqrt(2), sp.Matrix([C, -B, 0, 0]) / sqrt(2), m]


class Frame(NamedTuple):
    """The functions that the fully compactified equations are written in. The paper's g r is `radius`."""

    A: sp.Expr
    B: sp.Expr
    C: sp.Expr
    radius: sp.Expr
    epsilon: sp.Expr
    rho: sp.Expr


def cosine_frame(f: sp.Expr) -> Frame:
    """As printed, for kappa = cos(pi r/2)."""
    A, C = (1 + f * s / 2) / f.diff(t), (1 - f * s / 2) / f.diff(t)
    return Frame(A, c / pi, C, 2 * s, s / (4 * sqrt(2)), -(s + 2 * c * sp.cot(pi * r)) / (2 * sqrt(2)))


def frame(chart: Chart) -> Frame:
    """The same in any gauge, which the paper does not print. For kappa = cos(pi r/2) it is `cosine_frame`."""
    semi, K, clock = chart.family == SEMI, chart.kappa, chart.specialise(chart.family.clock)
    span, radius, spread = (1, x / K, K / x) if semi else (pi, sin(pi * r) / K, -K * sp.cot(pi * r))
    tilt = K.diff(r) / span
    A, C = (1 - clock * tilt) / clock.diff(t), (1 + clock * tilt) / clock.diff(t)
    return Frame(A, K / span, C, radius, -tilt / (2 * sqrt(2)), (tilt + spread) / sqrt(2))


p0, p1, p2, p3, p4 = psi


def semi_evolution(K: sp.Expr) -> list[sp.Expr]:
    """Left side less right side, for psi_0 .. psi_4, with K for kappa(r)."""
    dK = K.diff(r)
    return [
        (1 + t * dK) * p0.diff(t) - (K * p0.diff(r) - (3 * dK + K / x) * p0 - K / x * a0 * p1),
        p1.diff(t) - K / (2 * x) * (a0 * p0 + 2 * p1 - a1 * p2),
        p2.diff(t) - K / (2 * x) * (a1 * p1 - a2 * p3),
        p3.diff(t) - K / (2 * x) * (a2 * p2 - 2 * p3 - a3 * p4),
        (1 - t * dK) * p4.diff(t) - (-K * p4.diff(r) + K / x * a3 * p3 + (3 * dK + K / x) * p4),
    ]


def semi_constraints(K: sp.Expr) -> list[sp.Expr]:
    """Left side less right side, for psi_1 .. psi_3, with K for kappa(r)."""
    dK = K.diff(r)
    plus, minus = 1 + t * dK, 1 - t * dK
    return [
        2 * x * p1.diff(r) - (a0 * plus * p0 + 2 * (3 + (3 * x / K + t) * dK) * p1 + a1 * minus * p2),
        2 * x * p2.diff(r) - (a1 * plus * p1 + 6 * (1 + x / K * dK) * p2 + a2 * minus * p3),
        2 * x * p3.diff(r) - (a2 * plus * p2 + 2 * (3 + (3 * x / K - t) * dK) * p3 + a3 * minus * p4),
    ]


def full_evolution(frame: Frame) -> list[sp.Expr]:
    """Left side less right side, for psi_0 .. psi_4."""
    A, B, C, gr, epsilon, rho = frame
    return [
        C * p0.diff(t) - (B * p0.diff(r) + sqrt(2) * (4 * epsilon - rho) * p0 - a0 / gr * p1),
        (A + C) * p1.diff(t) - (a0 / gr * p0 + 2 * sqrt(2) * (2 * epsilon + rho) * p1 - a1 / gr * p2),
        (A + C) * p2.diff(t) - a2 / gr * (p1 - p3),
        (A + C) * p3.diff(t) - (a2 / gr * p2 - 2 * sqrt(2) * (2 * epsilon + rho) * p3 - a3 / gr * p4),
        A * p4.diff(t) - (-B * p4.diff(r) + a3 / gr * p3 - sqrt(2) * (4 * epsilon - rho) * p4),
    ]


def full_constraints(frame: Frame) -> list[sp.Expr]:
    """Left side less right side, for psi_1 .. psi_3."""
    A, B, C, gr, epsilon, rho = frame
    lead, one, two = 2 * (A + C) * B, 4 * sqrt(2) * (epsilon - rho), 4 * sqrt(2) * (2 * rho + epsilon)
    return [
        lead * p1.diff(r) - 2 * a0 / gr * C * p0 + (A * one - C * two) * p1 - 2 * a1 / gr * A * p2,
        lead * p2.diff(r) - 2 * a2 / gr * (C * p1 + A * p3) - 6 * sqrt(2) * (A + C) * rho * p2,
        lead * p3.diff(r) - 2 * a2 / gr * C * p2 + (C * one - A * two) * p3 - 2 * a3 / gr * A * p4,
    ]


def evolution(chart: Chart) -> list[sp.Expr]:
    """The five evolution equations of either family."""
    return semi_evolution(chart.kappa) if chart.family == SEMI else full_evolution(frame(chart))


def constraints(chart: Chart) -> list[sp.Expr]:
    """The three constraints of either family."""
    return semi_constraints(chart.kappa) if chart.family == SEMI else full_constraints(frame(chart))


def intrinsic(frame: Frame, k: int, source: sp.Expr) -> sp.Expr:
    """The equation along past scri. It holds for source = 1 / radius; the paper has 2."""
    A, B, _, _, epsilon, rho = frame
    left = (
        A * psi[k].diff(t) + B * psi[k].diff(r) - sqrt(2) * ((5 - k) * rho + 2 * (2 - k) * epsilon) * psi[k]
    )
    return left - source * LADDER[k - 1] * psi[k - 1]


def semi_intrinsic(K: sp.Expr, dK: sp.Expr, k: int) -> sp.Expr:
    """The same in the semi-compactified family. It holds where dK is d kappa / d rhat."""
    left = (1 + t * dK) / K * psi[k].diff(t) + psi[k].diff(r)
    return left - ((5 - k) / x - 3 * dK / K) * psi[k] - LADDER[k - 1] / x * psi[k - 1]


def radial_psi4(K: sp.Expr) -> sp.Expr:
    """Section IV's form of the equation for psi_4."""
    dK = K.diff(r)
    return p4.diff(r) - ((t * dK - 1) / K * p4.diff(t) + a3 / x * p3 + (3 * dK / K + 1 / x) * p4)
