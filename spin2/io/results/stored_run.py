"""The part of a result file from which its run can be repeated: the run's keys, arrays and tables."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import h5py
import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.io.results.reading import PathLike, open_result

Tables: TypeAlias = Mapping[str, tuple[Real, Complex]]  # by the name and options with which each was read


@dataclass(frozen=True)
class StoredRun:
    """What the group /input holds."""

    keys: str  # JSON, in which an array stands as its place in `arrays`
    arrays: tuple[Complex, ...]
    tables: Tables


def store_run(keys: Mapping[str, Any], tables: Tables) -> StoredRun:
    """Make the keys JSON. Of a Python function only the name is kept, never its code."""
    arrays: list[Complex] = []

    def encode(value: object) -> object:
        if isinstance(value, np.ndarray) and value.dtype.kind in "iufc":
            arrays.append(value)
            return {"$array": len(arrays) - 1}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, complex):
            return {"$complex": [value.real, value.imag]}
        return {"$callable": getattr(value, "__qualname__", "a function")} if callable(value) else str(value)

    return StoredRun(json.dumps(keys, default=encode), tuple(arrays), tables)


def write_input(group: h5py.Group, run: StoredRun) -> None:
    """Fill /input, with the data sets `run`, `arrays/N` and `tables/N`."""
    group["run"] = run.keys
    for number, array in enumerate(run.arrays):
        group[f"arrays/{number}"] = array
    for number, (source, (coordinate, values)) in enumerate(run.tables.items()):
        table = group.create_group(f"tables/{number}")
        table.attrs["source"] = source
        table.create_dataset("coordinate", data=coordinate, fletcher32=True)
        table.create_dataset("values", data=values, fletcher32=True)


def read_input(path: PathLike) -> tuple[dict[str, Any], str, Tables]:
    """The keys, the run file's text and the tables of the run that made a result."""
    with open_result(path) as file:

        def decode(table: dict[str, Any]) -> object:
            if "$callable" in table:
                raise InputError(
                    f"{path} cannot be repeated from the file: its data came from the Python function "
                    f"{table['$callable']!r}. Run the script that made it."
                )
            if "$array" in table:
                return file[f"input/arrays/{table['$array']}"][()]
            return complex(*table["$complex"]) if "$complex" in table else table

        stored = file.get("input/tables", {}).values()
        tables = {table.attrs["source"]: (table["coordinate"][()], table["values"][()]) for table in stored}
        return json.loads(file["input/run"][()], object_hook=decode), file.attrs["run_file"], tables
