"""Evolve on finer and finer meshes, until two agree on every slice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import RunError
from spin2.evolve.cauchy.elements import POINTS, at_points, evaluation, radii
from spin2.evolve.cauchy.mesh import meshes_for, survey_places
from spin2.evolve.cauchy.stepping import CauchyProblem, Stepper
from spin2.evolve.problem import Progress
from spin2.evolve.workspace import Checkpoint, DiskArray

_REFINEMENT = 1.4
_MOST_ELEMENTS = 500
_MOST_WORK = 1e8  # nodes times steps, for one column on one mesh
_BLOCK_WORK = 3e6  # a run answers Ctrl-C, and can be saved, about that often


@dataclass(frozen=True)
class CauchySolution:
    """The fields of one mesh on the slices, and how far they are from those of the mesh before."""

    edges: Real
    steps: int
    slices: DiskArray  # one (C, 5, nodes) for each
    errors: Real | None = None  # (M, 5), estimated
    peaks: Real | None = None  # (M, 5): the largest values on the slices
    limit: str = ""  # why the refinement stopped short of the tolerance

    def along(self, r: Real, count: int, slope: bool = False) -> Iterator[Real]:
        """(C, 5, len(r)) for each of so many slices: the fields, or their d/dr."""
        matrix = evaluation(self.edges, r, slope)
        return (at_points(matrix, self.slices.read(row, 1)[0]) for row in range(count))


def _integrate(
    stepper: Stepper, fields: Real, level: int, slices: DiskArray, checkpoint: Checkpoint, progress: Progress
) -> None:
    """Fill in the slices, as far as the checkpoint has not."""
    problem, state, blocks = stepper.problem, checkpoint.load(), stepper.blocks(_BLOCK_WORK / len(fields))
    if state.get("level", -1) > level:
        return
    fields = fields * problem.weight(problem.span[0], stepper.r)
    done, fields = (int(state["done"]), state["fields"]) if state.get("level") == level else (0, fields)
    for index, (first, last) in enumerate(blocks[done:], done + 1):
        fields = stepper.advance(fields, first, last)
        for row in np.flatnonzero(stepper.slice_steps == last):
            slices.write(np.array([row]), fields / problem.weight(problem.slice_times[row], stepper.r))
        checkpoint.offer(level=level, done=index, fields=fields)
        progress(1 - 0.7 ** (level + last / stepper.steps))  # how many meshes will follow is not known


def _differences(
    coarse: CauchySolution, fine: CauchySolution, r: Real, count: int, modes: Callable[[Real], Complex]
) -> tuple[Real, Real]:
    """Two of (M, 5): the largest difference on the slices, and the largest value."""
    largest = [
        [np.abs(modes(part)).max(axis=2) for part in (new - old, new)]
        for old, new in zip(coarse.along(r, count), fine.along(r, count), strict=True)
    ]
    gaps, peaks = np.max(largest, axis=0)
    return gaps, peaks


def refine(
    problem: CauchyProblem,
    modes: Callable[[Real], Complex],
    relative: Callable[[Real, Real], float],
    workspace: Path,
    progress: Progress,
) -> CauchySolution:
    """The best solution. `modes` combines columns, and `relative` makes a number of errors and peaks."""
    settings, tolerance = problem.settings, problem.settings.tolerance
    r = survey_places(settings.extent, problem.probes)
    start = problem.fields(r)
    meshes = meshes_for(problem.fields, r, start, tolerance)
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    best, error, difference = None, np.inf, np.inf
    for level in range(_MOST_ELEMENTS):
        edges = meshes.edges(_REFINEMENT**level)
        stepper = Stepper(problem, edges, level)
        if len(edges) > _MOST_ELEMENTS or stepper.steps * POINTS * len(edges) > _MOST_WORK:
            limit = "a finer mesh is too much work; rough or narrow waves, high l and I^+- need many steps"
            break
        fields = problem.fields(radii(edges).ravel())
        slices = DiskArray(workspace / f"mesh-{level}.records", fields.shape)
        _integrate(stepper, fields, level, slices, checkpoint, progress)
        solution = CauchySolution(edges, int(stepper.steps), slices)
        if best is None:
            best = solution
            continue
        gaps, peaks = _differences(best, solution, r, len(problem.slice_times), modes)
        # Two meshes that both overlook a narrow feature would agree.
        missed = np.abs(modes(at_points(evaluation(edges, r), fields) - start)).max(axis=2)
        shrinking, difference = relative(gaps, peaks) / difference, relative(gaps, peaks)
        if shrinking > 1 and error < 1e-6:
            limit = "a finer mesh gains nothing: rounding, a kink or the first slice's error has taken over"
            break
        # Where the differences shrink slowly, those still to come add up to more than the last.
        errors = np.maximum(gaps * np.clip(shrinking / max(1 - shrinking, 0.1), 1, 10), missed)
        best, error = replace(solution, errors=errors, peaks=peaks), relative(errors, peaks)
        if error <= tolerance:
            return best
    if best is None or best.errors is None:
        raise RunError("the Cauchy run is too stiff: move the slices away from I^- and I^+, or lower l")
    return replace(best, limit=limit)
