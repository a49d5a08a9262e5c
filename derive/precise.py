"""Evaluate SymPy expressions to many digits, without touching mpmath's global precision."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import mpmath
import sympy as sp
from sympy.printing.pycode import MpmathPrinter

_CONTEXT, _LOCK = mpmath.MPContext(), threading.RLock()


@contextmanager
def working_digits(digits: int) -> Iterator[Any]:
    """The mpmath context in which compiled expressions compute, held by one thread at a time."""
    with _LOCK, _CONTEXT.workdps(digits):
        yield _CONTEXT


@cache
def _names() -> dict[str, Any]:
    return {name: getattr(_CONTEXT, name) for name in dir(_CONTEXT) if not name.startswith("_")}


def compile_precise(arguments: Sequence[sp.Symbol], values: Iterable[sp.Expr]) -> Callable[..., list[Any]]:
    """A function of the arguments that gives the values. Call it within `working_digits`."""
    printer = MpmathPrinter({"fully_qualified_modules": False, "inline": True})
    return sp.lambdify(arguments, list(values), [_names()], printer, cse=True, docstring_limit=0)
