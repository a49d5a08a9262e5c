"""The operations of a tape, each with a bound on its error, in long doubles or in any precision."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from functools import cache, lru_cache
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
_NUMPY_NAMES = {"fabs": "abs", "re": "real", "im": "imag"} | {
    name: "arc" + name[1:] for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")
}


@dataclass(frozen=True)
class Arithmetic:
    """A kind of number: arrays of long doubles, or single numbers of mpmath."""

    epsilon: Any
    constant: Callable[[str], Any]  # of "pi", "I" or a fraction
    functions: Mapping[str, Callable[..., Any]]
    in_doubles: tuple[str, ...] = ()  # the functions that have no more digits than those

    def operate(self, name: str, *operands: Bounded) -> Bounded:
        if name == "where":
            (test, _), yes, no = operands
            where = self.functions["where"]
            return where(test, yes[0], no[0]), where(test, yes[1], no[1])
        if name in ("lt", "le", "and_", "or_"):
            return getattr(operator, name)(operands[0][0].real, operands[1][0].real), 0
        value, error = self._propagate(name, *operands)
        return value, error + self.epsilon * abs(value) if self.epsilon else 0

    def _propagate(self, name: str, first: Bounded, second: Bounded = (0, 0)) -> Bounded:
        (x, dx), (y, dy) = first, second
        if name == "add":
            return x + y, dx + dy
        if name == "mul":
            return x * y, abs(x) * dy + (abs(y) + dy) * dx
        if name == "inverse":
            return 1 / x, dx / abs(x) / abs(abs(x) - dx)
        if name == "pow":
            value = x**y
            return value, abs(value) * (abs(y / x) * dx + abs(self.functions["log"](abs(x))) * dy)
        value = self.functions[name](x)
        if name in self.in_doubles:
            return value, SLOPES[name](x, value) * (dx + _DOUBLE * abs(x)) + _DOUBLE * abs(value)
        return value, SLOPES[name](x, value) * dx


@lru_cache(maxsize=4096)
def wide_constant(text: str) -> Any:
    """The text "pi", "I" or a fraction as a long double, rounded once."""
    if text in ("pi", "I"):
        return 4 * np.arctan(WIDE(1)) if text == "pi" else WIDE(1) * 1j
    exact = Fraction(text)
    return WIDE(str(Context(prec=40).divide(exact.numerator, exact.denominator)))


def _unavailable(x: Any) -> Any:
    """NumPy has no exponential integral, for one. NaN hands the point on to mpmath."""
    return x * np.nan


def _from_scipy(name: str) -> Callable[[Any], Any]:
    def function(x: Any) -> Any:
        from scipy import special

        return getattr(special, name)(x.astype(complex if np.iscomplexobj(x) else float)).astype(x.dtype)

    return function


@cache
def wide() -> Arithmetic:
    """Arrays of long doubles, each with a bound on its error."""
    functions = {name: getattr(np, _NUMPY_NAMES.get(name, name), _unavailable) for name in (*SLOPES, "where")}
    special = {name: _from_scipy(name) for name in ("erf", "erfc")}
    return Arithmetic(np.finfo(WIDE).eps, wide_constant, functions | special, tuple(special))


class _Unbounded(Arithmetic):
    def _propagate(self, name: str, first: Bounded, second: Bounded = (0, 0)) -> Bounded:
        if name in ("add", "mul", "pow"):
            return getattr(operator, name)(first[0], second[0]), 0
        return (1 / first[0] if name == "inverse" else self.functions[name](first[0])), 0


@cache
def plain(kind: type = float) -> Arithmetic:
    """Arrays of doubles or long doubles, with no account of their errors."""

    def constant(text: str) -> Any:
        return wide_constant(text).astype(np.result_type(kind, 1j) if text == "I" else kind)

    return _Unbounded(0, constant, wide().functions)


@cache
def precise(bits: int) -> Arithmetic:
    """Its context is private and never changes, so threads may share it."""
    import mpmath

    context = mpmath.MPContext()
    context.prec = bits

    def constant(text: str) -> Any:
        if text in ("pi", "I", "nan"):
            return {"pi": +context.pi, "I": context.j, "nan": context.nan}[text]
        exact = Fraction(text)
        return context.mpf(exact.numerator) / exact.denominator

    def limited(name: str) -> Callable[[Any], Any]:
        # mpmath would spend without end on exp(exp(1e60)).
        function = getattr(context, name)
        return lambda x: function(x) if not x or context.mag(x) < 4096 or name == "log" else context.nan

    functions: dict[str, Callable[..., Any]] = {name: limited(name) for name in SLOPES}
    functions["where"] = lambda test, yes, no: yes if test else no
    return Arithmetic(context.ldexp(1, 1 - bits), lru_cache(maxsize=4096)(constant), functions)
