"""Spellings that TOML forbids but that can mean only one thing, turned into TOML line by line."""

import re
from collections.abc import Callable

_ESCAPE = r"""\\(?:[btnfr"\\]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})"""
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"


def _number(text: str) -> str:
    mantissa, mark, exponent = re.sub("[EdD]", "e", text).replace(",", ".").partition("e")
    whole, point, decimals = mantissa.partition(".")
    return (whole or "0") + (f".{decimals or 0}" if point else "") + mark + exponent


def _decimal_comma(text: str) -> str:
    """But 2,500 may be either number, and is left to be refused."""
    digits = text.lstrip("= \t+-")
    return text if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) else text.replace(digits, _number(digits))


def _backslashes(text: str) -> str:
    """If one backslash is no escape of TOML's, then none is: this is a Windows path."""
    return text.replace("\\", "\\\\") if "\\" in re.sub(_ESCAPE, "", text) else text


# Each pattern and its mending; where two fit, the first is taken.
_MENDINGS: dict[str, Callable[[str], str]] = {
    r"#.*": str,
    r"^[ \t]*(?://|```|[%;!]).*": lambda comment: f"#{comment}",
    r'"""(?s:.*?)(?:"""|\Z)' + r"|'''(?s:.*?)(?:'''|\Z)": str,
    r"'[^'\n]*'?": str,
    r'"(?:[^"\\\n]|\\.?)*+"?': _backslashes,
    rf"=[ \t]*+[-+]?\d+,\d+{_EXPONENT}(?=[ \t]*(?:#|$))": _decimal_comma,
    rf"(?<![\w.])(?:\d++\.?+\d*+|\.\d++){_EXPONENT}(?![\w.])": _number,
    r"\b(?:True|TRUE|False|FALSE)\b": str.lower,
    r"\b(?:NaN|Inf)\b": str.lower,  # so that the key's own reader refuses it by name
    r"(?<![\w-])(?=[\w-]*?[^\W\x00-\x7f])[\w-]++(?=[ \t]*=)": lambda key: f'"{key}"',  # as in β = 2
}
_PATTERN = re.compile("|".join(f"({pattern})" for pattern in _MENDINGS), re.MULTILINE)


def respell(text: str) -> str:
    """Mend 1.0D-3, .5, 5., 2,5, True, comments of other languages, Windows paths and Greek keys."""
    mendings = list(_MENDINGS.values())
    return _PATTERN.sub(lambda match: mendings[(match.lastindex or 0) - 1](match[0]), text)
