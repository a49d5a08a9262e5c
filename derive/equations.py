"""All that is derived for one gauge or family, as SymPy objects to read and to compute with."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.printing import format_lines, format_section, latex, typeset
from spin2.derive.readable import readable
from spin2.derive.scri.transport import past_transport
from spin2.derive.symbols import COORDINATES, kappa, l, r, rhat, t, unknowns
from spin2.derive.system.bianchi import field_system
from spin2.derive.system.geometry import null_tetrad, spin_coefficients
from spin2.derive.system.harmonics import ladder_values


class EquationList(tuple[sp.Eq, ...]):
    """A tuple of equations that a notebook typesets one below the other."""

    def _repr_latex_(self) -> str:
        return typeset(format_lines(self, "latex"))


class Quantities(dict[str, sp.Basic]):
    """Expressions by name, which a notebook typesets as equations."""

    def _repr_latex_(self) -> str:
        rows = {name: value.T if value.is_Matrix else value for name, value in self.items()}
        return typeset([f"{latex(sp.Symbol(name))} &= {latex(value)}" for name, value in rows.items()])


@dataclass(frozen=True, repr=False)
class Equations:
    """The geometry and the field equations for one harmonic mode, as SymPy objects.

    They are functions of the `coordinates` alone, so that SymPy differentiates them rightly: rhat appears
    only in print. A notebook typesets the whole, and each attribute.

    Attributes:
        coordinates: The symbols, as (t, r, theta, phi).
        fields: The unknown functions, as psi_0(t, r) to psi_4(t, r).
        definitions: Equations that give kappa, f, and the constants a_k in terms of the degree l.
        metric: The conformal metric, a matrix in the coordinates.
        tetrad: The vectors "l", "n" and "m", each a column in the coordinates.
        spin_coefficients: Newman and Penrose's twelve, by their names, as "rho" and "lambda".
        evolution: An equation for each field.
        constraints: The equations without a time derivative.
        transport: The ordinary differential equations along past scri, for the fields as functions of r.
            If a coefficient holds t, that is the time of past scri at r.
        reductions: For a black hole, the smaller systems that follow from `evolution`, by their titles.
    """

    coordinates: tuple[sp.Symbol, ...]
    fields: tuple[sp.Expr, ...]
    definitions: EquationList
    metric: sp.ImmutableMatrix
    tetrad: Quantities
    spin_coefficients: Quantities
    evolution: EquationList
    constraints: EquationList
    transport: EquationList
    reductions: dict[str, EquationList] = field(default_factory=dict)
    _use_rhat: bool = field(default=False, compare=False)

    def sections(self, style: str) -> dict[str, list[str]]:
        """The printed lines, by their headings.

        Args:
            style: "text" or "latex".
        """
        definitions = format_lines([sp.Eq(rhat, 1 - r)] * self._use_rhat, style)
        sections = {"Definitions": definitions + format_lines(self.definitions, style, self._use_rhat)}
        there = ", with t taken there" if any(equation.has(t) for equation in self.transport) else ""
        titles = "Evolution equations", "Constraints", f"Transport along past scri{there}"
        for title, equations in zip(titles, (self.evolution, self.constraints, self.transport), strict=True):
            sections[title] = format_lines(equations, style, self._use_rhat)
        sections |= {title: format_lines(equations, style) for title, equations in self.reductions.items()}
        return {title: lines for title, lines in sections.items() if lines}

    def __format__(self, style: str) -> str:
        """f"{equations:latex}" is LaTeX, and f"{equations}" text."""
        style = style or "text"
        return "\n\n".join(format_section(*section, style) for section in self.sections(style).items())

    def __repr__(self) -> str:
        return format(self)

    def _repr_latex_(self) -> str:
        sections = self.sections("latex").items()
        return typeset([line for title, lines in sections for line in (rf"&\textbf{{{title}}}", *lines)])


def _specialised(chart: Chart, general: sp.Expr) -> sp.Expr:
    """Term by term, so that the form of the general equation shows in that of the gauge."""
    top, bottom = sp.fraction(sp.factor(general))
    parts = defaultdict(list)
    for term in sp.Add.make_args(sp.expand(top)):
        fixed, free = term.as_independent(kappa, t, as_Add=False)
        parts[free].append(fixed)
    return readable(
        [chart.specialise(free * sp.factor(sum(fixed) / bottom)) for free, fixed in parts.items()]
    )


def _balanced(chart: Chart, equation: sp.Expr, left: Iterable[sp.Expr]) -> sp.Eq:
    """A linear expression that vanishes, with the unknowns in `left` on the left and the rest opposite."""
    fields = [x for x in equation.atoms(sp.Derivative, sp.Function) if "psi_" in str(x)]
    names = {unknown: sp.Dummy() for unknown in fields}
    plain = equation.xreplace(names)
    sides = [sp.S.Zero, sp.S.Zero]
    for unknown, name in names.items():
        side = unknown not in left
        sides[side] += _specialised(chart, (-1) ** side * plain.diff(name)) * unknown
    return sp.Eq(*sides, evaluate=False)


def lettered(expression: sp.Basic, record: FieldRecord) -> sp.Basic:
    """With the field's own letter for psi."""
    calls = (call for call in expression.atoms(sp.core.function.AppliedUndef) if call.name.startswith("psi_"))
    names = {call: sp.Function(call.name.replace("psi", record.letter))(*call.args) for call in calls}
    return expression.xreplace(names)


def ladder_definitions(record: FieldRecord) -> dict[sp.Symbol, sp.Expr]:
    """The a_k, with their roots left standing."""
    values = ladder_values(l, record.spin).items()
    return {name: sp.sqrt(value**2, evaluate=False) if record.spin else value for name, value in values}


@cache
def chart_equations(chart: Chart, record: FieldRecord = GRAVITATIONAL) -> Equations:
    """The family's equations, with the chart's kappa and f put in."""
    family = chart.family
    system, tetrad = field_system(family, record), null_tetrad(family)
    psi = unknowns(record.size)
    on_scri = [field.func(r) for field in psi]
    transport = [
        on_scri[k].diff(r) - ode.diagonal * on_scri[k] - ode.source * on_scri[k - 1]
        for k, ode in past_transport(system.components).items()
    ]

    def solved(equations: Iterable[sp.Expr], fields: Iterable[sp.Expr], x: sp.Symbol) -> EquationList:
        left = [unknown.diff(x) for unknown in fields]
        return EquationList(lettered(_balanced(chart, equation, left), record) for equation in equations)

    def matrix(general: sp.ImmutableMatrix) -> sp.ImmutableMatrix:
        return general.applyfunc(lambda entry: _specialised(chart, entry))

    chosen = {name: chart.specialise(name) for name in (kappa, family.clock)}
    definitions = {name: value for name, value in chosen.items() if name != value}
    definitions |= ladder_definitions(record)
    spin = vars(spin_coefficients(tetrad)).items()
    return Equations(
        COORDINATES,
        tuple(lettered(x, record) for x in psi),
        EquationList(sp.Eq(name, value, evaluate=False) for name, value in definitions.items()),
        matrix(tetrad.metric),
        Quantities({name: matrix(getattr(tetrad, name)) for name in ("l", "n", "m")}),
        Quantities({name.rstrip("_"): _specialised(chart, value) for name, value in spin}),
        solved(system.evolution, psi, t),
        solved(system.constraints, psi, r),
        solved(transport, on_scri, r),
        _use_rhat=chart.kappa != kappa,
    )
