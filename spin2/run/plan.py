"""A run made ready to evolve: its data sets, its settings and what its result will say of it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spin2 import __version__
from spin2.arrays import Complex, Real
from spin2.data.keys import MAX_MODES
from spin2.data.sets import DataSet, data_sets, zero_data
from spin2.errors import InputError
from spin2.evolve.limits import check_settings
from spin2.evolve.problem import ModeData, Settings
from spin2.io.results.stored_run import StoredRun, store_run
from spin2.io.results.writing import Header
from spin2.run.reading import Run
from spin2.run.settings import settings_keys, sized_for
from spin2.values import at

# In "data\new.csv", TOML has taken \n for a line end.
FROM_WINDOWS = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})
WITHOUT_EFFECT = ("threads", "checkpoint_seconds")  # on the result: a resumed run may change them


@dataclass(frozen=True)
class Plan:
    """All that the tasks of one run need. Nothing after it looks at the run's keys."""

    name: str
    settings: Settings
    data: tuple[DataSet, ...]  # in the order of the result's modes
    notes: tuple[str, ...]
    header: Header
    inputs: tuple[Path, ...]  # the files that it was read from

    @property
    def degrees(self) -> list[int]:
        return sorted({data.l for data in self.data})

    def of_degree(self, l: int) -> tuple[DataSet, ...]:
        return tuple(data for data in self.data if data.l == l)


class TableReader:
    """Reads a run's tables, and keeps them for its result."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.tables: dict[str, tuple[Real, Complex]] = {}
        self.paths: list[Path] = []

    def __call__(self, name: str | Path, coordinate: str, **options: Any) -> tuple[Real, Complex]:
        source = json.dumps([name, options], sort_keys=True, default=str)  # results store a table under this
        if source not in self.tables:
            kept = self.run.tables.get(source)
            self.tables[source] = kept or self.read(name, options | {"coordinate": coordinate})
        return self.tables[source]

    def read(self, name: str | Path, options: Mapping[str, Any]) -> tuple[Real, Complex]:
        from spin2.io.tables.reading import read_table

        path = self.run.folder / Path(name).expanduser()
        if not path.exists():
            path = self.run.folder / Path(str(name).translate(FROM_WINDOWS)).expanduser()
        self.paths.append(path)
        return read_table(path, **options)


def plan_data(run: Run) -> Plan:
    """The plan for the data alone, which may be singular."""
    with at(run.name):
        reader = TableReader(run)
        return _plan(run, reader, _given_data(run, reader), [])


def plan_evolution(run: Run) -> Plan:
    """The plan for data that can be evolved, with the modes that a reflecting wall adds."""
    with at(run.name):
        reader = TableReader(run)
        given = _given_data(run, reader)
        for data in given:
            with at(mode_name(data)):
                data.require_evolvable()
        reflects = run.settings.wall == "reflect"
        return _plan(run, reader, given, _partners(given) if reflects else [])


def mode_name(data: DataSet) -> str:
    """For messages: "mode (l, m) = (2, 0)"."""
    return f"mode (l, m) = ({data.l}, {data.m})"


def waves_of(data: Sequence[DataSet]) -> list[ModeData]:
    """What a method needs of each data set."""
    return [ModeData(mode.m, mode, mode.wall, mode.breaks, mode.probes) for mode in data]


def _given_data(run: Run, reader: TableReader) -> list[DataSet]:
    outline = run.settings
    check_settings(outline, 2)  # before the data, which may be slow, and which rely on rhat_max
    context = outline.gauge.family, outline.rhat_max, outline.boundary, run.parameters
    given: dict[tuple[int, int], tuple[int, DataSet]] = {}
    for number, entry in enumerate(run.entries, 1):
        with at(f"[[mode]] {number}"):
            for data in data_sets(entry, *context, read_table=reader):
                if earlier := given.get((data.l, data.m)):
                    raise InputError(f"{mode_name(data)} is given twice, here and in [[mode]] {earlier[0]}")
                given[data.l, data.m] = number, data
        if len(given) > MAX_MODES:
            raise InputError(f"a run has at most {MAX_MODES:,} modes")
    if not given:
        raise InputError("its data have no mode with l >= 2")
    return [data for _, data in given.values()]


def _partners(given: list[DataSet]) -> list[DataSet]:
    """The reflecting wall conjugates, and so sends a wave of m back as one of -m."""
    present = {(data.l, data.m) for data in given}
    return [zero_data(data.family, data.l, -data.m) for data in given if (data.l, -data.m) not in present]


def _plan(run: Run, reader: TableReader, given: list[DataSet], partners: list[DataSet]) -> Plan:
    data, gauge = (*given, *partners), run.gauge
    settings = sized_for(run.settings, run.options, len(data))
    check_settings(settings, max(d.l for d in data))
    options, parameters = settings_keys(settings), dict(gauge.parameters) | run.parameters
    formulas = {"family": gauge.family, "kappa": gauge.kappa, "f": gauge.f, "name": gauge.name}
    stored = store_run(
        {"gauge": formulas, **options, "parameters": parameters, "mode": run.entries}, reader.tables
    )
    header = Header(
        gauge, options, parameters, run.text or stored.keys, stored, _fingerprint(stored, settings, given)
    )
    notes = tuple(f"{mode_name(d)} was added: the wall reflects m = {-d.m} into it" for d in partners)
    return Plan(run.name, settings, data, notes, header, (*reader.paths, *filter(None, [run.file])))


def _fingerprint(stored: StoredRun, settings: Settings, given: list[DataSet]) -> str:
    """The same for two runs only if they have the same result."""
    keys = {key: value for key, value in json.loads(stored.keys).items() if key not in WITHOUT_EFFECT}
    arrays = [*stored.arrays, *(column for table in stored.tables.values() for column in table)]
    if '"$callable"' in stored.keys:  # a function is known only by its values
        grid = np.linspace(0, settings.extent, 1009)
        arrays += [data(grid) for data in given]
    digest = hashlib.sha256(json.dumps([__version__, keys], sort_keys=True).encode())
    for array in arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()[:20]
