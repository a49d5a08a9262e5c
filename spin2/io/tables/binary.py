"""The columns of a binary table: a .npy file or an HDF5 file."""

import io
import math
import warnings
from typing import Any

import numpy as np

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.io.tables.columns import Columns

MAX_ROWS = 100_000
MAX_COLUMNS = 100


def _check(shape: tuple[int, ...] | None, dtype: np.dtype) -> None:
    """Before anything is read, since a header can promise any size."""
    kinds = [dtype[name].kind for name in dtype.names] if dtype.names else [dtype.kind]
    if not set(kinds) <= set("iufc"):
        raise InputError(f"it holds {dtype!s:.60}, not numbers")
    if shape is None or len(shape) != (1 if dtype.names else 2):
        raise InputError(f"it holds an array of shape {shape}, not a table of places and values")
    if max(shape) > MAX_ROWS or math.prod(shape) * len(kinds) > MAX_ROWS * MAX_COLUMNS:
        raise InputError(
            f"its shape {shape} is above the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS} columns"
        )


def _complex(column: Any) -> Complex:
    with np.errstate(all="ignore"):
        return np.asarray(column).astype(complex)


def _array_columns(array: Any) -> Columns:
    if names := array.dtype.names:
        return Columns(len(names), names, lambda i: _complex(array[names[i]]))
    columns = array if array.shape[0] < array.shape[1] else array.T
    return Columns(len(columns), (), lambda i: _complex(columns[i]))


def npy_columns(content: bytes) -> Columns:
    file, reader = io.BytesIO(content), np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            first = reader.read_magic(file) == (1, 0)
            shape, _, dtype = (reader.read_array_header_1_0 if first else reader.read_array_header_2_0)(file)
            _check(shape, dtype)
            return _array_columns(np.load(io.BytesIO(content), allow_pickle=False))
    except InputError:
        raise
    except Exception as error:  # NumPy reads the header as a Python literal, which fails in many ways
        raise InputError(f"this .npy file is damaged: {error!s:.200}") from None


def hdf5_columns(file: io.BytesIO, dataset: str | None) -> Columns:
    """One dataset that is a table, or datasets of one length that are its columns."""
    import h5py

    try:
        with h5py.File(file) as root:
            found: dict[str, Any] = {}
            # Visiting follows no link to another file.
            root.visititems(
                lambda name, item: found.update({name: item} if isinstance(item, h5py.Dataset) else {})
            )
            return _dataset_columns(found, dataset)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"this HDF5 file is damaged: {error!s:.200}") from None


def _dataset_columns(found: dict[str, Any], dataset: str | None) -> Columns:
    wanted = (dataset or "").strip("/")
    chosen = {
        name: item
        for name, item in found.items()
        if (not wanted or f"{name}/".startswith(f"{wanted}/")) and (item.size or 0) > 1
    }
    if any(item.external or item.is_virtual for item in chosen.values()):
        raise InputError("its datasets are stored in other files, which are not read")
    if len(chosen) == 1:
        (item,) = chosen.values()
        _check(item.shape, item.dtype)
        return _array_columns(item[()])
    if len({item.shape for item in chosen.values()}) != 1 or any(item.ndim != 1 for item in chosen.values()):
        raise InputError(
            f'choose a dataset or a group, as in table = {{ file = "...", dataset = "..." }}. '
            f"It has: {', '.join(found) or 'none':.300}."
        )
    for item in chosen.values():
        _check((len(chosen), len(item)), item.dtype)
    columns = [_complex(item[()]) for item in chosen.values()]
    names = [name.rpartition("/")[2] for name in chosen]
    return Columns(len(columns), names, columns.__getitem__, ordered=False)
