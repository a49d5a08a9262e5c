"""A run made ready to evolve: its data sets, its settings and what its result will say of it."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spin2 import __version__
from spin2.data.keys import MAX_MODES, Context
from spin2.data.sets import DataSet, placed, read_mode, time_frame, zero_data
from spin2.data.solvers.from_wave import TimeFrame
from spin2.data.tables import TableReader
from spin2.errors import InputError
from spin2.evolve.block import missing_partners
from spin2.evolve.limits import check_settings
from spin2.evolve.problem import Settings
from spin2.io.results.stored_run import StoredRun, store_run
from spin2.io.results.writing import Header
from spin2.run.reading import Run
from spin2.run.settings import settings_keys, sized_for, timed_for
from spin2.values import at
from spin2.waveforms.ingoing.wave import IngoingWave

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


@dataclass(frozen=True)
class _Given:
    """A run's own data sets, and what its result keeps of their source."""

    data: list[DataSet]
    frame: TimeFrame
    entries: list[dict[str, Any]]
    reader: TableReader


def plan_data(run: Run) -> Plan:
    """The plan for the data alone, which may be singular."""
    with at(run.name):
        return _plan(run, _given_data(run), [])


def plan_evolution(run: Run) -> Plan:
    """The plan for data that can be evolved, with the modes that a reflecting wall or a black hole adds."""
    with at(run.name):
        given = _given_data(run)
        for data in given.data:
            with at(mode_name(data)):
                data.require_evolvable()
        added = missing_partners([(d.l, d.m) for d in given.data]) if run.settings.mixes_orders else []
        return _plan(run, given, [zero_data(given.data[0].family, *mode) for mode in added])


def mode_name(data: DataSet | IngoingWave) -> str:
    """For messages: "mode (l, m) = (2, 0)"."""
    return f"mode (l, m) = ({data.l}, {data.m})"


def _given_data(run: Run) -> _Given:
    settings, reader, entries = run.settings, TableReader(run.folder, run.tables), []
    check_settings(settings, 2)  # before the data, which may be slow, and which rely on rhat_max
    context = Context(settings.domain, settings.rhat_max, settings.boundary, reader, run.parameters)
    modes: dict[tuple[int, int], tuple[int, DataSet | IngoingWave]] = {}
    for number, entry in enumerate(run.entries, 1):
        with at(f"[[mode]] {number}"):
            entries.append(reader.storable(entry, settings.domain.coordinate))
            for mode in read_mode(entries[-1], context):
                if earlier := modes.get((mode.l, mode.m)):
                    raise InputError(f"{mode_name(mode)} is given twice, here and in [[mode]] {earlier[0]}")
                modes[mode.l, mode.m] = number, mode
        if len(modes) > MAX_MODES:
            raise InputError(f"a run has at most {MAX_MODES:,} modes")
    if not modes:
        raise InputError("its data have no mode with l >= 2")
    frame, data = replace(time_frame([mode for _, mode in modes.values()], context), **run.time_frame), []
    for number, mode in modes.values():
        with at(f"[[mode]] {number}"):
            data.append(placed(mode, frame, context))
    return _Given(data, frame, entries, reader)


def _plan(run: Run, given: _Given, partners: list[DataSet]) -> Plan:
    data, gauge, frame, reader = (*given.data, *partners), run.gauge, given.frame, given.reader
    settings = sized_for(run.settings, run.options, len(data))
    check_settings(settings, max(d.l for d in data))
    if settings.domain.has_horizon:
        settings = timed_for(settings, [mode.wave.span for mode in given.data if mode.wave])
    options, parameters = settings_keys(settings), dict(gauge.parameters) | run.parameters
    times = {f"time_{name}": value for name, value in run.time_frame.items()}
    stored = store_run(
        {**gauge.keys, **options, **times, "parameters": parameters, "mode": given.entries},
        reader.tables,
    )
    fingerprint = _fingerprint(stored, settings, given.data)
    header = Header(
        gauge, options, parameters, run.text or stored.keys, stored, fingerprint, frame.origin, frame.unit
    )
    mirror = "wall" if settings.wall else "hole"
    notes = tuple(f"{mode_name(d)} was added: the {mirror} reflects m = {-d.m} into it" for d in partners)
    notes += tuple(dict.fromkeys(note for d in given.data if d.wave for note in d.wave.source))
    if frame != TimeFrame():
        notes += (
            f"the stored t, r and fields have your time {frame.origin:.15g} as their origin, and "
            f"{frame.unit:.15g} as their unit of length; waveforms are in your own time",
        )
    return Plan(run.name, settings, data, notes, header, (*reader.paths, *filter(None, [run.file])))


def _fingerprint(stored: StoredRun, settings: Settings, given: list[DataSet]) -> str:
    """The same for two runs only if they have the same result."""
    keys = {key: value for key, value in json.loads(stored.keys).items() if key not in WITHOUT_EFFECT}
    arrays = [*stored.arrays, *(column for table in stored.tables.values() for column in table)]
    if '"$callable"' in stored.keys:  # a function is known only by its values
        grid = np.linspace(0, settings.extent, 1009)
        arrays += [data(np.append(grid, data.probes)) for data in given]
        arrays += [data.wave.edges for data in given if data.wave]
        arrays += [data.wave.news(data.wave.edges) for data in given if data.wave]
    digest = hashlib.sha256(json.dumps([__version__, keys], sort_keys=True).encode())
    for array in arrays:
        digest.update(array.tobytes())
    return digest.hexdigest()[:20]
