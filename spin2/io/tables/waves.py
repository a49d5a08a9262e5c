"""A strain, news or Weyl scalar against time, from whatever a user has: a table, restarts, or many modes."""

import glob
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from spin2.errors import InputError
from spin2.io.tables.binary import object_columns
from spin2.io.tables.files import one_table, open_tables, split_dataset
from spin2.io.tables.modes import (
    Mode,
    Waves,
    files_at_radius,
    multipole_files,
    read_modes,
    time_series,
    toolkit_waves,
)
from spin2.io.tables.reading import Samples, join_segments
from spin2.values import at, check_keys, flag, number

WAVE_KEYS = ("file", "columns", "dataset", "decimal", "polar", "radius")
_TOOLKIT_HDF5 = "mp_psi4.h5"


def read_waves(given: Any, quantity: str, locate: Callable[[Any], Path] = Path) -> Waves:
    """The time series of `quantity`, which is "strain", "news" or "weyl", in the conventions of a Waveform.

    `given` is a mapping of WAVE_KEYS, a path, arrays, or a pandas object. Its `file` is a name, a pattern
    with *, a simulation's folder, or a list of these: restart segments, of which the later wins.
    `locate` turns such a name into a path.
    """
    options = dict(given) if isinstance(given, Mapping) else {"file": given}
    check_keys(options, WAVE_KEYS)
    if (source := options.pop("file", None)) is None:
        raise InputError(f'the table needs a file, as in {quantity} = {{ file = "wave.csv" }}')
    if options.get("polar") is not None:
        options["polar"] = flag("polar", options["polar"])
    if options.get("radius") is not None:
        options["radius"] = number("radius", options["radius"])
    note = ""
    names = source if isinstance(source, list | tuple) and source else [source]
    if all(isinstance(name, str | os.PathLike) for name in names):
        parts = _read_files(paths := [locate(name) for name in names], quantity, options)
        for hit in multipole_files(paths).values():
            note = (
                "taken as it stands. The Einstein Toolkit's Psi_4 = +h'' has the other sign, and lacks the "
                f"factor R: radius = {hit[3]} beside the file converts it"
            )
    else:
        table = object_columns(source)
        parts = [Waves({None: time_series(table, quantity, options.get("columns"), options.get("polar"))})]
    return Waves(_joined(parts), parts[0].convention or note)


def _joined(parts: Sequence[Waves]) -> dict[Mode | None, Samples]:
    modes = {mode for part in parts for mode in part.series}
    if not modes:
        raise InputError("it has no mode with l of 2 or more")
    if len({part.convention for part in parts}) > 1:
        raise InputError("these files are not restarts of one output: they differ in their format or radius")
    series: dict[Mode | None, Samples] = {}
    for mode in sorted(modes, key=lambda mode: mode or ()):
        with at(f"l = {mode[0]}, m = {mode[1]}" if mode else ""):
            if mode and abs(mode[1]) > mode[0]:
                raise InputError("there is no such mode")
            series[mode] = join_segments([part.series[mode] for part in parts if mode in part.series])
    return series


def _expanded(path: Path) -> list[Path]:
    """The files of a pattern or of a simulation's folder, in the order of their names."""
    if "*" in str(path) and not os.path.lexists(path):
        pattern = "*".join(map(glob.escape, str(path).split("*")))
        if not (paths := sorted(map(Path, glob.glob(pattern)))):
            raise InputError(f"no file matches {path}")
        return [file for match in paths for file in _expanded(match)]
    if not os.path.isdir(path):
        return [path]
    files = sorted(file for depth in range(4) for file in path.glob("*/" * depth + "*[pP]si4*"))
    if paths := [file for file in files if file.name.lower() == _TOOLKIT_HDF5] or [*multipole_files(files)]:
        return paths
    raise InputError(f"the folder {path} has no mp_Psi4.h5, and no files like mp_Psi4_l2_m2_r100.00.asc")


def _names_modes(path: Path) -> bool:
    return os.path.isdir(path) or bool(re.search(r"(_[lm]|psi4r?_?)\*", path.name.lower()))


def _read_files(given: Sequence[Path], quantity: str, options: Mapping[str, Any]) -> list[Waves]:
    paths = [file for path in given for file in _expanded(path)]
    labels = {hit.groups() for hit in multipole_files(paths).values()}
    whole = len(labels) > 1 or options.get("radius") is not None or any(map(_names_modes, given))
    if not (whole and len(multipole_files(paths)) == len(set(paths))):
        return [_read_file(path, quantity, **options) for path in paths]
    modes, radius = files_at_radius(paths, quantity, options.get("radius"))
    table = {"columns": [1, 2, 3], "polar": False, **options, "radius": None}
    return [
        toolkit_waves({mode: _read_file(path, quantity, **table).series[None]}, radius)
        for path, mode in modes.items()
    ]


def _read_file(
    path: Path,
    quantity: str,
    columns: Any = None,
    dataset: Any = None,
    decimal: Any = None,
    polar: Any = None,
    radius: float | None = None,
) -> Waves:
    file, dataset = split_dataset(path, dataset)
    with open_tables(file, decimal) as content:
        waves = read_modes(content, dataset, file.name, quantity, radius) if columns is None else None
        if radius is not None and (waves is None or "Toolkit" not in waves.convention):
            raise InputError("radius chooses among the Einstein Toolkit's radii, and this is not its output")
        return waves or Waves({None: time_series(one_table(content, dataset), quantity, columns, polar)})
