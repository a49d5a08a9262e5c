"""Named parameters, and scans over them."""

import itertools
import math
from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from spin2.errors import InputError, suggest
from spin2.formula.tokens import canonical_name, is_symbolic, tokenize
from spin2.values import formula

MAX_SCAN = 10_000


def names_in(value: object) -> set[str]:
    """The names in the formulas of a value, at any depth."""
    if isinstance(value, Mapping | list):
        return set().union(*map(names_in, value.values() if isinstance(value, Mapping) else value))
    with suppress(InputError):  # a path, or a formula that its own reader will refuse
        if isinstance(value, str) or is_symbolic(value):
            return {token.text for token in tokenize(formula("", value)) if token.kind == "name"}
    return set()


def real_constant(key: str, value: object, parameters: Mapping[str, str]) -> object:
    """The number that a formula in the parameters stands for. Anything else is left as it is."""
    from spin2.data.keys import constant  # the flags of a gauge need this module, and none of the data's

    if not (isinstance(value, str) or is_symbolic(value)):
        return value
    if (number := complex(constant(key, value, parameters).value)).imag:
        raise InputError(f"{key} must be real, not {value}")
    return number.real


def read_scan(given: Mapping[str, object], used: Collection[str]) -> dict[str, list[str]]:
    """[scan] as a list of formulas for each name, which must be among those `used` by the run's formulas."""
    for name in given:
        if canonical_name(name) not in used:
            hint = " `spin2 converge` varies it." if name in ("points", "tolerance") else suggest(name, used)
            raise InputError(f"[scan] varies {name!r}, but no formula uses it.{hint}")
    scan = {name: _scan_values(name, values) for name, values in given.items()}
    if (count := math.prod(map(len, scan.values()))) > MAX_SCAN:
        raise InputError(f"[scan] asks for {count:,} runs, and the limit is {MAX_SCAN:,}")
    return scan


def _scan_values(name: str, values: object) -> list[str]:
    if isinstance(values, np.ndarray | range) and np.ndim(values) == 1:
        values = list(values)
    if not isinstance(values, list) or not values:
        raise InputError(f"[scan] needs a list of values for {name}, as in {name} = [1, 2]")
    texts = [formula(f"each value of {name} in [scan]", value) for value in values]
    if len(set(texts)) < len(texts):
        raise InputError(f"[scan] lists a value of {name} twice")
    return texts


def combinations(scan: Mapping[str, list[str]]) -> dict[str, dict[str, str]]:
    """Every combination of the values, by a label such as "a = 1, b = 2". The last name varies fastest."""
    every = (dict(zip(scan, values, strict=True)) for values in itertools.product(*scan.values()))
    return {", ".join(f"{name} = {value}" for name, value in one.items()): one for one in every}
