"""Write a family's coefficients in a few functions that are smooth at the cylinder.

Each function of r that vanishes there becomes a power of rhat times one that does not, as kappa = rhat kbar
and sin(pi r) = rhat sigma. The removable singularities then cancel, once for all gauges of the family.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache

import mpmath as mp
import sympy as sp
from sympy.simplify.fu import TR1, TR2

from spin2.derive.families.family import Family, reference_chart
from spin2.derive.removable import DIGITS, numeric
from spin2.derive.symbols import f, kappa, r, rhat, t
from spin2.derive.system.bianchi import Terms, spin2_system, terms
from spin2.derive.system.geometry import sphere_radius
from spin2.derive.system.level import CLOCK
from spin2.derive.system.transform import scri_time

kbar, dkappa, ddkappa, fdot, fddot = sp.symbols("kbar dkappa ddkappa fdot fddot", real=True)
GAUGE_RADIAL = {kbar: kappa / (1 - r), dkappa: kappa.diff(r), ddkappa: kappa.diff(r, 2)}
GAUGE_TEMPORAL = {CLOCK: f, fdot: f.diff(t), fddot: f.diff(t, 2)}
_NAMES = {sp.sin: "sine", sp.cos: "cosine"}


@dataclass(frozen=True)
class Vocabulary:
    """The symbols in which a family's coefficients are written, besides t, rhat and the a_k."""

    of_gauge: dict[sp.Symbol, sp.Expr]  # functions of r, in terms of a general kappa
    of_family: dict[sp.Symbol, sp.Expr]  # functions of r that no gauge changes
    temporal: dict[sp.Symbol, sp.Expr]  # f and its derivatives
    spelling: dict[sp.Expr, sp.Expr]  # what takes the place of each function in a coefficient


def _in_sines(expression: sp.Expr) -> sp.Expr:
    """With sines and cosines for the other circular functions of r."""
    calls = filter(_of_r_alone, expression.atoms(sp.tan, sp.cot, sp.sec, sp.csc))
    return expression.xreplace({call: TR2(TR1(call)) for call in calls})


def _of_r_alone(expression: sp.Expr) -> bool:
    return expression.free_symbols == {r} and not expression.has(kappa)


def _order_at_cylinder(function: sp.Expr) -> int:
    """The n for which a smooth function goes as rhat^n."""
    value = numeric(function, r)
    with mp.workdps(DIGITS):
        near, nearer = (value(1 - mp.mpf(10) ** -n) for n in (10, 11))
        return int(mp.nint(mp.log10(abs(near / nearer))))


@cache
def vocabulary(family: Family) -> Vocabulary:
    """Found in the family's equations, its scris, and the two gauges that it refers to."""
    components = spin2_system(family).components
    sources = [*components.along_l.values(), *components.along_n.values(), components.radius, family.scri]
    sources += [scri_time(family, side) for side in (-1, 1)]
    for chart in map(reference_chart, (family.level, family.data)):
        sources += [chart.kappa, chart.specialise(sphere_radius(chart.family))]
    everything = _in_sines(sp.Tuple(*sources))
    roots = {power for power in everything.atoms(sp.Pow) if not power.exp.is_Integer}
    functions = filter(_of_r_alone, everything.atoms(sp.Function) | roots)

    of_family, spelling, taken = {}, {kappa: rhat * kbar}, Counter[str]()
    for function in sorted(functions, key=lambda x: (x.count_ops(), str(x))):
        order = _order_at_cylinder(function)
        stem = "sigma" if order else _NAMES.get(function.func, "g")
        taken[stem] += 1
        symbol = sp.Symbol(stem if taken[stem] == 1 else f"{stem}_{taken[stem]}", real=True)
        of_family[symbol], spelling[function] = function / (1 - r) ** order, rhat**order * symbol
    of_gauge, temporal = (
        {symbol: value for symbol, value in table.items() if symbol in (kbar, CLOCK) or everything.has(value)}
        for table in (GAUGE_RADIAL, GAUGE_TEMPORAL)
    )
    spelling |= {value: symbol for symbol, value in (of_gauge | temporal).items() if symbol != kbar}
    return Vocabulary(of_gauge, of_family, temporal, spelling)


@cache
def regular(general: sp.Expr, family: Family) -> sp.Expr:
    """A coefficient of the family, with kappa and f general, factored in the family's `vocabulary`."""
    general, spelling = _in_sines(general), vocabulary(family).spelling
    angles = [call.args[0] for call in general.atoms(sp.sin)]
    ones = {(sp.sin(x) ** 2 + sp.cos(x) ** 2).xreplace(spelling): 1 for x in angles}
    return sp.factor(general.xreplace(spelling).xreplace({r: 1 - rhat})).xreplace(ones)


def regular_terms(equation: sp.Expr, family: Family, size: int) -> Terms:
    """The coefficients of a linear equation in that many components, each made `regular`."""
    return Terms(*(tuple(regular(c, family) for c in row) for row in vars(terms(equation, size)).values()))
