"""A run, from a run file, an earlier result or a mapping."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.evolve import methods
from spin2.evolve.problem import Settings
from spin2.gauge_files import gauge_names
from spin2.io.results.reading import PathLike, is_hdf5
from spin2.io.results.stored_run import Tables, read_input
from spin2.io.runfile import MAX_CHARACTERS, fold_keys, parse_run_file
from spin2.io.text import decode_text, read_bytes
from spin2.run.parameters import CONSTANTS, combinations, read_parameters, read_scan, used_by
from spin2.run.settings import read_background, read_gauge, read_options, real_constant
from spin2.values import at, check_keys, number, table

KEYS = ("gauge", "background", *methods.KEYS, "time_origin", "time_unit", "mode", "parameters", "scan")


@dataclass(frozen=True, repr=False)
class Run:
    """A run as it was read and checked. Each part is read once, and no data are computed yet.

    Attributes:
        keys: the keys of the run file.
        folder: where relative paths start.
        name: what messages call it.
        text: the run file, if there is one.
        file: its path.
        tables: those that an earlier result has kept, which are then not read again.
    """

    keys: Mapping[str, Any]
    folder: Path
    name: str = ""
    text: str = ""
    file: Path | None = None
    tables: Tables = field(default_factory=dict)

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The named constants, as formulas."""
        own = KEYS if isinstance(self._gauge, Background) else set(KEYS) - {"background", *CONSTANTS}
        return read_parameters({**self.keys} | self._constants, own)

    @cached_property
    def scan(self) -> dict[str, list[str]]:
        """The values that each scanned parameter takes; empty for a single run."""
        return read_scan({**self.keys} | self._constants | {"gauge": self._gauge.formulas})

    @cached_property
    def gauge(self) -> Spacetime:
        """The gauge, with the values of the parameters that it uses. The run's override its own."""
        own = self._gauge
        # Only those that it uses, so that a scan over the data needs one kernel.
        used = used_by(own.formulas, {**dict(own.parameters), **self.parameters})
        return replace(own, parameters=tuple(used.items()))

    @cached_property
    def _gauge(self) -> Spacetime:
        if background := read_background(self.keys):
            return background
        if "gauge" not in self.keys:
            raise InputError(
                f"a run needs a gauge: {', '.join(gauge_names(self.folder))}, or a table with family and "
                f'kappa. For a black hole, write background = "{BACKGROUNDS[0]}" instead'
            )
        return read_gauge(self.keys["gauge"], self.folder)

    @cached_property
    def _constants(self) -> dict[str, Any]:
        """A black hole's `mass` and `until` as given. A parameter of that name stands in for each."""
        tables = [table(key, self.keys.get(key, {})) for key in ("parameters", "scan")]
        named = [
            key for key in CONSTANTS if isinstance(self._gauge, Background) and any(key in t for t in tables)
        ]
        return {key: self.keys.get(key, key) for key in CONSTANTS if key in self.keys or key in named}

    @cached_property
    def options(self) -> dict[str, Any]:
        """The method, and the other settings that the run gives."""
        parameters = self.parameters | {name: values[0] for name, values in self.scan.items()}
        constants = {key: real_constant(key, value, parameters) for key, value in self._constants.items()}
        return read_options({**self.keys} | constants, domain_of(self.gauge))

    @cached_property
    def settings(self) -> Settings:
        """Those with the defaults, but for the ones that depend on the number of modes."""
        return Settings(self.gauge, **self.options)

    @cached_property
    def time_frame(self) -> dict[str, float]:
        """The `origin` and `unit` of time, as far as the run gives them in place of the automatic ones."""
        keys = [key for key in ("time_origin", "time_unit") if key in self.keys]
        given = {key.removeprefix("time_"): number(key, self.keys[key]) for key in keys}
        if not 1e-100 < given.get("unit", 1) < 1e100:
            raise InputError("time_unit must be positive, between 1e-100 and 1e100")
        if given and domain_of(self.gauge).has_horizon:
            raise InputError(f"{keys[0]} is for flat space: a black hole's mass sets the scale")
        return given

    @cached_property
    def entries(self) -> list[Mapping[str, Any]]:
        """The [[mode]] tables."""
        entries = self.keys.get("mode", [])
        entries = [entries] if isinstance(entries, Mapping) else entries
        if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
            raise InputError(
                "a run needs data: one [[mode]] table or more, each with l, m and a wave such as strain"
            )
        return entries

    def __repr__(self) -> str:
        options = ", ".join(f"{key} = {value}" for key, value in self.options.items())
        modes = [f"mode: {', '.join(f'{k} = {v!s:.40}' for k, v in entry.items())}" for entry in self.entries]
        scans = [f"scan: {name} = {', '.join(values):.80}" for name, values in self.scan.items()]
        more = [f"and {len(modes) - 4} more"] if modes[4:] else []
        return "\n  ".join(
            [f"Run {self.name}".strip(), f"gauge {self.gauge}", options, *modes[:4], *more, *scans]
        )


RunSource: TypeAlias = Run | Mapping[str, Any] | PathLike


def read_run(source: RunSource, **changes: Any) -> Run:
    """Read and check a run, without computing its data.

    Args:
        source: the path of a run file or of an earlier result, a mapping with a run file's keys, or a `Run`.
        **changes: keys that replace those of the source. None removes one.
    """
    run = _as_run(source)
    with at(run.name):
        keys = {
            key: value
            for key, value in (fold_keys(run.keys) | fold_keys(changes)).items()
            if value is not None
        }
        if changes or run is not source or list(keys) != list(run.keys):
            run = replace(run, keys=keys, text=_annotated(run.text, changes))
        check_keys(keys, KEYS)
        _refuse_strays(run.entries)
        _ = run.options, run.time_frame, run.scan  # reading them checks them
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
    keys = {key: value for key, value in run.keys.items() if key != "scan"} | {"gauge": run._gauge}
    return [
        replace(
            run,
            keys=keys | {"parameters": run.parameters | values},
            name=f"{run.name} ({label(values)})".strip(),
        )
        for values in combinations(run.scan)
    ]


def label(values: Mapping[str, str]) -> str:
    """One run of a scan, as in "a = 1, b = 2"."""
    return ", ".join(f"{name} = {value}" for name, value in values.items())
