"""A wave against time, from whatever a user has: a table, restarts, or another code's modes."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from spin2.errors import InputError
from spin2.io.tables.binary import about, array_columns, object_columns, under
from spin2.io.tables.catalogs import catalog_tables, tables_of_modes
from spin2.io.tables.columns import Columns, choose_columns
from spin2.io.tables.files import Content, files_of, one_table, open_tables, split_dataset
from spin2.io.tables.names import plain
from spin2.io.tables.reading import Samples, join_restarts, ordered_samples
from spin2.io.tables.sources import (
    CORE,
    SPECTRE,
    SPECTRE_COLUMN,
    Mode,
    Source,
    choose,
    conversion,
    identify,
    name_of,
)
from spin2.values import at, check_keys, flag, integer, number

_READERS = {"radius": number, "sign": integer, "raw": flag}
WAVE_KEYS = ("file", "columns", "dataset", "decimal", "polar", *_READERS)


@dataclass(frozen=True)
class Waves:
    """Time series of one quantity, in the conventions of a Waveform. An unknown mode has the key None."""

    series: Mapping[Mode | None, Samples]
    convention: str = ""  # what was taken from the files, and with what sign and factor
    files: Sequence[Path] = ()


def read_waves(given: Any, quantity: str, locate: Callable[[Any], Path] = Path) -> Waves:
    """The time series of `quantity`, which is one of a Field's.

    `given` is a mapping of WAVE_KEYS, a path, arrays, or a pandas object. Its `file` is a name, a pattern
    with *, a simulation's folder, or a list of these. Series of one mode are restarts, of which the later
    wins. `locate` turns such a name into a path.
    """
    keys = dict(given) if isinstance(given, Mapping) else {"file": given}
    check_keys(keys, WAVE_KEYS)
    keys |= {key: read(key, keys[key]) for key, read in _READERS.items() if keys.get(key) is not None}
    if (source := keys.get("file")) is None:
        raise InputError(f'the table needs a file, as in {quantity} = {{ file = "wave.csv" }}')
    if keys.get("sign") not in (None, 1, -1) or (keys.get("sign") and keys.get("raw")):
        raise InputError("sign is 1 if the file has Psi_4 = -h'', or -1 for +h'', and does not go with raw")
    names = source if isinstance(source, list | tuple) and source else [source]
    if hasattr(source, "LM"):  # sxs's WaveformModes
        return _joined([_converted(one, table, quantity, keys) for _, one, table in tables_of_modes(source)])
    if not all(isinstance(name, str | os.PathLike) for name in names):
        return _joined([_converted(Source(), object_columns(source), quantity, keys)])
    places = [split_dataset(path, keys.get("dataset")) for name in names for path in files_of(locate(name))]
    sources = {place: identify(name_of(place[0])) for place in places}
    if all(one.mode for one in sources.values()):  # their names tell which need not be opened
        places = list(choose(sources, quantity, keys.get("radius")))
    parts = []
    for file, dataset in places:
        with open_tables(file, keys.get("decimal")) as content:
            for name, one, table in _tables(content, file, dataset, quantity, keys.get("radius")):
                with at(name):
                    parts.append(_converted(one, table, quantity, keys))
    return replace(_joined(parts), files=[file for file, _ in places])


def _tables(
    content: Content, path: Path, dataset: str | None, quantity: str, radius: float | None
) -> Iterator[tuple[str, Source, Columns]]:
    """The datasets of one output's modes, with their names, or else the file's one table."""
    items = {} if isinstance(content, Columns) else under(content, dataset)
    if tables := catalog_tables(path, items, quantity):
        yield from tables
        return
    file = name_of(path)
    sources = {key: identify(file, key, about(item)) for key, item in items.items() if item.ndim == 2}
    if known := {key: one for key, one in sources.items() if one.code or identify(key).mode}:
        for key, one in choose(known, quantity, radius).items():
            yield key, one, array_columns(items[key], by_rows=bool(one.code))
    else:
        table = one_table(content, dataset)
        sources = {"": identify(file, dataset or "", {"header": table.header})}
        yield "", choose(sources, quantity, radius)[""], table


def _converted(source: Source, table: Columns, quantity: str, keys: Mapping[str, Any]) -> Waves:
    factor, words = 1.0, "the file's numbers, as they stand"
    if not keys.get("raw"):
        factor, words = conversion(source, table, quantity, keys.get("sign"))
        if source.code == CORE and keys.get("columns") not in (None, [1, 2, 3]):
            raise InputError("CoRe's wave is in the columns 1, 2 and 3. Others need raw = true.")
    series = {}
    for mode, part, columns in _modes(source, table, keys.get("columns")):
        polar = keys.get("polar", False if source.code and "columns" not in keys else None)
        time, values = choose_columns(part, quantity, "time", columns, polar)
        try:
            series[mode] = ordered_samples(time, factor * values, part.place)
        except InputError:
            if source.code != SPECTRE:  # which may write its rows as they are finished
                raise
            last = len(time) - 1 - np.unique(time[::-1], return_index=True)[1]
            series[mode] = ordered_samples(time[last], factor * values[last], part.rows(last).place)
    return Waves(series, words)


def _modes(source: Source, table: Columns, columns: Any) -> Iterator[tuple[Mode | None, Columns, Any]]:
    """Each mode of a table, with its rows and its columns."""
    names = [plain(name).replace("ell", "l") for name in table.names]
    if source.code == SPECTRE:
        time = names.index("time") + 1 if "time" in names else 1
        for hit in filter(None, map(SPECTRE_COLUMN.fullmatch, table.names)):
            own = [time, hit[0], hit[0].replace("Real", "Imag")]
            if columns is None or table.numbered(columns)[1] == table.numbered(own)[1]:
                yield (int(hit[1]), int(hit[2])), table, columns or own
    elif names.count("l") == names.count("m") == 1:  # as in our own CSV
        labels = np.array([table.read(names.index(name)).real for name in "lm"]).T
        if not (np.abs(labels) < 1e6).all() or (labels % 1).any():
            raise InputError("its columns l and m must hold whole numbers")
        for l, m in np.unique(labels, axis=0):
            yield (int(l), int(m)), table.rows(np.flatnonzero((labels == (l, m)).all(axis=1))), columns
    else:
        by_place = source.code and columns is None and not table.names
        yield source.mode, table, [1, 2, 3] if by_place else columns


def _joined(parts: Sequence[Waves]) -> Waves:
    modes = {mode for part in parts for mode in part.series}
    if not modes:
        raise InputError("these columns hold no mode")
    if len({part.convention for part in parts}) > 1 or (None in modes and len(modes) > 1):
        raise InputError("these files are not restarts of one output: their formats, names or radii differ")
    peak = max(abs(values).max() for part in parts for _, values in part.series.values())
    series: dict[Mode | None, Samples] = {}
    for mode in sorted(modes, key=lambda mode: mode or ()):
        with at(f"l = {mode[0]}, m = {mode[1]}" if mode else ""):
            if mode and abs(mode[1]) > mode[0]:
                raise InputError("there is no such mode")
            series[mode] = join_restarts([part.series[mode] for part in parts if mode in part.series], peak)
    return Waves(series, parts[0].convention)
