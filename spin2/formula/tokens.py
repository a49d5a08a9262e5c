"""A formula's text as a list of tokens, however it was typed or pasted. No SymPy is needed here."""

import re
import sys
import unicodedata
from dataclasses import dataclass
from typing import Any

from spin2.errors import InputError
from spin2.formula.signs import DASHES, INVISIBLE, OPERATORS

MAX_LENGTH = 10_000

_SIGNS = str.maketrans(DASHES | OPERATORS | dict.fromkeys(INVISIBLE, " "))
_SUPERSCRIPT = "[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_FRACTION = "[¼-¾⅐-⅞]"
_TOKEN = re.compile(
    rf"""(?P<space>\s+)
    | (?P<superscript>{_SUPERSCRIPT})
    | (?P<fraction>{_FRACTION})
    | (?P<number>(?:[0-9]+(?:_[0-9]{{3}})*\.?[0-9]*|\.[0-9]+)(?:(?:[eEdD]|\*\^)[-+]?[0-9]+)?)
    | (?P<name>r\u0302|π|[α-ωΑ-Ω](?:_\w+|[0-9]+)?|[A-Za-z_][A-Za-z0-9_]*)
    | (?P<sign>\*\*|<=|>=|[-+*/^()\[\]{{}},<>&|√])
    | (?P<unknown>.)""",
    re.VERBOSE,
)
_LOST_EXPONENT = re.compile(r"[×·⋅]\s*10[−–][0-9]")  # as pasted from a PDF
_HINTS = {
    "\\": " LaTeX is not read: write \\frac{a}{b} as (a)/(b), and \\pi as pi.",
    "=": " Give the right-hand side alone; in a condition, use <, <=, > or >=.",
    ".": " Write functions without a module's name, as in sin(r).",
}


@dataclass(frozen=True)
class Token:
    """One word of a formula, in plain signs."""

    kind: str  # number, fraction, superscript, name, sign or end
    text: str
    place: int  # where it starts in the formula as given
    spaced: bool = False  # whether white space precedes it


def refusal(text: str, place: int, cause: str) -> InputError:
    """The error for a formula, with the neighbourhood of the fault."""
    start = max(0, place - 40) if len(text) > 80 else 0
    shown = "..." * (start > 0) + text[start : start + 80] + "..." * (len(text) > start + 80)
    where = f"at character {place + 1}" if place < len(text) else "at its end"
    return InputError(f"in the formula {shown!r}, {where}: {cause}")


def _plain(character: str) -> str:
    """A character without its typography. Raised digits and fractions keep theirs, which has a meaning."""
    if re.fullmatch(_FRACTION, character) or unicodedata.decomposition(character).startswith("<super>"):
        return character
    return unicodedata.normalize("NFKC", character.translate(_SIGNS)).translate(_SIGNS)


def _spelt(letter: str) -> str:
    words = unicodedata.name(letter, "").split()
    if words[:1] != ["GREEK"]:
        return letter
    word = words[-1].lower().replace("lamda", "lambda")
    return word.capitalize() if "CAPITAL" in words else word


def canonical_name(name: str) -> str:
    """A name with its Greek letters spelt out, so that λ and lambda are one parameter."""
    plain = "".join(map(_plain, name)).replace("r\u0302", "rhat")
    return "".join(map(_spelt, plain))


def is_symbolic(value: object) -> bool:
    """Whether this is one of SymPy's objects. Asking does not import SymPy."""
    return isinstance(value, getattr(sys.modules.get("sympy"), "Basic", ()))


def formula_text(value: Any) -> str:
    """Text as it is, a number with all its digits, and a SymPy expression as one would type it."""
    if not is_symbolic(value):
        return str(value)
    from spin2.formula.writing import write_formula

    return write_formula(value)


def tokenize(text: str) -> list[Token]:
    """The tokens, closed by one of the kind "end". Greek letters are spelt out, and ** becomes ^."""
    if len(text) > MAX_LENGTH:
        cause = f"it has {len(text):,} characters, and the limit is {MAX_LENGTH:,}."
        raise refusal(text, MAX_LENGTH, cause)
    if lost := _LOST_EXPONENT.search(text):
        raise refusal(text, lost.end() - 2, "this looks like a power of ten that lost its raised exponent.")
    parts = [_plain(character) for character in text]
    plain = "".join(parts)
    places = [place for place, part in enumerate(parts) for _ in part]
    tokens = []
    for match in _TOKEN.finditer(plain):
        kind, at = str(match.lastgroup), match.start()
        if kind == "unknown":
            cause = f"{text[places[at]]!r} has no meaning here.{_HINTS.get(plain[at], '')}"
            raise refusal(text, places[at], cause)
        if kind != "space":
            word = canonical_name(match[0]) if kind == "name" else match[0]
            tokens.append(Token(kind, word.replace("**", "^"), places[at], plain[at - 1 : at].isspace()))
    return [*tokens, Token("end", "", len(text))]
