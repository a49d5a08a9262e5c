"""Samples of the solution on scri, the cylinder and the slices, streamed to disk as the legs pass them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spin2.arrays import Integer, Real
from spin2.evolve.columns import Columns
from spin2.evolve.fd.stretch import Probes, Stretch
from spin2.evolve.output import ON_SCRI
from spin2.evolve.workspace import Records


@dataclass(frozen=True)
class Sheet:
    """Row j holds the fields of the horizontal gauge at its times rows[j] / scale, for some grid points."""

    records: Records  # one (C, 5) for each row and point
    rows: Real
    points: Integer
    scale: Real

    def read(self, first: int, count: int = 1) -> Real:
        """(C, 5, count * points)."""
        return self.records.read(first * len(self.points), count * len(self.points)).transpose(1, 2, 0)


def reach(stretch: Stretch, following: Stretch | None) -> Real:
    """The time of the horizontal gauge up to which each point has been sampled after a stretch.

    A point that is dropped within a step or so of scri is extrapolated to it.
    """
    times = stretch.end / stretch.frame.geometry.scri
    times[following.steps.lasting if following else 0 :] = ON_SCRI
    return np.minimum(times, ON_SCRI)


def _events(sheet: Sheet, before: Real, after: Real) -> tuple[Integer, Integer]:
    """The rows, and the places among the sheet's points, that lie between the two reaches; in order."""
    first, stop = (
        np.searchsorted(sheet.rows, t[sheet.points] * sheet.scale, "right") for t in (before, after)
    )
    open_places = np.flatnonzero(stop > first)
    if not len(open_places):
        return open_places, open_places
    first, stop = first[open_places], stop[open_places]
    candidates = np.arange(first.min(), stop.max())[:, None]
    rows, places = np.nonzero((first <= candidates) & (candidates < stop))
    return rows + first.min(), open_places[places]


def advance_and_sample(
    stretch: Stretch, columns: Columns, fields: Real, sheets: Sequence[Sheet], before: Real, after: Real
) -> Real:
    geometry = stretch.frame.geometry
    events = [(sheet, *_events(sheet, before, after)) for sheet in sheets]
    points = np.concatenate([sheet.points[places] for sheet, _, places in events])
    times = np.concatenate([sheet.rows[rows] / sheet.scale[places] for sheet, rows, places in events])
    fields, samples = stretch.advance(stretch, columns, fields, Probes(points, times * geometry.scri[points]))
    samples /= geometry.from_level[points, None, None]
    for sheet, rows, places in events:
        sheet.records.write(rows * len(sheet.points) + places, samples[: len(rows)])
        samples = samples[len(rows) :]
    return fields
