"""The columns of a text table, with whatever separator, decimal sign, comments and title it has."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.formula.signs import plain_signs
from spin2.io.tables.columns import MAX_COLUMNS, MAX_ROWS, Columns
from spin2.io.tables.names import column_names, meaning

MAX_LINE = 30_000  # characters
_FULL_WIDTH = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
_SIGN = r"#(?!N/A|[A-Z/0]+[!?]|#+[,;\t])|//|!"  # a spreadsheet's #N/A or #DIV/0! is no comment
_COMMENT = re.compile(rf'^"?\s*(?:{_SIGN}|%|```)|(?<=[\s\d])(?<!/0)(?:{_SIGN}|(?<=\s)%(?=\s*[^\s,;|]))')
_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
_UNSIGNED = rf"(?:{_DIGITS}(?:e[-+]?[0-9]+)?|nan|inf(?:inity)?)"
_NUMBER = re.compile(rf"[-+]?{_UNSIGNED}(?:j|[-+]{_UNSIGNED}j)?")
_FORTRAN = re.compile(r"([-+]?[0-9]*\.[0-9]+)([-+][0-9]{3})")  # it drops the letter from a long exponent
_STARTS_ROW = re.compile(r"""[\s"'(|;,]*[-+]?[.,]?[0-9]""")
_SPACED = re.compile(
    r"(?<=[\d.]) +([-+]) +(?:([-+]?[\d.][\d.,eEdD*^+-]*?) *\*? *[ijI]\b|[ijI] *\* *([\d.][^\s,;|]*))"
)
_GROUPED = {  # thousands, where they cannot be decimals; by whether the decimal sign is a comma
    comma: re.compile(
        rf"(?![-+]?\d+[.,]\d+$)[-+]?[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*(?:[{sign}]\d*)?"
    )
    for comma, (sign, other) in {False: (".", ","), True: (",", ".")}.items()
}
_WORD = re.compile(r"[^\W\d_]{2}")

Line = tuple[int, str]
Row = tuple[int, list[str]]


def text_columns(text: str, decimal: str | None) -> Columns:
    """`decimal` is "." or ",", or None to tell it from the numbers. Rows are named by their lines."""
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
    mostly_comma = _has_decimal_comma([cell for _, cells in rows[:1000] for cell in cells])

    @cache
    def read(column: int) -> Complex:
        cells = [row[column] for _, row in rows]
        if decimal != "," and not mostly_comma and "_" not in "".join(cells):
            with suppress(ValueError):
                return np.array([*map(float, cells)], complex)
        comma = decimal == "," if decimal else _has_decimal_comma(cells, mostly_comma)
        values = [_number(cell, comma) for cell in cells]
        if None in values:
            row = values.index(None)
            cause = f"{cells[row]!r:.40} is not a number" if cells[row] else "it has no value"
            if ("." if comma else ",") in cells[row]:
                cause += f" with a decimal {'comma' if comma else 'point'}"
            raise InputError(f"line {rows[row][0]}, column {column + 1}: {cause}. Mend or delete that line.")
        return np.array(values, complex)

    remarks = [line for number, line in comments if number < rows[0][0]]
    names = column_names([cells for _, cells in above], [_cells(line, separator) for line in remarks], count)
    return Columns(count, names, read, lambda row: f"line {rows[row][0]}", header="\n".join(remarks))


def _split_at_data(rows: list[Row], separator: str | None) -> tuple[list[Row], list[Row]]:
    """The title and header, and the samples."""
    first = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise InputError("it has no rows with two numbers or more")
    if _numbers_columns(rows[first : first + 3]):
        return rows[: first + 1], rows[first + 1 :]
    (number, cells), before = rows[first], rows[first - 1][1] if first else []
    if len(cells) > MAX_COLUMNS:
        raise InputError(f"line {number} has more than {MAX_COLUMNS} columns. A sample is a row.")
    if separator and len(before) >= len(cells) and any(map(meaning, before)):  # its last columns may be empty
        rows = rows[:first] + [(line, row + [""] * (len(before) - len(row))) for line, row in rows[first:]]
    elif len(before) > len(cells) and all(map(meaning, before)):
        raise InputError(f"line {number} has no value for the column {before[-1]!r:.40}")
    # A row like the samples with a number in it is a damaged one of them, which must not pass for a title.
    numeric = any(_any_number(cell) is not None for cell in before)
    first -= bool(separator and numeric and len(before) == len(cells) and not any(map(meaning, before)))
    return rows[:first], rows[first:]


