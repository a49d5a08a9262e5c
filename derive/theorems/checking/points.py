"""Values of expressions at points: with many digits, and in interval arithmetic."""

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import mul
from typing import Any

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext
from sympy.core.function import AppliedUndef

from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.symbols import t

DIGITS = 50  # a point is evaluated with this many digits, and again with twice as many
POINTS = 12

Point = Mapping[sp.Symbol, float]

_INTERVALS = MPIntervalContext()
_ENCLOSED = {
    getattr(sp, name): getattr(_INTERVALS, name) for name in ("sin", "cos", "tan", "cot", "exp", "log")
}


def _in_symbols(expressions: Sequence[sp.Expr]) -> tuple[sp.Tuple, list[sp.Symbol]]:
    """At one point, an arbitrary function and its derivatives take independent values."""
    together = sp.Tuple(*expressions)
    unknown = sp.ordered(together.atoms(AppliedUndef, sp.Derivative, sp.Subs))
    plain = together.xreplace({u: sp.Dummy() for u in unknown if u.has(AppliedUndef)})
    return plain, sorted(plain.free_symbols, key=lambda s: (getattr(s, "dummy_index", 0), s.name))


def _places(symbols: Sequence[sp.Symbol], points: Sequence[Point]) -> Iterator[Point]:
    """The given points, completed by seeded chance."""
    chance = random.Random(0)

    def draw(symbol: sp.Symbol) -> float:
        if symbol.is_integer:
            return chance.randint(2, 9)
        return chance.randint(-900 if symbol == t else 100, 900) / 997

    for given in points or [{}] * POINTS:
        yield {s: given[s] if s in given else draw(s) for s in symbols}


def sample(expressions: Sequence[sp.Expr], points: Sequence[Point] = ()) -> Iterator[tuple[Point, Any]]:
    """Each value at each point: 0 where it is only rounding error, and None where that cannot be told."""
    plain, symbols = _in_symbols(expressions)
    names = [sp.Dummy() for _ in symbols]  # a user's names never enter generated code
    try:
        function = compile_precise(names, plain.xreplace(dict(zip(symbols, names, strict=True))))
    except (KeyError, NotImplementedError, ValueError):
        yield {}, None
        return
    for place in _places(symbols, points):
        try:
            coarse, fine = (_evaluate(function, place, digits) for digits in (DIGITS, 2 * DIGITS))
        except (ArithmeticError, NameError, TypeError, ValueError):  # a pole, or a function mpmath lacks
            yield place, None
        else:
            yield from ((place, _beyond_rounding(c, f)) for c, f in zip(coarse, fine, strict=True))


def _evaluate(function: Any, place: Point, digits: int) -> list[Any]:
    with working_digits(digits) as context:
        return [context.convert(value) for value in function(*map(context.convert, place.values()))]


def _beyond_rounding(coarse: Any, fine: Any) -> Any:
    """A true value stays as the digits double, and rounding error shrinks. This needs no scale."""
    if abs(coarse - fine) < 1e-10 * abs(fine):
        return fine
    noise = abs(coarse) or 10.0**-DIGITS
    return 0 if abs(fine) <= noise * 10.0 ** (10 - DIGITS) < float("inf") else None


def excludes_zero(expression: sp.Expr) -> bool:
    """True is a proof that the expression is not identically zero: an interval that holds a value lacks 0."""
    (plain,), symbols = _in_symbols([expression])
    for place in _places(symbols, ()):
        try:
            size = abs(_enclosure(plain, place))
        except (ArithmeticError, KeyError, NotImplementedError, TypeError, ValueError):
            continue
        if size.a > 0 and size.b < _INTERVALS.inf:
            return True
    return False


def _enclosure(node: sp.Expr, place: Point) -> Any:
    if node.is_Rational:
        return _INTERVALS.mpf(node.p) / node.q
    if node.is_Symbol:
        return _INTERVALS.mpf(place[node])
    if node.is_Atom:
        return {sp.pi: +_INTERVALS.pi, sp.E: +_INTERVALS.e, sp.I: _INTERVALS.j}[node]
    parts = [_enclosure(argument, place) for argument in node.args]
    if node.is_Pow:
        return parts[0] ** (int(node.exp) if node.exp.is_Integer else parts[1])
    if node.is_Add or node.is_Mul:
        return sum(parts) if node.is_Add else reduce(mul, parts)
    return _ENCLOSED[node.func](*parts)
