"""A run file's text as a mapping, however its author's editor has spelt it."""

import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from spin2.errors import InputError
from spin2.formula.signs import plain_signs
from spin2.formula.tokens import canonical_name, formula_text, is_symbolic
from spin2.io.runfile_spelling import respell
from spin2.io.text import decode_text, read_bytes
from spin2.values import at

MAX_BYTES = 2**20
MAX_DEPTH = 12
CASED = ("parameters", "scan")  # their keys are names in formulas, where E is not e

_HINTS = (
    (r"=\s*[-+]?\d+,\d[\d,.]*\s*(#|$)", "This comma may mark decimals or thousands: write 1.5 or 1500."),
    (r"=\s*(#|$)", "This key has no value."),
    (r"^\s*\[\s*mode\s*\]", "Begin each mode with [[mode]]."),
    (r"^\s*\w+\s*:", "Write key = value."),
    (r"^\s*[^\s=\[\]\"'][^=\[\]]*$", "A title or a comment begins with #."),
    (r"=\s*([-+\d. ]*[A-Za-z(*/][^\"']*)$", 'Words and formulas need quotes, as in "1/3".'),
    (r"=\s*\[[^\"']*[A-Za-z(*/]", 'In a list too, formulas need quotes, as in [0, "1/3"].'),
    (r"=\s*\[.*\d[\s;]+[-+]?\d", "Put commas between the values of a list."),
)


def read_toml(path: str | os.PathLike[str]) -> tuple[dict[str, Any], str]:
    """The folded keys of a user's file, and its text."""
    text = decode_text(read_bytes(path, MAX_BYTES), path)
    with at(str(path)):
        return fold_keys(parse_run_file(text)), text


def parse_run_file(text: str) -> dict[str, Any]:
    """Valid TOML is read as it is. Only other text is respelt, since a path may hold any sign."""
    if re.search(r"(?:\.[ \t]*+[\w\"'-]++[ \t]*+){100}", text):  # tomllib takes quadratic time over a.b.c...
        raise InputError(f"its keys are nested more than {MAX_DEPTH} deep")
    for spelling in (str, respell):
        with suppress(InputError):
            return _parse(spelling(text), text)
    return _parse(respell(plain_signs(text)), text)


def _parse(text: str, original: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its brackets are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}{_faulty_line(original, str(error))}") from None
    except ValueError:
        raise InputError("it has a number with too many digits") from None


def _faulty_line(text: str, message: str) -> str:
    place = re.search(r"at line (\d+)", message)
    line = (text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2])[:200]
    hints = [hint for pattern, hint in _HINTS if re.search(pattern, plain_signs(line))]
    if "overwrite" in message:
        hints = ["This key is given twice."]
    shown = "".join(character if character.isprintable() else " " for character in line.strip())
    return "".join(f"\n    {part}" for part in (shown, *hints[:1]))


def _plain_key(key: str) -> str:
    return re.sub(r"^psi_(?=\d$)", "psi", canonical_name(key).strip().lower().replace("-", "_"))


def fold_keys(value: Any, depth: int = 0, cased: bool = False) -> Any:
    """A copy with keys in lower case, with _ for -, and with psi4 for psi_4 or ψ₄."""
    if depth > MAX_DEPTH:
        raise InputError(f"its tables and lists are nested more than {MAX_DEPTH} deep")
    if isinstance(value, list | tuple):
        return [fold_keys(item, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return formula_text(value) if is_symbolic(value) else value
    folded: dict[str, Any] = {}
    for given, item in value.items():
        key = formula_text(given).strip() if cased else _plain_key(str(given))
        if key in folded:
            raise InputError(f"the key {key!r} is given twice")
        folded[key] = fold_keys(item, depth + 1, cased=depth == 0 and key in CASED)
    return folded
