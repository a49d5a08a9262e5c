"""A SymPy expression as the text that `parse_formula` reads back, so that it can be stored and compared."""

import re
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from spin2.errors import InputError
from spin2.formula.tokens import canonical_name

_WORDS = {sp.E: "exp(1)", sp.oo: "inf", -sp.oo: "-inf"}  # a support may end at infinity


class _FormulaPrinter(StrPrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        """By its name alone, whatever is assumed of it. Names for LaTeX, as \\hat{r} or a_{1}, are undone."""
        name = re.sub(r"^\\hat[ {]r}?$", "rhat", symbol.name)
        name = canonical_name(re.sub(r"^\\|[{}]", "", name))
        if not name.isidentifier() or name in ("I", "pi"):
            raise InputError(f"the symbol {symbol.name!r:.40} cannot stand in a formula: name it otherwise")
        return name

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sp.Float) -> str:
        """All digits of a double; SymPy's own 15 lose the last two."""
        double = float(number)
        return repr(double) if number._prec <= 53 and 1e-300 < abs(double) < 1e300 else str(number)

    def _print(self, expression: sp.Basic, **options: Any) -> str:
        named = isinstance(expression, sp.Basic) and expression in _WORDS
        return _WORDS[expression] if named else super()._print(expression, **options)

    def _print_Heaviside(self, step: sp.Heaviside) -> str:
        argument, at_zero = map(self._print, step.args)
        if step.args[1] == sp.S.Half:
            return f"Heaviside({argument})"
        return f"Piecewise((0, {argument} < 0), (1, {argument} > 0), ({at_zero}, True))"

    def _print_Relational(self, relation: sp.Rel) -> str:
        left, right = map(self._print, relation.args)
        both = {"==": "({0} <= {1}) & ({0} >= {1})", "!=": "({0} < {1}) | ({0} > {1})"}
        return both.get(relation.rel_op, f"{{0}} {relation.rel_op} {{1}}").format(left, right)

    def _print_Not(self, condition: sp.Basic) -> str:
        plain = sp.to_nnf(condition)
        return self._print_Function(plain) if plain == condition else f"({self._print(plain)})"

    _print_ITE = _print_Xor = _print_Not


def write_formula(expression: sp.Basic) -> str:
    """Derivatives, sums and integrals that were left unevaluated are done here."""
    if isinstance(expression, sp.Poly):
        expression = expression.as_expr()
    if not isinstance(expression, sp.Expr) or expression.is_Matrix or isinstance(expression, sp.Lambda):
        raise InputError(f"a formula is one expression, not SymPy's {type(expression).__name__}")
    if expression.has(sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.Subs):
        expression = expression.doit()
    return _FormulaPrinter().doprint(expression)
