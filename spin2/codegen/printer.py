"""SymPy expressions as Cython. Only the nodes listed here are printed; any other is refused."""

import sympy as sp
from sympy.core.numbers import Infinity
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanTrue
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from spin2.errors import InputError

C_FUNCTIONS = (
    *(sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.exp, sp.log, sp.erf, sp.erfc),
    *(sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh),
)
_INVERSES = {sp.sec: "cos", sp.csc: "sin", sp.cot: "tan", sp.sech: "cosh", sp.csch: "sinh", sp.coth: "tanh"}
_CONSTANTS = {sp.pi: "M_PI", sp.oo: "INFINITY"}
_NODES = (sp.Add, sp.Mul, sp.Pow, sp.Symbol, sp.Rational, sp.Float, sp.NumberSymbol)
_CHOICES = (sp.Piecewise, ExprCondPair, sp.Eq, sp.LessThan, BooleanTrue, Infinity)  # no gauge can hold them


class _Printer(StrPrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return f"{float(number.p)!r}/{float(number.q)!r}"

    def _print_Float(self, number: sp.Expr) -> str:
        return _CONSTANTS.get(number) or repr(float(number))

    _print_Integer = _print_Zero = _print_Pi = _print_Infinity = _print_Float
    _print_Exp1 = _print_EulerGamma = _print_GoldenRatio = _print_Catalan = _print_Float

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_Piecewise(self, choice: sp.Piecewise) -> str:
        (value, condition), (otherwise, _) = choice.args
        return f"({self._print(value)} if {self._print(condition)} else {self._print(otherwise)})"

    def _print_Function(self, call: sp.Function) -> str:
        argument = self._print(call.args[0])
        if call.func in _INVERSES:
            return f"(1.0/{_INVERSES[call.func]}({argument}))"
        return f"{call.func.__name__}({argument})"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        base, exponent = power.args
        if exponent.is_Integer and 0 < abs(exponent) <= 3:
            product = "*".join([self.parenthesize(base, PRECEDENCE["Mul"])] * abs(int(exponent)))
            product = product if abs(exponent) == 1 else f"({product})"
            return product if exponent > 0 else f"(1.0/{product})"
        if exponent == sp.S.Half:
            return f"sqrt({self._print(base)})"
        return f"pow({self._print(base)}, {self._print(exponent)})"


def cython(expression: sp.Expr) -> str:
    """The expression in doubles, with the names that templates/functions.pyx.j2 imports."""
    for node in sp.preorder_traversal(expression):
        if not isinstance(node, (*_NODES, *_CHOICES, *C_FUNCTIONS, *_INVERSES)):
            raise InputError(f"a gauge cannot use {type(node).__name__}: C has no such function")
    # Numerators and denominators past 2^53 are rounded as one number, or they could overflow.
    long = {n: sp.Float(n, 17) for n in expression.atoms(sp.Rational) if max(abs(n.p), n.q) > 2**53}
    return str(_Printer().doprint(expression.xreplace(long)))
