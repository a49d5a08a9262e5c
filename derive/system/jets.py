"""Linear expressions in fields that go as exp(z t + i m phi), and are any functions of r and theta."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from spin2.derive.symbols import COORDINATES, phi, r, t, theta
from spin2.derive.system.geometry import slope
from spin2.derive.system.rational import lowest_terms

z = sp.Symbol("z")  # d/dt
m = sp.Symbol("m", integer=True)


class Jet(NamedTuple):
    """A field, differentiated so many times by r and by theta."""

    name: str
    r: int = 0
    theta: int = 0


Linear = dict[Jet, sp.Expr]  # what multiplies each; zeros are left out


def unknown(name: str) -> sp.Expr:
    """A field as a SymPy function, for `linear`."""
    return sp.Function(name)(*COORDINATES)


def combined(*terms: tuple[sp.Expr, Linear]) -> Linear:
    """The sum of these multiples."""
    jets = sorted({jet for _, part in terms for jet in part})
    sums = {jet: lowest_terms(sum(factor * part.get(jet, 0) for factor, part in terms)) for jet in jets}
    return {jet: value for jet, value in sums.items() if value != 0}


def linear(expression: sp.Expr) -> Linear:
    """The part of first order in an expression of `unknown` fields."""
    unknowns = expression.atoms(sp.Derivative, AppliedUndef)
    names = {field: sp.Dummy() for field in unknowns}
    plain, nothing, terms = expression.xreplace(names), dict.fromkeys(names.values(), 0), []
    for field, name in names.items():
        order = getattr(field, "variables", ()).count
        jet = Jet(getattr(field, "expr", field).name, order(r), order(theta))
        terms.append((z ** order(t) * (sp.I * m) ** order(phi), {jet: slope(plain, name).xreplace(nothing)}))
    return combined(*terms)


def along(vector: Sequence[sp.Expr], given: Linear, rates: Sequence[sp.Expr] = (0, 0)) -> Linear:
    """The derivative along a vector. With `rates`, that of weight * given, over the weight.

    The rates are the derivatives of the weight's logarithm by r and by theta.
    """
    own = vector[0] * z + vector[1] * rates[0] + vector[2] * rates[1] + vector[3] * sp.I * m
    terms = [(own, given)]
    for component, x, (dr, dtheta) in (vector[1], r, (1, 0)), (vector[2], theta, (0, 1)):
        if component != 0:
            terms.append((component, {jet: slope(value, x) for jet, value in given.items()}))
            raised = {Jet(name, i + dr, j + dtheta): value for (name, i, j), value in given.items()}
            terms.append((component, raised))
    return combined(*terms)


def put_in(equation: Linear, field: Linear, rates: Sequence[sp.Expr] = (0, 0)) -> Linear:
    """An equation in one field, with weight * field in its place, over that weight. See `along`."""

    def derivative(i: int, j: int) -> Linear:
        if i:
            return along((0, 1, 0, 0), derivative(i - 1, j), rates)
        return along((0, 0, 1, 0), derivative(0, j - 1), rates) if j else field

    return combined(*((value, derivative(jet.r, jet.theta)) for jet, value in equation.items()))


def without(jet: Jet, given: Linear, equation: Linear) -> Linear:
    """Less the multiple of an equation that removes this jet."""
    return combined((1, given), (-given.get(jet, 0) / equation[jet], equation))


def far(expression: sp.Expr) -> sp.Expr:
    """The limit of a rational function as r grows, which must be finite."""
    above, below = (sp.Poly(part, r) for part in sp.fraction(sp.together(lowest_terms(expression))))
    if above.degree() > below.degree():
        raise ArithmeticError(f"{expression} grows with r")
    return lowest_terms(above.nth(below.degree()) / below.LC())
