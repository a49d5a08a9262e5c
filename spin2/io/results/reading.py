"""Reading result files."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np

from spin2.derive.background import Background
from spin2.derive.families import BACKGROUNDS
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve.expansion import CellExpansion
from spin2.io.hdf5 import is_hdf5, open_hdf5
from spin2.io.results.format1 import SlabExpansion
from spin2.outputs import Kind
from spin2.records import Cylinder, Exterior, Peaks, Radiation, Result, Scri, Slices, TimeSteps

PathLike: TypeAlias = str | os.PathLike[str]

FORMAT, FORMAT_VERSION = "spin2", 3
MAP_FROM_BYTES = 2**28
AS_JSON = ("gauge_parameters", "parameters", "settings", "sources", "versions")  # of the attributes
# The parts of a Result that stand in the file under their names, each with the record that its arrays make.
LAYOUT: dict[str, Callable[..., object]] = {
    **dict.fromkeys(("modes", "error", "constraint_size", "notes", "regularity", "expansions"), dict),
    **{"scri_minus": Scri, "scri_plus": Scri, "cylinder": Cylinder, "slices": Slices, "peaks": Peaks},
    **{"radiation": Radiation, "exteriors": Exterior, "steps": TimeSteps},
}
LARGE = ("slices", "expansions", "exteriors")


def load(path: PathLike, *, slices: bool = True) -> Result:
    """A result file as plain arrays.

    An array above 256 MiB is a read-only map of the file, so a result may be larger than the memory.

    Args:
        path: a file that `spin2 evolve` or `spin2 data` wrote, in this or any earlier version.
        slices: False leaves out the large parts, the slices and the expansions.
    """
    path = os.path.expanduser(path)
    with open_result(path) as file:
        attributes = {name: _read_attribute(name, value) for name, value in file.attrs.items()}
        names = [name for name in LAYOUT if name in file and (slices or name not in LARGE)]
        parts = {name: _read(file[name], LAYOUT[name], path) for name in names}
        family, kappa, f, name = (attributes[f"gauge_{part}"] for part in ("family", "kappa", "f", "name"))
        rest = name, tuple(attributes["gauge_parameters"].items())
        hole = Background(family, *rest, attributes.get("gauge_F", ""))
        gauge = hole if family in BACKGROUNDS else Gauge(family, kappa, f, *rest)
        result = Result(gauge, attributes=attributes, converged=attributes["converged"], **parts)
        for l, own in (expansions := parts.get("expansions", {})).items():
            known = {"family": family, "l": l, "evolved": result.field}
            expansions[l] = SlabExpansion(**own) if "values" in own else CellExpansion(**own | known)
        for blocks in parts.get("radiation", {}).values():  # format 2 has l only as the name of a group
            blocks |= {l: replace(one, l=0 * one.m + l) for l, one in blocks.items() if one.l is None}
        return result


@contextmanager
def open_result(path: PathLike) -> Iterator[h5py.File]:
    """The open file, if it is a result that this version can read."""
    try:
        stream = open(path, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    with stream:
        if not is_hdf5(path):
            raise InputError(f"{path} is not a spin2 result: it is not an HDF5 file")
        with open_hdf5(stream, f"{path} is truncated or damaged") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise InputError(f"{path} is an HDF5 file, but not a spin2 result")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(f"{path} has format version {version}, newer than this spin2: upgrade")
            yield file


def stored(path: Path) -> tuple[Kind | None, str]:
    """The kind of result that a file holds, if any, and the fingerprint of its run."""
    with suppress(InputError), open_result(path) as file:
        return EVOLUTION if "scri_plus" in file or "slices" in file else DATA_SET, file.attrs["fingerprint"]
    return None, ""


EVOLUTION: Kind = Kind("an evolution", lambda path: stored(path)[0] is EVOLUTION)
DATA_SET: Kind = Kind("a data set", lambda path: stored(path)[0] is DATA_SET)


def _read_attribute(name: str, value: Any) -> Any:
    if name in AS_JSON:
        return json.loads(value)
    return value.item() if isinstance(value, np.generic) else value


def _read(item: h5py.Group | h5py.Dataset, record: Callable[..., object], path: PathLike) -> Any:
    """A group of groups as a mapping, one of data sets as the record, and text as a tuple of lines."""
    if isinstance(item, h5py.Group):
        parts = {name: _read(part, record, path) for name, part in item.items()}
        if any(isinstance(part, h5py.Dataset) for part in item.values()):
            return record(**parts)
        return {name if name.isalpha() else int(name): part for name, part in parts.items()}
    if item.dtype.hasobject:
        return tuple(item.asstr())
    offset = item.id.get_offset()  # None unless it is stored in one piece
    if item.nbytes < MAP_FROM_BYTES or offset is None or item.dtype != np.complex128:
        return item[()]
    return np.memmap(path, item.dtype, "r", offset, item.shape)
