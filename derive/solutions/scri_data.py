"""Data sets in closed form, in the gauge of the data: from psi_4, and from the exact solutions."""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from spin2.derive.families.full import FULL
from spin2.derive.scri.moments import data_chart, quadrature
from spin2.derive.solutions.potentials import Fields, horizontal_sum, potential_weights, z
from spin2.derive.symbols import a, r, rhat, t
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import radiation_factor, scri_time
from spin2.errors import InputError

MAX_NODES = 6000  # of an expression that is still to be differentiated


def with_branches(expression: sp.Expr) -> sp.Expr:
    """The same function with every switch as a Piecewise, which differentiates without deltas."""

    def extreme(sign: int, first: sp.Expr, *others: sp.Expr) -> sp.Expr:
        for other in others:
            first = sp.Piecewise((first, sign * (first - other) >= 0), (other, True))
        return first

    def modulus(x: sp.Expr) -> sp.Expr:
        return sp.sqrt(x * x.subs(sp.I, -sp.I)) if x.has(sp.I) else sp.Piecewise((x, x >= 0), (-x, True))

    rules = {
        sp.Heaviside: lambda x, middle: sp.Piecewise((1, x > 0), (0, x < 0), (middle, True)),
        sp.sign: lambda x: sp.Piecewise((1, x > 0), (-1, x < 0), (0, True)),
        sp.Abs: modulus,
        sp.Max: lambda *values: extreme(1, *values),
        sp.Min: lambda *values: extreme(-1, *values),
    }
    try:
        for kind, rule in rules.items():
            expression = expression.replace(kind, rule)
    except TypeError:
        raise InputError("sign, Heaviside, Min and Max need real arguments") from None
    return expression


def switches(expression: sp.Expr) -> Iterator[sp.Expr]:
    """The functions at whose zeros the expression may fail to be smooth."""
    for relation in expression.atoms(sp.core.relational.Relational):
        yield relation.lhs - relation.rhs
    for power in expression.atoms(sp.Pow):
        if not power.exp.is_integer and power.base.free_symbols and not power.base.has(sp.I):
            yield from (factor.as_base_exp()[0] for factor in sp.Mul.make_args(power.base))


def _slope(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    for count, _ in enumerate(sp.preorder_traversal(expression)):
        if count > MAX_NODES:
            raise InputError(f"the derivatives of this formula grow past the limit of {MAX_NODES} terms")
    # Multiplying out collects like terms, which keeps a product's derivatives from doubling at each order.
    terms = sp.Add.make_args(expression.diff(variable))
    return sp.Add(*(_distributed(term) for term in terms))


def _distributed(term: sp.Expr) -> sp.Expr:
    sums = [factor for factor in sp.Mul.make_args(term) if factor.is_Add]
    return sp.expand_mul(term, deep=False) if len(sums) <= 2 and not sp.denom(term).has(sp.Add) else term


def _derivatives(expression: sp.Expr, variable: sp.Symbol, count: int) -> Fields:
    slopes = [expression]
    while len(slopes) < count:
        slopes.append(_slope(slopes[-1], variable))
    return tuple(slopes)


@cache
def lowering_weights(family: str) -> list[list[sp.Expr]]:
    """w[k][m]: the weight of the m-th derivative of psi_4 in psi_k, from F_{k-1} = F_k' / (a_{k-1} V')."""
    integrating = quadrature(family)
    rows = [[integrating.factors[4], *[sp.S.Zero] * 4]]
    for k in (3, 2, 1, 0):
        above = rows[0]
        slopes = (weight.diff(r) + lower for weight, lower in zip(above, [0, *above[:-1]], strict=True))
        rows.insert(0, [sp.expand_mul(slope / (a[k] * integrating.rate), deep=False) for slope in slopes])
    tidy = sp.factor if integrating.rate.is_rational_function(r) else sp.factor_terms
    return [[tidy(weight / integrating.factors[k]) for weight in row] for k, row in enumerate(rows)]


def from_psi4(family: str, l: int, psi4: sp.Expr) -> Fields:
    """psi_0 .. psi_4 on past scri, by differentiating psi_4(r) four times."""
    slopes, ladder = _derivatives(psi4, r, 5), ladder_values(l)
    return tuple(
        sp.Add(*(weight.xreplace(ladder) * slope for weight, slope in zip(row, slopes, strict=True)))
        for row in lowering_weights(family)
    )


def horizontal_fields(l: int, H: sp.Expr, J: sp.Expr) -> Fields:
    """The exact solution with these potentials, in (t, r)."""
    x = 1 - r
    ingoing, outgoing = (
        [slope.xreplace({z: argument}) for slope in _derivatives(potential, z, l + 3)]
        for potential, argument in ((H, x * (1 - t)), (J, x * (1 + t)))
    )
    return horizontal_sum(l, ingoing, outgoing, x)


def _at_zero(term: sp.Expr, x: sp.Symbol) -> sp.Expr:
    value = term.xreplace({x: sp.S.Zero})
    return sp.limit(term, x, 0) if value.has(sp.nan, sp.zoo) else value


def on_horizontal_scri(field: sp.Expr, side: int) -> sp.Expr:
    """With like terms collected, which would otherwise cancel in floating point."""
    there = field.xreplace({t: sp.S(side), r: 1 - rhat})
    if there.has(sp.nan, sp.zoo):  # as z^3 log(z) is at z = 0. Its limit may still be infinite
        gap = sp.Dummy(positive=True)
        near = sp.expand_mul(field.xreplace({t: side * (1 - gap), r: 1 - rhat}))
        there = sp.Add(*(_at_zero(term, gap) for term in sp.Add.make_args(near)))
    terms = sp.Add.make_args(there)
    return sp.Add(*map(sp.expand_mul, terms)).xreplace({rhat: 1 - r})


def whole_on_past_scri(l: int, G: sp.Expr) -> Fields:
    """The limit of the exact solution whose potential G dies away, where R Psi_0 is G's top derivative."""
    integrating, time = quadrature("full"), scri_time(FULL, -1)
    to_physical = data_chart(FULL).specialise(radiation_factor(FULL, -1))
    slopes, ladder = _derivatives(G, z, l + 3), ladder_values(l)
    middle = {r: sp.Rational(1, 2)}  # both ratios are constants
    scale = (potential_weights(l)[0][l + 2] * integrating.factors[0] / to_physical).subs(middle)
    pace = (integrating.rate / time.diff(r)).subs(middle)
    fields = []
    for k in range(5):
        steps = sp.Mul(*(pace * ladder[a[j]] for j in range(k)))
        fields.append(scale * steps * slopes[l + 2 - k].xreplace({z: time}) / integrating.factors[k])
    return tuple(fields)


def whole_on_future_scri(l: int, G: sp.Expr) -> Fields:
    """Time reversal exchanges psi_k with psi_{4-k}, and G(z) with -G(-z)."""
    return whole_on_past_scri(l, -G.subs(z, -z))[::-1]
