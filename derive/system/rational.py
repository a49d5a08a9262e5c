"""Lowest terms for rational functions that hold i, sqrt(2), and the sine and cosine of theta.

On a spinning hole SymPy's `cancel` takes minutes, and knows nothing of sin^2 + cos^2 = 1. Here a denominator
is kept as its few factors, so that no greatest common divisor is ever sought.
"""

from collections import Counter
from functools import cache, lru_cache, reduce
from typing import Any

import sympy as sp

from spin2.derive.symbols import theta

_ROOTS = (sp.sin(theta), sp.I, sp.sqrt(2))  # each is the square root of something simpler


@cache
def _ring(count: int) -> Any:
    return sp.ring(sp.symbols(f"x:{count}"), sp.QQ)


@lru_cache(maxsize=1024)
def _factors(count: int, polynomial: Any) -> Any:
    """A hole has few denominators. Rings of different size may hold equal polynomials."""
    return polynomial.factor_list()


@lru_cache(maxsize=4096)
def lowest_terms(expression: sp.Expr) -> sp.Expr:
    """One fraction, linear in each of the roots, over a product of factors that hold none."""
    expression = sp.S(expression)
    atoms = (*_ROOTS, sp.cos(theta), *sp.ordered(expression.free_symbols - {theta}))
    ring, *generators = _ring(len(atoms))
    squares = 1 - generators[len(_ROOTS)] ** 2, ring(-1), ring(2)

    def times(one: Any, other: Any) -> Any:
        product = one * other
        for k, square in enumerate(squares):
            high = {(*x[:k], 0, *x[k + 1 :]): value for x, value in product.items() if x[k] == 2}
            if high:
                product = ring({x: value for x, value in product.items() if x[k] < 2}) + ring(high) * square
        return product

    def inverse(above: Any, below: Counter[Any]) -> tuple[Any, Counter[Any]]:
        numerator = _product(ring.one, below)
        for k in (k for k in range(len(_ROOTS)) if above.degree(k) > 0):
            conjugate = ring({x: (-1) ** x[k] * value for x, value in above.items()})
            numerator, above = times(numerator, conjugate), times(above, conjugate)
        constant, factors = _factors(len(atoms), above)
        return numerator / constant, Counter(dict(factors))

    @cache
    def fraction(node: sp.Expr) -> tuple[Any, Counter[Any]]:
        if node in atoms or node.is_Rational:
            return generators[atoms.index(node)] if node in atoms else ring(node), Counter()
        if node.is_Add:
            parts = list(map(fraction, node.args))
            common = reduce(Counter.__or__, (below for _, below in parts))
            return _cancelled(sum(_product(above, common - below) for above, below in parts), common)
        if node.is_Pow and node.exp.is_Integer:
            parts = [fraction(node.base) if node.exp > 0 else inverse(*fraction(node.base))] * abs(
                int(node.exp)
            )
        elif node.is_Mul:
            parts = list(map(fraction, node.args))
        else:
            raise ArithmeticError(f"{node} is not rational")
        return reduce(times, (above for above, _ in parts)), sum((below for _, below in parts), Counter())

    above, below = _cancelled(*fraction(expression))
    return above.as_expr(*atoms) * sp.Mul(*(x.as_expr(*atoms) ** -power for x, power in below.items()))


def _product(polynomial: Any, factors: Counter[Any]) -> Any:
    return reduce(lambda one, other: one * other, factors.elements(), polynomial)


def _cancelled(above: Any, below: Counter[Any]) -> tuple[Any, Counter[Any]]:
    left: Counter[Any] = Counter()
    for factor, power in below.items():
        while power and not (divided := divmod(above, factor))[1]:
            above, power = divided[0], power - 1
        left[factor] = power
    return above, +left
