"""A run made ready to evolve: its data sets in blocks, its settings, and what its result will say of it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from spin2 import __version__
from spin2.data.in_time.placing import TimeFrame
from spin2.data.in_time.wave import Wave
from spin2.data.keys import MAX_MODES, Context
from spin2.data.sets import DataSet, placed, read_mode, time_frame, zero_data
from spin2.data.tables import TableReader
from spin2.errors import InputError
from spin2.evolve.block import missing_partners
from spin2.evolve.limits import check_reach
from spin2.evolve.settings import Settings
from spin2.io.results.stored_run import Header, as_json, header_of
from spin2.outputs import digest
from spin2.run.reading import Run
from spin2.values import at

WITHOUT_EFFECT = ("threads", "checkpoint_seconds")  # on the result: a resumed run may change them
FEW_MODES = 8  # with more, by default fewer slices are kept: each mode's take 10 MB
MANY_MODES, SQUARE = 21, 301  # the slices then; and else, of a method that keeps so many by so many events
AFTERMATH = 300  # masses from the end of the wave to the default `until`, in which the ringing falls by 1e-11


@dataclass(frozen=True)
class Plan:
    """All that the tasks of one run need."""

    run: Run
    settings: Settings
    data: tuple[DataSet, ...]  # in the order of the result's modes
    frame: TimeFrame
    entries: list[dict[str, Any]]  # the [[mode]] tables, as a result can keep them
    reader: TableReader
    notes: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.run.source.name

    def label(self, number: int) -> str:
        """Of a block, for messages."""
        return f"{self.name}: {self.settings.integrator.block} = {number}".removeprefix(": ")

    @property
    def inputs(self) -> list[Path]:
        """The files that it was read from."""
        return [*self.reader.paths, *filter(None, [self.run.source.file])]

    @property
    def modes(self) -> list[tuple[int, int]]:
        return [(data.l, data.m) for data in self.data]

    @cached_property
    def blocks(self) -> dict[int, tuple[DataSet, ...]]:
        """The data sets that evolve together, by the number that they share, ascending."""
        shared = self.settings.integrator.block
        numbers = sorted({abs(getattr(data, shared)) for data in self.data})
        return {n: tuple(data for data in self.data if abs(getattr(data, shared)) == n) for n in numbers}

    @cached_property
    def header(self) -> Header:
        """What its result says of it. The fingerprint is the same for two runs only if the result is."""
        gauge, source, options = self.settings.gauge, self.run.source, self.settings.as_keys()
        parameters = dict(gauge.parameters) | self.run.parameters
        keys = {**gauge.keys, **options, "parameters": parameters, "mode": self.entries}
        text, arrays = as_json({key: value for key, value in keys.items() if key not in WITHOUT_EFFECT}, True)
        fingerprint = hashlib.sha256(f"{__version__} {text}".encode())
        for array in [*arrays, *self._samples('"$callable"' in text)]:
            fingerprint.update(array.tobytes())
        return header_of(
            gauge,
            keys,
            self.reader.tables,
            run_file=source.text,
            settings=options,
            fingerprint=fingerprint.hexdigest()[:20],
            sources=sorted({*source.digests, *map(digest, set(self.reader.paths))}),
            time_origin=self.frame.origin,
            time_unit=self.frame.unit,
        )

    def _samples(self, of_functions: bool) -> Iterator[np.ndarray]:
        """What the keys only name: tables, and functions, which are known only by their values."""
        yield from (column for table in self.reader.tables.values() for column in table)
        for data in self.data if of_functions else ():
            yield data(np.append(np.linspace(0, self.settings.extent, 1009), data.probes))
            yield from (np.array(data.wave.edges), data.wave(data.wave.edges)) if data.wave else ()


def mode_name(data: DataSet | Wave) -> str:
    """For messages: "mode (l, m) = (2, 0)"."""
    return f"mode (l, m) = ({data.l}, {data.m})"


def plan_data(run: Run) -> Plan:
    """The plan for the data alone, which may be singular."""
    with at(run.source.name):
        return _with_defaults(_read_data(run))


def plan_evolution(run: Run) -> Plan:
    """The plan for data that can be evolved, with the modes that a reflecting wall or a black hole adds."""
    with at(run.source.name):
        plan = _read_data(run)
        settings, given = plan.settings, plan.modes
        for data in plan.data:
            with at(mode_name(data)):
                data.require_evolvable()
        check_reach(settings, max(given)[0])
        if settings.wall == "exact" and not any(data.wall for data in plan.data):
            raise InputError("boundary = 'exact' needs data from an exact solution")
        mirror = "wall" if settings.wall else "hole"
        added = [zero_data(settings.domain, *x) for x in missing_partners(given) * settings.mixes_orders]
        notes = [f"{mode_name(one)} was added: the {mirror} reflects m = {-one.m} into it" for one in added]
        return _with_defaults(replace(plan, data=(*plan.data, *added), notes=(*notes, *plan.notes)))


def _read_data(run: Run) -> Plan:
    settings, reader = Settings(run.gauge, **run.options), TableReader(run.source.folder, run.source.tables)
    if settings.domain.given:  # then F sets the mass
        settings = replace(settings, mass=settings.domain.hole.mass)
        if run.options.get("mass", settings.mass) != settings.mass:
            raise InputError(f"F gives this hole the mass {settings.mass:g}: drop the key mass")
    context = Context(settings.domain, settings.rhat_max, settings.boundary, reader, run.parameters)
    modes: dict[tuple[int, int], tuple[int, DataSet | Wave]] = {}
    entries, data = [], []
    for number, entry in enumerate(run.entries, 1):
        with at(f"[[mode]] {number}"):
            entries.append(reader.storable(entry, settings.domain))
            for mode in read_mode(entries[-1], context):
                if earlier := modes.get((mode.l, mode.m)):
                    raise InputError(f"{mode_name(mode)} is given twice, here and in [[mode]] {earlier[0]}")
                modes[mode.l, mode.m] = number, mode
        if len(modes) > MAX_MODES:
            raise InputError(f"a run has at most {MAX_MODES:,} modes")
    if not modes:
        raise InputError(f"its data have no mode with l >= {settings.field.l_min}")
    given = {part: run.options[key] for part in ("origin", "unit") if (key := f"time_{part}") in run.options}
    frame = replace(time_frame([mode for _, mode in modes.values()], context), **given)
    for number, mode in modes.values():
        with at(f"[[mode]] {number}"):
            data.append(placed(mode, frame, context))
    notes = list(dict.fromkeys(note for one in data if one.wave for note in one.wave.source))
    if frame != TimeFrame():
        notes.append(
            f"the stored t, r and fields have your time {frame.origin:.15g} as their origin, and "
            f"{frame.unit:.15g} as their unit of length; waveforms are in your own time"
        )
    return Plan(run, settings, tuple(data), frame, entries, reader, tuple(notes))


def _with_defaults(plan: Plan) -> Plan:
    """With the defaults that depend on the data: on the number of modes, and on when they come in."""
    settings, few = plan.settings, len(plan.data) <= FEW_MODES
    slices = MANY_MODES if not few else SQUARE if settings.integrator.square else settings.slices
    defaults: dict[str, Any] = {"slices": slices}
    if settings.takes("until"):
        starts, ends = zip(*(data.wave.span for data in plan.data if data.wave), strict=True)
        defaults |= {"arrival": float(min(starts)), "until": float(max(ends) + AFTERMATH * settings.mass)}
        if settings.until is not None and settings.until <= min(starts):
            raise InputError(
                f"until = {settings.until:g} lies before the wave arrives, at v = {min(starts):.6g}. "
                f"It has come in by {max(ends):.6g}: raise until, or leave it out"
            )
    return replace(plan, settings=replace(settings, **defaults | plan.run.options))
