"""Take out of the RK4 loop all that depends on r alone, or on t alone.

A stage adds  scale_k * rate_k  to psi_k. The rate is a sum of tabulated coefficients times fields, and
the scale holds the step and the coefficient of d_t psi_k. Since kappa and f enter through the tables and
the scalars alone, the gauges of a family share the loop.

The loop holds psi_k in units that depend on l, chosen so that its neighbours enter its rate with no factor.
"""

from functools import partial
from typing import Any

import sympy as sp

from spin2.codegen.regular import dkappa, kbar, regular_terms, vocabulary
from spin2.derive.families.family import Family
from spin2.derive.symbols import a, rhat, t
from spin2.derive.system.bianchi import Terms, spin2_system
from spin2.derive.system.harmonics import ladder_values
from spin2.errors import BuildError

half_step, twelve_h = sp.symbols("half_step twelve_h", positive=True)
FIELDS = sp.symbols("psi_0:5")
SLOPES = sp.symbols("dr_psi_0:5")


def _require(holds: bool, assumption: str) -> None:
    if not holds:
        raise BuildError(f"the RK4 loop of fd needs that {assumption}. Take another method.")


def _unsigned(value: sp.Expr) -> sp.Expr:
    return -value if value.could_extract_minus_sign() else value


def _hoisted(pool: dict[sp.Expr, str], owner: str, foreign: list[sp.Symbol], value: sp.Expr) -> sp.Expr:
    """The value by its name in the pool, which keeps each once whatever its sign, and no `foreign` symbol."""
    if (value := sp.factor(value)).is_Integer:
        return value
    _require(not value.has(*foreign), f"{value} depend on r alone or on t alone")
    symbol = sp.Symbol(f"{owner}.{pool.setdefault(_unsigned(value), f'c{len(pool)}')}")
    return -symbol if value.could_extract_minus_sign() else symbol


def _check_shape(equations: list[Terms]) -> None:
    for k, equation in enumerate(equations):
        dt, dr, value = ({j for j, c in enumerate(row) if c != 0} for row in vars(equation).values())
        _require(dt == {k}, f"the equation of psi_{k} hold its time derivative and no other")
        _require(dr == {k} & {0, 4}, "only psi_0 and psi_4 travel, each in its own equation")
        neighbours = {k - 1, k + 1} & set(range(len(FIELDS)))
        _require(value - {k} == neighbours, f"psi_{k} be coupled to its neighbours and to no other")
    for k, direction in (0, -1), (4, 1):
        speed = equations[k].dr[k] / equations[k].dt[k]
        at_start = speed.xreplace({s: sp.Integer(int(s.name not in ("t", "f"))) for s in speed.free_symbols})
        _require(bool(direction * at_start > 0), "psi_0 travel towards smaller r, and psi_4 towards larger")


def _rate_terms(equation: Terms, known: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    # The stencil gives 12 h d_r psi, whose weights are small integers.
    coefficients = [c / twelve_h for c in equation.dr] + list(equation.value)
    return {u: -c.xreplace(known) for u, c in zip(SLOPES + FIELDS, coefficients, strict=True) if c != 0}


def _units(parts: list[dict[sp.Symbol, sp.Expr]], varying: list[sp.Symbol]) -> list[sp.Expr]:
    """Units in which the two neighbours weigh the same in each rate; and psi_1 in its own, if that can be."""
    ratio = sp.cancel(parts[1][FIELDS[0]] / parts[1].get(FIELDS[1], parts[1][FIELDS[0]]))
    units = [sp.S.One, sp.S.One if ratio.has(*varying) else ratio]
    for k in (1, 2, 3):
        units.append(-sp.cancel(units[k - 1] * parts[k][FIELDS[k - 1]] / parts[k][FIELDS[k + 1]]))
    _require(not sp.Tuple(*units).has(*varying), "the couplings to two neighbours be in a constant ratio")
    return units


def rk4_stage(family: Family, kappa_is_linear: bool) -> dict[str, Any]:
    """What templates/rk4.pyx.j2 prints. Where kappa = kbar rhat with kbar constant, t and r separate wholly.

    These are the `units` and `scales` of each psi_k; its `rates`, as terms with the products last, so that
    each costs one fused multiply-add; by name, the `tables` in r and the `scalars` in t and l; and the
    `denominators` that mix t and r, which one division with this `numerator` inverts.
    """
    equations = [regular_terms(e, family, len(FIELDS)) for e in spin2_system(family).evolution]
    _check_shape(equations)
    ladder, words = ladder_values(), vocabulary(family)
    known = {symbol: next(twin for twin in a if ladder[twin] == ladder[symbol]) for symbol in a}
    in_r, in_t = [rhat, *words.of_gauge, *words.of_family], [t, *words.temporal]
    if kappa_is_linear:
        known[dkappa] = -kbar
        in_r.remove(kbar)
    parts = [_rate_terms(equation, known) for equation in equations]
    units = _units(parts, in_r + in_t)
    unit_of = dict(zip(SLOPES + FIELDS, units + units, strict=True))
    pools: dict[str, dict[sp.Expr, str]] = {"tables": {}, "scalars": {}}
    table = partial(_hoisted, pools["tables"], "here", in_t)
    scalar = partial(_hoisted, pools["scalars"], "now", [*in_r, twelve_h])

    def separate(product: sp.Expr) -> sp.Expr:
        temporal, radial = sp.factor(product).as_independent(*in_r, as_Add=False)
        return scalar(temporal) * table(radial)

    denominators: list[sp.Expr] = []
    rates, scales, numerator = [], [], None
    for k, equation in enumerate(equations):
        weights = {u: sp.factor(c * unit_of[u] / units[k]) for u, c in parts[k].items()}
        common = _unsigned(weights[FIELDS[k - 1 if k else 1]])
        reduced = {u: sp.factor(c / common) for u, c in weights.items()}
        summands = [(table if c.has(*in_r) else scalar)(c) * u for u, c in reduced.items()]
        rates.append(sorted(summands, key=lambda x: (len(x.free_symbols), x.could_extract_minus_sign())))
        scale = sp.factor(half_step * common / equation.dt[k].xreplace(known))
        temporal, radial = scale.as_independent(*in_r, as_Add=False)
        if not radial.has(*in_t):
            scales.append(separate(scale))
            continue
        numerator = numerator or _unsigned(temporal)
        scales.append(sp.Symbol(f"inverse[{len(denominators)}]"))
        by_time = sp.collect(sp.expand(numerator / scale), in_t, sp.factor)
        denominators.append(sum(map(separate, sp.Add.make_args(by_time))))
    stage = {"numerator": scalar(numerator or sp.S.One), "denominators": denominators}
    stage |= {kind: {name: value for value, name in pool.items()} for kind, pool in pools.items()}
    return stage | {"units": units, "rates": rates, "scales": scales}
