"""Linear equations in the psi_k: their coefficients, and what they make of given fields."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy as sp

from spin2.derive.symbols import r, t
from spin2.derive.system.bianchi import UNKNOWNS, Terms


def coefficients(equation: sp.Expr) -> Terms:
    """As bianchi.terms, which a check should not lean on, but not factored."""
    found = tuple(equation.xreplace({u: sp.S(int(u == chosen)) for u in UNKNOWNS}) for chosen in UNKNOWNS)
    return Terms(found[:5], found[5:10], found[10:])


def difference(one: Terms, other: Terms) -> list[sp.Expr]:
    """Term by term, after each equation is divided by its leading coefficient."""
    ours, theirs = one.dt + one.dr + one.value, other.dt + other.dr + other.value
    lead = next(i for i, entry in enumerate(theirs) if entry != 0)
    return [x / ours[lead] - y / theirs[lead] for x, y in zip(ours, theirs, strict=True)]


def mismatch(one: sp.Expr, other: sp.Expr) -> list[sp.Expr]:
    return difference(coefficients(one), coefficients(other))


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


def residuals(equations: Iterable[sp.Expr], fields: Sequence[sp.Expr]) -> list[sp.Expr]:
    values = [*(slope(field, t) for field in fields), *(slope(field, r) for field in fields), *fields]
    known = dict(zip(UNKNOWNS, values, strict=True))
    return [equation.xreplace(known) for equation in equations]
