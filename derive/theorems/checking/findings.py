"""The steps that a claim is made of. Each says how well it was established."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import sympy as sp

from spin2.derive.symbols import l
from spin2.derive.theorems.checking.exact import reduces_to_zero
from spin2.derive.theorems.checking.points import DIGITS, POINTS, Point, excludes_zero, sample

MAX_SAMPLED_L = 12


class Level(IntEnum):
    """From best to worst: a claim is as good as its weakest step."""

    PROVED = 0
    CHECKED = 1
    UNDECIDED = 2
    FAILED = 3


@dataclass(frozen=True)
class Finding:
    """One step of a claim, and how well it was established."""

    label: str
    level: Level
    method: str  # how it was established, or what went wrong
    error: float | None = None  # as measured, by a numerical check


def zero(label: str, *expressions: Any, points: Sequence[Point] = ()) -> Finding:
    """The expressions, or their entries, vanish identically. What algebra leaves open is tried at points."""
    entries = list(_entries(expressions))
    if not entries:
        return Finding(label, Level.UNDECIDED, "there was nothing to test")
    left = [entry for entry in entries if not reduces_to_zero(entry)]
    if not left:
        return Finding(label, Level.PROVED, "exact reduction to zero")
    values = []
    for place, value in sample(left, points):
        if value:
            return Finding(label, Level.FAILED, f"leaves {_describe(value, place)}")
        values.append(value)
    if None in values:
        return Finding(label, Level.UNDECIDED, "it neither reduces to zero nor can be evaluated everywhere")
    return Finding(label, Level.CHECKED, f"zero to {DIGITS} digits at {len(points) or POINTS} points")


def nonzero(label: str, *expressions: Any) -> Finding:
    """Not all of the expressions vanish identically, whatever l >= 2 is. A point shows one that does not."""
    entries = list(_entries(expressions))
    if any(_excludes_zero_for_every_l(entry) for entry in entries):
        return Finding(label, Level.PROVED, "interval arithmetic")
    general = any(entry.has(l) for entry in entries)
    for degree in _suspect_degrees(entries) if general else [None]:
        if not any(value for _, value in sample([entry.subs(l, degree or 2) for entry in entries])):
            where = f" for l = {degree}" if general else ""
            return Finding(label, Level.FAILED, f"no point shows a value other than zero{where}")
    scope = f", for l = 2 to {MAX_SAMPLED_L}" if general else ""
    return Finding(label, Level.CHECKED, f"a value that is not zero to {DIGITS} digits{scope}")


def _excludes_zero_for_every_l(entry: sp.Expr) -> bool:
    """A point holds one l only. So the factors with l must have a sign, and the point is for the rest."""
    rest, with_l = sp.factor(entry).as_independent(l, as_Add=False) if entry.has(l) else (entry, sp.S.One)
    shifted = with_l.subs(l, 2 + sp.Dummy(integer=True, nonnegative=True))
    return all(
        _is_never_zero(factor.as_base_exp()[0]) for factor in sp.Mul.make_args(shifted)
    ) and excludes_zero(rest)


def _is_never_zero(factor: sp.Expr) -> bool:
    if factor.is_Add and len(factor.args) == 2:  # as a_1 - a_0, whose squares differ by a constant
        one, other = factor.args
        if sp.expand(one**2 - other**2).is_nonzero:
            return True
    return bool(sp.expand(factor).is_nonzero)


def _suspect_degrees(entries: Sequence[sp.Expr]) -> list[int]:
    """The small l, and any other at which a polynomial factor vanishes."""
    bases = (factor.as_base_exp()[0] for entry in entries for factor in sp.Mul.make_args(sp.factor(entry)))
    roots = (
        root for base in bases if base.free_symbols == {l} and base.is_polynomial() for root in sp.roots(base)
    )
    return sorted({*range(2, MAX_SAMPLED_L + 1), *(int(n) for n in roots if n.is_Integer and n >= 2)})


def holds(label: str, truth: Any) -> Finding:
    """A fact of exact arithmetic, such as a rank or a sign. SymPy's None, for unknown, is undecided."""
    if truth is None:
        return Finding(label, Level.UNDECIDED, "SymPy cannot tell")
    if truth:
        return Finding(label, Level.PROVED, "exact arithmetic")
    return Finding(label, Level.FAILED, "it is not so")


def small(label: str, error: float, tolerance: float, method: str) -> Finding:
    """A computed error is within its tolerance, which NaN is not."""
    if error <= tolerance:
        return Finding(label, Level.CHECKED, method, float(error))
    return Finding(label, Level.FAILED, f"off by {float(error):.1e}, where {tolerance:.0e} is allowed")


def large(label: str, error: float, least: float, method: str) -> Finding:
    """A computed error is too large for the method to have made it."""
    if error > least:
        return Finding(label, Level.CHECKED, method)
    return Finding(label, Level.FAILED, f"off by only {float(error):.1e}")


def _entries(nested: Any) -> Iterator[sp.Expr]:
    if isinstance(nested, list | tuple | sp.Tuple | sp.MatrixBase):
        for part in nested:
            yield from _entries(part)
    else:
        yield sp.Integer(nested) if isinstance(nested, int) else nested


def _describe(value: Any, place: Point) -> str:
    named = ", ".join(f"{s} = {x:.4g}" for s, x in place.items() if not s.is_Dummy)
    return value.context.nstr(value, 3) + (f" at {named}" if named else "")
