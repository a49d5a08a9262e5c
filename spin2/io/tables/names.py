"""What the name of a column says, however it is spelled: `2:re(y)`, `Reh/M:1`, `Im ψ₄`, `time [s]`."""

import re
import unicodedata
from typing import NamedTuple

_UNIT = r"\[.*?\]|\((?:t|[uv]|r|rhat|[mu]?s|sec\w*|m|m_?sun|rad\w*|deg\w*|a\.?u\.?)\)|/\s*(?:m?s|m\w{0,4})\b"
_PLACES = {"r": "r", "rhat": "rhat", "hatr": "rhat", "x": ""}
_TIMES = r"(?:[tuv]|(?:advanced|retarded|coordinate|gps)?times?[tuv]?|tret|tadv)(?:overm|m|m?s|sec\w*)?"
_PARTS = {
    "real": "re|real",
    "imaginary": "im|imag|imaginary",
    "amplitude": "amp|ampl|amplitude|abs|modulus|magnitude",
    "phase": "phase|arg",
}
_FIELDS = {
    "psi0": "psi0?",
    "weyl": "(?:r|rm|mr|m)psi[04]|psi4|weyl",
    "news": "news|r?hdot",
    "strain": "r?h|strain",
    "other": "r?psi[1-3]",
    "": "y|values?|data|signal|",
}
_MODE = r"(?:lm|l\d+m\d+|\d\d)?(?:overm)?"
_WHOLE_NAMES = {
    r"a": ("amplitude", ""),
    r"phi?": ("phase", ""),
    r"r?h(?:plus|p)": ("real", "strain"),
    r"r?h(?:cross|c|x|times)": ("cross", "strain"),
    r"psi0?r|psi4r": ("real", "psi"),
    r"psi0?i|psi4i": ("imaginary", "psi"),
}


class Meaning(NamedTuple):
    """`part` is "place", "time", "whole", "cross" or a key of _PARTS; `field` is what it is a part of."""

    part: str
    field: str = ""


def plain(name: str) -> str:
    """The name without case, typography, punctuation, a unit or its column's number."""
    folded = unicodedata.normalize("NFKC", name[:200]).lower().strip()
    for sign, word in {"r\u0302": "rhat", "ψ": "psi", "φ": "phi", "×": "x", "h+": "hp", "h_+": "hp"}.items():
        folded = folded.replace(sign, word)
    folded = re.sub(r"^\|(.*)\|$", r"abs\1", re.sub(r"^\d+\s*[:=]|:\d+$", "", folded))
    return re.sub(r"[^a-z0-9]", "", re.sub(_UNIT, "", folded))


def meaning(name: str) -> Meaning | None:
    """None for a name that says nothing."""
    if not (word := plain(name)) or word.isdigit():
        return None
    if word in _PLACES:
        return Meaning("place", _PLACES[word])
    if re.fullmatch(_TIMES, word):
        return Meaning("time")
    for pattern, (part, field) in _WHOLE_NAMES.items():
        if re.fullmatch(pattern, word):
            return Meaning(part, field if field != "psi" else "weyl" if "4" in word else "psi0")
    for field, subject in _FIELDS.items():
        if re.fullmatch(f"(?:{subject}){_MODE}", word):
            return Meaning("whole", field)
        for part, words in _PARTS.items():
            tag, named = f"(?:{words})(?:part)?", f"(?:{subject}){_MODE}"
            if re.fullmatch(f"{tag}(?:of)?{named}|{named}{tag}", word):
                return Meaning(part, field)
    return None
