"""Functions of r in a form that is right to rounding at the cylinder, where a formula may be 0/0."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import cos, pi

import mpmath as mp
import sympy as sp

from spin2.derive.symbols import r, rhat

DIGITS = 120
_WIDTHS = [sp.Rational(1, 2**n) for n in range(1, 12)]
_DEGREES = (8, 12, 16, 20)


@dataclass(frozen=True)
class Regular:
    """A polynomial in rhat below `width`, highest power first, and `formula` from there on."""

    formula: sp.Expr
    width: sp.Rational = sp.S.Zero
    polynomial: tuple[float, ...] = ()


def numeric(expression: sp.Expr, variable: sp.Symbol) -> Callable[[mp.mpf], mp.mpf]:
    """A parsed expression as a function in mpmath, with NaN where it has no finite real value."""
    function = sp.lambdify(variable, expression, "mpmath")

    def real_value(x: mp.mpf) -> mp.mpf:
        try:
            value = mp.mpmathify(function(x))
        except (ArithmeticError, ValueError):
            return mp.nan
        return mp.re(value) if mp.isfinite(value) and not mp.im(value) else mp.nan

    return real_value


@cache
def regular_form(expression: sp.Expr) -> Regular | None:
    """None where the expression is not smooth at r = 1."""
    beside = expression.subs(r, 1 - rhat)
    if beside.is_rational_function(rhat):
        return Regular(sp.factor(beside))
    function = numeric(beside, rhat)
    with mp.workdps(DIGITS):
        for width in _WIDTHS:
            probes = [mp.mpf(10) ** -20] + [mp.mpf(width) * j / 7 for j in range(1, 8)]
            values = [function(x) for x in probes]
            allowed = max(map(abs, values)) * mp.mpf(2) ** -55
            for degree in _DEGREES if all(map(mp.isfinite, values)) else ():
                fit = _interpolant(function, mp.mpf(width), degree)
                if all(abs(mp.polyval(fit, x) - v) <= allowed for x, v in zip(probes, values, strict=True)):
                    return Regular(expression, width, tuple(map(float, fit)))
    return None


def _interpolant(function: Callable[[mp.mpf], mp.mpf], width: mp.mpf, degree: int) -> list[mp.mpf]:
    """Through Chebyshev's nodes, by divided differences."""
    nodes = [width * (1 + mp.mpf(cos(pi * (j + 0.5) / (degree + 1)))) / 2 for j in range(degree + 1)]
    rises, fit = list(map(function, nodes)), list[mp.mpf]()
    for j in range(1, degree + 1):
        rises[j:] = [(rises[i] - rises[i - 1]) / (nodes[i] - nodes[i - j]) for i in range(j, degree + 1)]
    for node, rise in zip(nodes[::-1], rises[::-1], strict=True):
        fit = [high - node * low for high, low in zip([*fit, rise], [0, *fit], strict=True)]
    return fit
