"""An exact test for zero: clear the denominators, and expand in a polynomial ring.

Symbols, unknown functions and their derivatives become independent generators. Trigonometric and
hyperbolic functions become rational in exponentials, and a root is reduced by its defining equation.
Each step is an identity, so a zero numerator is a proof. The converse does not hold: the generators may
be related in ways that the ring does not know.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

MAX_WORK = 400_000  # products of two terms in one test, about a second; then it gives up

# Each function of x, as a rational function of e = exp(rate * x).
_IN_EXPONENTIALS = {
    sp.exp: (1, lambda e: e),
    sp.sinh: (1, lambda e: (e - 1 / e) / 2),
    sp.cosh: (1, lambda e: (e + 1 / e) / 2),
    sp.tanh: (1, lambda e: (e**2 - 1) / (e**2 + 1)),
    sp.sin: (sp.I, lambda e: (e - 1 / e) / (2 * sp.I)),
    sp.cos: (sp.I, lambda e: (e + 1 / e) / 2),
    sp.tan: (sp.I, lambda e: (e**2 - 1) / (e**2 + 1) / sp.I),
    sp.cot: (sp.I, lambda e: (e**2 + 1) / (e**2 - 1) * sp.I),
}
_generator = cache(lambda *_: sp.Dummy())  # the same one in every test, so that SymPy recalls its work


class _Fraction(NamedTuple):
    """The denominator stays a product of factors, so that no greatest common divisor is ever needed."""

    top: PolyElement
    below: Counter[PolyElement]


def _is_root(node: sp.Expr) -> bool:
    return node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer


def _leaves(node: sp.Expr, seen: set[sp.Expr]) -> Iterator[sp.Expr]:
    """What the expression is a rational function of; a root comes after the leaves of its radicand."""
    if node in seen or node.is_Rational:
        return
    seen.add(node)
    arithmetic = node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer)
    if arithmetic or _is_root(node):
        for argument in node.args:
            yield from _leaves(argument, seen)
    if not arithmetic:
        yield node


def _exponentials(leaves: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Each exponential or trigonometric leaf, in powers of one symbol for each term of the exponents."""
    exponents = {
        leaf: sp.expand(_IN_EXPONENTIALS[leaf.func][0] * leaf.args[0]).as_coefficients_dict()
        for leaf in leaves
        if leaf.func in _IN_EXPONENTIALS
    }
    units: dict[sp.Expr, sp.Expr] = {}
    for exponent in exponents.values():
        units |= {term: sp.gcd(units.get(term, 0), n) for term, n in exponent.items()}
    symbols = {term: _generator("exp", term) for term in units}

    def power(term: sp.Expr, n: sp.Expr) -> sp.Expr:
        quarter_turns = term == sp.I * sp.pi and (2 * n).is_Integer
        return sp.I ** (2 * n) if quarter_turns else symbols[term] ** (n / units[term])

    return {
        leaf: _IN_EXPONENTIALS[leaf.func][1](sp.Mul(*(power(term, n) for term, n in exponent.items())))
        for leaf, exponent in exponents.items()
    }


@lru_cache(maxsize=256)
def _radicands(base: sp.Expr) -> dict[sp.Expr, int]:
    """Factors whose roots multiply to the root of the base, spelt alike wherever they occur."""
    if base.is_Rational:
        return sp.factorrat(base, limit=10_000)
    if len(base.free_symbols) == 1 and base.is_polynomial() and sp.count_ops(base) < 12:
        factors = [factor.as_base_exp() for factor in sp.Mul.make_args(sp.factor(base))]
        return (
            dict(factors) if all(b.is_positive and n.is_Integer for b, n in factors) else {sp.expand(base): 1}
        )
    return {base: 1}


def _roots(leaves: Iterable[sp.Expr]) -> tuple[dict[sp.Expr, sp.Expr], list[tuple[sp.Expr, int, sp.Expr]]]:
    """Each root in powers of new symbols, and for each symbol s the (s, n, radicand) of s^n = radicand."""
    powers = {leaf: _radicands(leaf.base) for leaf in leaves if _is_root(leaf)}
    orders: dict[sp.Expr, int] = {}
    for leaf, factors in powers.items():
        orders |= {base: sp.ilcm(orders.get(base, 1), leaf.exp.q) for base in factors}
    symbols = {base: _generator("root", base) for base in orders}
    meanings = {
        leaf: sp.Mul(*(symbols[base] ** (n * leaf.exp * orders[base]) for base, n in factors.items()))
        for leaf, factors in powers.items()
    }
    return meanings, [(symbols[base], order, sp.S(base)) for base, order in orders.items()]


