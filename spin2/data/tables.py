"""The tables of a run: read once, and kept for its result, which can then be repeated without them."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.in_time.wave import QUANTITIES
from spin2.errors import InputError
from spin2.values import at

if TYPE_CHECKING:
    from spin2.io.tables.waves import Waves

Samples = tuple[Real, Complex]

# In "data\new.csv", TOML has taken \n for a line end.
_FROM_WINDOWS = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})
_FILE_NAME = re.compile(r"\.(asc|bz2|csv|dat|gz|h5|hdf5|npy|npz|tsv|txt|xz)(/|$)|\w/$", re.I)


def is_table(given: object) -> bool:
    """Whether the value of `strain`, `news` or `weyl` stands for samples, not for a formula or function."""
    if isinstance(given, str):
        return bool(_FILE_NAME.search(given.strip()))
    return not callable(given) and (
        np.iterable(given) or is_dataclass(given) or isinstance(given, os.PathLike)
    )


def _names_files(given: Any) -> bool:
    source = given.get("file", "") if isinstance(given, Mapping) else given
    names = source if isinstance(source, list | tuple) and source else [source]
    return all(isinstance(name, str | os.PathLike) for name in names)


class TableReader:
    """Paths start at `folder`. `kept` are the tables of an earlier result, which take the place of files."""

    def __init__(self, folder: Path = Path(), kept: Mapping[str, Samples] | None = None) -> None:
        self.folder, self.kept = folder, dict(kept or {})
        self.tables: dict[str, Samples] = {}  # those in use, each under the JSON of what was asked for
        self.paths: list[Path] = []

    def __call__(self, name: str | Path, coordinate: str, **options: Any) -> Samples:
        """The places and values of a table of psi_0."""
        from spin2.io.tables.reading import read_table

        source = json.dumps([name, options], sort_keys=True, default=str)
        if source not in self.kept:
            self.kept[source] = read_table(self._locate(name), coordinate=coordinate, **options)
        return self.tables.setdefault(source, self.kept[source])

    def waves(self, given: Any, quantity: str) -> "Waves":
        """The time series that the value of `strain`, `news` or `weyl` stands for."""
        from spin2.io.tables.waves import Waves

        given = self._named(given, quantity)
        start = _wave_source(given, quantity)
        if not any(source.startswith(start) for source in self.kept):
            self._keep(start, self._read(given, quantity))
        self.tables |= (
            used := {source: table for source, table in self.kept.items() if source.startswith(start)}
        )
        labels = [json.loads(source)[2:] for source in used]
        series = {mode and tuple(mode): table for (mode, _), table in zip(labels, used.values(), strict=True)}
        return Waves(dict(sorted(series.items())), labels[0][1])

    def storable(self, keys: Mapping[str, Any], coordinate: str) -> dict[str, Any]:
        """A mode's keys with names or arrays in place of other objects, so that a result can keep them."""
        plain = dict(keys)
        for quantity in QUANTITIES.keys() & plain.keys():
            with at(quantity):
                plain[quantity] = (
                    self._named(keys[quantity], quantity) if is_table(keys[quantity]) else keys[quantity]
                )
        if hasattr(keys.get("table"), "to_numpy"):
            from spin2.io.tables.reading import object_table

            plain["table"] = list(object_table(keys["table"], coordinate))
        if isinstance(pieces := keys.get("pieces"), list):
            plain["pieces"] = [self.storable(p, coordinate) if isinstance(p, Mapping) else p for p in pieces]
        return plain

    def _named(self, given: Any, quantity: str) -> Any:
        """The value itself if it names files. Arrays and other objects are kept as if they were one."""
        if _names_files(given):
            return given
        name = {"file": f"samples {len(self.kept) + 1}"}
        self._keep(_wave_source(name, quantity), self._read(given, quantity))
        return name

    def _keep(self, start: str, waves: "Waves") -> None:
        self.paths += waves.files
        for mode, table in waves.series.items():
            self.kept[f"{start} {json.dumps(mode)}, {json.dumps(waves.convention)}]"] = table

    def _read(self, given: Any, quantity: str) -> "Waves":
        from spin2.io.tables.waves import Waves, read_waves

        if not is_dataclass(given):
            return read_waves(given, quantity, self._locate)
        if not all(hasattr(given, name) for name in ("modes", "time", "direction", quantity)):
            raise InputError(f"a {type(given).__name__} is no wave: take `spin2.waveform` of a result")
        wave: Any = given
        rows = zip(wave.modes.tolist(), getattr(wave, quantity), strict=True)
        series = {(l, m): read_waves((wave.time, row), quantity).series[None] for (l, m), row in rows}
        return Waves(dict(series.items()), f"the modes of an {wave.direction} waveform, as they stand")

    def _locate(self, name: str | Path) -> Path:
        path = self.folder / Path(name).expanduser()
        if not os.path.exists(path):
            path = self.folder / Path(str(name).translate(_FROM_WINDOWS)).expanduser()
        self.paths += [file for file in (path, *path.parents) if os.path.isfile(file)][:1]
        return path


def _wave_source(given: Any, quantity: str) -> str:
    """The start of the JSON under which each mode is kept. Its mode and conventions follow."""
    return json.dumps([given, quantity], sort_keys=True, default=str)[:-1] + ","
