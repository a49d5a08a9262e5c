"""The gauge, degree and formulas of a solution, as a user gives them."""

from collections.abc import Mapping
from functools import cache
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from spin2.derive.admissible import CORNERS
from spin2.derive.families.family import Chart, Family
from spin2.derive.symbols import r, t
from spin2.errors import InputError
from spin2.formula.parser import parse_formula, read_constants
from spin2.values import at
from spin2.verification.selection import Scope, as_scope, chart_of

Formula: TypeAlias = str | sp.Expr


def required_chart(gauge: Scope) -> Chart:
    """That of a gauge, or of a family with kappa and f general. A solution needs one."""
    if (scope := as_scope(gauge)) is None:
        raise InputError("a solution belongs to a gauge: name one, or a family for a general kappa")
    chart = chart_of(scope)
    if not isinstance(chart.family, Family):
        raise InputError(f"solutions are written out and checked on Minkowski space only, not for {scope}")
    return chart


def read_formula(
    name: str, formula: Formula, variables: Mapping[str, sp.Expr], parameters: Mapping[str, str]
) -> sp.Expr:
    """Text is parsed. In a SymPy expression, symbols are taken by their names, and others stay general."""
    if isinstance(formula, sp.Expr):
        expression = _adopted(name, formula, {**read_constants(parameters), **variables})
    else:
        with at(f"in {name}"):
            expression = parse_formula(formula, variables, parameters)
    if expression.has(*CORNERS):  # points could miss a piece, and a wrong solution would pass
        raise InputError(f"{name} has pieces or absolute values: take one smooth piece at a time")
    return expression


@cache
def _arbitrary(name: str, order: int) -> type:
    """A function whose derivatives are functions. SymPy's own Subs takes symbols of one name for equal."""
    slope = {"fdiff": lambda self, _=1: _arbitrary(name, order + 1)(*self.args)}
    return sp.Function(f"{name}^({order})", __dict__=slope)


def _adopted(name: str, formula: sp.Expr, variables: Mapping[str, sp.Expr]) -> sp.Expr:
    """In our symbols, with exact numbers, and with one spelling for each argument of a function."""

    def function(value: sp.Expr) -> sp.Expr:
        if len(value.args) != 1:
            raise InputError(f"in {name}: an arbitrary function takes one argument, unlike {value}")
        if value.name in ("kappa", "f") and value.name in variables:
            return variables[value.name].subs(r if value.name == "kappa" else t, value.args[0])
        return value if value.name.endswith(")") else _arbitrary(value.name, 0)(*value.args)

    exact = formula.xreplace({x: sp.Rational(str(x)) for x in formula.atoms(sp.Float)})
    general = exact.replace(_is_arbitrary, function).doit()
    ours = general.xreplace({s: variables.get(s.name, s) for s in general.free_symbols})
    return ours.replace(_is_arbitrary, lambda call: call.func(sp.cancel(call.args[0])))


def _is_arbitrary(part: sp.Basic) -> bool:
    return isinstance(part, AppliedUndef)