@cache
def _polynomials(count: int) -> PolyRing:
    """Over the integers, whose products cost a fifth of those of SymPy's rationals."""
    return sp.ring(sp.symbols(f"g:{count}"), sp.ZZ)[0]


class _Ring:
    """The rational functions of one expression's leaves."""

    def __init__(self, expression: sp.Expr) -> None:
        leaves = list(_leaves(expression, set()))
        roots, relations = _roots(leaves)
        self.relations = [(sp.I, 2, sp.S.NegativeOne), *relations]
        self.meanings = _exponentials(leaves) | roots
        new = (symbol for meaning in self.meanings.values() for symbol in meaning.free_symbols)
        plain = (leaf for leaf in leaves if leaf not in self.meanings)
        names = list(dict.fromkeys([*plain, *new, *(symbol for symbol, _, _ in self.relations)]))
        self.ring = _polynomials(len(names))
        self.known = {name: _Fraction(g, Counter()) for name, g in zip(names, self.ring.gens, strict=True)}
        self.divisors: set[PolyElement] = set()
        self.work = 0

    def product(self, factors: Iterable[PolyElement]) -> PolyElement:
        result = self.ring.one
        for factor in factors:
            self.work += len(result) * len(factor)
            if self.work > MAX_WORK:
                raise OverflowError
            result *= factor
        return result

    def power(self, base: PolyElement, n: int) -> PolyElement:
        return base**n if len(base) == 1 else self.product(base for _ in range(n))

    def expanded(self, factors: Counter[PolyElement]) -> PolyElement:
        return self.product(self.power(factor, n) for factor, n in factors.items())

    def inverse(self, fraction: _Fraction) -> _Fraction:
        if not fraction.top:
            raise ZeroDivisionError
        common = fraction.top.tail_degrees()
        size, sign = fraction.top.content(), 1 if fraction.top.LC > 0 else -1
        rest = fraction.top.quo_term((common, sign * size))
        self.divisors.add(rest)
        below = Counter(dict(zip(self.ring.gens, common, strict=True)) | {rest: int(rest != 1)})
        return _Fraction(sign * self.expanded(fraction.below), below + self.primes(size))

    def primes(self, number: int) -> Counter[PolyElement]:
        return Counter({self.ring(p): n for p, n in sp.factorint(int(number), limit=100).items()})

    def convert(self, node: sp.Expr) -> _Fraction:
        if node not in self.known:
            self.known[node] = self._convert(node)
        return self.known[node]

    def _convert(self, node: sp.Expr) -> _Fraction:
        if node.is_Rational:
            return _Fraction(self.ring(node.p), self.primes(node.q))
        if node in self.meanings:
            return self.convert(self.meanings[node])
        if node.is_Pow:
            base, n = self.convert(node.base), abs(int(node.exp))
            top, below = self.inverse(base) if node.exp < 0 else base
            return _Fraction(self.power(top, n), Counter({factor: n * m for factor, m in below.items()}))
        parts = [self.convert(argument) for argument in node.args]
        if node.is_Mul:
            return _Fraction(self.product(p.top for p in parts), sum((p.below for p in parts), Counter()))
        below = reduce(Counter.__or__, (p.below for p in parts))
        tops = (self.product([self.expanded(below - p.below), p.top]) for p in parts)
        return _Fraction(sum(tops, self.ring.zero), below)

    def reduced(self, polynomial: PolyElement) -> PolyElement:
        """A multiple of the polynomial, with no root to the power of its order. Outer roots go first."""
        for symbol, order, radicand in reversed(self.relations):
            root = self.known[symbol].top
            index = root.LM.index(1)
            if (degree := max(powers := {monomial[index] for monomial in polynomial}, default=0)) < order:
                continue
            top, below = self.convert(radicand)
            bottom, parts = self.expanded(below), [self.ring.zero]
            for n in sorted(powers):
                whole, left = divmod(n, order)
                scale = self.power(top, whole), self.power(bottom, degree // order - whole), root**left
                parts.append(self.product([*scale, polynomial.coeff_wrt(index, n)]))
            polynomial = sum(parts)
        return polynomial


@lru_cache(maxsize=2048)
def reduces_to_zero(expression: sp.Expr) -> bool:
    """True is a proof that the expression vanishes wherever it is defined. False proves nothing."""
    if expression.is_Rational or expression.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo):
        return expression is sp.S.Zero
    ring = _Ring(expression)
    try:
        return not ring.reduced(ring.convert(expression).top) and all(map(ring.reduced, list(ring.divisors)))
    except (OverflowError, ZeroDivisionError):
        return False
