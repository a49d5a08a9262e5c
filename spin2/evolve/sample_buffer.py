"""Samples of a solution, written to disk as the evolution passes them and read back row by row."""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Integer, Real
from spin2.evolve.workspace import DiskArray

ON_SCRI = 1 + 1e-12  # a time of the level gauge that rounding alone puts behind scri


@dataclass(frozen=True)
class SampleBuffer:
    """Row j holds values at some grid points, each at the time rows[j] / scale of the level gauge."""

    records: DiskArray  # one (C, components) for each row and point
    rows: Real
    points: Integer
    scale: Real

    def events(self, before: Real | float, after: Real | float) -> tuple[Integer, Integer]:
        """The rows, and the places among the points, whose times are past `before` and not past `after`."""
        first, stop = (np.searchsorted(self.rows, time * self.scale, "right") for time in (before, after))
        open_places = np.flatnonzero(stop > first)
        if not len(open_places):
            return open_places, open_places
        first, stop = first[open_places], stop[open_places]
        candidates = np.arange(first.min(), stop.max())[:, None]
        rows, places = np.nonzero((first <= candidates) & (candidates < stop))
        return rows + first.min(), open_places[places]

    def inside(self, row: int) -> Real:
        """Which of a row's points are not behind scri."""
        return (self.rows[row] > -ON_SCRI * self.scale) & (self.rows[row] <= ON_SCRI * self.scale)

    def times(self, rows: Integer, places: Integer) -> Real:
        return self.rows[rows] / self.scale[places]

    def write(self, rows: Integer, places: Integer, samples: Real) -> None:
        self.records.write(rows * len(self.points) + places, samples)

    def read(self, first: int, count: int = 1) -> Real:
        """(C, components, count * points)."""
        return self.records.read(first * len(self.points), count * len(self.points)).transpose(1, 2, 0)
