"""Where logarithms arise on the cylinder, from the equations there, order by order in rhat.

In the horizontal gauge, psi_k = rhat^p phi_k(t) turns the eight equations into ODEs in t. Three combinations
are algebraic, so there are two independent solutions. We look for them among P(t) + Q(t) log((1+t)/(1-t))
with polynomials P and Q, which is linear algebra. Where that gives two, it has given them all.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from spin2.derive.fields import FIELDS, GRAVITATIONAL
from spin2.derive.solutions.cylinder import (
    LOGARITHM,
    Cylinder,
    cylinder_expansion,
    datum,
    horizontal_equations,
)
from spin2.derive.solutions.potentials import horizontal_sum
from spin2.derive.symbols import a, r, rhat, t, unknowns
from spin2.derive.system.geometry import slope
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, zero
from spin2.derive.theorems.checking.linear import coefficients
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

DEGREES = range(2, 7)
p = sp.Symbol("p")


class Solution(NamedTuple):
    """The polynomials P_k and Q_k of phi_k / (a_0 ... a_(k-1)), whose equations are rational."""

    plain: list[sp.Poly]
    logarithmic: list[sp.Poly]

    @property
    def has_logarithm(self) -> bool:
        return any(self.logarithmic)

    def at_bottom(self, k: int) -> sp.Expr:
        return self.plain[k].eval(-1)


def cylinder_equations(subject: SpecialisedSystem) -> list[list[sp.Poly]]:
    """For each of the eight ODEs, what multiplies the five d_t phi_k and the five phi_k, in t and p."""
    scales = [sp.prod(subject.ladder[a[j]] for j in range(k)) for k in range(5)]
    rows = []
    for name, equation in subject.within(printed.HORIZONTAL).eight.items():
        row = coefficients(equation)
        value = [v - p * dr / (1 - r) for v, dr in zip(row.value, row.dr, strict=True)]
        entries = (
            e * scale / scales[int(name[-1])] for e, scale in zip([*row.dt, *value], 2 * scales, strict=True)
        )
        rows.append([sp.Poly(sp.cancel(entry), t, p, domain=sp.QQ) for entry in entries])
    return rows


def solve_order(equations: list[list[sp.Poly]], order: int, degree: int) -> list[Solution]:
    """A basis of this order's solutions with P and Q up to this degree, in which as few as can have a Q."""
    rows: dict[tuple[int, ...], dict[int, sp.Rational]] = defaultdict(lambda: defaultdict(int))
    size = degree + 1
    for i, equation in enumerate(equations):
        for column, entry in enumerate(equation):
            k, slope = column % 5, column < 5
            for (shift,), c in entry.eval(p, order).as_dict(native=True).items():
                for n in range(size):
                    P, Q, power = k * size + n, (5 + k) * size + n, n + shift - slope
                    own = c * n if slope else c
                    rows[i, 1, power][Q] += own  # what multiplies the logarithm
                    rows[i, 0, power][P] += own  # and the rest, times 1 - t^2
                    rows[i, 0, power + 2][P] -= own
                    rows[i, 0, n + shift][Q] += 2 * c * slope
    filled = [entries for row in rows.values() if (entries := {j: c for j, c in row.items() if c})]
    matrix = DomainMatrix(dict(enumerate(filled)), (len(filled), 10 * size), sp.QQ)
    basis = [
        [sp.Poly(vector[j * size : (j + 1) * size][::-1], t, domain=sp.QQ) for j in range(10)]
        for vector in matrix.nullspace().to_list()
    ]
    return [Solution(parts[:5], parts[5:]) for parts in basis]


def _constraint_rank(equations: list[list[sp.Poly]], order: int) -> int:
    """The number of independent combinations of the ODEs in which no derivative is left, at t = 0."""
    return sp.Matrix([[entry.eval({t: 0, p: order}) for entry in row] for row in equations]).rank() - 5


def logarithmic_orders(subject: SpecialisedSystem) -> list[int]:
    """The p from 3 to l + 1 at which no solution without a logarithm has psi_0 = rhat^p on past scri."""
    equations, l = cylinder_equations(subject), int(subject.degree)
    solutions = {order: solve_order(equations, order, order + l) for order in range(3, l + 2)}
    return [
        n
        for n, basis in solutions.items()
        if not any(s.at_bottom(0) != 0 for s in basis if not s.has_logarithm)
    ]


