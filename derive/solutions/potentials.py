"""Closed-form solutions for every l. They are references to check against; no evolution uses them."""

from collections.abc import Sequence
from functools import cache, lru_cache

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.symbols import a, r, t
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import CONFORMAL_WEIGHT, boost

z = sp.Symbol("z", real=True)  # the argument of a potential

Fields = tuple[sp.Expr, ...]


@cache
def potential_weights(l: int) -> tuple[Fields, ...]:
    """d[k][m]: the weight in psi_k of the m-th derivative of an ingoing potential, m = 0 .. l + 2."""
    row = [sp.S.One]
    for m in range(l + 2, 0, -1):
        row.insert(0, row[0] * sp.Rational(m * (2 * l - m + 1), 2 * (m - l - 3)))
    rows, ladder = [tuple(row)], ladder_values(l)
    for k in range(4):
        rows.append(tuple(d * (m - l - 2 + k) / ladder[a[k]] for m, d in enumerate(rows[k])))
    return tuple(rows)


def paper_solution(chart: Chart) -> Fields:
    """The paper's exact solution for l = 2, in any semi-compactified gauge."""
    x, time = 1 - r, chart.kappa * t
    scale = chart.kappa**3 / x**5
    return tuple(
        (-1) ** k * sp.sqrt(sp.binomial(4, k)) * scale * (x - time) ** k * (x + time) ** (4 - k)
        for k in range(5)
    )


@lru_cache(maxsize=64)
def _derivatives(potential: sp.Expr, count: int) -> Fields:
    slopes = [sp.S(potential)]
    while len(slopes) < count:
        # Collecting keeps the derivatives of a product from doubling in size at each order.
        slopes.append(sp.factor_terms(sp.expand_mul(slopes[-1].diff(z))))
    return tuple(slopes)


def derivatives_at(l: int, potential: sp.Expr, argument: sp.Expr) -> Fields:
    """The potential and its first l + 2 derivatives, at z = `argument`."""
    return tuple(d.subs(z, argument) for d in _derivatives(potential, l + 3))


def horizontal_sum(l: int, H: Sequence[sp.Expr], J: Sequence[sp.Expr], x: sp.Expr) -> Fields:
    """The fields of the horizontal gauge, from the derivatives of H at x(1 - t) and of J at x(1 + t)."""
    d = potential_weights(l)
    return tuple(
        (-1) ** k * sp.Add(*(x ** (m - l) * (d[k][m] * H[m] + d[4 - k][m] * J[m]) for m in range(l + 3)))
        for k in range(5)
    )


def physical_sum(l: int, ingoing: Sequence[sp.Expr], outgoing: Sequence[sp.Expr], R: sp.Expr) -> Fields:
    """The physical Psi_k that are regular at R = 0, from the derivatives of G at T + R and at T - R."""
    d = potential_weights(l)

    def term(k: int, m: int) -> sp.Expr:
        return R ** (m - l - 3) * (d[k][m] * ingoing[m] - (-1) ** m * d[4 - k][m] * outgoing[m])

    return tuple(sp.Add(*(term(k, m) for m in range(l + 3))) for k in range(5))


def rescaled(physical: Fields, chart: Chart) -> Fields:
    """The psi_k of a gauge, from the physical components at the same event."""
    factor, L = chart.specialise(chart.family.conformal_factor), chart.specialise(boost(chart.family))
    return tuple(factor**CONFORMAL_WEIGHT * L ** (2 - k) * field for k, field in enumerate(physical))


def null_times(chart: Chart) -> tuple[sp.Expr, sp.Expr]:
    """T + R and T - R."""
    return chart.specialise(chart.family.advanced), chart.specialise(chart.family.retarded)


def horizontal_solution(l: int, H: sp.Expr, J: sp.Expr) -> Fields:
    """The solution in the horizontal gauge with ingoing potential H(z) and outgoing potential J(z)."""
    x = 1 - r
    return horizontal_sum(l, derivatives_at(l, H, x * (1 - t)), derivatives_at(l, J, x * (1 + t)), x)


def whole_solution(l: int, G: sp.Expr, chart: Chart) -> Fields:
    """The solution with potential G(z) that is regular at the physical origin, in any gauge."""
    v, u = null_times(chart)
    return rescaled(physical_sum(l, derivatives_at(l, G, v), derivatives_at(l, G, u), (v - u) / 2), chart)
