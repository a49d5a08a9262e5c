"""Carry out a run's sweeps with threads, reports of progress and checkpoints."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.evolve.cells.sweep import Sweep
from spin2.evolve.problem import Progress
from spin2.evolve.workspace import Checkpoint


class Schedule:
    """A `Runner`. A run is a fixed sequence of sweeps, so a checkpoint is the front that each has reached.

    A resumed run takes the same steps again, and skips the tiles that are done.
    """

    def __init__(self, threads: int, progress: Progress, checkpoint: Checkpoint | None = None) -> None:
        self.threads, self.progress, self.checkpoint = threads, progress, checkpoint
        self.state: dict[str, Any] = checkpoint.load() if checkpoint else {}
        self.sweeps = self.crossings = 0
        self.samples: Real | None = None

    def __call__(self, sweep: Sweep) -> None:
        front = {f"rows{self.sweeps}": sweep.front.rows, f"columns{self.sweeps}": sweep.front.columns}
        if sweep.front.samples is not self.samples:  # the sweeps of one crossing share theirs
            self.samples, self.crossings = sweep.front.samples, self.crossings + 1
        front[f"samples{self.crossings}"] = sweep.front.samples
        position, diagonals = f"diagonals{self.sweeps}", list(sweep.diagonals())
        done = int(self.state.get(position, 0))
        for name in front if done else ():
            front[name][...] = self.state[name]
        parallel = self.threads > 1 and min(sweep.tiles) > 1
        with ThreadPoolExecutor(self.threads) if parallel else nullcontext() as pool:
            for count, tiles in enumerate(diagonals[done:], done + 1):
                list((pool.map if pool else map)(sweep.solve, tiles))
                if self.checkpoint:
                    self.state |= front | {position: count}
                    self.checkpoint.offer(**self.state)
                self.progress(1 - 0.8 ** (self.sweeps + count / len(diagonals)))  # their number is not known
        if self.checkpoint:  # the crossing goes on with the same arrays
            self.state |= {name: np.copy(array) for name, array in front.items()}
        self.sweeps += 1
