"""Linear equations as text and as LaTeX, laid out as in a paper."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from spin2.derive.families.static import F
from spin2.derive.readable import length, product, signed_factors
from spin2.derive.symbols import f, kappa, r, rhat, t


class _ByHand:
    """What both printers share. A sum begins with a positive term, and with its simplest: 1 - t."""

    def _as_ordered_terms(self, total: sp.Add, order: Any = None) -> list[sp.Expr]:
        def rank(term: sp.Expr) -> tuple[Any, ...]:
            late = term.is_number != total.has(r, rhat, t)  # but l + 1
            return term.could_extract_minus_sign(), late, length(term), term.sort_key()

        return sorted(total.args, key=rank)


class _Text(_ByHand, StrPrinter):
    def _print_Function(self, function: sp.Function) -> str:
        return function.name if isinstance(function, AppliedUndef) else super()._print_Function(function)

    def _print_Derivative(self, slope: sp.Derivative) -> str:
        name = self._print(slope.expr)
        if slope.expr in (kappa, f, F):
            return name + "'" * slope.derivative_count
        if len(slope.expr.args) == slope.derivative_count == 1:
            return f"d {name} / d{slope.variables[0]}"
        return "".join(f"d_{x} " for x in slope.variables) + name

    def doprint(self, expression: sp.Basic) -> str:
        return super().doprint(expression).replace("**", "^")

    def bracket(self, text: str, square: bool = False) -> str:
        return f"[{text}]" if square else f"({text})"


class _Latex(_ByHand, LatexPrinter):
    def _print_Function(self, function: sp.Function, exp: str | None = None) -> str:
        if not isinstance(function, AppliedUndef):
            return super()._print_Function(function, exp)
        return self._print(sp.Symbol(function.name)) + (f"^{{{exp}}}" if exp else "")

    def _print_Derivative(self, slope: sp.Derivative) -> str:
        name, count = self._print(slope.expr), slope.derivative_count
        if slope.expr in (kappa, F):
            return "{" + name + "'" * count + "}"
        if slope.expr == f:
            return rf"\{'d' * count}ot{{f}}"
        if len(slope.expr.args) == count == 1:
            return rf"\frac{{d {name}}}{{d {self._print(slope.variables[0])}}}"
        return "".join(rf"\partial_{{{self._print(x)}}} " for x in slope.variables) + name

    def bracket(self, text: str, square: bool = False) -> str:
        return text if square else rf"\left({text}\right)"


_OPERATORS = {sp.Symbol("eth'"): r"\eth'", sp.Symbol("d_v"): r"\partial_{v}"}
_PRINTERS: dict[str, _Text | _Latex] = {
    "text": _Text({"full_prec": False}),
    "latex": _Latex({"symbol_names": _OPERATORS}),
}
STYLES = tuple(_PRINTERS)


def _with_rhat(expression: sp.Expr) -> sp.Expr:
    """Each polynomial in r is written in rhat = 1 - r where that is shorter."""
    polynomials = [s for s in expression.atoms(sp.Add) if s.free_symbols == {r} and s.is_polynomial(r)]
    other = {old: sp.expand(old.subs(r, 1 - rhat)) for old in polynomials}
    return expression.xreplace({old: new for old, new in other.items() if length(new) < length(old)})


def _split(term: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """A number, the rest of the coefficient, and the field or its derivative; or 1, if there is none."""
    fields = term.atoms(AppliedUndef) - {kappa, f, F}
    number, rest = signed_factors(term)
    return number, *(rest.as_independent(*fields, as_Add=False) if fields else (rest, sp.S.One))


def _side(side: sp.Expr, style: str, use_rhat: bool) -> str:
    """Derivatives lead, and the fields follow by their names. A function that all share is taken out."""
    printer = _PRINTERS[style]

    def spelt(expression: sp.Expr) -> sp.Expr:
        return _with_rhat(expression) if use_rhat else expression

    def joined(terms: list[tuple[sp.Expr, sp.Expr, str]]) -> str:
        line = ""
        for number, rest, text in terms:
            size = spelt(product(abs(number), rest))  # which may multiply a sum out
            factor = printer.doprint(size)
            if size.is_Add or "/" in factor:
                factor = printer.bracket(factor, square=not size.is_Add)
            line += (" - " if number < 0 else " + ") + (text if size == 1 else f"{factor} {text}")
        return line[3:] if line.startswith(" + ") else f"-{line[3:]}"

    split = sorted(map(_split, sp.Add.make_args(side)), key=lambda x: (not x[2].is_Derivative, str(x[2])))
    if any(unknown == 1 for _, _, unknown in split):
        return printer.doprint(spelt(side))
    terms = [(number, rest, printer.doprint(unknown)) for number, rest, unknown in split]
    shared, *others = {rest.as_independent(r, t, as_Add=False)[1] for _, rest, _ in terms}
    if others or len(terms) == 1:
        return joined(terms)
    unit = sp.gcd([abs(number) for number, _, _ in terms])
    inside = joined([(number / unit, rest / shared, text) for number, rest, text in terms])
    return inside if unit * shared == 1 else joined([(unit, shared, printer.bracket(inside))])


def latex(expression: sp.Basic) -> str:
    """With kappa' for the derivative of kappa, and without the arguments of unknown functions."""
    return _PRINTERS["latex"].doprint(expression)


def format_lines(equations: Iterable[sp.Eq], style: str, use_rhat: bool = False) -> list[str]:
    """One line for each equation, as "text", or as "latex" with an & before the sign of equality."""
    equals = " &= " if style == "latex" else " = "
    return [equals.join(_side(side, style, use_rhat) for side in equation.args) for equation in equations]


def format_section(title: str, lines: list[str], style: str) -> str:
    """Lines under a heading; in LaTeX, an align* under a comment."""
    if style == "text":
        return "\n  ".join([title, *lines])
    return f"% {title}\n\\begin{{align*}}\n  " + " \\\\\n  ".join(lines) + "\n\\end{align*}"


def typeset(lines: list[str]) -> str:
    """Lines of LaTeX as one display, for a notebook."""
    return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"
