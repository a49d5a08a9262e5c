"""Moments, designed weights and whole data sets by exact integration, where SymPy can do it."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.simplify.fu import TR8

from spin2.derive.families import family_named
from spin2.derive.scri.moments import quadrature
from spin2.derive.solutions.potentials import Fields
from spin2.derive.symbols import a, r, rhat
from spin2.derive.system.harmonics import ladder_values
from spin2.errors import InputError

MAX_CALLS = 40_000_000  # of Python functions: SymPy has no limit of its own on a search for an integral


@dataclass(frozen=True)
class Piece:
    """A term of psi_0 that holds on start <= r < end."""

    expression: sp.Expr
    start: sp.Expr  # values of r, which rises towards the cylinder
    end: sp.Expr


@dataclass(frozen=True)
class Radiation:
    """psi_0 as a sum of pieces and of delta peaks (place, weight)."""

    family: str
    pieces: tuple[Piece, ...]
    peaks: tuple[tuple[sp.Expr, sp.Expr], ...] = ()

    @property
    def is_elementary(self) -> bool:
        """Whether its moments take no search: peaks, and polynomials against powers of rhat."""
        return all(_has_wall(self.family) and piece.expression.is_polynomial(r) for piece in self.pieces)


def _has_wall(family: str) -> bool:
    return family_named(family).inner == "wall"


class _GaveUp(BaseException):
    """Not an Exception, which SymPy would catch on its way out."""


@contextmanager
def _bounded_search() -> Iterator[None]:
    calls = iter(range(MAX_CALLS))

    def count(*_: Any) -> None:
        if next(calls, None) is None:
            raise _GaveUp

    before = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    except _GaveUp:
        raise InputError(
            "SymPy finds no closed form for the integrals of this psi0: use the default solver"
        ) from None
    finally:
        sys.settrace(before)


def _term_by_term(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr:
    primitives = []
    for term in sp.Add.make_args(integrand):
        constant, rest = term.as_independent(x, as_Add=False)
        primitives.append(constant * _integral(rest, x))
    return sp.Add(*primitives)


@lru_cache(maxsize=4096)
def _integral(term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    primitive = sp.integrate(term, x)
    if primitive.has(sp.Integral, sp.Piecewise, sp.RootSum, sp.exp_polar, sp.meijerg, sp.hyper):
        raise _GaveUp
    return primitive


def _single_waves(expression: sp.Expr) -> sp.Expr:
    """Products of sines and cosines as sums of single ones."""
    while (linear := sp.expand(TR8(sp.expand(expression)))) != expression:
        expression = linear
    return expression


def antiderivative(family: str, integrand: sp.Expr) -> sp.Expr:
    """In r, term by term, in the variable in which the moments' weights are powers."""
    if integrand.has(sp.Piecewise):
        raise InputError("for exact integration, give the branches of psi0 as `pieces`")
    integrand = integrand.replace(sp.cot, lambda x: sp.cos(x) / sp.sin(x))
    integrand = integrand.replace(sp.tan, lambda x: sp.sin(x) / sp.cos(x))
    if _has_wall(family):
        return -_term_by_term(_single_waves(integrand.subs(r, 1 - rhat)), rhat).subs(rhat, 1 - r)
    # In the half angle, the weights are powers of its sine and cosine, which SymPy integrates by recursion.
    half = sp.Dummy(positive=True)
    opened = sp.expand(sp.expand_trig(sp.expand(integrand.subs(r, 2 * half / sp.pi))))
    primitive = _term_by_term(opened, half).replace(sp.log, lambda x: sp.log(x**2) / 2)
    return (2 / sp.pi * primitive).subs(half, sp.pi * r / 2)


def _value(expression: sp.Expr, place: sp.Expr, side: str) -> sp.Expr:
    value = expression.subs(r, place)
    if place.is_infinite or value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        value = sp.limit(expression, r, place, side)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds, sp.Limit):
        raise _GaveUp
    return value


