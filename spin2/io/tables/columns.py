"""Which columns of a table hold the place or the time, and which the value."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.io.tables.names import Meaning, meaning, plain, radians_per_unit
from spin2.values import flag

MIN_ROWS, MAX_ROWS, MAX_COLUMNS = 6, 1_000_000, 1000
_HOW = 'Choose them, as in { file = "...", columns = [1, 2] }, or [1, 2, 3] with an imaginary part.'
Pair = tuple[Complex, Complex]
_NOTHING = Meaning("")
_IMAGINARY = re.compile("im|.*(im|imag)$")  # a name that may be meant as such a part
_FORMS = (("real", "imaginary"), ("real", "cross"), ("whole", "imaginary"), ("amplitude", "phase"))


@dataclass(frozen=True)
class Columns:
    """A table from any source. `read(i)` gives column i, from 0, which only then must hold numbers."""

    count: int
    names: Sequence[str]  # none, or one for each
    read: Callable[[int], Complex]
    place: Callable[[int], str] = lambda row: f"row {row + 1}"  # for messages
    ordered: bool = True  # whether the order of the columns is their author's
    header: str = ""  # the text above the numbers

    @cached_property
    def meanings(self) -> list[Meaning]:
        return [meaning(name) or _NOTHING for name in self.names] or [_NOTHING] * self.count

    @property
    def listing(self) -> str:
        return f"{self.count} columns" + (f" ({', '.join(self.names):.200})" if self.names else "")

    def has_field(self, field: str) -> bool:
        return any(one.field == field for one in self.meanings)

    def rows(self, rows: Any) -> "Columns":
        """The table of only these rows."""
        return replace(self, read=lambda i: self.read(i)[rows], place=lambda row: self.place(rows[row]))

    def numbered(self, chosen: Any) -> list[int]:
        """The columns, from 0, that a user names, or numbers from 1."""
        if not isinstance(chosen, list | tuple) or len(chosen) not in (2, 3):
            raise InputError("columns must be a list of the place, the value and perhaps its imaginary part")
        columns = []
        for column in chosen:
            if isinstance(column, str):
                matches = [i for i, name in enumerate(self.names) if name == column]
                matches = matches or [i for i, name in enumerate(self.names) if plain(name) == plain(column)]
            else:
                matches = [i for i in range(self.count) if i + 1 == column and not isinstance(column, bool)]
            if len(matches) != 1:
                raise InputError(f"{column!r:.40} is not one of its {self.listing}, which count from 1")
            columns += matches
        if len(set(columns)) < len(columns):
            raise InputError("columns names one column twice")
        return columns


def choose_columns(table: Columns, field: str, coordinate: str | None, chosen: Any, polar: Any) -> Pair:
    """The places and the values of `field`: "psi0" against a `coordinate`, or a quantity against "time".

    `chosen` names or numbers the columns, from 1. `polar` says whether two that hold the value are its
    amplitude and phase; by default their names do.
    """
    polar = None if polar is None else flag("polar", polar)
    if table.count < 2:
        raise InputError(f"it needs two columns or more: the place or the time, and the value of {field}")
    columns = _by_default(table, field, coordinate) if chosen is None else table.numbered(chosen)
    meanings = [table.meanings[column] for column in columns]
    _check_place(meanings[0], table.names[columns[0]] if table.names else "", coordinate, chosen is not None)
    x, first, *others = map(table.read, columns)
    if not others:
        if polar:
            raise InputError("polar needs three columns: the place or the time, the amplitude and the phase")
        return x, first
    if first.imag.any() or others[0].imag.any():
        raise InputError("the two parts of a value cannot be complex themselves")
    if polar is None:
        polar = meanings[1].part == "amplitude" or meanings[2].part == "phase"
        if not (meanings[1].part or meanings[2].part) and _looks_polar(first.real, others[0].real):
            raise InputError(
                "its values look like an amplitude and a phase. Say polar = true beside the file if they "
                "are, and polar = false if they are a real and an imaginary part."
            )
    unit = radians_per_unit(table.names[columns[2]] if table.names else "")
    with np.errstate(all="ignore"):
        return x, first * np.exp(1j * unit * others[0]) if polar else first + 1j * others[0]


def _looks_polar(first: Any, second: Any) -> bool:
    """A phase runs one way, for more than a turn."""
    return bool((first >= 0).all() and _is_monotonic(second) and second.max() > second.min() + 2 * np.pi)


def _is_monotonic(column: Complex) -> bool:
    return bool((column.real[1:] > column.real[:-1]).all() or (column.real[1:] < column.real[:-1]).all())


def _check_place(place: Meaning, name: str, coordinate: str | None, chosen: bool) -> None:
    if place.part == "time" and coordinate in ("r", "rhat"):
        raise InputError(
            f"its column {name!r:.40} holds times, but `table` gives psi0 as a function of {coordinate}. "
            "Give a wave in time under the key `strain`, `news` or `weyl`, or else rename the column."
        )
    if place.part != "place" or place.field in ("", coordinate) or chosen or coordinate is None:
        return
    fault = f"but data in this gauge are functions of {coordinate} = 1 - {place.field}"
    if coordinate == "time":
        fault = f"and are not times. Give psi0 against {place.field} under the key `table`"
    raise InputError(f"its places are named {place.field}, {fault}. If that misleads, choose `columns`.")


def _by_default(table: Columns, field: str, coordinate: str | None) -> list[int]:
    meanings = table.meanings
    kinds = ("time", "place") if coordinate == "time" else ("place", "time")
    places = [i for kind in kinds for i, one in enumerate(meanings) if one.part == kind]
    if coordinate != "time" and places and meanings[places[0]].part == "time":
        _check_place(meanings[places[0]], table.names[places[0]], coordinate, False)
    places.sort(key=lambda i: meanings[i] != Meaning("place", coordinate or ""))
    values = _named_values(table, field)
    rest = [i for i in range(table.count) if i not in values and not _is_index(table, i)]
    if values and places:
        return [places[0], *values]
    if values and len(rest) == 1 and not meanings[rest[0]].part:
        return [*rest, *values]
    parts = [meanings[i].part for i in rest]
    if not values and len(rest) == 2 and "imaginary" not in parts and (table.ordered or places):
        return rest[::-1] if places == rest[1:] else rest
    unnamed = not any(plain(table.names[i]).strip("0123456789") for i in rest[1:]) if table.names else True
    three = not values and len(rest) == 3 and unnamed and table.ordered
    if three and not (_counts_rows(table, rest[0]) and _is_monotonic(table.read(rest[1]))):
        return rest
    raise InputError(f"it is not clear which of its {table.listing} to take. {_HOW}")


def _named_values(table: Columns, field: str) -> list[int]:
    """The one or two columns whose names say that they hold the field; none if the names do not tell."""
    meanings = [one if one.part not in ("place", "time") else _NOTHING for one in table.meanings]
    unknown = [plain(name) for name, one in zip(table.names, table.meanings, strict=False) if not one.part]
    others = sorted({one.field for one in meanings} - {"", field})
    if others and not table.has_field(field):
        raise InputError(f"it is to give {field}, and its {table.listing} name other fields. {_HOW}")
    for fields in ((field,), ("",)) if others else ((field, ""),):
        parts = [one.part if one.field in fields else "" for one in meanings]
        for form in _FORMS:
            if all(parts.count(part) == 1 for part in form):
                return [parts.index(part) for part in form]
        halves = {"imaginary", "cross", "phase"} & set(parts) or any(map(_IMAGINARY.match, unknown))
        if not halves and parts.count("real") + parts.count("whole") == 1:
            return [parts.index("real" if "real" in parts else "whole")]
        if any(parts):
            break
    return []


def _is_index(table: Columns, column: int) -> bool:
    """Whether this is the running number that pandas or R writes, under no name, before the rest."""
    nameless = bool(table.names) and plain(table.names[0]) in ("", "unnamed0", "index", "no", "nr", "id")
    return column == 0 and table.count > 2 and nameless and _counts_rows(table, 0)


def _counts_rows(table: Columns, column: int) -> bool:
    numbers = table.read(column)
    return bool((numbers == numbers[:1] + np.arange(len(numbers))).all())
