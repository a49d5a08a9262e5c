"""Closed-form solutions for every l. They are references to check against; no evolution uses them."""

from collections.abc import Sequence
from functools import cache, lru_cache

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.symbols import r, t
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import boost, conformal_weight

z = sp.Symbol("z", real=True)  # the argument of a potential

Fields = tuple[sp.Expr, ...]


@cache
def potential_weights(l: int, spin: int = 2) -> tuple[Fields, ...]:
    """d[k][m]: the weight in psi_k of the m-th derivative of an ingoing potential, m = 0 .. l + spin.

    A scalar's outer components are derivatives of R phi, and hold one derivative more.
    """
    row = [sp.S.One]
    for m in range(l + spin, 0, -1):
        row.insert(0, row[0] * sp.Rational(m * (2 * l - m + 1), 2 * (m - l - spin - 1)))
    if not spin:
        last = tuple(d * sp.Rational(m - l, 2) for m, d in enumerate([*row, 0]))
        return tuple(d + e for d, e in zip([0, *row], last, strict=True)), (*row, sp.S.Zero), last
    rows = [tuple(row)]
    for k, a_k in enumerate(ladder_values(l, spin).values()):
        rows.append(tuple(d * (m - l - spin + k) / a_k for m, d in enumerate(rows[k])))
    return tuple(rows)


def _weights(l: int, field: FieldRecord) -> list[list[tuple[int, sp.Expr, sp.Expr]]]:
    """For each component and m, the weights of the ingoing potential and of the outgoing one."""
    d = potential_weights(l, field.spin)
    return [
        list(zip(range(len(one)), one, other, strict=True)) for one, other in zip(d, d[::-1], strict=True)
    ]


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


def derivatives_at(
    l: int, potential: sp.Expr, argument: sp.Expr, field: FieldRecord = GRAVITATIONAL
) -> Fields:
    """The potential and as many derivatives as the field's closed forms hold, at z = `argument`."""
    return tuple(d.subs(z, argument) for d in _derivatives(potential, l + field.size // 2 + 1))


def horizontal_sum(
    l: int, H: Sequence[sp.Expr], J: Sequence[sp.Expr], x: sp.Expr, field: FieldRecord = GRAVITATIONAL
) -> Fields:
    """The fields of the horizontal gauge, from the derivatives of H at x(1 - t) and of J at x(1 + t)."""
    return tuple(
        (-1) ** k * sp.Add(*(x ** (m - l) * (d * H[m] + e * J[m]) for m, d, e in row))
        for k, row in enumerate(_weights(l, field))
    )


def physical_sum(
    l: int,
    ingoing: Sequence[sp.Expr],
    outgoing: Sequence[sp.Expr],
    R: sp.Expr,
    field: FieldRecord = GRAVITATIONAL,
) -> Fields:
    """The physical Psi_k that are regular at R = 0, from the derivatives of G at T + R and at T - R."""
    return tuple(
        sp.Add(
            *(
                R ** (m - l - field.spin - 1) * (d * ingoing[m] - (-1) ** m * e * outgoing[m])
                for m, d, e in row
            )
        )
        for row in _weights(l, field)
    )


def _turned(fields: Fields, factor: sp.Expr, L: sp.Expr, field: FieldRecord) -> Fields:
    scale = factor ** conformal_weight(field.spin)
    return tuple(scale * L ** (field.size // 2 - k) * x for k, x in enumerate(fields))


def rescaled(physical: Fields, chart: Chart, field: FieldRecord = GRAVITATIONAL) -> Fields:
    """The psi_k of a gauge, from the physical components at the same event."""
    factor, L = chart.specialise(chart.family.conformal_factor), chart.specialise(boost(chart.family))
    return _turned(physical, factor, L, field)


def null_times(chart: Chart) -> tuple[sp.Expr, sp.Expr]:
    """T + R and T - R."""
    return chart.specialise(chart.family.advanced), chart.specialise(chart.family.retarded)


def horizontal_solution(l: int, H: sp.Expr, J: sp.Expr, field: FieldRecord = GRAVITATIONAL) -> Fields:
    """The solution in the horizontal gauge with ingoing potential H(z) and outgoing potential J(z)."""
    x = 1 - r
    ingoing, outgoing = derivatives_at(l, H, x * (1 - t), field), derivatives_at(l, J, x * (1 + t), field)
    return horizontal_sum(l, ingoing, outgoing, x, field)


def wall_solution(l: int, H: sp.Expr, J: sp.Expr, chart: Chart, field: FieldRecord = GRAVITATIONAL) -> Fields:
    """That solution, carried to any chart with a wall."""
    v, u = null_times(chart)
    x, factor, L = sp.factor((1 / v - 1 / u) / 2), chart.family.conformal_factor, boost(chart.family)
    scale, turn = (sp.factor(-chart.specialise(ratio) * u) for ratio in (factor * x * v, L / v))
    fields = horizontal_sum(
        l, derivatives_at(l, H, 1 / v, field), derivatives_at(l, J, -1 / u, field), x, field
    )
    return _turned(fields, scale, turn, field)


def whole_solution(l: int, G: sp.Expr, chart: Chart, field: FieldRecord = GRAVITATIONAL) -> Fields:
    """The solution with potential G(z) that is regular at the physical origin, in any gauge."""
    v, u = null_times(chart)
    ingoing, outgoing = derivatives_at(l, G, v, field), derivatives_at(l, G, u, field)
    return rescaled(physical_sum(l, ingoing, outgoing, (v - u) / 2, field), chart, field)
