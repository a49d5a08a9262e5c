"""What an expression of a family, with kappa and f general, comes to on scri and at the cylinder."""

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.symbols import f, kappa, r, rhat, t
from spin2.derive.system.geometry import slope

# kappa = rhat mu is every kappa with a simple zero at the cylinder. The others stand for derivatives.
mu, fdot = sp.symbols("mu fdot", positive=True)
dmu, fddot = sp.symbols("dmu fddot", real=True)
RATES = {f.diff(t, 2): fddot, f.diff(t): fdot}


def at_scri(family: Family, expression: sp.Expr, side: int) -> sp.Expr:
    """The value on past (side = -1) or future (1) scri, where f' and f'' become the symbols of RATES."""
    return expression.xreplace(RATES).subs(family.clock, side * family.scri)


def along_scri(family: Family, expression: sp.Expr, side: int) -> sp.Expr:
    """The derivative by r along that scri, on which t changes too."""
    rise = side * family.scri.diff(r) / family.clock.diff(t)
    return at_scri(family, slope(expression, r) + rise * slope(expression, t), side)


def in_rhat(expression: sp.Expr) -> sp.Expr:
    """With r = 1 - rhat and kappa = rhat mu, in symbols alone but for f."""
    named = expression.xreplace(RATES | {kappa.diff(r): rhat * dmu - mu, kappa: rhat * mu})
    trigonometric = sp.sin, sp.cos, sp.tan, sp.cot
    return named.xreplace({r: 1 - rhat}).replace(
        lambda part: isinstance(part, trigonometric), lambda part: part.func(sp.expand(part.args[0]))
    )


def leading_term(expression: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """(c, n), where the expression goes as c rhat^n towards the cylinder."""
    size, order = in_rhat(expression).leadterm(rhat)
    return sp.factor(size), order


def at_cylinder(expression: sp.Expr) -> sp.Expr:
    """The limit at r = 1, which is NaN where there is a pole."""
    size, order = leading_term(expression)
    return size if order == 0 else sp.S.Zero if order > 0 else sp.nan
