"""Plain text as LaTeX. Whatever the text holds, the only commands that come out are those listed here."""

import re

_GREEK = ("alpha", "chi", "epsilon", "gamma", "kappa", "mu", "pi", "psi", "rho", "zeta", "Psi", "Theta")
_WORDS = {
    **{name: rf"\{name}" for name in _GREEK},
    **{"rhat": r"\hat r", "mbar": r"\bar m", "eth": r"\eth", "<=": r"\le", ">=": r"\ge", "+-": r"\pm"},
}
_SIGNS = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        '"': r"\textquotedbl{}",
    },
    **{"<": "$<$", ">": "$>$", "|": "$|$", "`": "'", "[": "{[}", "]": "{]}", "*": "{*}"},
}
_NAME = "|".join(word for word in _WORDS if word.isalpha())
_SCRIPT = r"(?:\([-+a-z0-9]{1,5}\)|\+-|-?[0-9]+|[-+]|[a-z](?![a-z]))"
_BASE = rf"(?<![A-Za-z])(?:(?:{_NAME})(?![A-Za-z])|(?:[A-Za-z]|sin)(?=[_^]{_SCRIPT}))|\)(?=\^{_SCRIPT})"
_SYMBOL = re.compile(
    rf"(?P<base>{_BASE})(?:_(?P<low>{_SCRIPT}))?(?P<prime>'(?!s\b))?(?:\^(?P<high>{_SCRIPT}))?"
    r"|(?P<sign><=|>=|\+-)"
)
MAX_LENGTH = 600  # a compiler's whole output would not fit on a page


def escape(text: object) -> str:
    """Letter for letter. What is not ASCII becomes its code point, which every LaTeX can print."""
    line = " ".join(str(text).split())
    line = line if len(line) <= MAX_LENGTH else f"{line[:MAX_LENGTH]} ..."
    return "".join(_SIGNS.get(c, c) if " " <= c <= "~" else f"(U+{ord(c):04X})" for c in line)


def prose(text: str) -> str:
    """As `escape`, with names such as psi_k and rhat^2 set as symbols."""
    line, parts, done = " ".join(text.split())[:MAX_LENGTH], [], 0
    for match in _SYMBOL.finditer(line):
        parts += [_spaced(line[done : match.start()]), _symbol(match)]
        done = match.end()
    return "".join([*parts, _spaced(line[done:])])


def _spaced(piece: str) -> str:
    return " ".join(map(escape, piece.split(" ")))


def _symbol(match: re.Match[str]) -> str:
    base, low, high = match["base"] or match["sign"], match["low"] or "", match["high"] or ""
    body = r"\sin" if base == "sin" else _WORDS.get(base, base)
    above = r"\prime " * bool(match["prime"]) + _WORDS.get(high, high.strip("()"))
    scripts = {"_": _WORDS.get(low, low.strip("()")), "^": above}
    return f"${{{body}}}" + "".join(f"{mark}{{{script}}}" for mark, script in scripts.items() if script) + "$"
