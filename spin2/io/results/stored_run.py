"""What a result says of its run, and from which that can be repeated: its keys, arrays and tables."""

import json
import platform
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import h5py
import numpy as np

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.derive.background import Spacetime
from spin2.errors import InputError
from spin2.io.results.reading import AS_JSON, FORMAT, FORMAT_VERSION, PathLike, open_result

Tables: TypeAlias = Mapping[str, tuple[Real, Complex]]  # by the name and options with which each was read


@dataclass(frozen=True)
class Header:
    """A file's attributes, and its group /input."""

    attributes: Mapping[str, Any]
    keys: str  # JSON, in which an array stands as its place in `arrays`
    arrays: list[Complex]
    tables: Tables

    @property
    def fingerprint(self) -> str:
        return self.attributes["fingerprint"]


def as_json(keys: Mapping[str, Any], sort: bool = False) -> tuple[str, list[Complex]]:
    """The keys, and the arrays among them. Of a Python function only the name is kept, never its code."""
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

    return json.dumps(keys, default=encode, sort_keys=sort), arrays


def header_of(gauge: Spacetime, keys: Mapping[str, Any], tables: Tables, run_file: str, **own: Any) -> Header:
    """For a run with these keys, and its `own` attributes. Without a run file, the keys stand in for that."""
    text, arrays = as_json(keys)
    libraries = {"numpy": np.__version__, "h5py": h5py.__version__}
    own |= {"format": FORMAT, "format_version": FORMAT_VERSION, "run_file": run_file or text}
    own |= {f"gauge_{part}": getattr(gauge, part, "") for part in ("family", "kappa", "f", "name", "F")}
    own |= {"gauge": str(gauge), "gauge_parameters": dict(gauge.parameters), "parameters": keys["parameters"]}
    own["versions"] = {"spin2": __version__, "python": platform.python_version(), **libraries}
    return Header(own, text, arrays, tables)


def write_header(file: h5py.File, header: Header) -> None:
    """The attributes, and /input with the data sets `run`, `arrays/N` and `tables/N`."""
    for name, value in header.attributes.items():
        file.attrs[name] = json.dumps(value) if name in AS_JSON else value
    file["input/run"] = header.keys
    for number, array in enumerate(header.arrays):
        file[f"input/arrays/{number}"] = array
    for number, (source, (coordinate, values)) in enumerate(header.tables.items()):
        table = file.create_group(f"input/tables/{number}")
        table.attrs["source"] = source
        table.create_dataset("coordinate", data=coordinate, fletcher32=True)
        table.create_dataset("values", data=values, fletcher32=True)


def read_input(path: PathLike) -> tuple[dict[str, Any], str, Tables, tuple[str, ...]]:
    """Of the run that made a result: its keys, its run file's text, its tables, and their files' digests."""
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
        keys = json.loads(file["input/run"][()], object_hook=decode)
        return keys, file.attrs["run_file"], tables, tuple(json.loads(file.attrs.get("sources", "[]")))
