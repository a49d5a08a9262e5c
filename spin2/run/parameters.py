"""Named parameters, and scans over them."""

import itertools
import math
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spin2.errors import InputError, suggest
from spin2.formula.tokens import canonical_name, tokenize
from spin2.values import formula, table

MAX_SCAN = 10_000
CONSTANTS = ("mass", "until")  # the keys of a black hole, which may be formulas in the parameters
_WITH_FORMULAS = ("gauge", "mode", *CONSTANTS)


def names_in(value: object) -> set[str]:
    """The names in the formulas of a value, at any depth."""
    if isinstance(value, Mapping):
        return names_in(list(value.values()))
    if isinstance(value, list):
        return set().union(*map(names_in, value))
    if isinstance(value, str):
        with suppress(InputError):  # a path, or a formula that its own reader will refuse
            return {token.text for token in tokenize(value) if token.kind == "name"}
    return set()


def used_by(formulas: object, parameters: Mapping[str, str]) -> dict[str, str]:
    """Those of the parameters that the formulas name, at any depth."""
    names = names_in(formulas) if parameters else set()
    return {name: value for name, value in parameters.items() if canonical_name(name) in names}


def read_parameters(keys: Mapping[str, Any], run_keys: Collection[str]) -> dict[str, str]:
    """[parameters] as formulas. One of `run_keys` that no formula uses has strayed there, and is refused."""
    given = table("parameters", keys.get("parameters", {}))
    names = names_in([keys.get(key) for key in _WITH_FORMULAS]) if given else set()
    for name in given:
        if name.lower() in run_keys and name not in names:
            raise InputError(f"{name} stands under [parameters]. The run's own keys go above every [table].")
    return {name: formula(f"the parameter {name}", value) for name, value in given.items()}


def read_scan(keys: Mapping[str, Any]) -> dict[str, list[str]]:
    """[scan] as a list of formulas for each name, which some formula of the run must use."""
    given = table("scan", keys.get("scan", {}))
    names = names_in([keys.get(key) for key in _WITH_FORMULAS]) if given else set()
    for name in given:
        if canonical_name(name) not in names:
            refines = name in ("points", "tolerance")
            hint = " `spin2 converge` varies that." if refines else suggest(name, names)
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


def combinations(scan: Mapping[str, list[str]]) -> list[dict[str, str]]:
    """Every combination of the values. The last name varies fastest."""
    return [dict(zip(scan, values, strict=True)) for values in itertools.product(*scan.values())]
