"""What a formula may compute, and the limits that keep SymPy's work on it small."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import sympy as sp

MAX_DIGITS = 1000  # of an exact number, and of the decimal exponent of any constant
MAX_EXPONENT = 200
MAX_DEGREE = 400  # of the formula if it were multiplied out
MAX_NESTING = 30
_EXACT_ROOT = 1000  # SymPy takes a root of higher order by way of huge integers


class Refused(Exception):
    """A cause, to which the parser adds the place."""


def number(text: str) -> sp.Rational:
    """A decimal, exactly."""
    mantissa, _, exponent = re.sub(r"[EdD]|\*\^", "e", text).replace("_", "").partition("e")
    if len(mantissa) > MAX_DIGITS or len(exponent) > 6 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise Refused(f"a number may have {MAX_DIGITS} digits at most.")
    return sp.Rational(Fraction(mantissa) * Fraction(10) ** int(exponent or 0))


def _digits(expression: sp.Basic) -> float:
    return max((math.log10(max(abs(n.p), n.q)) for n in expression.atoms(sp.Rational)), default=0)


def _size(constant: sp.Expr) -> sp.Expr:
    return abs(constant.evalf(15, maxn=30))


@lru_cache(maxsize=4096)
def _degree(expression: sp.Basic) -> float:
    if expression.is_Atom:
        return 0 if expression.is_Number else 1
    degrees = [_degree(part) for part in expression.args]
    if expression.is_Pow and expression.args[1].is_Number:
        return degrees[0] * max(1, abs(float(expression.args[1])))
    return sum(degrees) if expression.is_Mul else max(1, *degrees)


def checked(value: sp.Expr) -> sp.Expr:
    """The value itself, if it is finite and within the limits."""
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
        raise Refused("this is infinite or undefined, as a division by zero is.")
    if _digits(value) > MAX_DIGITS:
        raise Refused(f"this makes a number of more than {MAX_DIGITS} digits.")
    if _degree(value) > MAX_DEGREE:
        raise Refused(f"multiplied out, this has a degree above the limit of {MAX_DEGREE}.")
    if value.is_number and not value.is_Rational:
        size = _size(value)
        if not size.is_Number or not size.is_finite:
            raise Refused("this constant is infinite or undefined.")
        if size != 0 and abs(sp.log(size)) > MAX_DIGITS * math.log(10):
            raise Refused(f"this constant is outside the limits of 1e-{MAX_DIGITS} and 1e{MAX_DIGITS}.")
    return value


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base^exponent, refused before SymPy computes it if that would take huge integers."""
    root, inner = base.as_base_exp()
    if root is sp.E and (exponent.is_integer or inner.is_real):
        return exponential(inner * exponent)
    constant = exponent.as_independent(*exponent.free_symbols, as_Add=True)[0]
    size = _size(constant)
    if size > MAX_EXPONENT and not (base.is_Rational and exponent.is_Integer):
        raise Refused(f"an exponent may be {MAX_EXPONENT} at most.")
    factor = base.as_independent(*base.free_symbols, as_Add=False)[0]
    if size * _digits(factor) > MAX_DIGITS:
        raise Refused(f"this power makes a number of more than {MAX_DIGITS} digits.")
    order = exponent.q if exponent.is_Rational else 1
    if order > _EXACT_ROOT or order * _digits(factor) > 4 * MAX_DIGITS:
        exponent = sp.Float(exponent, 60)
    return base**exponent


def exponential(argument: sp.Expr) -> sp.Expr:
    """SymPy turns exp(n log(x)) into x^n at once, so such terms go through the limits on powers."""
    powers, rest = [], []
    for term in sp.Add.make_args(argument):
        logarithms = [factor for factor in sp.Mul.make_args(term) if isinstance(factor, sp.log)]
        if len(logarithms) == 1 and (term / logarithms[0]).is_number:
            powers.append(power(logarithms[0].args[0], term / logarithms[0]))
        elif term.has(sp.log) and _size(term.as_coeff_Mul()[0]) > MAX_EXPONENT and term.is_number:
            raise Refused(f"an exponent may be {MAX_EXPONENT} at most.")
        else:
            rest.append(term)
    return sp.Mul(*powers, sp.exp(sp.Add(*rest)))


def _extreme(choose: type) -> Callable[..., sp.Expr]:
    """Min or Max, without SymPy's comparison of every pair of arguments."""
    return lambda *values: choose(*values, evaluate=all(value.is_number for value in values))


_CIRCULAR = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    **{name: getattr(sp, name) for name in (*_CIRCULAR, "cot", "sec", "csc", "coth", "sech", "csch")},
    **{prefix + name: getattr(sp, "a" + name) for name in _CIRCULAR for prefix in ("a", "arc")},
    **{"ar" + name: getattr(sp, "a" + name) for name in _CIRCULAR[3:]},
    **{name: getattr(sp, name) for name in ("log", "erf", "erfc", "sign", "re", "im", "conjugate")},
    "exp": exponential,
    "ln": sp.log,
    "log10": lambda x: sp.log(x) / sp.log(10),
    "sqrt": lambda x: power(x, sp.Rational(1, 2)),
    "cbrt": lambda x: power(x, sp.Rational(1, 3)),
    "abs": lambda x: sp.Abs(x, evaluate=x.is_Atom or x.is_number),
    "conj": sp.conjugate,
    "heaviside": sp.Heaviside,
    "min": _extreme(sp.Min),
    "max": _extreme(sp.Max),
}
SEVERAL_ARGUMENTS = ("min", "max")
CONSTANTS = {"pi": sp.pi, "Pi": sp.pi, "PI": sp.pi, "I": sp.I}
RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge}
