"""A run, from a run file, an earlier result or a mapping."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS
from spin2.derive.gauge import Gauge
from spin2.domain import Domain, domain_of
from spin2.errors import InputError, at_most, suggest
from spin2.evolve import settings
from spin2.formula.tokens import canonical_name
from spin2.gauge_files import as_background, as_gauge, gauge_from_table, gauge_names
from spin2.io.hdf5 import is_hdf5
from spin2.io.results.reading import PathLike
from spin2.io.results.stored_run import Tables, read_input
from spin2.io.runfile import fold_keys, read_toml
from spin2.run.parameters import combinations, names_in, read_scan, real_constant
from spin2.values import at, check_keys, formula, keyword, table

KEYS = ("gauge", "background", *settings.KEYS, "mode", "parameters", "scan")
_STRAY = "stands under {}. The run's own keys go above every [table]."  # TOML gives it to the last table


@dataclass(frozen=True)
class Source:
    """Where a run came from."""

    folder: Path  # at which relative paths start
    name: str = ""  # for messages
    text: str = ""  # of the run file
    file: Path | None = None
    tables: Tables = field(default_factory=dict)  # those that an earlier result has kept
    digests: tuple[str, ...] = ()  # of the files that they were read from


@dataclass(frozen=True, repr=False)
class Run:
    """A run as it was read and checked. No data are computed yet.

    Attributes:
        source: where it came from.
        keys: those of the run file.
        spacetime: its gauge or background, before the run's parameters are put in.
        entries: the [[mode]] tables.
        parameters: the named constants, as formulas.
        scan: the values that each scanned parameter takes; empty for a single run.
    """

    source: Source
    keys: Mapping[str, Any]
    spacetime: Spacetime
    entries: list[Mapping[str, Any]]
    parameters: dict[str, str]
    scan: dict[str, list[str]]

    @cached_property
    def gauge(self) -> Spacetime:
        """With only the parameters that it uses, so that a scan over the data needs one kernel."""
        given, used = dict(self.spacetime.parameters) | self.parameters, names_in(self.spacetime.formulas)
        pairs = tuple((name, value) for name, value in given.items() if canonical_name(name) in used)
        return replace(self.spacetime, parameters=pairs)

    @cached_property
    def options(self) -> dict[str, Any]:
        """The method, and the other settings that the run gives; for a scan, those of its first run."""
        parameters = self.parameters | {name: values[0] for name, values in self.scan.items()}
        formulas = _formula_keys(self.keys, domain := domain_of(self.spacetime), parameters)
        constants = {key: real_constant(key, value, parameters) for key, value in formulas.items()}
        return settings.read_options({**self.keys} | constants, domain)

    def __repr__(self) -> str:
        options = ", ".join(f"{key} = {value}" for key, value in self.options.items())
        modes = [f"mode: {', '.join(f'{k} = {v!s:.40}' for k, v in entry.items())}" for entry in self.entries]
        scans = [f"scan: {name} = {', '.join(values):.80}" for name, values in self.scan.items()]
        title = f"Run {self.source.name}".strip()
        return "\n  ".join([title, str(self.gauge), options, *at_most(4, modes), *scans])


RunSource: TypeAlias = Run | Mapping[str, Any] | PathLike


def read_run(source: RunSource, **changes: Any) -> Run:
    """Read and check a run, without computing its data.

    Args:
        source: the path of a run file or of an earlier result, a mapping with a run file's keys, or a `Run`.
        **changes: keys that replace those of the source. None removes one.
    """
    if isinstance(source, Run) and not changes:
        return source
    given, origin = (source.keys, source.source) if isinstance(source, Run) else _open(source)
    if changes and (text := origin.text.rstrip()):  # a result keeps it: it is not the whole truth
        origin = replace(origin, text=f"{text}\n# changed after reading: {', '.join(changes)}\n")
    with at(origin.name):
        keys = fold_keys(given) | fold_keys(changes)
        return _read({key: value for key, value in keys.items() if value is not None}, origin)


def _open(source: object) -> tuple[Mapping[str, Any], Source]:
    if isinstance(source, Mapping):
        return source, Source(Path.cwd())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a run is a path or a mapping, not {source!r:.60}")
    path = Path(os.path.expanduser(source))
    origin = Source(path.absolute().parent, str(path), file=path.absolute())
    if is_hdf5(path):
        keys, text, tables, digests = read_input(path)
        return keys, replace(origin, text=text, tables=tables, digests=digests)
    keys, text = read_toml(path)
    return keys, replace(origin, text=text)


def _read(keys: Mapping[str, Any], source: Source) -> Run:
    check_keys(keys, KEYS)
    entries, spacetime = _entries(keys.get("mode")), _spacetime(keys, source.folder)
    domain = domain_of(spacetime)
    named, scanned = (table(key, keys.get(key, {})) for key in ("parameters", "scan"))
    formulas = [spacetime.formulas, entries, named, _formula_keys(keys, domain, [*named, *scanned])]
    used = names_in(formulas) if named or scanned else set()
    parameters = {name: formula(f"the parameter {name}", value) for name, value in named.items()}
    stored = source.file and is_hdf5(source.file)  # then it has numbers where parameters stood
    for name in (name for name in named if not stored and canonical_name(name) not in used):
        if (key := name.lower()) in KEYS and (key not in settings.KEYS or settings.applies(key, domain)):
            raise InputError(f"{name} {_STRAY.format('[parameters]')}")
        raise InputError(f"no formula uses the parameter {name!r}, so it has no effect.{suggest(name, used)}")
    run = Run(source, keys, spacetime, entries, parameters, read_scan(scanned, used))
    _ = run.gauge, run.options  # reading them checks them
    return run


def _entries(given: object) -> list[Mapping[str, Any]]:
    entries = [given] if isinstance(given, Mapping) else given
    if not (isinstance(entries, list) and entries and all(isinstance(e, Mapping) for e in entries)):
        raise InputError("a run needs data: one [[mode]] table or more, with l, m and a wave such as strain")
    for stray in (key for entry in entries for key in entry if key in KEYS):
        raise InputError(f"{stray} {_STRAY.format('[[mode]]')}")
    return entries


def _spacetime(keys: Mapping[str, Any], folder: Path) -> Spacetime:
    """The run's background, or on flat space its gauge: a table, a Gauge, or a name to seek from `folder`."""
    if keyword(str(given := keys.get("background", "minkowski"))) != "minkowski":
        own = given if isinstance(given, Background) else as_background(given, folder)
        if own == Background("static"):
            raise InputError('give its F, as in background = { F = "1 - 2*M/r + Q^2/r^2" }')
        if keys.get("gauge", own) != own:
            raise InputError("gauge does not apply to a background, which has its own: drop it")
        return own
    if "gauge" not in keys:
        raise InputError(
            f"a run needs a gauge: {', '.join(gauge_names(folder))}, or a table with family and "
            f'kappa. For a black hole, write background = "{BACKGROUNDS[0]}" instead'
        )
    if isinstance(keys["gauge"], Gauge | str | os.PathLike):
        return as_gauge(keys["gauge"], folder)
    with at("gauge"):
        return gauge_from_table(table("if it is no name, it", keys["gauge"]))


def _formula_keys(keys: Mapping[str, Any], domain: Domain, parameters: Collection[str]) -> dict[str, Any]:
    """The keys that may be formulas, such as `mass`. A parameter of that name stands in for each."""
    names = [name for name, key in settings.KEYS.items() if key.formula and settings.applies(name, domain)]
    return {name: keys.get(name, name) for name in names if name in keys or name in parameters}


def scan_runs(run: Run) -> list[Run]:
    """One run for each combination of the scanned values; without a scan, the run itself."""
    runs = []
    for label, values in combinations(run.scan).items():
        source = replace(run.source, name=f"{run.source.name} ({label})".strip())
        keys = {**run.keys, "scan": {}, "parameters": run.parameters | values}
        runs.append(replace(run, source=source, keys=keys, parameters=keys["parameters"], scan={}))
    return runs if run.scan else [run]
