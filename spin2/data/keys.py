"""The values in a [[mode]] table: its modes, numbers and supports."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.profiles.profile import Number
from spin2.data.regularity.report import GOALS
from spin2.data.scri_coordinate import scri_end
from spin2.data.tables import TableReader
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE, wide_constant
from spin2.values import at, check_keys, choice, formula, integer

MAX_DEGREE = 1000
MAX_MODES = 20_000
LARGEST, SMALLEST = 1e9, 1e-9  # of a place on scri that is not one of its ends


@dataclass(frozen=True)
class Context:
    """What a mode's data take from the rest of the run."""

    domain: Domain
    rhat_max: float
    boundary: str
    read_table: TableReader
    parameters: Mapping[str, str]

    @property
    def wall(self) -> float:
        """Its rhat, which is infinite where there is none."""
        return self.rhat_max if self.domain.has_wall else np.inf

    def ask(self, question: str, *arguments: Any) -> Any:
        """The answer of this function of `spin2.data.symbolic`, for the run's domain and parameters."""
        scri = self.domain.data.family, self.domain.field.name
        return cached_symbolic(SYMBOLIC, question, scri, dict(self.parameters), *arguments)


def listed(key: str, value: Any, example: str) -> list[Any]:
    """The items of a value that must be a list, and not an empty one. `example` goes into the refusal."""
    if not is_list(value) or not len(value):
        raise InputError(f"{key} must be a list, as in {key} = {example}, not {value!r:.60}")
    return list(value)


def is_list(value: object) -> bool:
    """Whether it is a list, tuple, range or array."""
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def only_one(keys: Mapping[str, Any], choices: Collection[str]) -> str:
    """Which of the `choices` is among the keys. None, or several, are refused."""
    given = [key for key in choices if key in keys]
    if len(given) != 1:
        fault = f"{' and '.join(given)} exclude each other" if given else "the wave is missing"
        raise InputError(f"{fault}: give one of {', '.join(choices)}")
    return given[0]


def refuse(entry: Mapping[str, Any], keys: Collection[str], reason: str) -> None:
    """Refuse any of these keys, which do not go with the rest."""
    for key in sorted(entry.keys() & set(keys)):
        raise InputError(f"{key} does not apply: {reason}")


def read_modes(entry: Mapping[str, Any], context: Context) -> list[tuple[int, int]]:
    """Every (l, m) of the keys l and m, each a number or a list; m may be "all", and is 0 by default."""
    if "l" not in entry or "l_max" in entry:
        raise InputError(
            "this is the wave of one mode: give its l and m. l_max is for a psi0 in theta and phi, and for "
            'a file with many modes. A simulation\'s folder ends in a slash, as in weyl = "run/".'
        )
    given = {"l": entry["l"], "m": entry.get("m", 0)}
    degrees, orders = (listed(key, x, "[2, 3]") if is_list(x) else [x] for key, x in given.items())
    modes: list[tuple[int, int]] = []
    for l in (context.domain.field.degree(degree, MAX_DEGREE) for degree in degrees):
        for m in range(-l, l + 1) if str(given["m"]).strip().lower() == "all" else orders:
            if abs(m := integer("m", m)) > l:
                raise InputError(f"m must lie between -l and l, and {m} does not for l = {l}")
            modes.append((l, m))
        if len(modes) > MAX_MODES:
            raise InputError(f"a run has at most {MAX_MODES:,} modes")
    return modes


def read_correction(entry: Mapping[str, Any], read_interval: Any, context: Context) -> tuple[str, Any] | None:
    """The regularity that `correct` asks for, and the interval that it is to stay `within`, or None.

    `read_interval` is `times` or `interval`.
    """
    if "correct" not in entry:
        return None
    keys = entry["correct"] if isinstance(entry["correct"], Mapping) else {"to": entry["correct"]}
    check_keys(keys, ("to", "within"))
    goal = choice(GOALS, "correct", keys.get("to", "regular"))
    return goal, read_interval("within", keys["within"], context) if "within" in keys else None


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


def real(key: str, value: object, context: Context) -> Number:
    """A real constant, which may be infinite."""
    if (word := str(value).strip().lower()).lstrip("+-") in ("inf", "infinity", "oo"):
        return Number(WIDE(text := "-inf" if word.startswith("-") else "inf"), text)
    if np.iscomplexobj((number := constant(key, value, context.parameters)).value):
        raise InputError(f"{key} must be real")
    return number


def times(key: str, value: object, context: Context) -> tuple[float, float]:
    """Two rising values of v."""
    ends = [float(real(key, end, context).value) for end in listed(key, value, "[-100, 100]")]
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"{key} must be two values of v, the earlier one first")
    return ends[0], ends[1]


def place(key: str, value: object, context: Context) -> Number:
    """A value of rhat or r on scri."""
    number, end = real(key, value, context), scri_end(context.domain)
    if not 0 <= (x := number.value) <= end:
        span = f"0 <= {context.domain.coordinate} <= {end:g}"
        raise InputError(f"{key} reaches {number.text}, outside the domain: data are functions of {span}")
    if 0 < min(x, end - x if np.isfinite(x) else 0) < SMALLEST or LARGEST < x < np.inf:
        raise InputError(f"{key} must lie on an end of scri, or {SMALLEST:g} off, and below {LARGEST:g}")
    return number


def interval(key: str, value: object, context: Context) -> tuple[Number, Number]:
    """Two rising places on scri. None stands for all of it."""
    given = [0, float(scri_end(context.domain))] if value is None else listed(key, value, "[1, 2]")
    ends = [place(key, x, context) for x in given]
    if len(ends) != 2 or not ends[1].value > ends[0].value * (1 + SMALLEST):
        raise InputError(f"{key} must be two values of {context.domain.coordinate}, and must rise")
    return ends[0], ends[1]
