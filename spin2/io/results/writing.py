"""Writing result files: atomically, and a slice at a time, so that memory follows the grid."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import is_dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import DTypeLike

from spin2.arrays import Complex, Real
from spin2.evolve.problem import SliceStream
from spin2.field import Field
from spin2.io.hdf5 import create_hdf5
from spin2.io.results.reading import LAYOUT, MAP_FROM_BYTES
from spin2.io.results.stored_run import Header, write_header
from spin2.records import Result
from spin2.replacing import replacing

_AT_ONCE = 2**13  # points of slices, over all modes: they stay in the cache


@contextmanager
def new_result(path: Path, header: Header) -> Iterator[h5py.File]:
    """A file to fill, which takes the place of `path` only when it is whole."""
    with replacing(path, durable=True) as draft, create_hdf5(draft) as file:
        write_header(file, header)
        yield file


def write_result(path: Path, header: Header, result: Result, slices: SliceStream | None = None) -> None:
    """A result, whose slices are sampled as they are written."""
    with new_result(path, header) as file:
        file.attrs["converged"] = result.converged
        for name in LAYOUT:
            write_part(file, name, getattr(result, name))
        if slices:
            _write_slices(file, slices, len(result.modes))


def write_part(file: h5py.File, name: str, part: Any) -> None:
    """A record or a mapping as a group, a tuple as lines of text, and an array with its checksums."""
    if is_dataclass(part) or isinstance(part, Mapping):
        for key, value in (part if isinstance(part, Mapping) else vars(part)).items():
            if not isinstance(value, str | Field):  # an expansion has the family and the field of its file
                write_part(file, f"{name}/{key}", value)
    elif isinstance(part, tuple):
        file[name] = np.array(part, dtype=h5py.string_dtype())
    elif part is not None:
        require_array(file, name, np.shape(part), np.asarray(part).dtype)[...] = part


def require_array(group: h5py.Group, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> h5py.Dataset:
    """With checksums, unless it is so large that it must stay in one piece to be mapped."""
    if name in group:
        return group[name]
    kind = np.dtype(dtype)
    if kind.hasobject or not shape or not 0 < math.prod(shape) * kind.itemsize < MAP_FROM_BYTES:
        return group.create_dataset(name, shape, kind)
    apart = min(2, max(0, len(shape) - 2))  # a chunk for each mode, and for each slice
    return group.create_dataset(name, shape, kind, chunks=(1,) * apart + shape[apart:], fletcher32=True)


def _write_slices(file: h5py.File, slices: SliceStream, modes: int) -> None:
    def store(name: str, times: slice, values: Complex) -> None:
        whole = require_array(file, f"slices/{name}", (modes, len(slices.t), *values.shape[2:]), complex)
        whole[:, times] = values

    write_part(file, "slices", {name: np.asarray(getattr(slices, name), float) for name in "tfr"})
    write_part(file, "constraint_size", sample_slices(slices, modes, store))


def sample_slices(slices: SliceStream, modes: int, store: Callable[[str, slice, Complex], None]) -> Real:
    """Store "psi" and "constraints", a few slices at a time, and give the size of the constraints."""
    stream, step = enumerate(slices.read()), max(1, _AT_ONCE // (modes * len(slices.r)))
    field_norm = residual = np.zeros((modes, 1))
    known = np.zeros((modes, 1), bool)  # slices that only touch scri have no constraints
    while batch := dict(islice(stream, step)):
        psi, constraints = (np.stack(part, axis=1) for part in zip(*batch.values(), strict=True))
        store("psi", times := slice(min(batch), max(batch) + 1), psi)
        store("constraints", times, constraints)
        field_norm = np.hypot(field_norm, _norm(psi.reshape(modes, 1, 1, -1)))
        residual = np.hypot(residual, _norm(constraints))
        known = known | np.isfinite(constraints).any(axis=(1, 3))
    return residual / np.where(known & (field_norm > 0), field_norm, np.nan)


def _norm(values: Complex) -> Real:
    """The 2-norm of the finite values along axes 1 and 3, scaled so that no square leaves the range."""
    size = np.abs(values.astype(complex, copy=False).view(float))
    size[~np.isfinite(size)] = 0
    largest = size.max(axis=3).max(axis=1)
    size /= np.where(largest > 0, largest, 1)[:, None, :, None]
    return largest * np.sqrt(np.einsum("mski,mski->mk", size, size))
