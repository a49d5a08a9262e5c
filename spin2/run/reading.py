"""A run, from a run file, an earlier result or a mapping."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

from spin2.derive.gauge import NAMED, Gauge
from spin2.errors import InputError
from spin2.io.results.reading import PathLike, is_hdf5
from spin2.io.results.stored_run import Tables, read_input
from spin2.io.runfile import MAX_CHARACTERS, fold_keys, parse_run_file
from spin2.io.text import decode_text, read_bytes
from spin2.run.parameters import combinations, read_parameters, read_scan
from spin2.run.settings import READERS, read_gauge, read_options
from spin2.values import at, check_keys

KEYS = ("gauge", *READERS, "mode", "parameters", "scan")


@dataclass(frozen=True)
class Run:
    """A run's keys, with what is needed to find its tables. Its data are not computed yet."""

    keys: Mapping[str, Any]
    folder: Path  # where relative paths start
    name: str = ""  # for messages
    text: str = ""  # the run file
    file: Path | None = None
    tables: Tables = field(default_factory=dict)  # those that an earlier result has kept

    @property
    def parameters(self) -> dict[str, str]:
        return read_parameters(self.keys, KEYS)

    @property
    def scan(self) -> dict[str, list[str]]:
        return read_scan(self.keys)

    @property
    def gauge(self) -> Gauge:
        return read_gauge(self.keys["gauge"], self.parameters)

    @property
    def options(self) -> dict[str, Any]:
        return read_options(self.keys, self.gauge.family)

    @property
    def entries(self) -> list[Mapping[str, Any]]:
        entries = self.keys.get("mode", [])
        entries = [entries] if isinstance(entries, Mapping) else entries
        if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
            raise InputError("a run needs data: one [[mode]] table or more, each with l, m and psi0 or psi4")
        return entries


RunSource: TypeAlias = Run | Mapping[str, Any] | PathLike


def read_run(source: RunSource, **changes: Any) -> Run:
    """The run of a run file, an earlier result or a mapping. `changes` replace its keys; None removes one."""
    run = _as_run(source)
    with at(run.name):
        keys = {
            key: value
            for key, value in (fold_keys(run.keys) | fold_keys(changes)).items()
            if value is not None
        }
        run = replace(run, keys=keys, text=_annotated(run.text, changes))
        check_keys(keys, KEYS)
        _refuse_strays(run.entries)
        if "gauge" not in keys:
            raise InputError(f"a run needs a gauge: {', '.join(NAMED)}, or a table with family and kappa")
        _ = run.options, run.scan  # reading them checks them
    return run


def _annotated(text: str, changes: Mapping[str, Any]) -> str:
    """A result keeps its run file's text, which must not pass for the whole truth."""
    if not (text and changes):
        return text
    return f"{text.rstrip()}\n# changed after reading: {', '.join(changes)}\n"


def _as_run(source: RunSource) -> Run:
    if isinstance(source, Run):
        return source
    if isinstance(source, Mapping):
        return Run(source, Path.cwd())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a run is a path or a mapping, not {source!r:.60}")
    path = Path(os.path.expanduser(source))
    if is_hdf5(path):
        keys, text, tables = read_input(path)
        return Run(keys, path.absolute().parent, str(path), text, path.absolute(), tables)
    text = decode_text(read_bytes(path, 4 * MAX_CHARACTERS), path)
    with at(str(path)):
        return Run(parse_run_file(text), path.absolute().parent, str(path), text, path.absolute())


def _refuse_strays(entries: list[Mapping[str, Any]]) -> None:
    """In TOML, a key that is added at the end of the file belongs to the last table."""
    for entry in entries:
        if strays := [key for key in entry if key in KEYS]:
            raise InputError(f"{strays[0]} stands under [[mode]]. The run's own keys go above every [table].")


def scan_runs(run: Run) -> list[Run]:
    """One run for each combination of the scanned values."""
    keys = {key: value for key, value in run.keys.items() if key != "scan"}
    return [
        replace(
            run,
            keys=keys | {"parameters": run.parameters | values},
            name=f"{run.name} ({label(values)})".strip(),
        )
        for values in combinations(run.scan)
    ]


def label(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())
