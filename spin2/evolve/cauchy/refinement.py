"""Evolve on finer and finer meshes, until two agree on every slice."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from spin2.arrays import Real
from spin2.errors import RunError
from spin2.evolve.cauchy.mesh import POINTS, fitted, meshes_for
from spin2.evolve.cauchy.stepping import CauchyProblem, Stepper
from spin2.evolve.problem import Progress
from spin2.evolve.refine import converged, refine
from spin2.evolve.workspace import Checkpoint, DiskArray
from spin2.numerics.piecewise import Piecewise

_REFINEMENT = 1.4
_MOST_ELEMENTS = 500
_MOST_WORK = 1e8  # nodes times steps, for one column on one mesh
_STRETCH = 3e6  # of that work: a run answers Ctrl-C, and can be saved, about so often
_SLICES_AT_ONCE = 16
_UNRESOLVED = 1e-3  # above this error the meshes have yet to resolve the wave, and need not gain steadily


@dataclass(frozen=True)
class Slices:
    """The fields of one mesh."""

    stepper: Stepper
    start: Piecewise  # at the first time
    records: DiskArray  # one (C, components, elements, nodes) for each slice

    def along(self, r: Real, slope: bool = False) -> Iterator[Real]:
        """(C, components, len(r)) for each slice: the fields, or their d/dr."""
        edges, count = self.stepper.edges, len(self.stepper.marks) - 1
        for first in range(0, count, _SLICES_AT_ONCE):
            fields = Piecewise(edges, self.records.read(first, min(_SLICES_AT_ONCE, count - first)))
            yield from (fields.derivative() if slope else fields)(r)


@dataclass(frozen=True)
class CauchySolution:
    """With how far it is from that of the mesh before."""

    slices: Slices
    errors: Real  # (M, components), estimated
    peaks: Real  # (M, components): the largest values on the slices
    difference: float  # relative, to the mesh before
    misses: Real  # (M): the relative errors over the tolerance


def _too_much(stepper: Stepper) -> bool:
    return len(stepper.edges) > _MOST_ELEMENTS or stepper.steps * POINTS * len(stepper.edges) > _MOST_WORK


class _Engine:
    def __init__(self, problem: CauchyProblem, checkpoint: Checkpoint, progress: Progress) -> None:
        self.problem, self.checkpoint, self.progress = problem, checkpoint, progress
        self.start, self.exhausted = problem.fields(problem.r), False
        self.meshes = meshes_for(problem.fields, problem.r, self.start, problem.settings.tolerance)

    def _stepper(self, level: int) -> Stepper:
        return Stepper(self.problem, self.meshes(_REFINEMENT**level), level)

    def first(self) -> Stepper:
        if _too_much(stepper := self._stepper(1)):
            raise RunError("the Cauchy run is too stiff: move the slices away from I^- and I^+, or lower l")
        return stepper

    def finer(self, tried: CauchySolution) -> Stepper | None:
        self.exhausted = _too_much(stepper := self._stepper(tried.slices.stepper.level + 1))
        return None if self.exhausted else stepper

    def _integrate(self, stepper: Stepper) -> Slices:
        """The slices, filled in as far as the checkpoint has not."""
        problem, level, state = self.problem, stepper.level, self.checkpoint.load()
        start = fitted(problem.fields, stepper.edges)
        records = DiskArray(self.checkpoint.folder / f"mesh-{level}.records", start.values.shape)
        fields = start.values.reshape(*self.start.shape[:2], -1) * problem.weight(problem.times[0], stepper.r)
        stretch = np.ceil(_STRETCH / len(fields) / len(stepper.r))
        stops = np.union1d(np.arange(0, stepper.steps, stretch), stepper.marks[1:]).astype(int)
        done = len(stops) * int(state.get("level", -1) > level)
        if state.get("level") == level:
            done, fields = int(state["done"]), state["fields"]
        for index, (first, last) in enumerate([*pairwise([0, *stops])][done:], done + 1):
            fields = stepper.advance(fields, first, last)
            for row in np.flatnonzero(stepper.marks[1:] == last):
                records.write(np.array([row]), fields / problem.weight(problem.times[row + 1], stepper.r))
            self.checkpoint.offer(level=level, done=index, fields=fields)
            self.progress(1 - 0.7 ** (level + last / stepper.steps))  # more meshes may follow
        return Slices(stepper, start, records)

    def attempt(self, stepper: Stepper, earlier: CauchySolution | None) -> CauchySolution:
        block, r, tolerance = self.problem.block, self.problem.r, self.problem.settings.tolerance
        coarse = earlier.slices if earlier else self._integrate(self._stepper(0))
        fine = self._integrate(stepper)
        pairs = zip(coarse.along(r), fine.along(r), strict=True)
        largest = [[np.abs(block.as_modes(x)).max(axis=2) for x in (new - old, new)] for old, new in pairs]
        gaps, peaks = np.max(largest, axis=0)
        scale = block.scale(peaks)
        difference = float((gaps.max(axis=1) / scale).max())
        # Where the differences shrink slowly, those still to come add up to more than the last.
        shrinking = difference / earlier.difference if earlier and earlier.difference else 0
        missed = np.abs(block.as_modes(fine.start(r) - self.start)).max(axis=2)  # both meshes may overlook it
        errors = np.maximum(gaps * np.clip(shrinking / max(1 - shrinking, 0.1), 1, 10), missed)
        tried = CauchySolution(fine, errors, peaks, difference, errors.max(axis=1) / scale / tolerance)
        if tried.misses.max() > max(1, _UNRESOLVED / tolerance) and (finer := self.finer(tried)):
            return self.attempt(finer, tried)
        return tried


def solve(problem: CauchyProblem, workspace: Path, progress: Progress) -> tuple[CauchySolution, str]:
    """The best solution, and why it falls short of the tolerance if it does."""
    engine = _Engine(problem, Checkpoint(workspace, problem.settings.checkpoint_seconds), progress)
    best = refine(engine)
    if engine.exhausted:
        return best, "a finer mesh is too much work; rough or narrow waves, high l and I^+- need many steps"
    stalled = "a finer mesh gains nothing: rounding, a kink or the first slice's error has taken over"
    return best, "" if converged(best) else stalled
