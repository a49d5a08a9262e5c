"""The columns of a text table, with whatever separator, decimal sign, comments and title it has."""

import csv
import re
from collections.abc import Sequence

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.io.tables.binary import MAX_COLUMNS, MAX_ROWS
from spin2.io.tables.columns import Columns, role

MAX_LINE = 10_000  # characters
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−‐‑‒–—", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("\u200b\u2060")
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # full-width forms
)
_SIGN = r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|//|!"  # a spreadsheet's #N/A or #DIV/0! is no comment
_COMMENT = re.compile(rf'^"?\s*(?:{_SIGN}|%|```)|(?<=[\s\d])(?<!/0)(?:{_SIGN}|(?<=\s)%(?=\s*[^\s,;|]))')
_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_UNSIGNED = rf"(?:{_DIGITS}(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)"
_NUMBER = re.compile(rf"[-+]?{_UNSIGNED}(?:j|[-+]{_UNSIGNED}j)?")
_FORTRAN = re.compile(r"([-+]?[0-9]*\.[0-9]+)([-+][0-9]{3})")  # it drops the letter from a long exponent
_STARTS_ROW = re.compile(r"""[\s"'(|;,]*[-+]?[.,]?[0-9]""")
_WORD = re.compile(r"[^\W\d_]{2}")

Line = tuple[int, str]
Row = tuple[int, list[str]]


def text_columns(text: str, decimal: str | None) -> Columns:
    lines, comments = _lines(text)
    separator = _separator([line for _, line in lines if _STARTS_ROW.match(line)], decimal)
    rows = [(number, _cells(line, separator)) for number, line in lines]
    above, rows = _split_at_data(rows, separator)
    count = len(rows[0][1])
    for number, cells in rows:
        if len(cells) != count:
            raise InputError(
                f"line {number} has {len(cells)} column{'s' * (len(cells) != 1)}, where line {rows[0][0]} "
                f"has {count}: {(separator or ' ').join(cells)!r:.80}. A remark needs a # before it."
            )
    comma = decimal == "," if decimal else _has_decimal_comma(rows)

    def read(column: int) -> Complex:
        values = [_number(cells[column], comma) for _, cells in rows]
        if None in values:
            number, cells = rows[values.index(None)]
            cause = f"{cells[column]!r:.40} is not a number"
            if ("." if comma else ",") in cells[column]:
                cause += f" with a decimal {'comma' if comma else 'point'}, and no sign between thousands"
            raise InputError(f"line {number}, column {column + 1}: {cause}")
        return np.array(values, complex)

    remarks = [_cells(line, separator) for number, line in comments if number < rows[0][0]]
    names = _header([cells for _, cells in above], remarks, count)
    return Columns(count, names, read, lambda row: f"line {rows[row][0]}")


def _split_at_data(rows: list[Row], separator: str | None) -> tuple[list[Row], list[Row]]:
    """The title and header, and the samples."""
    first = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError("it has no rows with two numbers or more")
    (number, cells), before = rows[first], rows[first - 1][1] if first else []
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"line {number} has more than {MAX_COLUMNS} columns. A sample is a row.")
    if len(before) > len(cells) and all(map(role, before)):
        raise InputError(f"line {number} has no value for the column {before[-1]!r:.40}")
    # A row like the samples with a number in it is a damaged one of them, which must not pass for a title.
    numeric = any(_number(cell, "," in cell) is not None for cell in before)
    first -= bool(separator and numeric and len(before) == len(cells) and not any(map(role, before)))
    return rows[:first], rows[first:]


def _lines(text: str) -> tuple[list[Line], list[Line]]:
    """Those with content, and the comments, each with its number."""
    if text.count("\n") > 3 * MAX_ROWS:
        raise InputError(f"it has more lines than the limit of {MAX_ROWS:,} samples allows")
    lines, comments = [], []
    for number, whole in enumerate(text.translate(_TYPOGRAPHY).split("\n"), 1):
        if len(whole) > MAX_LINE:
            raise InputError(f"line {number} has more than {MAX_LINE:,} characters. A sample is a row.")
        line, *comment = _COMMENT.split(whole.strip(" "), maxsplit=1)
        if line.strip(" \t\f,;|\"'-=+:"):  # not blank, and not a rule
            lines.append((number, line))
        elif comment:
            comments.append((number, comment[0]))
    return lines, comments


def _separator(rows: Sequence[str], decimal: str | None) -> str | None:
    """None stands for white space."""
    sample = [re.sub('"[^"]*"', "0", row) for row in rows[-200:]]

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, row)) for row in sample) > len(sample)

    for separator in ";|":
        if mostly(re.escape(separator)):
            return separator
    if mostly(r"[^,\s]\s+[^,\s]") and (decimal == "," or not mostly(r",\s|\s,|\.\S*,|,\S*\.")):
        return "\t" if mostly(r"\S\t\S") and not mostly(r"\S +\S|\t\t") else None
    return "," if mostly(",") else None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = re.findall(r'"[^"]*"|\S+', line)
    elif '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = (line.strip().strip("|") if separator == "|" else line).split(separator)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _number(cell: str, comma: bool) -> complex | None:
    if comma and "." in cell:
        return None
    text = cell.lower().replace(",", "." if comma else ",").replace("d", "e")
    if text.startswith("(") and text.endswith("j)"):  # other brackets may mean a negative number
        text = text[1:-1]
    if text.endswith(("i", "j")):
        text = re.sub(r" *([-+]) *", r"\1", text[:-1].rstrip("* ")).replace("+-", "-") + "j"
    if _NUMBER.fullmatch(text):
        return complex(text)
    return complex("e".join(found.groups())) if (found := _FORTRAN.fullmatch(text)) else None


def _is_data(cells: Sequence[str]) -> bool:
    numbers = [_number(cell, "," in cell) is not None for cell in cells]
    words = sum(bool(_WORD.search(cell)) and not number for cell, number in zip(cells, numbers, strict=True))
    if len(cells) < 2 or any(role(cell) for cell in cells):
        return False
    return sum(numbers) > max(1, words) or (any(numbers) and not words) or (numbers[0] and len(cells) == 2)


def _has_decimal_comma(rows: Sequence[Row]) -> bool:
    """The commoner sign wins, and a number with the other one is refused."""
    cells = [cell for _, row in rows for cell in row if _STARTS_ROW.match(cell)]
    return sum("," in cell for cell in cells) > sum("." in cell for cell in cells)


def _header(titles: list[list[str]], remarks: list[list[str]], count: int) -> list[str]:
    """The nearest line above the numbers that names a known column, or else the last that is no comment."""
    lines = [*titles[::-1], *remarks[::-1]]
    split = [
        re.split(r"[\s,;]+", re.sub(r"\[.*?\]|^\s*columns?\s*:", "", " ".join(cells), flags=re.I).strip())
        for cells in lines
    ]
    fitting = [cells for pair in zip(lines, split, strict=True) for cells in pair if len(cells) == count]
    known = [cells for cells in fitting if any(map(role, cells))]
    return known[0] if known else titles[-1] if titles and len(titles[-1]) == count else []
