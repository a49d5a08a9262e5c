"""The LaTeX report. A user's formulas enter it only as parsed expressions, and any other text is escaped."""

import re
from collections.abc import Sequence
from typing import Any

import jinja2
import sympy as sp

from spin2 import __version__
from spin2.cache import shipped_folder
from spin2.derive.families.family import Chart, Family
from spin2.derive.gauge import Gauge
from spin2.derive.printing import format_equations
from spin2.derive.scri.moments import data_chart
from spin2.derive.symbols import f, kappa, r, t
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Outcome
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.derive.theorems.conditions import gauge_factors
from spin2.derive.theorems.cylinder import DEGREES, logarithmic_orders
from spin2.derive.theorems.printed import formulas as printed
from spin2.verification.latex import escape, prose
from spin2.verification.selection import Scope, chart_of, every_family

SHORT = 7  # operations in kappa or f. Longer ones keep their names in the formulas, to fit the page.
_NAMES = {kappa.diff(r): r"{\kappa'}", kappa: r"\kappa", f.diff(t): r"\dot{f}", f: "f", 1 - r: r"\hat{r}"}
_SYMBOLS = {old: sp.Dummy() for old in _NAMES}


def report(scope: Scope, outcomes: Sequence[Outcome], summary: str) -> str:
    """A document for pdflatex: the formulas of each family in the scope, and then the results."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(shipped_folder("templates")),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"text": escape, "prose": prose, "math": _math}
    scopes = [family.name for family in every_family()] if scope is None else [scope]
    horizontal = SpecialisedSystem(Derivation(), printed.HORIZONTAL)
    return environment.get_template("report.tex.j2").render(
        version=__version__,
        outcomes=outcomes,
        summary=summary,
        parts=[_part(each) for each in scopes if isinstance(chart_of(each).family, Family)],
        logarithms={l: logarithmic_orders(horizontal.at(l)) for l in DEGREES},
    )


def _math(expression: sp.Expr) -> str:
    named = expression.xreplace({r - 1: -_SYMBOLS[1 - r]} | _SYMBOLS)
    return sp.latex(named, symbol_names={symbol: _NAMES[old] for old, symbol in _SYMBOLS.items()})


def _part(scope: Gauge | str) -> dict[str, Any]:
    chart = chart_of(scope)
    short = (
        sp.count_ops([chart.kappa, chart.f]) <= SHORT
        and sp.count_ops(sp.factor(chart.kappa.diff(r))) <= SHORT
    )
    subject = SpecialisedSystem(Derivation(), chart if short else Chart(chart.family))
    family, tetrad, moments = chart.family, subject.tetrad, subject.quadrature
    scale = field_factor(data_chart(family), subject.chart)
    definitions = {
        kappa: chart.kappa,
        kappa.diff(r): sp.factor(chart.kappa.diff(r)),
        f: chart.specialise(family.clock),
    }
    spin = {name.rstrip("_"): _neat(value) for name, value in vars(subject.spin).items()}
    return {
        "gauge": scope if isinstance(scope, Gauge) else None,
        "family": family,
        "has_f": family.clock != t,
        "has_wall": family.inner == "wall",
        "definitions": {name: value for name, value in definitions.items() if name != f or family.clock != t},
        "embedding": [family.advanced, family.retarded, family.conformal_factor],
        "scri": [subject.specialise(family.clock), _neat(subject.specialise(family.scri))],
        "metric": tetrad.metric.applyfunc(_neat),
        "tetrad": {name: [_neat(sp.sqrt(2) * entry) for entry in getattr(tetrad, name)] for name in "lnm"},
        "spin": {name: value for name, value in spin.items() if value != 0},
        "vanishing": [name for name, value in spin.items() if value == 0],
        "equations": _blocks(format_equations(scope if short else family.name, "latex")),
        "potential": moments.potential,
        "factors": [_neat(factor) for factor in gauge_factors(subject)],
        "weights": [_neat(weight / scale) for weight in moments.weights],
    }


def _neat(expression: sp.Expr) -> sp.Expr:
    return min(sp.factor(expression), expression, key=sp.count_ops)


def _blocks(equations: str) -> dict[str, str]:
    """The bodies of the displays of `spin2 equations`, by title."""
    found = dict(
        re.findall(r"^% (.*)\n\\begin\{align\*\}\n((?s:.*?))\n\\end\{align\*\}", equations, re.MULTILINE)
    )
    return {title: body for title, body in found.items() if title != "Definitions"}
