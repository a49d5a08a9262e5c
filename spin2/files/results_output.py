"""Writing result files: atomically, and a slice at a time, so that memory follows the grid."""

import json
import os
import platform
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.derive.gauge import Gauge
from spin2.files.hdf5 import create_hdf5
from spin2.files.replacing import replacing
from spin2.files.results import FORMAT, FORMAT_VERSION, open_result
from spin2.files.results_input import StoredRun, write_input
from spin2.records import Cylinder, Scri

# The data sets that have a row for each mode. All others are the same for every l.
BY_MODE = ("modes", "regularity", "error", "constraint_size", "psi", "constraints")


@dataclass(frozen=True)
class Header:
    """What a result says of the run that made it."""

    gauge: Gauge
    settings: Mapping[str, object]
    parameters: Mapping[str, str]
    run_file: str
    run: StoredRun
    fingerprint: str


@contextmanager
def new_result(path: Path, header: Header) -> Iterator[h5py.File]:
    """A file to fill, which takes the place of `path` only when it is whole."""
    with replacing(path) as draft:
        with create_hdf5(draft) as file:
            _write_header(file, header)
            yield file
        _flush(draft)


def write_content(path: Path, content: bytes) -> None:
    """A result file that was made elsewhere."""
    with replacing(path) as draft:
        draft.write_bytes(content)
        _flush(draft)


def _flush(path: Path) -> None:
    """Without this, a power cut just after the renaming could leave neither the old file nor the new."""
    with path.open("rb") as file:
        os.fsync(file.fileno())


def _write_header(file: h5py.File, header: Header) -> None:
    gauge = header.gauge
    versions = {"spin2": __version__, "python": platform.python_version(), "numpy": np.__version__}
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        run_file=header.run_file,
        gauge=str(gauge),
        **{f"gauge_{part}": getattr(gauge, part) for part in ("family", "kappa", "f", "name")},
        gauge_parameters=json.dumps(dict(gauge.parameters)),
        parameters=json.dumps(header.parameters),
        settings=json.dumps(header.settings),
        versions=json.dumps(versions | {"h5py": h5py.__version__}),
        fingerprint=header.fingerprint,
    )
    write_input(file.create_group("input"), header.run)


def write_modes(file: h5py.File, modes: Sequence[tuple[int, int]], regularity: Sequence[str]) -> None:
    file["modes"] = np.array(modes, dtype=np.int64)
    file["regularity"] = np.array(regularity, dtype=h5py.string_dtype())


def write_verdict(file: h5py.File, converged: bool, notes: Sequence[str]) -> None:
    file.attrs["converged"] = converged
    file["notes"] = np.array(notes, dtype=h5py.string_dtype())


def write_record(file: h5py.File, name: str, record: Scri | Cylinder) -> None:
    for part, array in vars(record).items():
        if array is not None:
            file[f"{name}/{part}"] = np.asarray(array, complex if part in BY_MODE else float)


def write_slices(
    file: h5py.File, t: Real, f: Real, r: Real, slices: Iterable[tuple[Complex, Complex]]
) -> None:
    """The slices, and the size of the constraints on them."""
    count = len(file["modes"])
    group = file.create_group("slices")
    group["t"], group["f"], group["r"] = t, f, r
    fields = group.create_dataset("psi", (count, len(t), 5, len(r)), complex)
    residuals = group.create_dataset("constraints", (count, len(t), 3, len(r)), complex)
    field_norm, residual_norm = np.zeros((count, 1)), np.zeros((count, 3))
    for index, (psi, constraints) in zip(range(len(t)), slices, strict=True):
        fields[:, index], residuals[:, index] = psi, constraints
        field_norm = np.hypot(field_norm, _norm(psi.reshape(count, 1, -1)))
        residual_norm = np.hypot(residual_norm, _norm(constraints))
    file["constraint_size"] = residual_norm / np.where(field_norm > 0, field_norm, 1)


def _norm(values: Complex) -> Real:
    """The 2-norm of the finite values along the last axis, scaled so that no square leaves the range."""
    size = np.abs(values)
    size[~np.isfinite(size)] = 0
    largest = size.max(axis=-1)
    size /= np.where(largest > 0, largest, 1)[..., None]
    return largest * np.sqrt(np.einsum("...i,...i", size, size))


def write_expansion(file: h5py.File, l: int, r_edges: Real, t_edges: Real, slabs: Iterable[Complex]) -> None:
    group = file.create_group(f"expansions/{l}")
    group["r_edges"], group["t_edges"] = r_edges, t_edges
    count = len(t_edges) - 1
    for index, slab in zip(range(count), slabs, strict=True):
        group.require_dataset("values", (count, *slab.shape), complex)[index] = slab


def merge_results(
    path: Path, header: Header, pieces: Sequence[Path], modes: Sequence[tuple[int, int]], notes: Sequence[str]
) -> None:
    """One result with `modes` in this order, from results for one l each."""
    rows = {mode: row for row, mode in enumerate(modes)}
    converged, notes = True, list(notes)
    with new_result(path, header) as file:
        for piece in pieces:
            with open_result(piece) as source:
                places = [rows[l, m] for l, m in source["modes"][()].tolist()]
                converged &= bool(source.attrs["converged"])
                notes += source["notes"].asstr()
                _copy_group(source, file, places, len(modes))
        write_verdict(file, converged, notes)


def _copy_group(source: h5py.Group, target: h5py.Group, places: Sequence[int], count: int) -> None:
    for name, item in source.items():
        if name in ("input", "notes"):
            continue
        if isinstance(item, h5py.Group):
            _copy_group(item, target.require_group(name), places, count)
        elif name in BY_MODE:
            _copy_rows(item, target.require_dataset(name, (count, *item.shape[1:]), item.dtype), places)
        elif name not in target:
            source.copy(item, target, name)


def _copy_rows(source: h5py.Dataset, target: h5py.Dataset, places: Sequence[int]) -> None:
    for row, place in enumerate(places):
        if source.ndim < 4:
            target[place] = source[row]
            continue
        step = max(1, 2**18 // (source.shape[2] * source.shape[3]))  # about 4 MB of slices at once
        for start in range(0, source.shape[1], step):
            target[place, start : start + step] = source[row, start : start + step]
