"""The equations of a gauge, for people to read."""

from collections.abc import Callable

import sympy as sp

from spin2.derive.admissible import read_gauge
from spin2.derive.families import family_named, family_names
from spin2.derive.families.family import Chart
from spin2.derive.gauge import Gauge, as_gauge
from spin2.derive.scri.transport import past_transport
from spin2.derive.symbols import f, kappa, r, t
from spin2.derive.system.bianchi import spin2_system, terms
from spin2.derive.system.harmonics import ladder_values
from spin2.errors import InputError

Sum = list[tuple[sp.Expr, str]]  # coefficients, each with the name of what it multiplies
Equation = tuple[Sum, Sum]

_TEXT_NAMES = {kappa.diff(r): "kappa'", kappa: "kappa", f.diff(t): "f'", f: "f"}
_LATEX_NAMES = {kappa.diff(r): r"{\kappa'}", kappa: r"\kappa", f.diff(t): r"\dot{f}", f: "f"}
_UNKNOWNS = {
    "text": {"t": "d_t psi_{}", "r": "d_r psi_{}", "": "psi_{}", "scri": "d psi_{} / dr"},
    "latex": {
        "t": r"\partial_t \psi_{}",
        "r": r"\partial_r \psi_{}",
        "": r"\psi_{}",
        "scri": r"\frac{{d \psi_{}}}{{d r}}",
    },
}


def format_equations(gauge: Gauge | str, style: str = "text") -> str:
    """The equations of a gauge or, given the name of a family, of that family with kappa and f general."""
    if style not in _UNKNOWNS:
        raise InputError(f"the format must be 'text' or 'latex', not {style!r}")
    chart = Chart(family_named(str(gauge))) if gauge in family_names() else read_gauge(as_gauge(gauge))
    show = _printer(style)
    definitions = {kappa: chart.kappa, chart.family.clock: chart.specialise(chart.family.clock)}
    definitions = {name: value for name, value in definitions.items() if name != value} | ladder_values()
    sections = {"Definitions": [(show(name), show(value)) for name, value in definitions.items()]}
    for title, equations in _equations(chart, _UNKNOWNS[style]).items():
        sections[title] = [(_sum(left, style), _sum(right, style)) for left, right in equations]
    layout = _latex_section if style == "latex" else _text_section
    return "\n\n".join(layout(title, lines) for title, lines in sections.items())


def _equations(chart: Chart, names: dict[str, str]) -> dict[str, list[Equation]]:
    system = spin2_system(chart.family)

    def named(coefficients: tuple[sp.Expr, ...], kind: str, sign: int = 1) -> Sum:
        return [
            (_neat(sign * chart.specialise(c)), names[kind].format(k))
            for k, c in enumerate(coefficients)
            if c
        ]

    transport = [
        (
            [(sp.S.One, names["scri"].format(k))],
            [
                (_neat(chart.specialise(c)), names[""].format(j))
                for c, j in ((ode.diagonal, k), (ode.source, k - 1))
            ],
        )
        for k, ode in past_transport(system.components).items()
    ]
    return {
        "Evolution equations": [
            (named(e.dt, "t"), named(e.dr, "r", -1) + named(e.value, "", -1))
            for e in map(terms, system.evolution)
        ],
        "Constraints": [(named(e.dr, "r"), named(e.value, "", -1)) for e in map(terms, system.constraints)],
        "Transport along past scri": transport,
    }


def _neat(coefficient: sp.Expr) -> sp.Expr:
    """The shortest of a few forms: factored, term by term, and in the half angle."""
    factored = sp.factor(coefficient)
    forms = [factored, sp.collect(sp.expand(factored), [t, kappa.diff(r)], sp.factor)]
    if factored.has(sp.sin, sp.cos) and not factored.has(kappa) and sp.count_ops(factored) < 40:
        halves = sp.expand_trig(factored.subs(r, 2 * r / sp.pi))
        forms.append(sp.factor(halves).subs(r, sp.pi * r / 2))
    return min(forms, key=sp.count_ops)


def _printer(style: str) -> Callable[[sp.Expr], str]:
    if style == "latex":
        symbols = {old: sp.Symbol(new) for old, new in _LATEX_NAMES.items()}
        verbatim = {symbol: symbol.name for symbol in symbols.values()}
        return lambda e: sp.latex(e.xreplace(symbols), symbol_names=verbatim)
    symbols = {old: sp.Symbol(new) for old, new in _TEXT_NAMES.items()}
    return lambda e: sp.sstr(e.xreplace(symbols)).replace("**", "^")


def _sum(parts: Sum, style: str) -> str:
    show, text = _printer(style), ""
    opening, closing = (r"\left(", r"\right)") if style == "latex" else ("(", ")")
    for coefficient, name in parts:
        if coefficient == 0:
            continue
        negative = coefficient.could_extract_minus_sign() and not coefficient.is_Add
        size = -coefficient if negative else coefficient
        factor = f"{opening}{show(size)}{closing}" if size.is_Add else show(size)
        if style == "text" and "/" in factor and not size.is_Add:
            factor = f"[{factor}]"
        text += (" - " if negative else " + ") + (name if size == 1 else f"{factor} {name}")
    return text.removeprefix(" + ").strip() or "0"


def _text_section(title: str, lines: list[tuple[str, str]]) -> str:
    return "\n".join([title, *(f"  {left} = {right}" for left, right in lines)])


def _latex_section(title: str, lines: list[tuple[str, str]]) -> str:
    body = " \\\\\n".join(f"  {left} &= {right}" for left, right in lines)
    return f"% {title}\n\\begin{{align*}}\n{body}\n\\end{{align*}}"
