"""Which columns of a table hold the place, the value and its imaginary part."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError

_ROLES = {
    "place": r"r|rhat|hatr|x",
    "imaginary": r"(im|imag|imaginary)(part)?(of)?(psi0?)?|psi0?(im|imag|imaginary|i)",
    "real": r"(re|real)(part)?(of)?(psi0?)?|psi0?(re|real|r)?|values?",
}
_TIMES = r"[tuv]|(advanced|retarded)?time[tuv]?"
_ADVANCED_TIME = {"rhat": "v = 1/(2 rhat)", "r": "v = -cot(pi r)"}
_HOW = 'Choose them, as in table = { file = "...", columns = [1, 2] }, or [1, 2, 3] with an imaginary part.'


@dataclass(frozen=True)
class Columns:
    count: int
    names: Sequence[str]  # none, or one for each
    read: Callable[[int], Complex]  # a column that is not read need not hold numbers
    place: Callable[[int], str] = lambda row: f"row {row + 1}"
    ordered: bool = True  # whether the order of the columns is their author's


def _plain(name: str) -> str:
    """Without case, typography, punctuation or a unit in square brackets."""
    folded = unicodedata.normalize("NFKC", name[:200]).lower().replace("r\u0302", "rhat").replace("ψ", "psi")
    return re.sub(r"\[.*?\]|^\d+:|[^a-z0-9]", "", folded)


def role(name: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, _plain(name))), None)


def choose_columns(table: Columns, chosen: Any, coordinate: str | None) -> tuple[Complex, Complex]:
    columns = _by_default(table) if chosen is None else _as_chosen(table, chosen)
    named = _plain(table.names[columns[0]]).replace("hatr", "rhat") if table.names else ""
    if chosen is None and {named, coordinate} == {"r", "rhat"}:
        raise InputError(
            f"its places are named {named}, but data in this gauge are functions of {coordinate} = 1 - "
            f"{named}. If they are values of {coordinate}, rename the column, or choose it with `columns`."
        )
    if chosen is None and coordinate and re.fullmatch(_TIMES, named):
        raise InputError(
            f"its places are named {named}, but data are functions of {coordinate}, not of time: "
            f"{_ADVANCED_TIME[coordinate]}. If they are values of {coordinate}, rename the column."
        )
    x, real, *imaginary = map(table.read, columns)
    if imaginary and (real.imag.any() or imaginary[0].imag.any()):
        raise InputError("a real and an imaginary part cannot be complex themselves")
    with np.errstate(invalid="ignore"):
        return x, real + 1j * imaginary[0] if imaginary else real


def _listing(table: Columns) -> str:
    return f" ({', '.join(table.names):.200})" if table.names else ""


def _by_default(table: Columns) -> list[int]:
    if table.count < 2:
        raise InputError("it needs two columns or more: the place, and the value of psi0")
    roles = [role(name) for name in table.names]
    once = {name: roles.index(name) for name in _ROLES if roles.count(name) == 1}
    others = [_plain(name) for name, found in zip(table.names, roles, strict=True) if found is None]
    if {"place", "real"} <= set(once) and not any(re.match("im|.*(im|imag)$", name) for name in others):
        if roles.count("imaginary") < 2:
            return [once[name] for name in ("place", "real", "imaginary") if name in once]
    elif any(re.search("psi[1-4]", name) for name in others):
        raise InputError(f"a table gives psi0, and its columns{_listing(table)} name other fields. {_HOW}")
    elif table.count == 2 and (roles[1:] == ["place"] or roles[:1] == ["real"]):
        return [1, 0]
    elif table.count == 2 and "imaginary" not in roles and (table.ordered or any(roles)):
        return [0, 1]
    elif roles == [None, "real", "imaginary"] or (table.count == 3 and not roles and not _counts_rows(table)):
        return [0, 1, 2]
    raise InputError(f"it is not clear which of its {table.count} columns{_listing(table)} to take. {_HOW}")


def _counts_rows(table: Columns) -> bool:
    """Whether the first column may be a running number, and not the place."""
    return bool((np.diff(table.read(0)) == 1).all())


def _as_chosen(table: Columns, chosen: Any) -> list[int]:
    if not isinstance(chosen, list | tuple) or len(chosen) not in (2, 3):
        raise InputError("columns must be a list of the place, the value and perhaps its imaginary part")
    found = []
    for column in chosen:
        if isinstance(column, str):
            matches = [i for i, name in enumerate(table.names) if name == column]
            matches = matches or [i for i, name in enumerate(table.names) if _plain(name) == _plain(column)]
        else:
            matches = [i for i in range(table.count) if i + 1 == column and not isinstance(column, bool)]
        if len(matches) != 1:
            raise InputError(
                f"{column!r:.40} is not one of its {table.count} columns{_listing(table)}, which count from 1"
            )
        found += matches
    if len(set(found)) < len(found):
        raise InputError("columns names one column twice")
    return found