@claim("cylinder.logarithms", "semi", degrees=DEGREES)
def logarithms(subject: SpecialisedSystem) -> Steps:
    """A term rhat^p of psi_0 on past scri, p >= 3, brings a logarithm to future scri exactly when p <= l. The
    terms of C_2, C_3 and C_4 bring none."""
    for l in DEGREES:
        equations = cylinder_equations(subject.at(l))
        for order in range(l + 2):
            solutions, label = solve_order(equations, order, order + l), f"l = {l}, p = {order}"
            smooth = [solution for solution in solutions if not solution.has_logarithm]
            if order < 3:  # C_(p+2) is the coefficient of rhat^p in psi_(p+2)
                yield holds(label, any(s.at_bottom(order + 2) != 0 and s.at_bottom(0) == 0 for s in smooth))
                continue
            yield holds(f"{label}, all solutions", len(solutions) == 5 - _constraint_rank(equations, order))
            yield holds(f"{label}, data are taken", any(s.at_bottom(0) != 0 for s in solutions))
            yield holds(label, any(s.at_bottom(0) != 0 for s in smooth) == (order > l))
            rough = [s.logarithmic for s in solutions if s.has_logarithm]
            yield holds(f"{label}, finite on past scri", all(Q.eval(-1) == 0 for Qs in rough for Q in Qs))
        # For every p > l, H = z^(p+l) gives a polynomial in t whose psi_0 on past scri is not zero.
        slopes = [sp.expand_func(sp.ff(p + l, m)) / sp.S(2) ** m for m in range(l + 3)]
        datum = horizontal_sum(l, slopes, [0] * (l + 3), sp.S.One)[0]
        yield zero(f"l = {l}, every p > l", 2 ** (l + 2) * datum - sp.prod(p - j for j in range(-1, l + 1)))


def _residuals(equations: Iterable[sp.Expr], fields: Sequence[sp.Expr]) -> list[sp.Expr]:
    """At rhat = 1, since each term of one order holds the same power of it."""
    at_unit, jet = {LOGARITHM: sp.Dummy(), rhat: sp.S.One}, dict[sp.Expr, sp.Expr]()
    for psi, field in zip(unknowns(len(fields)), fields, strict=True):
        jet |= {psi.diff(t): slope(field, t), psi.diff(r): -slope(field, rhat), psi: field}
    values = {unknown: value.xreplace(at_unit) for unknown, value in jet.items()}
    return [equation.xreplace(values | {r: sp.S.Zero}) for equation in equations]


@claim("cylinder.expansion", "semi", degrees=range(3, 4))
def expansion(subject: SpecialisedSystem) -> Steps:
    """The expansion at the cylinder that spin2 prints solves the equations of each field, and takes the data
    alpha_p rhat^p. It has a logarithm exactly for 1 <= p <= l, and peels unless p <= s, or p = 1."""
    l = 3
    for field in FIELDS.values():
        own = subject.at(l).within(printed.HORIZONTAL).eight if field is GRAVITATIONAL else None
        equations = (own or horizontal_equations(field, l)).values()
        found, label = cylinder_expansion(field, l, l + 1), f"{field.name}, l = {l}"
        for term in found.terms:
            fields = [term.component(k) for k in range(len(found.fields))]
            yield zero(f"{label}, {term.coefficient}", _residuals(equations, fields))
        yield zero(f"{label}, the data", found.data - sum(datum(p) * rhat**p for p in range(1, l + 2)))
        yield holds(f"{label}, the logarithms", list(found.conditions) == list(range(1, l + 1)))
        harmful = [datum(p) for p in range(1, max(field.spin, 1) + 1)]
        yield holds(f"{label}, peeling", [condition.lhs for condition in found.peeling] == harmful)


@claim("cylinder.example", "semi")
def example(subject: SpecialisedSystem) -> Steps:
    """For l = 3 and psi_0 = rhat^3 on past scri, psi_0 holds (15/32) rhat^3 (1-t) (1+t)^5 ln(rhat (1-t))."""
    term = Cylinder(subject.at(3).within(printed.HORIZONTAL).eight, 3).terms(3)[0]
    yield holds("it takes the data", term.coefficient == datum(3))
    yield zero("the coefficient", term.logarithmic[0] - sp.Rational(15, 32) * (1 - t) * (1 + t) ** 5)
