"""Conformal metric, null tetrad and spin coefficients of a family, with kappa and f general."""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.symbols import COORDINATES, phi, theta


@dataclass(frozen=True)
class Tetrad:
    """The vectors l, n and m, as columns in (t, r, theta, phi), and the metric that they are null in."""

    metric: sp.ImmutableMatrix
    l: sp.ImmutableMatrix
    n: sp.ImmutableMatrix
    m: sp.ImmutableMatrix
    radius: sp.Expr  # of the spheres of constant t and r

    @property
    def mbar(self) -> sp.ImmutableMatrix:
        return self.m.subs(sp.I, -sp.I)


@dataclass(frozen=True)
class SpinCoefficients:
    """Newman and Penrose's twelve, under their usual names."""

    kappa: sp.Expr
    epsilon: sp.Expr
    pi: sp.Expr
    tau: sp.Expr
    gamma: sp.Expr
    nu: sp.Expr
    sigma: sp.Expr
    beta: sp.Expr
    mu: sp.Expr
    rho: sp.Expr
    alpha: sp.Expr
    lambda_: sp.Expr


# How the dyad turns along each vector X of the tetrad: with these three coefficients (x, y, z),
#   nabla_X o = y o - x iota,    nabla_X iota = z o - y iota.
ALONG = {
    "l": ("kappa", "epsilon", "pi"),
    "n": ("tau", "gamma", "nu"),
    "m": ("sigma", "beta", "mu"),
    "mbar": ("rho", "alpha", "lambda_"),
}


def derivative_along(vector: sp.Matrix, scalar: sp.Expr) -> sp.Expr:
    return sum(component * scalar.diff(x) for component, x in zip(vector, COORDINATES, strict=True))


def tidy(expression: sp.Expr) -> sp.Expr:
    """Cancel the tangents that a compactification brings, and factor."""
    angles = {g.args[0]: sp.Dummy() for g in expression.atoms(sp.tan)}
    if angles:
        plain = sp.trigsimp(sp.factor(expression.xreplace(angles)))
        expression = plain.xreplace({name: sp.expand(angle) for angle, name in angles.items()})
    return sp.factor(expression)


@cache
def sphere_radius(family: Family) -> sp.Expr:
    return tidy(family.conformal_factor * (family.advanced - family.retarded) / 2)


@cache
def conformal_metric(family: Family) -> sp.ImmutableMatrix:
    """Minkowski's du dv - R^2 (dtheta^2 + sin^2 theta dphi^2), pulled back and rescaled."""
    du, dv, dtheta, dphi = (
        sp.Matrix([coordinate]).jacobian(COORDINATES)
        for coordinate in (family.retarded, family.advanced, theta, phi)
    )
    radial = (family.conformal_factor**2 * du.T * dv).applyfunc(tidy)
    sphere = dtheta.T * dtheta + sp.sin(theta) ** 2 * dphi.T * dphi
    metric = (radial + radial.T) / 2 - sphere_radius(family) ** 2 * sphere
    return sp.ImmutableMatrix(metric.applyfunc(sp.factor))


def _root(square: sp.Expr) -> sp.Expr:
    """The positive root of a square whose factors are positive in every admissible gauge."""
    return sp.powdenest(sp.sqrt(sp.factor(square)), force=True)


@cache
def null_tetrad(family: Family) -> Tetrad:
    """The tetrad in which l + n points along d/dt, l outwards and n inwards."""
    metric, radius = conformal_metric(family), sphere_radius(family)
    lapse, area = _root(metric[0, 0]), _root(-metric[:2, :2].det())
    time = sp.Matrix([1 / lapse, 0, 0, 0])
    space = sp.Matrix([-metric[0, 1], metric[0, 0], 0, 0]) / (lapse * area)
    angular = sp.Matrix([0, 0, 1, sp.I / sp.sin(theta)]) / radius
    l, n, m = (
        sp.ImmutableMatrix((vector / sp.sqrt(2)).applyfunc(sp.factor))
        for vector in (time + space, time - space, angular)
    )
    return Tetrad(metric, l, n, m, radius)


def christoffel_symbols(metric: sp.Matrix) -> list[sp.Matrix]:
    """Those of the first kind: element [c][a, b] is Gamma_{c a b}."""
    slope = [metric.diff(x) for x in COORDINATES]
    return [
        sp.Matrix(4, 4, lambda i, j, c=c: (slope[i][c, j] + slope[j][c, i] - slope[c][i, j]) / 2)
        for c in range(4)
    ]


@cache
def spin_coefficients(tetrad: Tetrad) -> SpinCoefficients:
    """The Levi-Civita connection in the tetrad."""
    gamma = christoffel_symbols(tetrad.metric)

    def turn(onto: sp.Matrix, along: sp.Matrix, vector: sp.Matrix) -> sp.Expr:
        change = tetrad.metric * vector.jacobian(COORDINATES) * along
        return sum(onto[c] * (change[c] + (along.T * gamma[c] * vector)[0]) for c in range(4))

    l, n, m, mbar = tetrad.l, tetrad.n, tetrad.m, tetrad.mbar
    found: dict[str, sp.Expr] = {}
    for direction, names in ALONG.items():
        x = getattr(tetrad, direction)
        values = turn(m, x, l), (turn(n, x, l) - turn(mbar, x, m)) / 2, -turn(mbar, x, n)
        found |= {name: sp.expand(sp.cancel(value)) for name, value in zip(names, values, strict=True)}
    return SpinCoefficients(**found)
