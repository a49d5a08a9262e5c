"""A run file's text as a mapping, however its author's editor has spelt it."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from spin2.errors import InputError

MAX_CHARACTERS = 2**20
MAX_DEPTH = 12
CASED = ("parameters", "scan")  # their keys are names in formulas, where E is not e

# What word processors and PDF viewers make of TOML's own signs.
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’‚", "'")
    | dict.fromkeys("−–", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u2060")
)
_HINTS = (
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write numbers with a decimal point and no commas."),
    (r"=\s*[-+]?[\d.]+[dD][-+]?\d", "Write the exponent with e, as in 1e-3."),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on both sides, as in 0.5."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r'"[^"]*\\', "Write paths with /, or between 'single quotes'."),
    (r"^\s*\[\s*mode\s*\]", "Begin each mode with [[mode]]."),
    (r"^\s*(//|%|;|!)", "A comment begins with #."),
    (r"^\s*\w+\s*:", "Write key = value."),
    (r"=\s*([\d.]*[A-Za-z(*/][^\"']*)$", 'Words and formulas need quotes, as in "1/3".'),
)


def parse_run_file(text: str) -> dict[str, Any]:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"it has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}")
    # Typographic signs are replaced only where they must be: inside quotes they may belong to a path.
    try:
        return _parse(text)
    except InputError:
        return _parse(text.translate(_TYPOGRAPHY))


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("its brackets are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}{_faulty_line(text, str(error))}") from None
    except ValueError:
        raise InputError("it has a number with too many digits") from None


def _faulty_line(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    line = (text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2])[:200]
    hints = [hint for pattern, hint in _HINTS if re.search(pattern, line)]
    if "overwrite" in message:
        hints = ["This key is given twice."]
    shown = "".join(character if character.isprintable() else " " for character in line.strip())
    return "".join(f"\n    {part}" for part in (shown, *hints[:1]))


def fold_keys(value: Any, depth: int = 0, cased: bool = False) -> Any:
    """A copy with keys in lower case and with _ for -."""
    if depth > MAX_DEPTH:
        raise InputError(f"its tables and lists are nested more than {MAX_DEPTH} deep")
    if isinstance(value, list | tuple):
        return [fold_keys(item, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    folded: dict[str, Any] = {}
    for given, item in value.items():
        key = str(given).strip() if cased else str(given).strip().lower().replace("-", "_")
        if key in folded:
            raise InputError(f"the key {key!r} is given twice")
        folded[key] = fold_keys(item, depth + 1, cased=depth == 0 and key in CASED)
    return folded
