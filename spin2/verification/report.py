"""The LaTeX report. A user's formulas enter it only as parsed expressions, and any other text is escaped."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from spin2 import __version__
from spin2.codegen.rendering import ENVIRONMENT
from spin2.derive.equations import chart_equations, ladder_definitions
from spin2.derive.families.family import Chart, Family
from spin2.derive.fields import FieldRecord
from spin2.derive.gauge import Gauge
from spin2.derive.printing import latex
from spin2.derive.scri.moments import data_chart
from spin2.derive.symbols import f, kappa, r, rhat
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Outcome
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.derive.theorems.conditions import gauge_factors
from spin2.derive.theorems.cylinder import DEGREES, logarithmic_orders
from spin2.derive.theorems.printed import formulas as printed
from spin2.domain import domain_of
from spin2.latex import escape, prose
from spin2.verification.selection import Scope, chart_of, every_family

SHORT = 7  # operations in kappa or f. Longer ones keep their names in the formulas, to fit the page.


def report(scope: Scope, outcomes: Sequence[Outcome], summary: str, field: FieldRecord) -> str:
    """A document for pdflatex: the formulas of each family in the scope, and then the results."""
    environment = ENVIRONMENT.overlay("<%", "%>", "<<", ">>", "<#", "#>")  # LaTeX has the braces
    environment.filters = ENVIRONMENT.filters | {"text": escape, "prose": prose, "math": _math}
    scopes = [family.name for family in every_family()] if scope is None else [scope]
    horizontal = SpecialisedSystem(Derivation(), printed.HORIZONTAL)
    return environment.get_template("documents/report.tex.j2").render(
        version=__version__,
        outcomes=outcomes,
        field=field,
        ladder=ladder_definitions(field),
        summary=summary,
        parts=[_part(each, field) for each in scopes if isinstance(chart_of(each).family, Family)],
        logarithms={l: logarithmic_orders(horizontal.at(l)) for l in DEGREES},
    )


def _math(expression: sp.Expr) -> str:
    return latex(expression.xreplace({r - 1: -rhat, 1 - r: rhat}))


def _part(scope: Any, field: FieldRecord) -> dict[str, Any]:
    chart = chart_of(scope)
    family, slope = chart.family, sp.factor(chart.kappa.diff(r))
    short = max(sp.count_ops([chart.kappa, chart.f]), sp.count_ops(slope)) <= SHORT
    subject = SpecialisedSystem(Derivation(), chart if short else Chart(family))
    scale = field_factor(data_chart(family), subject.chart)
    equations = chart_equations(subject.chart, field)
    clock = {f: chart.f} if family.clock == f else {}
    return {
        "gauge": scope if isinstance(scope, Gauge) else None,
        "family": family,
        "domain": domain_of(family.name),
        "definitions": {kappa: chart.kappa, kappa.diff(r): slope} | clock,
        "scri": [subject.specialise(family.clock), _neat(subject.specialise(family.scri))],
        "equations": equations,
        "tetrad": {name: list(sp.sqrt(2) * vector) for name, vector in equations.tetrad.items()},
        "potential": subject.quadrature.potential,
        "factors": [_neat(factor) for factor in gauge_factors(subject)],
        "weights": [_neat(weight / scale) for weight in subject.quadrature.weights],
    }


def _neat(expression: sp.Expr) -> sp.Expr:
    return min(sp.factor(expression), expression, key=sp.count_ops)
