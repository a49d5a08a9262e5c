"""Cross on finer and finer meshes, until two agree on future scri or nothing more can be gained."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.evolve import sizes
from spin2.evolve.cauchy.elements import POINTS, evaluation, radii
from spin2.evolve.mode_basis import RealModeBasis, feature_points, survey_places
from spin2.evolve.problem import Progress, Settings
from spin2.evolve.spectral import verdict
from spin2.evolve.spectral.crossing import KEPT_NODES, Crossing
from spin2.evolve.spectral.mesh import Densities, densities, feature_widths
from spin2.evolve.workspace import Checkpoint, DiskArray

BESIDE_TIMELIKE_INFINITY = 0.05  # the r below which the error of a fully compactified run is not controlled
_COMPARED = np.linspace(0, 1, 2001)
_MOST_SECONDS = 10.0  # for one column on one mesh, by the crossing's own reckoning
_MOST_ELEMENTS, _MOST_CELLS = 200, 40_000  # elements times slabs: 330 MB for a column
_OVERLOOKED = 10  # times the tolerance and the estimate: a misfit of the data that neither accounts for


@dataclass(frozen=True)
class Solution:
    crossing: Crossing
    slabs: DiskArray  # psi of the level gauge, (C, nodes, 5, elements, POINTS) for each slab
    error: Real
    converged: bool
    notes: tuple[str, ...]


def _data(kernel: Kernel, columns: RealModeBasis, rhat: Real) -> Real:
    geometry = kernel.geometry(1 - rhat)
    return columns.scri(rhat) * geometry.from_data * geometry.radius


def _densities(settings: Settings, kernel: Kernel, l: int, columns: RealModeBasis) -> Densities:
    def data(place: Real) -> Real:
        return _data(kernel, columns, settings.extent * place)

    fit = float(np.clip(settings.tolerance / 3, 1e-11, 1e-4))
    ingoing = feature_widths(data, feature_points(settings, columns.waves) / settings.extent, fit)
    if not columns.driven:
        return densities(settings.extent, l, ingoing, ingoing[::-1])
    outgoing = feature_widths(lambda place: columns.inflow(2 * place - 1), np.zeros(0), fit)
    return densities(settings.extent, l, ingoing, outgoing)


def _affordable(crossing: Crossing) -> bool:
    elements, slabs = crossing.mesh.elements, crossing.mesh.slabs
    small = elements <= _MOST_ELEMENTS and elements * slabs <= _MOST_CELLS
    return small and np.minimum(*crossing.costs(1)).sum() <= _MOST_SECONDS


def _rising(count: int) -> list[int]:
    """Numbers of elements, up to one that is too many."""
    counts = [count]
    while len(counts) < 3 or counts[-1] <= _MOST_ELEMENTS:
        counts.append(int(np.ceil(counts[-1] * verdict.GROWTH)))
    return counts


def _crossings(template: Crossing, wanted: Densities) -> list[Crossing]:
    """From the mesh that the data suggest, or from a coarser one that leaves room for two more."""
    count = max(1, int(np.ceil(min(wanted.elements.sum(), _MOST_ELEMENTS))))
    while count > 1 and not _affordable(replace(template, mesh=wanted.mesh(_rising(count)[2]))):
        count = int(count / 1.15)
    return [replace(template, mesh=wanted.mesh(elements)) for elements in _rising(count)]


def _on_future_scri(settings: Settings, crossing: Crossing, u: Real) -> Complex:
    r = 1 - settings.extent * (1 - _COMPARED)
    psi = (u / crossing.operator.weight).reshape(5 * len(u), -1) @ evaluation(crossing.mesh.r_edges, r).T
    return crossing.columns.modes(
        psi.reshape(len(u), 5, -1) * load_kernel(settings.gauge).geometry(r).from_level
    )


def _difference(columns: RealModeBasis, coarse: Complex, fine: Complex) -> Real:
    """(M, 5), relative to the largest value of each mode, or of its partner at the wall."""
    return np.abs(fine - coarse).max(axis=2) / sizes.largest_of_pair(columns, fine)[:, None]


@dataclass
class _State:
    """All that a checkpoint holds."""

    differences: Real  # (meshes - 1, 2, M, 5): where the error is controlled, and on all of scri
    level: int = 0  # of the mesh in hand
    done: int = 0  # slabs on it
    u: Real = field(default_factory=lambda: np.zeros(0))
    coarser: Complex = field(default_factory=lambda: np.zeros(0))  # future scri, on the mesh before


def _slabs(crossing: Crossing, workspace: Path) -> DiskArray:
    elements = crossing.mesh.elements
    return DiskArray(
        workspace / f"slabs{elements}.records", (len(crossing.columns), len(KEPT_NODES), 5, elements, POINTS)
    )


def _cross(crossing: Crossing, state: _State, checkpoint: Checkpoint, progress: Progress) -> None:
    slabs, count = _slabs(crossing, checkpoint.folder), crossing.mesh.slabs
    state.u = state.u if state.done else crossing.start()
    for index in range(state.done, count):
        history = crossing.slab(index, state.u)
        slabs.write(np.array([index]), history / crossing.operator.weight)
        state.done, state.u = index + 1, history[:, -1].copy()
        checkpoint.offer(**vars(state))
        progress(1 - 0.6 ** (state.level + state.done / count))  # the number of meshes is not known


def _solution(settings: Settings, crossings: list[Crossing], differences: Real, workspace: Path) -> Solution:
    tolerance, controlled = settings.tolerance, differences[:, 0]
    converged = verdict.reached(controlled, tolerance)
    best = len(controlled) if converged else verdict.best_mesh(controlled, tolerance)
    crossing, counts = (
        crossings[best],
        np.array([one.mesh.elements for one in crossings[: len(controlled) + 1]]),
    )
    notes = [f"{counts[best]} elements and {crossing.mesh.slabs} slabs, the best of {len(counts)} meshes"]
    if not converged:
        notes.append(verdict.reason(controlled, counts, tolerance))
    if settings.gauge.family == "full":
        beside = differences[best - 1, 1].max()
        notes.append(f"the estimate is for r >= {BESIDE_TIMELIKE_INFINITY}; up to i^+ it is {beside:.1e}")
    return Solution(
        crossing, _slabs(crossing, workspace), verdict.estimate(controlled[:best]), converged, tuple(notes)
    )


def _with_overlooked_data(settings: Settings, solution: Solution) -> Solution:
    """Meshes that all miss a narrow feature agree with each other, and are wrong."""
    crossing, rhat = solution.crossing, survey_places(settings, solution.crossing.columns.waves)
    edges = crossing.mesh.r_edges
    nodal, exact = (
        _data(crossing.kernel, crossing.columns, x).reshape(5 * len(crossing.columns), -1)
        for x in (1 - radii(edges).ravel(), rhat)
    )
    misses = np.abs(nodal @ evaluation(edges, 1 - rhat).T - exact).max(axis=0) / (np.abs(exact).max() or 1)
    if misses.max() <= _OVERLOOKED * max(settings.tolerance, solution.error.max()):
        return solution
    worst = rhat[misses.argmax()]
    place = f"rhat = {worst:.4g}" if settings.gauge.family == "semi" else f"r = {1 - worst:.4g}"
    note = f"the data vary too fast near {place}: the mesh misses them by {misses.max():.1e} of their size"
    error = np.maximum(solution.error, misses.max())
    return replace(solution, error=error, converged=False, notes=(*solution.notes, note))


def _for_each_mode(solution: Solution, psi: Complex) -> Solution:
    """With each estimate relative to its own mode."""
    columns = solution.crossing.columns
    error = solution.error / sizes.shares(columns, psi)[:, None]
    return replace(solution, error=error, notes=(*solution.notes, *sizes.share_notes(columns, psi)))


def refine(
    settings: Settings, kernel: Kernel, l: int, columns: RealModeBasis, workspace: Path, progress: Progress
) -> Solution:
    wanted, tolerance = _densities(settings, kernel, l, columns), settings.tolerance
    crossings = _crossings(Crossing(kernel, l, columns, wanted.mesh(1), precise=tolerance < 1e-7), wanted)
    parts = (
        np.flatnonzero((BESIDE_TIMELIKE_INFINITY if columns.domain.has_origin else 0) <= _COMPARED),
        slice(None),
    )
    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    state = _State(**checkpoint.load() or {"differences": np.zeros((0, 2, len(columns.waves), 5))})
    while True:
        _cross(crossings[state.level], state, checkpoint, progress)
        finer = _on_future_scri(settings, crossings[state.level], state.u)
        if state.level:
            gaps = [_difference(columns, state.coarser[..., part], finer[..., part]) for part in parts]
            state.differences = np.concatenate([state.differences, [gaps]])
            controlled = state.differences[:, 0]
            settled = verdict.reached(controlled, tolerance) or verdict.stalled(controlled, tolerance)
            if settled or not _affordable(crossings[state.level + 1]):
                solution = _solution(settings, crossings, state.differences, workspace)
                return _for_each_mode(_with_overlooked_data(settings, solution), finer)
        state.level, state.done, state.coarser = state.level + 1, 0, finer