def _numbers_columns(rows: list[Row]) -> bool:
    """Whether the first of three rows is pandas' header 0,1,2. A sample like it would lead on to the next."""
    header = rows[0][1][not rows[0][1][0] :]
    if len(rows) < 3 or header != [*map(str, range(len(header)))]:
        return False
    try:
        top, second, third = np.array([[_any_number(cell) for cell in row] for _, row in rows], complex)
    except ValueError:
        return False
    with np.errstate(all="ignore"):
        step, following = second - top, third - second
        leads_on = (abs(step - following) <= np.maximum(3 * abs(following), 0.1))[1:].all()
        return not (leads_on and 0.1 < (step[0] / following[0]).real < 10)


def _lines(text: str) -> tuple[list[Line], list[Line]]:
    """Those with content, and the comments, each with its number."""
    if text.count("\n") > 2 * MAX_ROWS:
        raise InputError(f"it has more lines than the limit of {MAX_ROWS:,} samples allows")
    lines, comments = [], []
    text = plain_signs(text).translate(_FULL_WIDTH)
    if text.lstrip().startswith("{{"):  # a list of Mathematica's
        text = re.sub(r"\}\s*,\s*\{", "\n", re.sub(r"\\?\n", "", text)).strip("{} ")
    for number, whole in enumerate(text.split("\n"), 1):
        if len(whole) > MAX_LINE:
            raise InputError(f"line {number} has more than {MAX_LINE:,} characters. A sample is a row.")
        line, *comment = _COMMENT.split(whole.strip(" "), maxsplit=1)
        if line.strip(" \t\f,;|\"'-=+:"):  # not blank, and not a rule
            lines.append((number, _SPACED.sub(r"\1\2\3j", line)))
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
    if grouped := _GROUPED[comma].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    if comma and "." in cell:
        return None
    text = cell.lower().replace(",", "." if comma else ",").replace("d", "e")
    text = re.sub(r"(?<=[\d.])`[\d.]*", "", text).replace("*^", "e")  # as Mathematica writes numbers
    if text.startswith("(") and text.endswith("j)"):  # other brackets may mean a negative number
        text = text[1:-1]
    if text.endswith(("i", "j")):
        text = re.sub(r" *([-+]) *", r"\1", text[:-1].rstrip("* ")).replace("+-", "-") + "j"
    if _NUMBER.fullmatch(text):
        return complex(text)
    return complex("e".join(parts.groups())) if (parts := _FORTRAN.fullmatch(text)) else None


def _any_number(cell: str) -> complex | None:
    return _number(cell, cell.rfind(",") > cell.rfind("."))


def _is_data(cells: Sequence[str]) -> bool:
    numbers = [_any_number(cell) is not None for cell in cells]
    words = sum(bool(_WORD.search(cell)) and not number for cell, number in zip(cells, numbers, strict=True))
    if len(cells) < 2 or any(meaning(cell) for cell in cells):
        return False
    return sum(numbers) > max(1, words) or (any(numbers) and not words) or (numbers[0] and len(cells) == 2)


def _has_decimal_comma(cells: Sequence[str], default: bool | None = None) -> bool:
    """The sign that more cells need. If all could be thousands, the `default`, or else the commoner sign."""
    signed = [cell for cell in cells if _STARTS_ROW.match(cell) and ("," in cell or "." in cell)]
    telling = [cell for cell in signed if not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell)]
    if not telling and default is not None:
        return default
    votes = [cell.rfind(",") > cell.rfind(".") for cell in telling or signed]
    return 2 * sum(votes) > len(votes)
