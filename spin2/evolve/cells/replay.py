"""A crossing that keeps what entered each of its tiles, so that an event costs only the cells of one."""

from dataclasses import replace

import numpy as np

from spin2.arrays import Real
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.sweep import Front, Sweep


class Replay:
    """With N cells a side, it holds N^(3/2) edges of cells, and a tile has about N / 4 cells."""

    def __init__(self, crossing: Crossing) -> None:
        self.crossing = replace(crossing, tile=max(4, round(len(crossing.edges) ** 0.5 / 2)))
        self.sweeps: list[tuple[Sweep, dict[tuple[int, int], list[Real]]]] = []
        self.crossed = self.crossing.cross(np.zeros(0), np.zeros(0), run=self._record)

    def _record(self, sweep: Sweep) -> None:
        entered = {}
        for tile in (tile for diagonal in sweep.diagonals() for tile in diagonal):
            entered[tile] = [edge.copy() for edge in sweep.edges(tile)]
            sweep.solve(tile)
        self.sweeps.append((sweep, entered))

    def at(self, t: Real, rhat: Real) -> Real:
        """psi (C, size, events), at events of the level gauge."""
        batches = np.array_split(np.array([t, rhat]), len(t) // self.crossing.batch + 1, axis=1)
        return np.concatenate([self._at(*events) for events in batches], axis=-1)

    def _at(self, t: Real, rhat: Real) -> Real:
        places, (columns, size) = self.crossing.places(t, rhat), self.crossing.data.shape[1:3]
        samples = np.zeros((columns, 2 * size, len(t)))
        for number in np.unique(places.patch).tolist():
            first, entered = self.sweeps[number]
            front = Front(np.empty_like(first.front.rows), np.empty_like(first.front.columns), samples)
            sweep = Sweep(first.patch, first.direct, front, places.within(number, first.patch), first.size)
            for tile in sweep.sampled_tiles():
                for edge, kept in zip(sweep.edges(tile), entered[tile], strict=True):
                    edge[...] = kept
                sweep.solve(tile)
        places.add(self.crossed.at_cylinder, psi := samples[:, :size])
        psi[..., t == 1] = self.crossing.on_scri(self.crossed.trace, rhat[t == 1])
        return psi
