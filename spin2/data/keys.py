"""The values in a [[mode]] table: its modes, numbers and supports."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.profiles.profile import Number
from spin2.data.regularity.report import CONDITIONS
from spin2.data.scri_coordinate import scri_end
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE, wide_constant
from spin2.values import at, check_keys, choice, formula, integer

Interval = TypeVar("Interval")

MAX_DEGREE = 1000
MAX_MODES = 20_000
LARGEST, SMALLEST = 1e9, 1e-9  # of a place on scri that is not one of its ends


@dataclass(frozen=True)
class Context:
    """What a mode's data take from the rest of the run."""

    domain: Domain
    rhat_max: float
    boundary: str
    read_table: Callable[..., tuple[Real, Complex]]  # a `TableReader`, or a user's function for psi0
    parameters: Mapping[str, str] = field(default_factory=dict)


def listed(key: str, value: Any, example: str) -> list[Any]:
    """The items of a value that must be a list, and not an empty one. `example` goes into the refusal."""
    is_list = isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)
    if not is_list or not len(value):
        raise InputError(f"{key} must be a list, as in {key} = {example}, not {value!r:.60}")
    return list(value)


def _several(key: str, value: object) -> list[int]:
    many = isinstance(value, list | tuple | range | np.ndarray)
    return [integer(key, item) for item in (listed(key, value, "[2, 3]") if many else [value])]


def read_degree(key: str, l: int, limit: int = MAX_DEGREE) -> int:
    """l itself, if it lies between 2 and the limit."""
    if l < 2:
        raise InputError(f"{key} must be 2 or more, not {l}: a field of spin weight 2 has no lower modes")
    if l > limit:
        raise InputError(f"{key} = {l} is above the limit of {limit}")
    return l


def read_modes(entry: Mapping[str, Any]) -> list[tuple[int, int]]:
    """Every (l, m) of the keys l and m, each a number or a list; m may be "all", and is 0 by default."""
    if "l" not in entry:
        raise InputError("l is missing. Give l and m, or l_max for a psi0 that depends on theta and phi.")
    orders, modes = entry.get("m", 0), []
    every = isinstance(orders, str) and orders.strip().lower() == "all"
    for l in _several("l", entry["l"]):
        read_degree("l", l)
        for m in range(-l, l + 1) if every else _several("m", orders):
            if abs(m) > l:
                raise InputError(f"m must lie between -l and l, and {m} does not for l = {l}")
            modes.append((l, m))
        if len(modes) > MAX_MODES:
            raise InputError(f"a run has at most {MAX_MODES:,} modes")
    return modes


def read_correction(
    entry: Mapping[str, Any], read_interval: Callable[[str, Any], Interval]
) -> tuple[str, Interval | None] | None:
    """The regularity that `correct` asks for, and the interval that it is to stay `within`."""
    if "correct" not in entry:
        return None
    keys = entry["correct"] if isinstance(entry["correct"], Mapping) else {"to": entry["correct"]}
    check_keys(keys, ("to", "within"))
    goal = choice(CONDITIONS, "correct", keys.get("to", "regular"))
    return goal, read_interval("within", keys["within"]) if "within" in keys else None


def constant(key: str, value: object, parameters: Mapping[str, str]) -> Number:
    """A number, or a formula for one. A decimal is taken as it is written."""
    text = formula(key, value)
    with suppress(ValueError, ZeroDivisionError):
        if not isinstance(value, str) or (len(text) < 40 and set(text) <= set("0123456789./-")):
            return Number(wide_constant(str(Fraction(text))), text)
    with at(key):
        real, imaginary = map(WIDE, cached_symbolic(SYMBOLIC, "constant", text, dict(parameters)))
    if not max(abs(real), abs(imaginary)) < 1e300:
        raise InputError(f"{key} must be below 1e300 in size")
    return Number(real + imaginary * np.clongdouble(1j) if imaginary else real, text)


def place(key: str, value: object, context: Context) -> Number:
    """A value of rhat or r on scri."""
    endless = str(value).strip().lower() in ("inf", "infinity", "oo")
    number = Number(WIDE(np.inf), "inf") if endless else constant(key, value, context.parameters)
    x, end = number.value, scri_end(context.domain)
    if np.iscomplexobj(x) or not 0 <= x <= end:
        domain = "rhat >= 0" if context.domain.has_wall else "0 <= r <= 1"
        raise InputError(
            f"{key} reaches {number.text}, outside the domain: here data are functions of {domain}"
        )
    if 0 < min(x, end - x if np.isfinite(x) else 0) < SMALLEST or LARGEST < x < np.inf:
        raise InputError(
            f"{key} must keep {SMALLEST:g} from an end of scri or lie on it, and stay below {LARGEST:g}"
        )
    return number


def interval(key: str, value: object, context: Context) -> tuple[Number, Number]:
    """Two rising places on scri. None stands for all of it."""
    ends = [0, float(scri_end(context.domain))] if value is None else listed(key, value, "[1, 2]")
    if len(ends) != 2:
        raise InputError(f"{key} must be two values of {context.domain.coordinate}, not {len(ends)}")
    start, end = (place(key, x, context) for x in ends)
    if not end.value > start.value * (1 + SMALLEST):
        raise InputError(
            f"{key} must rise from its start to its end, which [{start.text}, {end.text}] does not"
        )
    return start, end
