"""The samples of one table: checked, ascending, and with restarts joined."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.io.tables.binary import object_columns
from spin2.io.tables.columns import MAX_ROWS, MIN_ROWS, Columns, choose_columns
from spin2.io.tables.files import one_table, open_tables, split_dataset

MAX_PLACES = 100_000  # of a table of psi0, each of whose samples ends a cell
LARGEST_GAP = 10  # between two restart segments, in steps
AGREEMENT = 1e-4  # of the peak: a restart repeats a run better than that, and another resolution worse

Samples = tuple[Real, Complex]  # the places or times, ascending, and the values


def read_table(path: str | os.PathLike[str], coordinate: str | None = None, **keys: Any) -> Samples:
    """psi0 from a file, against the `coordinate` "r" or "rhat", which a header must not contradict.

    The keys are those beside `file` in a run: columns, dataset, decimal and polar.
    """
    file, dataset = split_dataset(Path(path), keys.get("dataset"))
    with open_tables(file, keys.get("decimal")) as content:
        return _places(one_table(content, dataset), coordinate, keys.get("columns"), keys.get("polar"))


def object_table(given: Any, coordinate: str) -> Samples:
    """psi0 from arrays or a pandas object, as `read_table` gives it from a file."""
    return _places(object_columns(given), coordinate)


def _places(table: Columns, coordinate: str | None, columns: Any = None, polar: Any = None) -> Samples:
    samples = ordered_samples(*choose_columns(table, "psi0", coordinate, columns, polar), table.place)
    return _counted(samples, MAX_PLACES)


def _counted(samples: Samples, most: int, least: int = MIN_ROWS) -> Samples:
    """Refuse a table too short for a spline, or too long."""
    if not least <= (count := len(samples[0])) <= most:
        raise InputError(f"a table needs between {MIN_ROWS} and {most:,} samples, and this has {count:,}")
    return samples


def ordered_samples(x: Any, values: Complex, place: Callable[[int], str]) -> Samples:
    """Where a restart goes back over earlier rows, the later ones win. `place` says where a row stands."""
    _counted((x, values), MAX_ROWS, 1)  # a restart may be as short as one row
    for row in np.flatnonzero(~(np.isfinite(x) & np.isfinite(values)) | (x.imag != 0))[:1]:
        fault = "its place or time is not real" if x[row].imag else "it holds a number that is not finite"
        raise InputError(f"{place(row)}: {fault}. Mend or delete it.")
    x = np.array(x.real, float)
    rows = np.flatnonzero(np.r_[True, (x[1:] != x[:-1]) | (values[1:] != values[:-1])])  # each once
    directions = np.sign(np.diff(x[rows]))
    sense, peak = 1 if directions.sum() >= 0 else -1, abs(values).max()
    kept, *segments = np.split(rows, np.flatnonzero(directions != sense) + 1)
    for rows in segments:
        if not _is_restart(sense * x, values, kept, rows, peak, one_file=True):
            fault = "turns back" if x[rows[0]] != x[rows[0] - 1] else "is given twice"
            raise InputError(
                f"{place(rows[0])}: the place {x[rows[0]]:.15g} {fault}. Places must rise, or fall, "
                "throughout, but for a restart, which goes over the last rows again."
            )
        kept = _overlaid(sense * x, kept, rows)
    return x[kept[::sense]], np.array(values[kept[::sense]], complex)


def _overlaid(x: Real, earlier: Any, later: Any) -> Any:
    """The rows of `later`, between those of `earlier` that lie clear of them. Both ascend in x."""
    margins = np.diff(x[later])[[0, -1]] / 4 if len(later) > 1 else (0, 0)
    before, after = x[earlier] < x[later[0]] - margins[0], x[earlier] > x[later[-1]] + margins[1]
    return np.concatenate([earlier[before], later, earlier[after]])


def _is_restart(x: Real, values: Complex, first: Any, second: Any, peak: float, one_file: bool) -> bool:
    """Whether the rows that start later repeat the others or, if those ended badly, join them smoothly."""
    old, new = sorted([first, second], key=lambda rows: x[rows[0]])
    shared, before = new[x[new] <= x[old[-1]]], old[x[old] < x[new[0]]]
    if one_file and min(len(shared), len(old) - len(before)) < 2 and x[second[0]] != x[first[-1]]:
        return False  # a mistyped place is out of line alone
    if (abs(np.interp(x[shared], x[old], values[old]) - values[shared]) <= AGREEMENT * peak).all():
        return True
    if len(before) < MIN_ROWS:
        return False
    fits = (Polynomial.fit(x[before[-n:]], values[before[-n:]], n - 1) for n in (MIN_ROWS, 5, 4))
    guesses = np.array([fit(x[new[0]]) for fit in fits])
    return bool(abs(values[new[0]] - guesses[0]) <= 10 * abs(guesses - guesses[0]).max() + AGREEMENT * peak)


def join_restarts(segments: Sequence[Samples], peak: float) -> Samples:
    """One series from segments of a wave of this size. Where they overlap, the later in the list wins."""
    x, values = (np.concatenate(part) for part in zip(*segments, strict=True))
    ends = np.cumsum([len(times) for times, _ in segments])
    kept, *others = np.split(np.arange(len(x)), ends[:-1])
    for rows in others:
        if not _is_restart(x, values, kept, rows, peak, one_file=False):
            raise InputError(f"these are not restarts of one run and mode: they differ after {x[rows[0]]:g}")
        kept = _overlaid(x, kept, rows)
    steps = np.diff(x[kept])
    for join in np.flatnonzero(np.diff(np.searchsorted(ends, kept, side="right"))):
        if steps[join] > LARGEST_GAP * np.median(steps[max(join - 5, 0) : join + 6]):
            start, end = x[kept[join : join + 2]]
            raise InputError(f"they leave out the times from {start:.9g} to {end:.9g}: is a file missing?")
    return _counted((x[kept], values[kept]), MAX_ROWS)
