"""Linear equations in the psi_k: their coefficients, and what they make of given fields."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import sympy as sp

from spin2.derive.symbols import psi, r, t
from spin2.derive.system.bianchi import Terms, jet_of
from spin2.derive.system.geometry import slope


@lru_cache(maxsize=1024)
def coefficients(equation: sp.Expr, size: int = len(psi)) -> Terms:
    """As bianchi.terms, which a check should not lean on, but not factored."""
    zeros = dict.fromkeys(jet_of(size), sp.S.Zero)
    row = tuple(equation.xreplace(zeros | {chosen: sp.S.One}) for chosen in zeros)
    return Terms(row[:size], row[size : 2 * size], row[2 * size :])


def difference(one: Terms, other: Terms) -> list[sp.Expr]:
    """Term by term, after each equation is divided by its leading coefficient."""
    ours, theirs = one.dt + one.dr + one.value, other.dt + other.dr + other.value
    lead = next(i for i, entry in enumerate(theirs) if entry != 0)
    return [x / ours[lead] - y / theirs[lead] for x, y in zip(ours, theirs, strict=True)]


def mismatch(one: sp.Expr, other: sp.Expr) -> list[sp.Expr]:
    """All entries vanish where one equation is a multiple of the other."""
    return difference(coefficients(one), coefficients(other))


def residuals(equations: Iterable[sp.Expr], fields: Sequence[sp.Expr]) -> list[sp.Expr]:
    """What each equation leaves with these functions of t and r for the psi_k."""
    values = [*(slope(field, t) for field in fields), *(slope(field, r) for field in fields), *fields]
    known = dict(zip(jet_of(len(fields)), values, strict=True))
    return [equation.xreplace(known) for equation in equations]
