"""Writing result files: atomically, and a slice at a time, so that memory follows the grid."""

import json
import math
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.derive.background import Spacetime
from spin2.io.hdf5 import create_hdf5
from spin2.io.results.reading import FORMAT, FORMAT_VERSION, MAP_FROM_BYTES
from spin2.io.results.stored_run import StoredRun, write_input
from spin2.records import Cylinder, Expansion, Exterior, Radiation, Scri
from spin2.replacing import replacing

# The data sets that have a row for each mode. All others are the same for every l.
BY_MODE = ("modes", "regularity", "error", "constraint_size", "psi", "constraints")
_AT_ONCE = 2**13  # points of slices, over all modes: they stay in the cache


@dataclass(frozen=True)
class Header:
    """What a result says of the run that made it."""

    gauge: Spacetime
    settings: Mapping[str, object]
    parameters: Mapping[str, str]
    run_file: str
    run: StoredRun
    fingerprint: str
    time_origin: float = 0.0  # see Result
    time_unit: float = 1.0


@contextmanager
def new_result(path: Path, header: Header) -> Iterator[h5py.File]:
    """A file to fill, which takes the place of `path` only when it is whole."""
    with replacing(path, durable=True) as draft, create_hdf5(draft) as file:
        _write_header(file, header)
        yield file


def write_content(path: Path, content: bytes) -> None:
    """A result file that was made elsewhere."""
    with replacing(path, durable=True) as draft:
        draft.write_bytes(content)


def _write_header(file: h5py.File, header: Header) -> None:
    gauge = header.gauge
    versions = {"spin2": __version__, "python": platform.python_version(), "numpy": np.__version__}
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        run_file=header.run_file,
        gauge=str(gauge),
        **{f"gauge_{part}": getattr(gauge, part, "") for part in ("family", "kappa", "f", "name")},
        gauge_parameters=json.dumps(dict(gauge.parameters)),
        parameters=json.dumps(header.parameters),
        settings=json.dumps(header.settings),
        versions=json.dumps(versions | {"h5py": h5py.__version__}),
        fingerprint=header.fingerprint,
        time_origin=header.time_origin,
        time_unit=header.time_unit,
    )
    write_input(file.create_group("input"), header.run)


def require_array(group: h5py.Group, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> h5py.Dataset:
    """With checksums, unless it is so large that it must stay in one piece to be mapped."""
    if name in group:
        return group[name]
    kind = np.dtype(dtype)
    if kind.hasobject or not shape or not 0 < math.prod(shape) * kind.itemsize < MAP_FROM_BYTES:
        return group.create_dataset(name, shape, kind)
    apart = min(2, max(0, len(shape) - 2))  # a chunk for each mode, and for each slice
    return group.create_dataset(name, shape, kind, chunks=(1,) * apart + shape[apart:], fletcher32=True)


def write_array(group: h5py.Group, name: str, values: ArrayLike, dtype: DTypeLike = float) -> None:
    """A whole data set at once, with the checksums of `require_array`."""
    require_array(group, name, np.shape(values), dtype)[...] = np.asarray(values, dtype)


def write_modes(file: h5py.File, modes: Sequence[tuple[int, int]], regularity: Sequence[str]) -> None:
    """Each mode's (l, m) and the report on its data. They fix the rows of all that follows."""
    write_array(file, "modes", modes, np.int64)
    file["regularity"] = np.array(regularity, dtype=h5py.string_dtype())


def write_convergence(file: h5py.File, converged: bool, notes: Sequence[str]) -> None:
    """Whether the run reached its accuracy, and what it says of that."""
    file.attrs["converged"] = converged
    file["notes"] = np.array(notes, dtype=h5py.string_dtype())


def write_record(file: h5py.File, name: str, record: Scri | Cylinder | Exterior) -> None:
    """A group with a data set for each of the record's arrays that is not None."""
    for part, array in vars(record).items():
        if array is not None:
            write_array(file, f"{name}/{part}", array, complex if part in (*BY_MODE, "field") else float)


def write_radiation(file: h5py.File, l: int, radiation: Mapping[str, Radiation]) -> None:
    """The waveforms of one l, each in the group /radiation/DIRECTION/L."""
    for direction, record in radiation.items():
        for part, array in vars(record).items():
            if array is not None:
                values = np.asarray(array)
                file.create_dataset(
                    f"radiation/{direction}/{l}/{part}", data=values, fletcher32=bool(values.ndim)
                )


def write_slices(
    file: h5py.File, t: Real, f: Real, r: Real, slices: Iterable[tuple[Complex, Complex]]
) -> None:
    """The slices, and the size of the constraints on them."""
    count = len(file["modes"])
    group = file.create_group("slices")
    for name, values in {"t": t, "f": f, "r": r}.items():
        write_array(group, name, values)
    fields = require_array(group, "psi", (count, len(t), 5, len(r)), complex)
    residuals = require_array(group, "constraints", (count, len(t), 3, len(r)), complex)
    field_norm, residual_norm = np.zeros((count, 1)), np.zeros((count, 3))
    known = np.zeros((count, 3), bool)  # slices that only touch scri have no constraints
    stream, step = zip(range(len(t)), slices, strict=True), max(1, _AT_ONCE // (count * len(r)))
    while batch := dict(islice(stream, step)):
        psi, constraints = (np.stack(part, axis=1) for part in zip(*batch.values(), strict=True))
        rows = slice(min(batch), max(batch) + 1)
        fields[:, rows], residuals[:, rows] = psi, constraints
        field_norm = np.hypot(field_norm, _norm(psi.reshape(count, 1, 1, -1)))
        residual_norm = np.hypot(residual_norm, _norm(constraints))
        known |= np.isfinite(constraints).any(axis=(1, 3))
    write_array(
        file, "constraint_size", residual_norm / np.where(known & (field_norm > 0), field_norm, np.nan)
    )


def _norm(values: Complex) -> Real:
    """The 2-norm of the finite values along axes 1 and 3, scaled so that no square leaves the range."""
    size = np.abs(values.astype(complex, copy=False).view(float))
    size[~np.isfinite(size)] = 0
    largest = size.max(axis=3).max(axis=1)
    size /= np.where(largest > 0, largest, 1)[:, None, :, None]
    return largest * np.sqrt(np.einsum("mski,mski->mk", size, size))


def write_expansion(file: h5py.File, l: int, expansion: Expansion) -> None:
    """Its arrays. The l and the family are the file's own."""
    for name, values in vars(expansion).items():
        if name not in ("family", "l"):
            write_array(file, f"expansions/{l}/{name}", values, np.asarray(values).dtype)
