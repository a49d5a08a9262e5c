"""Samples of a solution, written to disk as the evolution passes them and read back row by row."""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Integer, Real
from spin2.evolve.workspace import DiskArray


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
        places = np.repeat(np.arange(len(first)), np.maximum(stop - first, 0))
        rows = first[places] + np.arange(len(places)) - np.searchsorted(places, places)
        order = np.argsort(rows, kind="stable")
        return rows[order], places[order]

    def write(self, rows: Integer, places: Integer, samples: Real) -> None:
        self.records.write(rows * len(self.points) + places, samples)

    def read(self, first: int, count: int = 1) -> Real:
        """(C, components, count * points)."""
        return self.records.read(first * len(self.points), count * len(self.points)).transpose(1, 2, 0)
