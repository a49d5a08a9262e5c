"""A table of samples, from a text file, a .npy file or an HDF5 file."""

import io
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.io.tables.binary import MAX_ROWS, hdf5_columns, npy_columns
from spin2.io.tables.columns import Columns, choose_columns
from spin2.io.tables.text import text_columns
from spin2.io.text import decode_text, read_bytes

MIN_ROWS = 6
MAX_TEXT_BYTES = 32 * 2**20
_HDF5, _NPY, _ZIP = b"\x89HDF\r\n\x1a\n", b"\x93NUMPY", b"PK\x03\x04"


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[int | str] | None = None,
    dataset: str | None = None,
    decimal: str | None = None,
    coordinate: str | None = None,
) -> tuple[Real, Complex]:
    """The places, ascending, and the values. The format is told from the content.

    `columns` names or numbers, from 1, those of the place, the value and perhaps its imaginary part.
    Without them, a header must not contradict the `coordinate` that is expected, "r" or "rhat".
    """
    content = read_bytes(path)
    text = None if _is_binary(content) else _decoded(content, path)
    try:
        found = _columns(content, text, dataset, decimal)
        return ordered_samples(*choose_columns(found, columns, coordinate), found.place)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _is_hdf5(content: bytes) -> bool:
    return any(content.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048))  # after a user block


def _is_binary(content: bytes) -> bool:
    return _is_hdf5(content) or content.startswith((_NPY, _ZIP))


def _decoded(content: bytes, path: object) -> str:
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for a text table")
    return decode_text(content, path)


def _columns(content: bytes, text: str | None, dataset: Any, decimal: Any) -> Columns:
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r:.40}')
    if dataset is not None and not (isinstance(dataset, str) and _is_hdf5(content)):
        raise InputError("dataset is the name of a dataset in an HDF5 file")
    if text is not None:
        return text_columns(text, decimal)
    if content.startswith(_ZIP):
        raise InputError("this is a spreadsheet or another zip archive. Save the table as CSV, .npy or HDF5.")
    return hdf5_columns(io.BytesIO(content), dataset) if _is_hdf5(content) else npy_columns(content)


def ordered_samples(x: Complex, values: Complex, place: Callable[[int], str]) -> tuple[Real, Complex]:
    """Checked, and ascending. `place` says where a row stands."""
    if not MIN_ROWS <= len(x) <= MAX_ROWS:
        raise InputError(
            f"a table needs between {MIN_ROWS} and {MAX_ROWS:,} samples, and this has {len(x):,}"
        )
    for row in np.flatnonzero(~(np.isfinite(x) & np.isfinite(values)) | (x.imag != 0))[:1]:
        raise InputError(f"{place(row)}: a place must be real, and places and values finite")
    directions = np.where(x.real[1:] > x.real[:-1], 1, -1) * (x.real[1:] != x.real[:-1])
    sense = 1 if directions.sum() >= 0 else -1
    for row in np.flatnonzero(directions != sense)[:1] + 1:
        fault = "turns back" if directions[row - 1] else "is given twice"
        raise InputError(
            f"{place(row)}: the place {x[row].real:.15g} {fault}. Places must rise, or fall, throughout."
        )
    return np.ascontiguousarray(x.real[::sense], float), np.ascontiguousarray(values[::sense], complex)
