"""The names in a header, and what each says: `2:re(y)`, `Reh/M:1`, `Im ψ₄`, `time [s]`."""

import math
import re
import unicodedata
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from spin2.field import field_of

WEYL, NEWS, STRAIN = field_of().quantities  # other codes' files and names are those of gravity
_PER_TURN = {r"deg\w*|°": 360, r"cyc\w*|turns?|rev\w*|2 ?\*?(?:pi|π)": 1, "pi|π": 2, r"rad\w*": math.tau}
_UNIT = (
    r"\[.*?\]|\((?:t|[uv]|r|rhat|[mu]?s|sec\w*|m|m_?sun|a\.?u\.?)\)|/\s*(?:m?s|m\w{0,4})\b"
    rf"|(?<=.)[\s_/(]+(?:in[\s_])?(?:{'|'.join(_PER_TURN)})\)?$"
)
_TIMES = (
    r"(?:[tuv]|(?:advanced|retarded|coordinate|gps|sample)?times?[tuv]?|tret|tadv|tau|tr(?:star)?)"
    r"(?:overm|m|m?s|sec\w*)?"
)
_PARTS = {
    "real": "re|real|(?<=psi)r|(?<=psi[04])r",
    "imaginary": "im|imag|imaginary|(?<=psi)i|(?<=psi[04])i",
    "amplitude": "amp|ampl|amplitude|abs|modulus|magnitude",
    "phase": "phase|arg",
}
_FIELDS = {
    "psi0": "psi0?",
    WEYL: "(?:r|rm|mr|m)psi[04]|psi4|weyl",
    NEWS: "news|r?hdot",
    STRAIN: "r?h|strain",
    "potential": "potential|r?phi|(?<=re|im)a",
    **{word: f"(?<=re|im){word}|{word}(?=re|im)" for word in ("rate", "electric")},  # alone, they are prose
    "other": "r?psi[1-3]",
    "": "y|values?|data|signal|",
}
_MODE = r"(?:lm|l\d+m\d+|\d\d)?(?:overm)?"
_NUMBERING = re.compile(  # as in "[1] = time", "Column 2: phase" and "1:t 2:re(y)"
    r"(?:^|(?<=[\s,;]))(?:col(?:umn)?\.? *)?(?:[\[(](\d+)[\])] *[=:]?|(\d+) *(?:[=:)]|\.(?= )))", re.I
)
_FILLER = re.compile(r"columns?|format|are|and|vs|versus|against|[\de]*")
_MOST_WORDS = 4  # in a name


class Meaning(NamedTuple):
    """`part` is "place", "time", "whole", "cross" or a key of _PARTS; `field` is what it is a part of."""

    part: str
    field: str = ""


_MEANINGS = {  # of plain names; the first that fits counts
    "r": Meaning("place", "r"),
    "rhat|hatr": Meaning("place", "rhat"),
    "x": Meaning("place"),
    _TIMES: Meaning("time"),
    f"a{_MODE}": Meaning("amplitude"),
    f"phi?{_MODE}": Meaning("phase"),
    "r?h(?:plus|p)": Meaning("real", STRAIN),
    "r?h(?:cross|c|x|times)": Meaning("cross", STRAIN),
    **{f"(?:{subject}){_MODE}": Meaning("whole", field) for field, subject in _FIELDS.items()},
}
for (_field, _subject), (_part, _words) in product(_FIELDS.items(), _PARTS.items()):
    _tag, _named = f"(?:{_words})(?:part)?", f"(?:{_subject}){_MODE}"
    _MEANINGS[f"{_tag}(?:of)?{_named}|{_named}{_tag}"] = Meaning(_part, _field)


def plain(name: str) -> str:
    """The name without case, typography, punctuation, a unit or its column's number."""
    folded = unicodedata.normalize("NFKC", name[:200]).lower().strip()
    for sign, word in {"r\u0302": "rhat", "ψ": "psi", "φ": "phi", "×": "x", "h+": "hp", "h_+": "hp"}.items():
        folded = folded.replace(sign, word)
    folded = re.sub(r"^\|(.*)\|$", r"abs\1", re.sub(r"^\d+\s*[:=]|:\d+$", "", folded))
    return re.sub(r"[^a-z0-9]", "", re.sub(_UNIT, "", folded))


def radians_per_unit(name: str) -> float:
    """Of a phase with this name: it may be in degrees, cycles or multiples of pi."""
    units = [unit for unit in _PER_TURN if re.search(f"(?<![a-z])(?:{unit})(?![a-z])", name.lower())]
    return math.tau / _PER_TURN[units[0]] if units else 1


@lru_cache(4096)
def meaning(name: str) -> Meaning | None:
    """None for a name that says nothing."""
    if not (word := plain(name)) or word.isdigit():
        return None
    return next((said for pattern, said in _MEANINGS.items() if re.fullmatch(pattern, word)), None)


def column_names(titles: list[list[str]], remarks: list[list[str]], count: int) -> list[str]:
    """From the cells of the lines above the numbers, and of the comments there. None if no line fits.

    Names with their columns' numbers come first, then the nearest line that names a known column, and then
    the last title.
    """
    lines = [*titles[::-1], *remarks[::-1]]
    texts = [" ".join(cells) for cells in lines]
    candidates = [_numbered(texts), *(_numbered([text]) for text in texts)]
    for cells, text in zip(lines, texts, strict=True):
        words = re.split(r"[\s,;]+(?![\s\[(])", re.sub(r"(?i)^\s*columns?\s*:", "", text).strip())
        candidates += [cells, words, _phrases(text)]
    known = [names for names in candidates if len(names) == count and any(map(meaning, names))]
    last = [names for names in (candidates[0], *titles[-1:]) if len(names) == count]
    return [*known, *last, []][0]


def _numbered(texts: list[str]) -> list[str]:
    """The names that follow the numbers 1, 2, ... or 0, 1, ..., on one line or on several."""
    names: dict[int, str] = {}
    for text in texts:
        parts = _NUMBERING.split(text)
        for bracketed, bare, name in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            names.setdefault(int((bracketed or bare)[:9]), name.strip(" ,;"))
    whole = names and min(names) <= 1 and max(names) - min(names) < len(names)
    return [names[key] for key in sorted(names)] if whole else []


def _phrases(text: str) -> list[str]:
    """Names that may hold spaces, as in "t Re h Im h". None if the line has other words, and so is prose."""
    words, names = re.split(r"[\s,;]+(?![\s\[(])", re.sub(r"\(?\b\w+ *= *\S+", "", text).strip()), []
    while words:
        sizes = [size for size in range(1, _MOST_WORDS + 1) if meaning(" ".join(words[:size]))]
        if sizes and plain(words[0]):
            names.append(" ".join(words[: sizes[-1]]).strip(" |"))
        elif not _FILLER.fullmatch(plain(words[0])):
            return []
        del words[: sizes[-1] if sizes and plain(words[0]) else 1]
    return names
