"""The transport equations on the cylinder, solved order by order from the data's expansion at I^-.

In the horizontal gauge each power rhat^p evolves by itself, by ODEs in t. Data are given on past scri, so
only solutions that are smooth at t = -1 count. We look for them among

    psi_k = rhat^p [P_k(t) / (1 - t)^d + Q_k(t) ln(rhat (1 - t) / 2)]

with polynomials P and Q, which is linear algebra. The logarithm is that of 1/v, and on past scri ln(rhat).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from spin2.derive.equations import EquationList
from spin2.derive.families.family import reference_chart
from spin2.derive.families.semi import SEMI
from spin2.derive.fields import FieldRecord
from spin2.derive.printing import format_lines, format_section, typeset
from spin2.derive.symbols import r, rhat, t
from spin2.derive.system.bianchi import field_system, terms
from spin2.derive.system.harmonics import ladder_values

LOGARITHM = sp.log(rhat * (1 - t) / 2)
_RING, _T = sp.ring([t], sp.QQ)  # whose arithmetic is far quicker than that of a Poly
_LATE = 1 - _T


@dataclass(frozen=True)
class Term:
    """One solution of one order: a coefficient times rhat^order (plain[k] + logarithmic[k] LOGARITHM)."""

    order: int
    coefficient: sp.Symbol
    plain: tuple[sp.Expr, ...]
    logarithmic: tuple[sp.Expr, ...]

    def component(self, k: int) -> sp.Expr:
        parts = self.plain[k], self.logarithmic[k] * LOGARITHM
        return sp.Add(*(self.coefficient * rhat**self.order * sp.factor_terms(part) for part in parts))


def datum(order: int) -> sp.Symbol:
    """The coefficient of rhat^order in the first component on past scri."""
    return sp.Symbol(f"alpha_{order}")


class Cylinder:
    """The equations of one l in the horizontal gauge: D_1 .. D_last by name, and the N_k."""

    def __init__(self, equations: Mapping[str, sp.Expr], l: int) -> None:
        self.l, self.size = l, len(equations) // 2 + 1
        rows = {name: terms(equation, self.size) for name, equation in equations.items()}
        # Each component is measured by the one that drives it, which leaves no square roots.
        self.scales = [sp.S.One]
        for k in range(1, self.size):
            self.scales.append(self.scales[-1] * (rows[f"D_{k}"].value[k - 1].subs({r: 0, t: 0}) or 1))
        self.rows = [
            [
                [_RING(sp.cancel(part * scale / self.scales[int(name[-1])])) for part in parts]
                for scale, *parts in zip(
                    self.scales, row.dt, (x / (1 - r) for x in row.dr), row.value, strict=True
                )
            ]
            for name, row in rows.items()
        ]

    def _smooth_solutions(self, order: int, pole: int, count: int) -> list[list[sp.Poly]]:
        """A basis, each as the P_k and then the Q_k, with `count` coefficients each. Q_0 is 0 at t = -1."""
        columns = []
        for is_logarithmic in (False, True):
            for k in range(self.size):
                for f in (_T**n for n in range(count)):
                    column: dict[object, object] = {"data": f(-1) * int(is_logarithmic and k == 0)}
                    for i, (dt, dr, value) in enumerate(row[k] for row in self.rows):
                        ode = dt * f.diff(_T) + (value - order * dr) * f
                        # What multiplies the logarithm, and the rest times (1 - t)^(pole + 1).
                        of_logarithm, rest = 0 * ode, ode * _LATE + pole * dt * f
                        if is_logarithmic:
                            of_logarithm, rest = ode, -(dt + dr * _LATE) * f * _LATE**pole
                        for j, part in enumerate((of_logarithm, rest)):
                            column |= {(i, j, power): c for power, c in part.terms()}
                    columns.append(column)
        keys = list(dict.fromkeys(key for column in columns for key in column))
        rows = [[sp.QQ.convert(column.get(key, 0)) for column in columns] for key in keys]
        basis = DomainMatrix(rows, (len(keys), len(columns)), sp.QQ).to_sparse().nullspace().to_list()
        starts = range(0, len(columns), count)
        return [[sp.Poly(vector[j : j + count][::-1], t, domain=sp.QQ) for j in starts] for vector in basis]

    def terms(self, order: int) -> list[Term]:
        """All its solutions of this order. Each has a 1 where it is named, and a 0 where the others are.

        The name is that of the first of these that it does not lack: a component's coefficient on past
        scri, the last one's on future scri, and the first one's at t = 0.
        """
        pole, size = max(self.size // 2 - order, 0), self.size
        names = [
            datum(order),
            *(sp.Symbol(f"C_{k}") for k in range(1, size)),
            *sp.symbols(f"beta_{order} c_{order}"),
        ]
        basis = self._smooth_solutions(order, pole, order + self.l + pole + 2)
        marks = [[*(P.eval(-1) for P in b[:size]), b[size - 1].eval(1), b[0].eval(0)] for b in basis]
        reduced, pivots = sp.Matrix(marks).row_join(sp.eye(len(basis))).rref()
        units = [*(scale / 2**pole for scale in self.scales), self.scales[-1], 1]
        found = []
        for pivot, weights in zip(pivots, reduced[:, len(names) :].tolist(), strict=True):
            mixed = [sum(w * b[j] for w, b in zip(weights, basis, strict=True)) for j in range(2 * size)]
            parts = [
                _factored(part, scale / units[pivot])
                for part, scale in zip(mixed, 2 * self.scales, strict=True)
            ]
            plain = tuple(part / (1 - t) ** pole for part in parts[:size])
            found.append(Term(order, names[pivot], plain, tuple(parts[size:])))
        # Data that do not vanish at the cylinder are singular there.
        return [term for term in found if term.coefficient != datum(0)]


def _factored(polynomial: sp.Poly, scale: sp.Expr) -> sp.Expr:
    """With 1 - t for SymPy's t - 1."""
    number, factors = polynomial.factor_list()
    flipped = [(-f if f.as_expr() == t - 1 else f, n) for f, n in factors]
    sign = sp.prod((-1) ** n for f, n in factors if f.as_expr() == t - 1)
    return sp.Mul(*(f.as_expr() ** n for f, n in flipped), sign * number * scale)


