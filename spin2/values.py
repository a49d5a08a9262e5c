"""The values in a run, checked for their kind."""

import math
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from numbers import Real
from typing import Any

import numpy as np

from spin2.errors import InputError, suggest
from spin2.formula.signs import plain_signs
from spin2.formula.tokens import formula_text, is_symbolic

_MEANT = {"m": "mass", "a": "spin", "strain": "potential", "potential": "strain"}  # where those are keys


@contextmanager
def at(place: str) -> Iterator[None]:
    """Say where bad input stands."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def check_keys(table: Mapping[str, object], known: Collection[str]) -> None:
    """Refuse a key that is not known, and suggest the nearest that is."""
    for key in table:
        if key not in known:
            hint = suggest(_MEANT[key] if _MEANT.get(key) in known else key, known)
            raise InputError(f"the key {key!r:.60} is unknown.{hint} Known: {', '.join(known)}.")


def number(key: str, value: object) -> float:
    """A finite float, from a number or from text such as "5/2" or "1D-3". True is no number."""
    if isinstance(value, str):  # in quotes, as formulas are
        with suppress(ValueError, ZeroDivisionError):
            top, slash, bottom = plain_signs(value).lower().replace("d", "e").partition("/")
            value = float(top) / float(bottom if slash else 1)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{key} must be a number, not {value!r:.60}")
    if not -1e300 < (float(value) if isinstance(value, np.floating) else value) < 1e300:  # type: ignore[operator]
        raise InputError(f"{key} must be finite, and below 1e300 in size")
    return float(value)


def integer(key: str, value: object) -> int:
    """As `number`, so 1e3 and 2.0 count."""
    if (size := number(key, value)) != math.floor(size):
        raise InputError(f"{key} must be a whole number, not {value}")
    return int(size)


def integers(key: str, value: Any) -> tuple[int, ...]:
    """One, or several."""
    return tuple(integer(key, item) for item in (value if np.iterable(value) else [value]))


def of_kind(key: str, value: object, kind: Any, wanted: str) -> None:
    """Refuse a value that is no instance of `kind`, which the message calls `wanted`."""
    if not isinstance(value, kind):
        raise InputError(f"{key} must be {wanted}, not of type {type(value).__name__}")


def flag(key: str, value: object) -> bool:
    """A bool, which may be in quotes. 0 and 1 are refused."""
    if isinstance(value, str):
        value = {"true": True, "false": False}.get(value.strip().lower(), value)
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} must be true or false, not {value!r:.60}")
    return bool(value)


def keyword(text: str) -> str:
    """A word without its case, its full-width forms, or a full stop after it."""
    return unicodedata.normalize("NFKC", text).strip().lower().removesuffix(".")


def choice(known: Collection[str], key: str, value: object) -> str:
    """The one of the `known` words that the value spells: see `keyword`."""
    word = keyword(value) if isinstance(value, str) else ""
    if word not in known:
        raise InputError(
            f"{key} must be {' or '.join(map(repr, known))}, not {value!r:.60}.{suggest(word, known)}"
        )
    return word


def formula(key: str, value: object) -> str:
    """The text of a formula, which may be given as a plain number or a SymPy expression."""
    if is_symbolic(value):
        with at(key):
            return formula_text(value)
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, complex):
        return f"{formula(key, value.real)} + ({formula(key, value.imag)})*I"
    if not isinstance(value, Real):
        raise InputError(f"{key} must be a number or a formula in quotes, not {value!r:.60}")
    number(key, value)
    return str(value)


def table(key: str, value: object) -> Mapping[str, Any]:
    """The value itself, if it is a mapping."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table of keys and values, not {value!r:.60}")
    return value