def _integral_up_to(radiation: Radiation, weight: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The integral of weight psi_0 from the far past to r, for r just after `start`."""
    total = sp.Add(*(size * weight.subs(r, place) for place, size in radiation.peaks if place <= start))
    for piece in radiation.pieces:
        if piece.start <= start:
            primitive = antiderivative(radiation.family, weight * piece.expression)
            upper = _value(primitive, piece.end, "-") if piece.end <= start else primitive
            total += upper - _value(primitive, piece.start, "+")
    return total


def _integral_back_to(radiation: Radiation, weight: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The same integral, from the cylinder back to r."""
    total = -sp.Add(*(size * weight.subs(r, place) for place, size in radiation.peaks if place > start))
    for piece in radiation.pieces:
        if piece.end > start:
            primitive = antiderivative(radiation.family, weight * piece.expression)
            lower = _value(primitive, piece.start, "+") if piece.start > start else primitive
            total += lower - _value(primitive, piece.end, "-")
    return total


def design_weights(fixed: Radiation, free: Sequence[Radiation], count: int) -> list[sp.Expr] | None:
    """The weights of `free` that cancel the first `count` moments of `fixed`, or None."""
    weights = quadrature(fixed.family).weights[:count]
    try:
        with _bounded_search():
            moments = sp.Matrix([[_integral_up_to(p, w, sp.S.One) for p in (*free, fixed)] for w in weights])
            # Cramer's rule divides once, and never by a zero in disguise.
            system, target = moments[:, :-1], -moments[:, -1]
            solved = system.adjugate(method="berkowitz") * target / system.det(method="berkowitz")
            return [_shortest(weight) for weight in solved]
    except InputError:
        return None


def _shortest(number: sp.Expr) -> sp.Expr:
    if number.is_Rational:
        return number
    top, bottom = map(sp.expand, sp.fraction(sp.together(number)))
    return min(number, sp.factor_terms(top) / sp.factor_terms(bottom), key=sp.count_ops)


def integrate_fields(
    radiation: Radiation, l: int, constants: Sequence[sp.Expr] | None = None, vanishing: int = 0
) -> list[tuple[sp.Expr, sp.Expr, Fields]]:
    """psi_0 .. psi_4 between one break and the next, from the far past to the cylinder.

    They vanish before the wave, unless the constants C_2 .. C_4 fix them at the cylinder. The first
    `vanishing` moments are known to be zero, to rounding at least, and are set so.
    """
    integrating, ladder = quadrature(radiation.family), list(map(ladder_values(l).get, a))
    V, first = integrating.potential, -sp.oo if _has_wall(radiation.family) else sp.S.Zero
    places = [*(p for piece in radiation.pieces for p in (piece.start, piece.end)), *dict(radiation.peaks)]
    edges = sorted({first, sp.S.One, *places})
    weights = [integrating.factors[0] * integrating.rate * V**j for j in range(4)]
    pieces = []
    for start, end in pairwise(edges):
        known = 4 if constants else vanishing if end == 1 else 0
        with _bounded_search():
            parts = [
                (_integral_back_to if j < known else _integral_up_to)(radiation, weight, start)
                for j, weight in enumerate(weights)
            ]
        fields = [sp.Add(*(p.expression for p in radiation.pieces if p.start <= start < p.end))]
        for k in range(1, 5):
            # Cauchy's formula for a repeated integral, with (V(r) - V(y))^(k-1) multiplied out.
            F = sum(sp.binomial(k - 1, j) * V ** (k - 1 - j) * (-1) ** j * parts[j] for j in range(k))
            F *= sp.Mul(*ladder[:k]) / sp.factorial(k - 1)
            for j, C in enumerate((constants or ())[: k - 1], start=2):
                F += C * sp.Mul(*ladder[j:k]) * V ** (k - j) / sp.factorial(k - j)
            fields.append(F / integrating.factors[k])
        pieces.append((start, end, tuple(fields)))
    return pieces
