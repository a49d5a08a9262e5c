"""Pass 3: take out of the RK4 loop all that depends on r alone, or on t alone.

A stage adds  scale_k * rate_k  to psi_k. The rate is a sum of tabulated coefficients times fields, and
the scale holds the step and the coefficient of d_t psi_k. Since kappa and f enter through the tables
alone, the loop of a custom gauge is as short as that of a named one.

The loop holds psi_k in units that depend on l, chosen so that its neighbours enter its rate with no factor.
"""

from dataclasses import dataclass, field

import sympy as sp

from spin2.codegen import regular
from spin2.codegen.pointwise import FIELDS, SLOPES, regular_terms
from spin2.derive.families.family import Chart
from spin2.derive.symbols import a, rhat, t
from spin2.derive.system.bianchi import Terms, spin2_system
from spin2.derive.system.harmonics import ladder_values

half_step, twelve_h = sp.symbols("half_step twelve_h", positive=True)
_RADIAL = (rhat, *regular.RADIAL)
_CLOCKS = (t, regular.clock)


@dataclass(frozen=True)
class Stage:
    units: list[sp.Expr]  # of each psi_k
    tables: dict[str, sp.Expr]  # functions of r, by name
    scalars: dict[str, sp.Expr]  # functions of t and l, by name
    denominators: list[sp.Expr]  # they mix t and r; one division inverts them all
    numerator: sp.Expr  # of that division
    rates: list[sp.Expr]
    scales: list[sp.Expr]
    travelling: list[int]  # the components with a radial derivative: the one that leaves at the wall first


@dataclass(frozen=True)
class _Pool:
    """Hoisted expressions, each kept once whatever its sign."""

    owner: str
    names: dict[sp.Expr, str] = field(default_factory=dict)

    def refer(self, value: sp.Expr) -> sp.Expr:
        value = sp.factor(value)
        if value.is_Integer:
            return value
        sign = -1 if value.could_extract_minus_sign() else 1
        name = self.names.setdefault(sign * value, f"c{len(self.names)}")
        return sign * sp.Symbol(f"{self.owner}.{name}")


def _simplifications(chart: Chart) -> dict[sp.Symbol, sp.Expr]:
    """Functions of the gauge that are constants, and the a_k that equal an earlier one."""
    functions = {name: sp.cancel(value) for name, value in regular.gauge_functions(chart).items()}
    values = ladder_values()
    twins = {symbol: next(first for first in a if values[first] == values[symbol]) for symbol in a}
    return {name: value for name, value in functions.items() if value.is_number} | twins


def _rate_terms(equation: Terms, known: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    # The stencil gives 12 h d_r psi, whose weights are small integers.
    coefficients = [c / twelve_h for c in equation.dr] + list(equation.value)
    return {u: -c.xreplace(known) for u, c in zip(SLOPES + FIELDS, coefficients, strict=True) if c != 0}


def _units(parts: list[dict[sp.Symbol, sp.Expr]]) -> list[sp.Expr]:
    """Units in which the two neighbours weigh the same in each rate; and psi_1 in its own, if that can be."""
    own = sp.cancel(parts[1][FIELDS[0]] / parts[1][FIELDS[1]])
    units = [sp.S.One, sp.S.One if own.has(*_RADIAL) else own]
    for k in (1, 2, 3):
        units.append(-sp.cancel(units[k - 1] * parts[k][FIELDS[k - 1]] / parts[k][FIELDS[k + 1]]))
    return units


def _unsigned(value: sp.Expr) -> sp.Expr:
    return -value if value.could_extract_minus_sign() else value


def rk4_stage(chart: Chart) -> Stage:
    equations = regular_terms(spin2_system(chart.family).evolution, chart)
    known = _simplifications(chart)
    parts = [_rate_terms(equation, known) for equation in equations]
    units = _units(parts)
    unit_of = dict(zip(SLOPES + FIELDS, units + units, strict=True))
    tables, scalars = _Pool("here"), _Pool("now")

    def separate(product: sp.Expr) -> sp.Expr:
        temporal, radial = sp.factor(product).as_independent(*_RADIAL, as_Add=False)
        return scalars.refer(temporal) * tables.refer(radial)

    denominators: list[sp.Expr] = []
    rates, scales, numerator = [], [], None
    for k, equation in enumerate(equations):
        weights = {u: sp.factor(c * unit_of[u] / units[k]) for u, c in parts[k].items()}
        common = _unsigned(weights[FIELDS[k - 1 if k else 1]])
        reduced = {u: sp.factor(c / common) for u, c in weights.items()}
        rates.append(sum((tables if c.has(*_RADIAL) else scalars).refer(c) * u for u, c in reduced.items()))
        scale = sp.factor(half_step * common / equation.dt[k].xreplace(known))
        temporal, radial = scale.as_independent(*_RADIAL, as_Add=False)
        if not radial.has(*_CLOCKS):
            scales.append(separate(scale))
            continue
        numerator = numerator or _unsigned(temporal)
        scales.append(sp.Symbol(f"inverse[{len(denominators)}]"))
        by_time = sp.collect(sp.expand(numerator / scale), _CLOCKS, sp.factor)
        denominators.append(sum(map(separate, sp.Add.make_args(by_time))))
    signs = {k: e.dr[k].could_extract_minus_sign() for k, e in enumerate(equations) if e.dr[k] != 0}
    numerator = scalars.refer(numerator or sp.S.One)
    return Stage(
        units,
        {name: value for value, name in tables.names.items()},
        {name: value for value, name in scalars.names.items()},
        denominators,
        numerator,
        rates,
        scales,
        sorted(signs, key=lambda k: not signs[k]),
    )
