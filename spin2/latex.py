"""Plain text as LaTeX. Whatever the text holds, the only commands that come out are those listed here."""

import re

_GREEK = ("alpha", "chi", "epsilon", "gamma", "kappa", "mu", "phi", "pi", "psi", "rho", "zeta")
_WORDS = {name: rf"\{name}" for name in (*_GREEK, "Psi", "Theta")}
_WORDS |= {"rhat": r"\hat r", "mbar": r"\bar m", "eth": r"\eth", "<=": r"\le", ">=": r"\ge", "+-": r"\pm"}
_SIGNS = {sign: rf"\{sign}" for sign in "#$%&_{}"} | {sign: f"${sign}$" for sign in "<>|"}
_SIGNS |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
_SIGNS |= {'"': r"\textquotedbl{}", "`": "'", "[": "{[}", "]": "{]}", "*": "{*}"}
_NAME = "|".join(word for word in _WORDS if word.isalpha())
_SCRIPT = r"(?:\([-+a-z0-9]{1,5}\)|\+-|-?[0-9]+|[-+]|[a-z](?![a-z]))"
_BASE = rf"(?<![A-Za-z])(?:(?:{_NAME})(?![A-Za-z])|(?:[A-Za-z]|sin)(?=[_^]{_SCRIPT}))|\)(?=\^{_SCRIPT})"
_SYMBOL = rf"(?P<base>{_BASE})(?:_(?P<low>{_SCRIPT}))?(?P<prime>'(?!s\b))?(?:\^(?P<high>{_SCRIPT}))?"
MAX_LENGTH = 600  # a compiler's whole output would not fit on a page


def _line(text: object) -> str:
    line = " ".join(str(text).split())
    return line if len(line) <= MAX_LENGTH else f"{line[:MAX_LENGTH]} ..."


def _character(c: str) -> str:
    return _SIGNS.get(c, c) if " " <= c <= "~" else f"(U+{ord(c):04X})"


def escape(text: object) -> str:
    """Letter for letter. What is not ASCII becomes its code point, which every LaTeX can print."""
    return "".join(map(_character, _line(text)))


def prose(text: str) -> str:
    """As `escape`, with names such as psi_k and rhat^2 set as symbols."""
    pattern = rf"{_SYMBOL}|(?P<sign><=|>=|\+-)|(?P<other>.)"
    return re.sub(pattern, lambda m: _character(m[0]) if m["other"] else _symbol(m), _line(text))


def _symbol(match: re.Match[str]) -> str:
    base, low, high = match["base"] or match["sign"], match["low"] or "", match["high"] or ""
    body = r"\sin" if base == "sin" else _WORDS.get(base, base)
    above = r"\prime " * bool(match["prime"]) + _WORDS.get(high, high.strip("()"))
    scripts = {"_": _WORDS.get(low, low.strip("()")), "^": above}
    return f"${{{body}}}" + "".join(f"{mark}{{{script}}}" for mark, script in scripts.items() if script) + "$"
