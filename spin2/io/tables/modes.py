"""Files with many modes, brought to our conventions: R Psi_4 = -d(news)/du = -d^2(strain)/du^2."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from spin2.errors import InputError
from spin2.io.tables.binary import array_columns, legend, under
from spin2.io.tables.columns import MAX_ROWS, Columns, choose_columns
from spin2.io.tables.files import Content
from spin2.io.tables.names import plain
from spin2.io.tables.reading import Samples, ordered_samples
from spin2.values import at

Mode = tuple[int, int]

_MULTIPOLE = r"l(\d+)_m(-?\d+)_r(\d+(?:\.\d+)?)"
_MULTIPOLE_FILE = re.compile(rf"psi4r?_{_MULTIPOLE}.*\.asc(?:\.gz|\.bz2)?$", re.I)
_NRAR = re.compile(r"(?:(.*)/)?Y_l(\d+)_m([-+]?\d+)\.dat")
_NRAR_TYPES = {1: "strain", 2: "news", 3: "weyl", 17: "news"}  # the attribute DataType
_NRAR_GROUPS = ("Extrapolated_N2.dir", "OutermostExtraction.dir")  # sxs takes the former by default
_LEGEND = re.compile(r"(Real|Imag) Y_(\d+),(-?\d+)")
_NAMES = {"news": "news|hdot", "weyl": "psi4", "strain": r"strain|(?<![a-z])r?h(?:overm)?(?![a-z0-9])"}
_AS_OURS = "which has our sign, Psi_4 = -h'', and the radius scaled out"


@dataclass(frozen=True)
class Waves:
    """Time series of one quantity. A lone table has the key None, and stands as it was given."""

    series: Mapping[Mode | None, Samples]
    convention: str = ""  # what was taken from the file, and with what sign and factor


def time_series(table: Columns, quantity: str, columns: Any = None, polar: Any = None) -> Samples:
    """The samples of one table against time. A restart segment may be as short as one row."""
    return ordered_samples(
        *choose_columns(table, quantity, "time", columns, polar), table.place, (1, MAX_ROWS)
    )


def read_modes(content: Content, dataset: str | None, name: str, quantity: str, radius: Any) -> Waves | None:
    """All modes with l >= 2 in the file of this `name`, or None if it is not of a format with many."""
    if isinstance(content, Columns):
        return _long_table(content, quantity) if dataset is None else None
    items = under(content, dataset)
    if dataset in items and not _has_legend(items[dataset]):
        return None
    if multipoles := {key: hit for key in items if (hit := re.fullmatch(f"(?:.*/)?{_MULTIPOLE}", key))}:
        modes, radius = _at_radius(multipoles, quantity, radius)
        return toolkit_waves({modes[key]: _dataset_series(key, items[key]) for key in modes}, radius)
    if any(map(_NRAR.fullmatch, items)):
        return _nrar(items, name, quantity)
    if tables := {key: item for key, item in items.items() if _has_legend(item)}:
        return _spectre(tables, quantity)
    return None


def _dataset_series(name: str, item: Any) -> Samples:
    with at(name):
        table = array_columns(item) if item.shape[1:] != (3,) else _by_rows(item)
        return time_series(table, "", [1, 2, 3], False)


def _by_rows(item: Any) -> Columns:
    """Time, real and imaginary part, even if there are fewer rows than that."""
    if len(item) > 3:
        return array_columns(item)
    return Columns(3, (), np.array(item[()], complex).T.__getitem__)


def _require(quantity: str, held: str | None, what: str) -> None:
    if held not in (None, quantity):
        raise InputError(f"{what} holds the quantity {held}: give it under that key, not as {quantity}")


def _quantity_named(name: str) -> str | None:
    return next((quantity for quantity, words in _NAMES.items() if re.search(words, name.lower())), None)


def multipole_files(paths: Iterable[Path]) -> dict[Path, re.Match[str]]:
    """Those that are named as the Einstein Toolkit or Maya names one mode of Psi_4, with l, m and radius."""
    return {path: hit for path in paths if (hit := _MULTIPOLE_FILE.search(path.name))}


def files_at_radius(paths: Iterable[Path], quantity: str, radius: Any) -> tuple[dict[Path, Mode], float]:
    """The mode of each of the `multipole_files` at this radius, by default the largest; and that radius."""
    return _at_radius(multipole_files(paths), quantity, radius)


def _at_radius(
    hits: Mapping[Any, re.Match[str]], quantity: str, radius: Any
) -> tuple[dict[Any, Mode], float]:
    _require(quantity, "weyl", "the Einstein Toolkit's output")
    radii = sorted({float(hit[3]) for hit in hits.values()})
    nearest = radii[-1] if radius is None else min(radii, key=lambda known: abs(known - radius))
    if radius is not None and abs(nearest - radius) > 0.01:
        raise InputError(f"it has no radius {radius:g}, but {', '.join(f'{r:g}' for r in radii):.300}")
    modes = {key: (int(hit[1]), int(hit[2])) for key, hit in hits.items() if float(hit[3]) == nearest}
    return {key: mode for key, mode in modes.items() if mode[0] >= 2}, nearest


def toolkit_waves(series: Mapping[Mode, Samples], radius: float) -> Waves:
    """The Einstein Toolkit stores Psi_4 = +h'' itself, not R times it."""
    return Waves(
        {mode: (time, -radius * values) for mode, (time, values) in series.items()},
        f"the Einstein Toolkit's Psi_4 = +h'' at the radius {radius:g}, so weyl is -{radius:g} times the "
        "file's values, against its coordinate time",
    )


def _nrar(items: Mapping[str, Any], name: str, quantity: str) -> Waves:
    hits = {key: hit for key in items if (hit := _NRAR.fullmatch(key))}
    groups = sorted({hit[1] or "" for hit in hits.values()})
    preferred = [group for group in _NRAR_GROUPS if group in groups] or groups[-1:]
    radii = all(re.fullmatch(r"R\d{4}\.dir", group) for group in groups)  # of which the last is the outermost
    if len(groups) > 1 and preferred[0] not in _NRAR_GROUPS and not radii:
        raise InputError(f'choose a group, as in dataset = "{groups[0]}". It has: {", ".join(groups):.300}.')
    group = preferred[0]
    modes = {key: (int(hit[2]), int(hit[3])) for key, hit in hits.items() if (hit[1] or "") == group}
    parent = getattr(items[next(iter(modes))], "parent", None)
    kind, frame, scaled = (
        int(np.ravel(getattr(parent, "attrs", {}).get(key, default))[0])
        for key, default in (("DataType", 0), ("FrameType", 1), ("RIsScaledOut", 1))
    )
    if (kind and kind not in _NRAR_TYPES) or frame > 1 or not scaled:
        raise InputError(f"{group} is not R times a strain, news or Psi_4 in an inertial frame")
    _require(quantity, _NRAR_TYPES.get(kind) or _quantity_named(name), "this file")
    convention = f"SXS's {group or 'modes'}, {_AS_OURS}"
    dated = parent is None or "VersionHist.ver" in parent.file or "spin2_version" in parent.file.attrs
    if quantity == "strain" and not dated:
        convention += "; it has no VersionHist.ver, and SXS's strains from before that have the other sign"
    return Waves(
        {mode: _dataset_series(key, items[key]) for key, mode in modes.items() if mode[0] >= 2}, convention
    )


def _has_legend(item: Any) -> bool:
    return len(item.shape or ()) == 2 and any(map(_LEGEND.fullmatch, legend(item)))


def _spectre(tables: Mapping[str, Any], quantity: str) -> Waves:
    names = [key for key in tables if _quantity_named(key.rpartition("/")[2]) == quantity]
    if len(tables) == 1 and not re.search("psi[0-3]", (only := next(iter(tables))).lower()):
        _require(quantity, _quantity_named(only.rpartition("/")[2]), only)
        names = [only]
    if len(names) != 1:
        raise InputError(f"choose the `dataset` that holds {quantity}. It has: {', '.join(tables):.300}.")
    table = array_columns(tables[names[0]])
    time = next((i for i, label in enumerate(table.names) if plain(label) == "time"), 0)
    order = np.argsort(table.read(time).real, kind="stable")  # SpECTRE writes rows as they are finished
    table = _rows_of(table, order)
    modes = {(int(hit[2]), int(hit[3])) for hit in map(_LEGEND.fullmatch, table.names) if hit}
    series = {
        (l, m): time_series(table, quantity, [time + 1, f"Real Y_{l},{m}", f"Imag Y_{l},{m}"], False)
        for l, m in sorted(modes)
        if l >= 2
    }
    return Waves(dict(series.items()), f"SpECTRE's {names[0]}, {_AS_OURS}")


def _rows_of(table: Columns, rows: Any) -> Columns:
    return Columns(
        table.count, table.names, lambda i: table.read(i)[rows], lambda row: table.place(rows[row])
    )


def _long_table(table: Columns, quantity: str) -> Waves | None:
    """One with columns l and m, as our own CSV has."""
    names = [plain(name).replace("ell", "l") for name in table.names]
    if names.count("l") != 1 or names.count("m") != 1:
        return None
    labels = np.array([table.read(names.index(name)).real for name in "lm"]).T
    if not (np.abs(labels) < 1e6).all() or (labels % 1).any():
        raise InputError("its columns l and m must hold whole numbers")
    series = {
        (int(l), int(m)): time_series(
            _rows_of(table, np.flatnonzero((labels == (l, m)).all(axis=1))), quantity
        )
        for l, m in np.unique(labels, axis=0)
        if l >= 2
    }
    return Waves(dict(series.items()), "the modes of a table with columns l and m, as they stand")
