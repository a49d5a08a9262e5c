"""The columns of arrays: in memory, in pandas, or in a .npy, .npz or HDF5 file."""

import io
import math
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.io.tables.columns import MAX_COLUMNS, MAX_ROWS, MIN_ROWS, Columns
from spin2.io.text import MAX_BYTES

MAX_NUMBERS = 2**26
_ATTRIBUTES = ("DataType", "FrameType", "RIsScaledOut")  # of a group in the NRAR format


def _holds_numbers(dtype: np.dtype) -> bool:
    return all(part.kind in "iufc" for part in [dtype[name] for name in dtype.names or ()] or [dtype])


def _check_size(shape: tuple[int, ...], dtype: np.dtype) -> None:
    """Before anything is read, since a header can promise any size."""
    if max(shape, default=0) > MAX_ROWS or math.prod(shape) * len(dtype.names or "1") > MAX_NUMBERS:
        raise InputError(f"{shape} is above the limit of {MAX_ROWS:,} rows and {MAX_NUMBERS:,} numbers")


def _complex(column: Any) -> Complex:
    with suppress(TypeError, ValueError, OverflowError), np.errstate(all="ignore"):
        if (array := np.asarray(column)).dtype.kind in "iufcO":
            return array.astype(complex)
    raise InputError(f"a column holds {getattr(column, 'dtype', 'things')!s:.60}, not numbers")


def _legend(item: Any) -> list[str]:
    """The names of a dataset's columns, which SpECTRE and SpEC keep in its attribute `Legend`."""
    if "Legend" not in getattr(item, "attrs", ()):
        return []
    kind = item.attrs.get_id("Legend").dtype  # HDF5 crashes on reading one whose type is damaged
    is_text = kind.kind == "S" or (kind.metadata or {}).get("vlen") in (str, bytes)
    names = np.ravel(item.attrs["Legend"]) if is_text else ()
    return [name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in names]


def about(item: Any) -> dict[str, Any]:
    """What an HDF5 file says of a dataset. It is `dated` if it is ours, or has SXS's list of versions."""
    if not hasattr(item, "attrs"):
        return {}
    levels = item.file, item.parent
    known = {key: int(np.ravel(g.attrs[key])[0]) for g in levels for key in _ATTRIBUTES if key in g.attrs}
    dated = any("spin2_version" in g.attrs or getattr(g.get("VersionHist.ver"), "size", 0) for g in levels)
    return known | {"header": " ".join(_legend(item)), "dated": dated}


def array_columns(item: Any, by_rows: bool = False) -> Columns:
    """Of an array or an HDF5 dataset: a record array, or a matrix.

    The samples of a matrix lie along its longer side, unless it is known to have them `by_rows`.
    """
    if not _holds_numbers(item.dtype):
        raise InputError(f"it holds {item.dtype!s:.60}, not numbers")
    if item.shape is None or len(item.shape) != (1 if item.dtype.names else 2):
        raise InputError(f"it holds an array of shape {item.shape}, not a table of places and values")
    _check_size(item.shape, item.dtype)
    array, names = item[()], _legend(item)
    if fields := array.dtype.names:
        return Columns(len(fields), fields, lambda i: _complex(array[fields[i]]))
    names = names if len(names) == array.shape[1] else []
    columns = array.T if by_rows or names or array.shape[0] >= array.shape[1] else array
    return Columns(len(columns), names, lambda i: _complex(columns[i]))


def object_columns(given: Any) -> Columns:
    """Of a pandas Series or DataFrame, whose index counts unless it numbers the rows, or of plain arrays."""
    if hasattr(given, "iloc"):
        frame = given.to_frame("" if given.name is None else given.name) if given.ndim == 1 else given
        names, parts = [*map(str, frame.columns)], [frame.iloc[:, i] for i in range(frame.shape[1])]
        numbered = frame.index.name is None and frame.index.dtype.kind in "iu"
        if not numbered or len(parts) == 1:
            names, parts = [str(frame.index.name or ""), *names], [frame.index, *parts]
        return Columns(len(parts), names, lambda i: _complex(parts[i]))
    if isinstance(given, np.ndarray):
        return array_columns(given)
    parts = [_complex(part) for part in given] if isinstance(given, list | tuple) else []
    if not parts or parts[0].ndim != 1 or any(part.shape != parts[0].shape for part in parts):
        raise InputError("a table must be a file's name, a pandas object, or two arrays of one length")
    return array_columns(np.array(parts))


def numpy_content(content: bytes) -> Columns | dict[str, Any]:
    """The table of a .npy file, or the arrays of a .npz file by name. Python objects are never loaded."""
    arrays = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            loaded = np.load(io.BytesIO(content))
    except Exception as error:  # NumPy reads a header as a Python literal, which fails in many ways
        raise InputError(f"it is damaged, or holds objects and not numbers: {error!s:.200}") from None
    if isinstance(loaded, np.ndarray):
        return array_columns(loaded)
    if sum(member.file_size for member in loaded.zip.infolist()) > MAX_BYTES:
        raise InputError(f"its arrays are larger than the limit of {MAX_BYTES // 2**20} MiB")
    for name in (name[:-4] for name in loaded.zip.namelist() if name.endswith(".npy")):
        try:
            arrays[name] = np.asarray(loaded[name])
        except Exception as error:
            if "allow_pickle" not in str(error):  # objects may stand beside a table, as parameters do
                raise InputError(f"its array {name:.60} is damaged: {error!s:.200}") from None
    if not arrays:
        raise InputError("this is a spreadsheet, or another zip archive. Save the table as CSV.")
    return arrays


def under(items: Mapping[str, Any], dataset: str | None) -> dict[str, Any]:
    """Those of an archive's arrays that are, or lie in, this dataset or group."""
    wanted = (dataset or "").strip("/")
    return {name: item for name, item in items.items() if not wanted or f"{name}/".startswith(f"{wanted}/")}


def _holds_samples(item: Any) -> bool:
    """Beside a table there may be text, parameters and other small things."""
    return _holds_numbers(item.dtype) and max(item.shape or [0]) >= MIN_ROWS


def archive_columns(items: Mapping[str, Any], dataset: str | None) -> Columns:
    """The one table in an HDF5 or .npz file, or arrays of one length as its columns. Links count once."""
    once = {getattr(item, "id", name): (name, item) for name, item in under(items, dataset).items()}.values()
    chosen = {name: item for name, item in once if _holds_samples(item)} or dict(once)
    tables = [item for item in chosen.values() if item.ndim == 2 or item.dtype.names]
    if len(chosen) == 1 or len(tables) == 1:
        return array_columns((tables or list(chosen.values()))[0])
    shapes = {item.shape for item in chosen.values()}
    if tables or len(shapes) != 1 or len(*shapes) != 1 or len(chosen) > MAX_COLUMNS:
        listing = ", ".join(items) or "none"
        raise InputError(f"choose a dataset or group with `dataset`. It has: {listing:.300}.")
    _check_size((len(chosen), *shapes.pop()), np.dtype(float))
    columns = [_complex(item[()]) for item in chosen.values()]
    names = [name.rpartition("/")[2] for name in chosen]
    in_order = all(name.startswith("arr_") for name in names)  # np.savez's names for unnamed arrays
    return Columns(len(columns), () if in_order else names, columns.__getitem__, ordered=in_order)
