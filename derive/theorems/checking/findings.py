"""The steps that a claim is made of. Each says how well it was established."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import sympy as sp

from spin2.derive.theorems.checking.exact import reduces_to_zero
from spin2.derive.theorems.checking.points import DIGITS, POINTS, Point, excludes_zero, sample


class Level(IntEnum):
    """From best to worst: a claim is as good as its weakest step."""

    PROVED = 0
    CHECKED = 1
    UNDECIDED = 2
    FAILED = 3


@dataclass(frozen=True)
class Finding:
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
    """Not all of the expressions vanish identically, as a point shows at which one does not."""
    entries = list(_entries(expressions))
    if any(map(excludes_zero, entries)):
        return Finding(label, Level.PROVED, "interval arithmetic")
    if any(value for _, value in sample(entries)):
        return Finding(label, Level.CHECKED, f"a value that is not zero to {DIGITS} digits")
    return Finding(label, Level.FAILED, "no point shows a value other than zero")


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
