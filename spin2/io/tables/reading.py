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
from spin2.io.tables.columns import MAX_ROWS, MIN_ROWS, choose_columns
from spin2.io.tables.files import one_table, open_tables, split_dataset
from spin2.values import flag

MAX_PLACES = 100_000  # of a table of psi0, each of whose samples ends a cell
LARGEST_GAP = 10  # between two restart segments, in steps
AGREEMENT = 1e-4  # of the peak: a restart repeats a run better than that, and another resolution worse

Samples = tuple[Real, Complex]  # the places or times, ascending, and the values


def read_table(
    path: str | os.PathLike[str],
    columns: Sequence[int | str] | None = None,
    dataset: str | None = None,
    decimal: str | None = None,
    coordinate: str | None = None,
    polar: bool | None = None,
) -> Samples:
    """psi0 from a file, against the `coordinate` "r" or "rhat", which a header must not contradict.

    `columns` names or numbers, from 1, those of the place, the value and perhaps its imaginary part, or
    with `polar` its amplitude and phase.
    """
    file, dataset = split_dataset(Path(path), dataset)
    with open_tables(file, decimal) as content:
        table, polar = one_table(content, dataset), None if polar is None else flag("polar", polar)
        return ordered_samples(*choose_columns(table, "psi0", coordinate, columns, polar), table.place)


def object_table(given: Any, coordinate: str) -> Samples:
    """psi0 from arrays or a pandas object, as `read_table` gives it from a file."""
    table = object_columns(given)
    return ordered_samples(*choose_columns(table, "psi0", coordinate), lambda row: f"sample {row + 1}")


def ordered_samples(
    x: Complex, values: Complex, place: Callable[[int], str], limits: tuple[int, int] = (MIN_ROWS, MAX_PLACES)
) -> Samples:
    """Where a restart goes back over earlier rows, the later ones win. `place` says where a row stands."""
    check_count(len(x), limits)
    for row in np.flatnonzero(~(np.isfinite(x) & np.isfinite(values)) | (x.imag != 0))[:1]:
        fault = "its place or time is not real" if x[row].imag else "it holds a number that is not finite"
        raise InputError(f"{place(row)}: {fault}. Mend or delete it.")
    x = x.real
    directions = np.where(x[1:] > x[:-1], 1, -1) * (x[1:] != x[:-1])
    sense = 1 if directions.sum() >= 0 else -1
    starts = np.flatnonzero(directions != sense) + 1
    kept, *segments = np.split(np.arange(len(x)), starts)
    for rows in segments:
        if not _is_restart(sense * x, values, kept, rows):
            fault = "turns back" if directions[rows[0] - 1] else "is given twice"
            raise InputError(
                f"{place(rows[0])}: the place {x[rows[0]]:.15g} {fault}. Places must rise, or fall, "
                "throughout, but for a restart, which goes over the last rows again."
            )
        kept = _overlaid(sense * x, kept, rows)
    check_count(len(kept), limits)
    return np.array(x[kept[::sense]], float), np.array(values[kept[::sense]], complex)


def check_count(count: int, limits: tuple[int, int] = (MIN_ROWS, MAX_ROWS)) -> None:
    """Refuse a table too short for a spline, or too long."""
    if not limits[0] <= count <= limits[1]:
        raise InputError(
            f"a table needs between {limits[0]} and {limits[1]:,} samples, and this has {count:,}"
        )


def _is_restart(x: Real, values: Complex, earlier: Any, later: Any) -> bool:
    """A mistyped place is out of line alone, and a second table starts over with other values."""
    repeated = earlier[np.searchsorted(x[earlier], x[later[0]]) :]
    if len(repeated) > 1 and len(later) > 1 and x[later[1]] <= x[earlier[-1]] and x[later[0]] > x[earlier[0]]:
        return True
    old, new = repeated[: len(later)], later[: len(repeated)]
    with np.errstate(all="ignore"):
        agree = np.abs(values[old] - values[new]) <= 1e-6 * np.abs(values[earlier]).max()
    return bool((x[old] == x[new]).all() and agree.all())


def _overlaid(x: Real, earlier: Any, later: Any) -> Any:
    """The rows of `later`, between those of `earlier` that lie clear of them. Both ascend in x."""
    margins = np.diff(x[later])[[0, -1]] / 4 if len(later) > 1 else (0, 0)
    before, after = x[earlier] < x[later[0]] - margins[0], x[earlier] > x[later[-1]] + margins[1]
    return np.concatenate([earlier[before], later, earlier[after]])


def _continues(first: Samples, second: Samples, peak: float) -> bool:
    """Whether the segment that starts later repeats the other or, if that ended badly, joins it smoothly."""
    (x, old), (y, new) = sorted([first, second], key=lambda segment: segment[0][0])
    shared, before = y <= x[-1], x < y[0]
    if (abs(np.interp(y[shared], x, old) - new[shared]) <= AGREEMENT * peak).all():
        return True
    if before.sum() < MIN_ROWS:
        return False
    best, *rougher = (
        Polynomial.fit(x[before][-rows:], old[before][-rows:], rows - 1)(y[0]) for rows in (MIN_ROWS, 5, 4)
    )
    return bool(abs(new[0] - best) <= 10 * abs(best - np.array(rougher)).max() + AGREEMENT * peak)


def join_restarts(segments: Sequence[Samples], peak: float) -> Samples:
    """One series from segments of a wave of this size. Where they overlap, the later in the list wins."""
    x, values = (np.concatenate(part) for part in zip(*segments, strict=True))
    ends = np.cumsum([len(times) for times, _ in segments])
    kept, *others = np.split(np.arange(len(x)), ends[:-1])
    for rows in others:
        if not _continues((x[kept], values[kept]), (x[rows], values[rows]), peak):
            raise InputError(
                f"these files are not restarts of one simulation and mode: from the time {x[rows[0]]:.9g} on "
                "they overlap, with other values. Name the files of one."
            )
        kept = _overlaid(x, kept, rows)
    check_count(len(kept))
    steps = np.diff(x[kept])
    for join in np.flatnonzero(np.diff(np.searchsorted(ends, kept, side="right"))):
        if steps[join] > LARGEST_GAP * np.median(steps[max(join - 5, 0) : join + 6]):
            raise InputError(
                f"the segments leave out the times from {x[kept[join]]:.9g} to {x[kept[join + 1]]:.9g}: "
                "is a file missing?"
            )
    return x[kept], values[kept]