@dataclass(frozen=True, repr=False)
class CylinderExpansion:
    """The fields of one l near the cylinder, in the horizontal gauge, as SymPy objects.

    The first component is the sum of alpha_p rhat^p on past scri. The other symbols are not fixed by that
    expansion. C_k multiplies the lowest power of component k on past scri, and follows from the data's
    moments. beta_p multiplies rhat^p in the last component on future scri: it is the outgoing radiation. c_p
    multiplies a polynomial in t that vanishes on both scris.

    Attributes:
        coordinates: The symbols t and rhat.
        fields: Each component, up to the order that was asked for.
        data: The first component on past scri.
        logarithms: By order p, what multiplies ln(rhat (1 - t) / 2) in each component, if any has one.
        conditions: By order p, the equation on the data under which that logarithm is absent.
        peeling: Those of the conditions under which all components are finite on future scri.
        names: The symbols of the components.
        terms: The solutions that are summed, each with its `order` and `coefficient`.
    """

    coordinates: tuple[sp.Symbol, ...]
    fields: tuple[sp.Expr, ...]
    data: sp.Expr
    logarithms: dict[int, tuple[sp.Expr, ...]]
    conditions: dict[int, sp.Eq]
    peeling: EquationList
    names: tuple[sp.Symbol, ...]
    terms: tuple[Term, ...]

    def sections(self, style: str) -> dict[str, list[str]]:
        """The printed lines, by their headings.

        Args:
            style: "text" or "latex".
        """
        sections = {"Data on past scri": [sp.Eq(self.names[0], self.data, evaluate=False)]}
        for term in self.terms:
            title = f"Order {term.order}, the terms in {term.coefficient}"
            sections[title] = [sp.Eq(x, term.component(k), evaluate=False) for k, x in enumerate(self.names)]
        sections |= {f"No logarithm at order {p} if": [holds] for p, holds in self.conditions.items()}
        sections |= {"The fields peel if": list(self.peeling)} if self.peeling else {}
        return {title: format_lines(equations, style) for title, equations in sections.items()}

    def __format__(self, style: str) -> str:
        """f"{expansion:latex}" is LaTeX, and f"{expansion}" text."""
        style = style or "text"
        return "\n\n".join(format_section(*section, style) for section in self.sections(style).items())

    def __repr__(self) -> str:
        return format(self)

    def _repr_latex_(self) -> str:
        sections = self.sections("latex").items()
        heading = r"&\textbf{{{}}}".format
        return typeset([x for title, lines in sections for x in (heading(title.replace("_", r"\_")), *lines)])


def diverges(term: Term) -> bool:
    """Whether one of its components is infinite on future scri."""
    poles = (sp.denom(plain).subs(t, 1) == 0 for plain in term.plain)
    return any(poles) or any(factor.subs(t, 1) != 0 for factor in term.logarithmic)


def expansion_of(solutions: Sequence[Term], letter: str) -> CylinderExpansion:
    """The sum of these solutions, and what it takes to be rid of their logarithms."""
    components = range(len(solutions[0].plain))
    rough = [term for term in solutions if any(term.logarithmic)]
    absent = {term.order: sp.Eq(term.coefficient, 0) for term in rough}
    return CylinderExpansion(
        (t, rhat),
        tuple(sp.Add(*(term.component(k) for term in solutions)) for k in components),
        sp.Add(*(term.component(0).subs(t, -1) for term in solutions)),
        {x.order: tuple(x.coefficient * rhat**x.order * Q for Q in x.logarithmic) for x in rough},
        absent,
        EquationList(absent[term.order] for term in rough if diverges(term)),
        tuple(sp.Symbol(f"{letter}_{k}") for k in components),
        tuple(solutions),
    )


def horizontal_equations(field: FieldRecord, l: int) -> dict[str, sp.Expr]:
    """The derived equations of this field, by their names."""
    chart, parts = reference_chart(SEMI.level), field_system(SEMI, field).components
    named = {f"D_{k}": e for k, e in parts.along_l.items()} | {f"N_{k}": e for k, e in parts.along_n.items()}
    return {name: chart.specialise(e).xreplace(ladder_values(l, field.spin)) for name, e in named.items()}


@cache
def cylinder_expansion(field: FieldRecord, l: int, order: int) -> CylinderExpansion:
    """Up to rhat^order."""
    cylinder = Cylinder(horizontal_equations(field, l), l)
    return expansion_of([term for p in range(order + 1) for term in cylinder.terms(p)], field.letter)
