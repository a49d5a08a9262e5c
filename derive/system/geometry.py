"""Conformal metric, null tetrad and spin coefficients of a family, with kappa and f general."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp

from spin2.derive.families.family import Chart, Family
from spin2.derive.symbols import COORDINATES, phi, r, t, theta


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


@lru_cache(maxsize=4096)
def slope(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """The derivative. On long sums of products, SymPy's spends most of its time asking what is zero."""
    parts = expression.args
    if expression.is_Add:
        return sp.Add(*(slope(part, x) for part in parts))
    if expression.is_Mul:
        changes = ((i, slope(part, x)) for i, part in enumerate(parts))
        return sp.Add(*(sp.Mul(*parts[:i], change, *parts[i + 1 :]) for i, change in changes if change != 0))
    return expression.diff(x)


def jacobian(vector: sp.Matrix) -> sp.Matrix:
    """Element [a, b] is the derivative of the a-th entry by the b-th of (t, r, theta, phi)."""
    return sp.Matrix([[slope(entry, x) for x in COORDINATES] for entry in vector])


def derivative_along(vector: sp.Matrix, scalar: sp.Expr) -> sp.Expr:
    """vector^a d_a scalar, for components in (t, r, theta, phi)."""
    return sum(component * slope(sp.S(scalar), x) for component, x in zip(vector, COORDINATES, strict=True))


def tidy(expression: sp.Expr) -> sp.Expr:
    """Cancel the trigonometric functions that a compactification brings, and factor."""
    angles = {g.args[0]: sp.Dummy() for g in expression.atoms(sp.tan, sp.sin, sp.cos)}
    if angles:
        secants = {
            1 + sp.tan(x) ** 2: sp.cos(x) ** -2 for x in angles.values()
        }  # trigsimp is slow to see these
        plain = sp.trigsimp(sp.factor(expression.xreplace(angles)).xreplace(secants))
        expression = plain.xreplace({name: sp.expand(angle) for angle, name in angles.items()})
    return sp.factor(expression)


@cache
def _fractions(count: int) -> Any:
    return sp.field(sp.symbols(f"x:{count}"), sp.ZZ)[0]


def cancelled(expression: sp.Expr) -> sp.Expr:
    """One fraction in lowest terms. SymPy's `cancel` expands first, which takes most of its time."""

    def leaves(node: sp.Expr) -> set[sp.Expr]:
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
            return set().union(*map(leaves, node.args))
        return set() if node.is_Rational else {node}

    found = list(sp.ordered(leaves(expression)))
    if not found:
        return expression
    field = _fractions(len(found))
    generators = dict(zip(found, field.gens, strict=True))

    def fraction(node: sp.Expr) -> Any:
        if node in generators or node.is_Rational:
            return generators[node] if node in generators else field(node.p) / node.q
        if node.is_Pow:
            return fraction(node.base) ** int(node.exp)
        return reduce(add if node.is_Add else mul, map(fraction, node.args))

    return (field.one * fraction(expression)).as_expr(*found)


@lru_cache(maxsize=4096)
def factored(expression: sp.Expr) -> sp.Expr:
    """In lowest terms, and in factors."""
    return sp.factor(cancelled(expression))


@cache
def sphere_radius(family: Family) -> sp.Expr:
    """Theta R: the radius, in the conformal metric, of the spheres of constant t and r."""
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


def _root(square: sp.Expr, family: Family) -> sp.Expr:
    """The positive root of a square that vanishes nowhere, so that one event decides its sign."""
    root = sp.powdenest(sp.sqrt(sp.factor(square)), force=True).replace(sp.Abs, lambda x: x)
    sample = Chart(family, 1 - r, t).specialise(root).xreplace({t: 0, r: sp.Rational(9, 10)})
    return sp.sign(sample.evalf()) * root


@cache
def null_tetrad(family: Family) -> Tetrad:
    """The tetrad in which l + n points along d/dt, l outwards and n inwards."""
    metric, radius = conformal_metric(family), sphere_radius(family)
    lapse, area = _root(metric[0, 0], family), _root(-metric[:2, :2].det(), family)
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
    d = [metric.applyfunc(lambda entry, x=x: slope(entry, x)) for x in COORDINATES]
    return [sp.Matrix(4, 4, lambda i, j, c=c: (d[i][c, j] + d[j][c, i] - d[c][i, j]) / 2) for c in range(4)]


def _expanded(value: sp.Expr) -> sp.Expr:
    return sp.expand(sp.cancel(cancelled(value)))


@cache
def spin_coefficients(tetrad: Tetrad, simplify: Callable[[sp.Expr], sp.Expr] = _expanded) -> SpinCoefficients:
    """The Levi-Civita connection in the tetrad."""
    gamma = christoffel_symbols(tetrad.metric)

    def turn(onto: sp.Matrix, along: sp.Matrix, vector: sp.Matrix) -> sp.Expr:
        change = tetrad.metric * jacobian(vector) * along
        return sum(onto[c] * (change[c] + (along.T * gamma[c] * vector)[0]) for c in range(4))

    l, n, m, mbar = tetrad.l, tetrad.n, tetrad.m, tetrad.mbar
    coefficients: dict[str, sp.Expr] = {}
    for direction, names in ALONG.items():
        x = getattr(tetrad, direction)
        values = turn(m, x, l), (turn(n, x, l) - turn(mbar, x, m)) / 2, -turn(mbar, x, n)
        coefficients |= dict(zip(names, map(simplify, values), strict=True))
    return SpinCoefficients(**coefficients)
