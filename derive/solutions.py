"""Closed-form solutions for every l. They are references to check against; no evolution uses them."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy as sp

from spin2.derive.families import FULL, Chart
from spin2.derive.harmonics import ladder_values
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.symbols import a, r, t
from spin2.derive.transform import CONFORMAL_WEIGHT, boost

z = sp.Symbol("z", real=True)  # the argument of a potential
LEVEL_CHART = Chart(FULL, sp.pi * (1 - r), t)
_NUDGE = 30  # a point on an edge, where the sums are 0/0, is moved inside by ten to minus this power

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
    found = [sp.S(potential)]
    while len(found) < count:
        # Collecting keeps the derivatives of a product from doubling in size at each order.
        found.append(sp.factor_terms(sp.expand_mul(found[-1].diff(z))))
    return tuple(found)


def derivatives_at(l: int, potential: sp.Expr, argument: sp.Expr) -> Fields:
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


@lru_cache(maxsize=64)
def _compiled_potential(l: int, potential: sp.Expr) -> Callable[..., Any]:
    return compile_precise([z], _derivatives(potential, l + 3))


@cache
def _compiled_sum(l: int, whole: bool) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Two functions of (t, position): the potentials' arguments, and the fields from their derivatives."""
    ingoing, outgoing = sp.symbols(f"H:{l + 3}"), sp.symbols(f"J:{l + 3}")
    if whole:
        v, u = null_times(LEVEL_CHART)
        fields = rescaled(physical_sum(l, ingoing, outgoing, (v - u) / 2), LEVEL_CHART)
    else:  # the position is rhat here, which 1 - r would round
        v, u, fields = r * (1 - t), r * (1 + t), horizontal_sum(l, ingoing, outgoing, r)
    return compile_precise([t, r], (v, u)), compile_precise([t, r, *ingoing, *outgoing], fields)


def _evaluate(l: int, potentials: Fields, time: float, position: float, whole: bool) -> list[Any]:
    arguments, fields = _compiled_sum(l, whole)
    ingoing, outgoing = (_compiled_potential(l, potential) for potential in potentials)
    gaps = [1 - abs(time), position, 1 - position if whole else 1]
    closeness = sum(max(0.0, -math.log10(abs(gap))) if gap else _NUDGE for gap in gaps)
    with working_digits(int(30 + (2 * l + 4) * (1 + closeness))) as context:  # the terms cancel so far
        nudge = context.mpf(10) ** -_NUDGE
        time, position = context.convert(time), context.convert(position)
        time = time if gaps[0] else time * (1 - nudge)
        position = (position or nudge) if gaps[2] else 1 - nudge
        v, u = arguments(time, position)
        return [mpmath.mpmathify(value) for value in fields(time, position, *ingoing(v), *outgoing(u))]


def evaluate_semi(l: int, H: sp.Expr, J: sp.Expr, t: float, rhat: float) -> list[Any]:
    """`horizontal_solution` at a point, as five mpmath numbers. On scri and the cylinder: its limit."""
    return _evaluate(l, (H, J), t, rhat, whole=False)


def evaluate_whole(l: int, G: sp.Expr, t: float, r: float) -> list[Any]:
    """`whole_solution` at a point of the gauge kappa = pi (1 - r), f = t, with its limits on the edges."""
    return _evaluate(l, (G, G), t, r, whole=True)
