"""The operations of a tape, each with a bound on its error, in long doubles or in any precision."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from functools import cache, lru_cache, partial
from operator import add, and_, mul, or_
from typing import Any

import numpy as np

WIDE = np.longdouble  # three more digits on x86; nothing but speed depends on them
_DOUBLE = 2.0**-53
Bounded = tuple[Any, Any]  # a value, and a bound on its absolute error

# A bound on |f'(x)|, from x and f(x).
SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda x, f: abs(f),
    "log": lambda x, f: 1 / abs(x),
    **dict.fromkeys(("sin", "cos", "sinh", "cosh"), lambda x, f: 1 + abs(f)),
    **dict.fromkeys(("tan", "tanh"), lambda x, f: 1 + abs(f) ** 2),
    **dict.fromkeys(("asin", "acos", "acosh"), lambda x, f: abs(1 - x * x) ** -0.5),
    "asinh": lambda x, f: abs(1 + x * x) ** -0.5,
    "atan": lambda x, f: 1 / abs(1 + x * x),
    "atanh": lambda x, f: 1 / abs(1 - x * x),
    "erf": lambda x, f: 1.2 / (1 + abs(x) ** 2) + 4 * abs(f * x.imag),
    "erfc": lambda x, f: abs(f) * (1.2 / (1 + abs(x) ** 2) + 1.25 * (x.real + abs(x.real)) + 4 * abs(x.imag)),
    "si": lambda x, f: 2 + 2 * abs(f) * abs(x),
    **dict.fromkeys(("ei", "ci"), lambda x, f: (2 + abs(f)) * (2 + 2 * abs(x) + 1 / abs(x))),
    **dict.fromkeys(("fabs", "re", "im", "conj"), lambda x, f: 1),
}
_TESTS = {"lt": lambda x, y: x.real < y.real, "le": lambda x, y: x.real <= y.real, "and_": and_, "or_": or_}
_OPERATORS: dict[str, Any] = {"add": add, "mul": mul, "pow": pow, "inverse": lambda x: 1 / x, **_TESTS}
_OF_NUMPY = (*SLOPES, "where")
IN_DOUBLES = ("erf", "erfc")  # from SciPy: they have no more digits than those
_NUMPY_NAMES = {"fabs": "abs", "re": "real", "im": "imag"} | {
    name: "arc" + name[1:] for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")
}


@dataclass(frozen=True)
class Arithmetic:
    """A kind of number: arrays of long doubles, or single numbers of mpmath."""

    epsilon: Any
    constant: Callable[[str], Any]  # of "pi", "I", "nan" or a fraction
    functions: Mapping[str, Callable[..., Any]]
    in_doubles: tuple[str, ...] = ()  # the functions that have no more digits than those

    def rounded(self, text: str) -> Bounded:
        return (value := self.constant(text)), self.epsilon * abs(value)

    def operate(self, name: str, *operands: Bounded) -> Bounded:
        try:
            value = self.functions[name](*(x for x, _ in operands))
            if name == "where":
                return value, self.functions[name](operands[0][0], operands[1][1], operands[2][1])
            exact = name in _TESTS
            return value, 0 if exact else self._inherited(name, value, *operands) + self.epsilon * abs(value)
        except (ArithmeticError, ValueError):  # mpmath raises where NumPy gives NaN
            return self.rounded("nan")

    def _inherited(self, name: str, value: Any, first: Bounded, second: Bounded = (0, 0)) -> Any:
        (x, dx), (y, dy) = first, second
        if name == "add":
            return dx + dy
        if name == "mul":
            return abs(x) * dy + (abs(y) + dy) * dx
        if name == "inverse":
            return self.functions["where"](value == 0, 0, dx / abs(x) / abs(abs(x) - dx))  # x may overflow
        if name == "pow":
            return abs(value) * (abs(y / x) * dx + abs(self.functions["log"](abs(x))) * dy)
        if name in self.in_doubles:
            return SLOPES[name](x, value) * (dx + _DOUBLE * abs(x)) + _DOUBLE * abs(value)
        return SLOPES[name](x, value) * dx


@lru_cache(maxsize=4096)
def wide_constant(text: str, kind: type = WIDE) -> Any:
    """The text "pi", "I", "nan" or a fraction in this kind of float."""
    if text in ("pi", "I", "nan"):
        one: Any = np.ones((), kind)
        return {"pi": 4 * np.arctan(one), "I": one * 1j, "nan": one * np.nan}[text]
    exact = Fraction(text)
    return WIDE(str(Context(prec=40).divide(exact.numerator, exact.denominator))).astype(kind)


def _lacking(name: str, x: Any) -> Any:
    """NumPy has no exponential integral, for one. NaN hands the point on to mpmath."""
    if name in IN_DOUBLES:
        from scipy import special

        return getattr(special, name)(x.astype(complex if np.iscomplexobj(x) else float)).astype(x.dtype)
    return x * np.nan


@cache
def wide() -> Arithmetic:
    """Arrays of long doubles, each with a bound on its error."""
    own = {name: getattr(np, _NUMPY_NAMES.get(name, name), partial(_lacking, name)) for name in _OF_NUMPY}
    return Arithmetic(np.finfo(WIDE).eps, wide_constant, own | _OPERATORS, IN_DOUBLES)


@cache
def precise(bits: int) -> Arithmetic:
    """Its context is private and never changes, so threads may share it."""
    import mpmath

    context = mpmath.MPContext()
    context.prec = bits

    named = {"pi": +context.pi, "I": context.j, "nan": context.nan}

    @lru_cache(maxsize=4096)
    def constant(text: str) -> Any:
        return named[text] if text in named else context.mpf((x := Fraction(text)).numerator) / x.denominator

    def limited(name: str) -> Callable[[Any], Any]:
        # mpmath would spend without end on exp(exp(1e60)).
        function = getattr(context, name)
        return lambda x: function(x) if not x or context.mag(x) < 4096 or name == "log" else context.nan

    own = {name: limited(name) for name in SLOPES} | {"where": lambda test, yes, no: yes if test else no}
    return Arithmetic(context.ldexp(1, 1 - bits), constant, _OPERATORS | own)
