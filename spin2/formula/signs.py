"""What word processors, spreadsheets and PDF viewers make of plain signs. Each maps to the plain one."""

DASHES = dict.fromkeys("−‐‑‒–—﹣－", "-")
QUOTES = dict.fromkeys("“”„", '"') | dict.fromkeys("‘’‚", "'")
SPACES = dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\f", " ")
INVISIBLE = dict.fromkeys("\ufeff\u200b\u2060\u2061\u00ad", "")
OPERATORS = {
    **dict.fromkeys("×·⋅∙∗•\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("≤⩽", "<="),
    **dict.fromkeys("≥⩾", ">="),
    "ˆ": "^",
    "∣": "|",
}
_TYPOGRAPHY = str.maketrans(DASHES | QUOTES | SPACES | INVISIBLE)


def plain_signs(text: str) -> str:
    """The text with plain dashes, quotes and spaces, and without invisible marks. Operators stay."""
    return text.translate(_TYPOGRAPHY)
