"""From any gauge to the level gauge of its family, which has the same r but may be of another family."""

from functools import cache

import sympy as sp

from spin2.derive.families.family import Chart, Family, reference_chart
from spin2.derive.gauge import Gauge
from spin2.derive.symbols import r, t
from spin2.derive.system.transform import field_factor
from spin2.errors import BuildError

CLOCK, LEVEL_TIME = sp.symbols("f level_time", real=True)


def _solved(equation: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    return sp.solve(equation, unknown, check=False, simplify=False, rational=False)[0]


@cache
def level_time(family: Family) -> sp.Expr:
    """The level gauge's t at the event with this r and CLOCK, for a general kappa.

    Both gauges give an event one advanced time. Its derivative is free of the branches of an inverse
    tangent, and is integrated from the slice T = 0.
    """
    level, v = reference_chart(family.level), sp.Dummy(real=True)
    advanced = family.advanced.xreplace({family.clock: CLOCK})
    inverse = _solved(level.specialise(level.family.advanced) - v, t)
    rate = sp.factor(inverse.diff(v).xreplace({v: advanced}) * advanced.diff(CLOCK))
    names = {function: sp.Dummy(positive=True) for function in rate.atoms(sp.core.function.AppliedUndef)}
    constant, varying = rate.xreplace(names).as_independent(CLOCK, as_Add=False)
    integral = constant * sp.integrate(varying, CLOCK)
    time = (integral - integral.subs(CLOCK, 0)).xreplace({name: value for value, name in names.items()})
    _check_same_event(family, level, time)
    return time


def _check_same_event(family: Family, level: Chart, time: sp.Expr) -> None:
    sample, event = Chart(family, (1 - r) / (2 - r), t), {t: sp.Rational(3, 11), r: sp.Rational(2, 7)}
    on_level = {t: sample.specialise(time).xreplace({CLOCK: t})}
    for name in ("advanced", "retarded"):
        there = level.specialise(getattr(level.family, name)).xreplace(on_level)
        if not abs((sample.specialise(getattr(family, name)) - there).xreplace(event).evalf(30)) < 1e-20:
            raise BuildError(
                f"the family {family.name!r} and its level gauge give an event different {name} times. "
                "They must share the curves of constant r, and the slice t = 0."
            )


def level_clock(family: Family) -> sp.Expr:
    """The inverse of `level_time`: the clock, t or f(t), at the event with this r and LEVEL_TIME."""
    return _solved(level_time(family) - LEVEL_TIME, CLOCK)


def factor_from(reference: Gauge, family: Family, spin: int = 2) -> sp.Expr:
    """psi_k in a general gauge of the family over psi_k in its level gauge or that of its data.

    Their tetrads follow the same curves of constant r, so no boost enters, and the factor holds for every k.
    """
    return field_factor(reference_chart(reference), Chart(family), spin)
