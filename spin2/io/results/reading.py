"""Reading result files."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, TypeAlias, TypeVar

import h5py
import numpy as np

from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve.expansion import CellExpansion, SlabExpansion
from spin2.io.hdf5 import open_hdf5
from spin2.records import Cylinder, Expansion, Exterior, Peaks, Radiation, Result, Scri, Slices

PathLike: TypeAlias = str | os.PathLike[str]
Record = TypeVar("Record", Scri, Cylinder, Slices, SlabExpansion, Exterior, Peaks, Radiation)

FORMAT, FORMAT_VERSION = "spin2", 2
SIGNATURE = b"\x89HDF\r\n\x1a\n"
MAP_FROM_BYTES = 2**28


def load(path: PathLike, *, slices: bool = True) -> Result:
    """A result file as plain arrays.

    An array above 256 MiB is a read-only map of the file, so a result may be larger than the memory.

    Args:
        path: a file that `spin2 evolve` or `spin2 data` wrote, in this or any earlier version.
        slices: False leaves out the large parts, the slices and the expansions.
    """
    path = os.path.expanduser(path)
    with open_result(path) as file:
        expansions = file.get("expansions", {}) if slices else {}
        exteriors = file.get("exteriors", {}) if slices else {}
        return Result(
            gauge=_read_gauge(file.attrs),
            modes=file["modes"][()],
            scri_minus=_read_record(Scri, file["scri_minus"], path),
            scri_plus=_read_record(Scri, file["scri_plus"], path) if "scri_plus" in file else None,
            cylinder=_read_record(Cylinder, file["cylinder"], path) if "cylinder" in file else None,
            slices=_read_record(Slices, file["slices"], path) if slices and "slices" in file else None,
            error=file["error"][()] if "error" in file else None,
            attributes={name: _read_attribute(name, value) for name, value in file.attrs.items()},
            converged=bool(file.attrs["converged"]),
            notes=tuple(file["notes"].asstr()),
            regularity=tuple(file["regularity"].asstr()),
            constraint_size=file["constraint_size"][()] if "constraint_size" in file else None,
            expansions={
                int(l): _read_expansion(file, int(l), group, path) for l, group in expansions.items()
            },
            exteriors={int(l): _read_record(Exterior, group, path) for l, group in exteriors.items()},
            peaks=_read_record(Peaks, file["peaks"], path) if "peaks" in file else None,
            time_origin=float(file.attrs.get("time_origin", 0)),
            time_unit=float(file.attrs.get("time_unit", 1)),
            radiation={
                direction: {int(l): _read_record(Radiation, group, path) for l, group in by_l.items()}
                for direction, by_l in file.get("radiation", {}).items()
            },
        )


@contextmanager
def open_result(path: PathLike) -> Iterator[h5py.File]:
    """The open file, if it is a result that this version can read."""
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    with stream:
        if stream.read(len(SIGNATURE)) != SIGNATURE:
            raise InputError(f"{path} is not a spin2 result: it is not an HDF5 file")
        with open_hdf5(stream, f"{path} is truncated or damaged") as file:
            _check_format(file, path)
            yield file


def is_hdf5(path: PathLike) -> bool:
    """By the first bytes, not by the name. False for what is no readable, regular file."""
    if not (os.path.isfile(path) and os.access(path, os.R_OK)):  # a pipe could be read only once
        return False
    with open(path, "rb") as stream:
        return stream.read(len(SIGNATURE)) == SIGNATURE


def _check_format(file: h5py.File, path: PathLike) -> None:
    version = int(file.attrs.get("format_version", 0))
    if str(file.attrs.get("format")) != FORMAT or version < 1:
        raise InputError(f"{path} is an HDF5 file, but not a spin2 result")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this spin2 reads up to {FORMAT_VERSION}: upgrade spin2"
        )


def _read_gauge(attributes: h5py.AttributeManager) -> Spacetime:
    family, kappa, f, name = (attributes[f"gauge_{part}"] for part in ("family", "kappa", "f", "name"))
    parameters = tuple(json.loads(attributes["gauge_parameters"]).items())
    if family in BACKGROUNDS:
        return Background(family, name, parameters)
    return Gauge(family, kappa, f, name, parameters)


def _read_attribute(name: str, value: Any) -> object:
    if name in ("gauge_parameters", "parameters", "settings", "versions"):
        return json.loads(value)
    return value.item() if isinstance(value, np.generic) else value


def _read_record(kind: type[Record], group: h5py.Group, path: PathLike) -> Record:
    return kind(
        **{part.name: _read_array(group[part.name], path) for part in fields(kind) if part.name in group}
    )


def _read_expansion(file: h5py.File, l: int, group: h5py.Group, path: PathLike) -> Expansion:
    if "values" in group:
        return _read_record(SlabExpansion, group, path)
    return CellExpansion(file.attrs["gauge_family"], l, **{name: array[()] for name, array in group.items()})


def _read_array(dataset: h5py.Dataset, path: PathLike) -> Any:
    offset = dataset.id.get_offset()  # None unless it is stored in one piece
    if dataset.nbytes < MAP_FROM_BYTES or offset is None or dataset.dtype != np.complex128:
        return dataset[()]
    return np.memmap(path, dataset.dtype, "r", offset, dataset.shape)
