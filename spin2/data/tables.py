"""The tables of a run: read once, and kept for its result, which can then be repeated without them."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.values import at

Samples = tuple[Real, Complex]

# In "data\new.csv", TOML has taken \n for a line end.
_FROM_WINDOWS = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})
_FILE_NAME = re.compile(r"\.(asc|bz2|csv|dat|gz|h5|hdf5|npy|npz|tsv|txt|xz)(/|$)|\w/$", re.I)


def is_table(given: object) -> bool:
    """Whether the value of `strain`, `news` or `weyl` stands for samples, not for a formula or function."""
    if isinstance(given, str):
        return bool(_FILE_NAME.search(given.strip()))
    is_data = np.iterable(given) or isinstance(given, os.PathLike) or is_dataclass(given)  # as a Waveform is
    return is_data and not callable(given)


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

    def waves(self, given: Any, quantity: str) -> tuple[dict[Any, Samples], str]:
        """The time series, by mode, that a quantity's value stands for; and their convention in words."""
        given = self._named(given, quantity)
        start, series = _wave_source(given, quantity), {}
        if not any(source.startswith(start) for source in self.kept):
            self._keep(start, given, quantity)
        for source in (source for source in self.kept if source.startswith(start)):
            *_, mode, convention = json.loads(source)
            series[mode and tuple(mode)] = self.tables[source] = self.kept[source]
        return dict(sorted(series.items())), convention

    def storable(self, keys: Mapping[str, Any], domain: Domain) -> dict[str, Any]:
        """A mode's keys with names or arrays in place of other objects, so that a result can keep them."""
        plain = dict(keys)
        for quantity in (name for name in domain.field.quantities if is_table(keys.get(name))):
            with at(quantity):
                plain[quantity] = self._named(keys[quantity], quantity)
        if hasattr(keys.get("table"), "to_numpy"):
            from spin2.io.tables.reading import object_table

            plain["table"] = list(object_table(keys["table"], domain.coordinate))
        if isinstance(pieces := keys.get("pieces"), list):
            plain["pieces"] = [self.storable(p, domain) if isinstance(p, Mapping) else p for p in pieces]
        return plain

    def _named(self, given: Any, quantity: str) -> Any:
        """The value itself if it names files. Arrays and other objects are kept as if they were one."""
        if _names_files(given):
            return given
        name = {"file": f"samples {len(self.kept) + 1}"}
        self._keep(_wave_source(name, quantity), given, quantity)
        return name

    def _keep(self, start: str, given: Any, quantity: str) -> None:
        from spin2.io.tables.waves import Waves, read_waves

        if quantity in getattr(given, "quantities", ()):
            rows = zip(map(tuple, given.modes.tolist()), given.quantities[quantity], strict=True)
            series: Any = {mode: read_waves((given.time, row), quantity).series[None] for mode, row in rows}
            waves = Waves(series, f"the modes of an {given.direction} waveform, as they stand")
        elif is_dataclass(given):
            raise InputError(f"a {type(given).__name__} has no {quantity}: take `spin2.waveform` of a result")
        else:
            waves = read_waves(given, quantity, self._locate)
        self.paths += waves.files
        for mode, table in waves.series.items():
            self.kept[f"{start} {json.dumps(mode)}, {json.dumps(waves.convention)}]"] = table

    def _locate(self, name: str | Path) -> Path:
        path = self.folder / Path(name).expanduser()
        if not os.path.exists(path):
            path = self.folder / Path(str(name).translate(_FROM_WINDOWS)).expanduser()
        self.paths += [file for file in (path, *path.parents) if os.path.isfile(file)][:1]
        return path


def _wave_source(given: Any, quantity: str) -> str:
    """The start of the JSON under which each mode is kept. Its mode and conventions follow."""
    return json.dumps([given, quantity], sort_keys=True, default=str)[:-1] + ","
