"""Cross on finer and finer meshes, until two agree on future scri or nothing more can be gained."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.evolve.columns import Columns, landmarks
from spin2.evolve.problem import Progress, Settings
from spin2.evolve.spectral import verdict
from spin2.evolve.spectral.crossing import KEPT_NODES, Crossing
from spin2.evolve.spectral.elements import POINTS, evaluation
from spin2.evolve.spectral.mesh import Densities, densities, feature_widths
from spin2.evolve.workspace import Checkpoint, Records

BESIDE_TIMELIKE_INFINITY = 0.05  # the r below which the error of a fully compactified run is not controlled
_COMPARED = np.linspace(0, 1, 2001)
_MOST_SECONDS = 10.0  # for one column on one mesh, by the crossing's own reckoning
_MOST_ELEMENTS, _MOST_CELLS = 200, 40_000  # elements times slabs: 330 MB for a column


@dataclass(frozen=True)
class Solution:
    crossing: Crossing
    slabs: Records  # psi of the level gauge, (C, nodes, 5, elements, POINTS) for each slab
    error: Real
    converged: bool
    notes: tuple[str, ...]


def _densities(settings: Settings, kernel: Kernel, l: int, columns: Columns) -> Densities:
    def data(place: Real) -> Real:
        geometry = kernel.geometry(1 - settings.extent * place)
        return columns.scri(settings.extent * place) * geometry.from_data * geometry.radius

    fit = float(np.clip(10 * settings.tolerance, 1e-12, 1e-3))
    ingoing = feature_widths(data, landmarks(settings, columns.waves) / settings.extent, fit)
    if not columns.driven:
        return densities(settings.extent, l, ingoing, ingoing[::-1])
    outgoing = feature_widths(lambda place: columns.inflow(2 * place - 1), np.zeros(0), fit)
    return densities(settings.extent, l, ingoing, outgoing)


def _affordable(crossing: Crossing) -> bool:
    elements, slabs = len(crossing.mesh.r_edges) - 1, len(crossing.mesh.t_edges) - 1
    small = elements <= _MOST_ELEMENTS and elements * slabs <= _MOST_CELLS
    return small and np.minimum(*crossing.costs(1)).sum() <= _MOST_SECONDS


def _element_counts(start: Crossing, wanted: Densities) -> list[int]:
    """Rising from the one that the data suggest, or from a lower one that leaves room for three meshes."""
    counts = [max(1, int(np.ceil(min(wanted.elements.sum(), _MOST_ELEMENTS))))]
    while counts[0] > 1 and not _affordable(
        replace(start, mesh=wanted.mesh(int(counts[0] * verdict.GROWTH**2) + 2))
    ):
        counts[0] = int(counts[0] / 1.15)
    while counts[-1] <= _MOST_ELEMENTS:
        counts.append(int(np.ceil(counts[-1] * verdict.GROWTH)))
    return counts


def _on_future_scri(settings: Settings, crossing: Crossing, u: Real) -> Complex:
    r = 1 - settings.extent * (1 - _COMPARED)
    psi = (u / crossing.operator.weight).reshape(5 * len(u), -1) @ evaluation(crossing.mesh.r_edges, r).T
    return crossing.columns.modes(
        psi.reshape(len(u), 5, -1) * load_kernel(settings.gauge).geometry(r).from_level
    )


def _slabs(crossing: Crossing, workspace: Path) -> Records:
    shape = len(crossing.columns), len(KEPT_NODES), 5, len(crossing.mesh.r_edges) - 1, POINTS
    return Records(workspace / "slabs.records", shape)


def refine(
    settings: Settings, kernel: Kernel, l: int, columns: Columns, workspace: Path, progress: Progress
) -> Solution:
    wanted = _densities(settings, kernel, l, columns)
    crossing = Crossing(kernel, l, columns, wanted.mesh(1))
    counts = _element_counts(crossing, wanted)
    controlled = (BESIDE_TIMELIKE_INFINITY if columns.family == "full" else 0) <= _COMPARED
    least = 1e-10 * np.abs(columns.to_waves).max(axis=1) + 1e-300  # for a mode of which nothing comes out

    checkpoint = Checkpoint(workspace, settings.checkpoint_seconds)
    state = {"level": 0, "done": 0, "u": None, "coarser": 0j, "differences": np.zeros((0, len(least), 5))}
    state |= checkpoint.load()
    level, done, u, coarser, differences = state.values()
    while True:
        crossing = replace(crossing, mesh=wanted.mesh(counts[level]))
        slabs, count = _slabs(crossing, workspace), len(crossing.mesh.t_edges) - 1
        u = u if done else crossing.start()
        for index in range(done, count):
            history = crossing.slab(index, u)
            slabs.write(np.array([index]), history / crossing.operator.weight)
            u = history[:, -1].copy()
            checkpoint.offer(level=level, done=index + 1, u=u, coarser=coarser, differences=differences)
            progress(1 - 0.6 ** (level + (index + 1) / count))  # the number of meshes is not known
        finer = _on_future_scri(settings, crossing, u)
        if level:
            gap = verdict.difference(coarser[..., controlled], finer[..., controlled], least)
            differences = np.concatenate([differences, [gap]])
            converged = bool(verdict.estimate(differences).max() <= settings.tolerance)
            following = replace(crossing, mesh=wanted.mesh(counts[min(level + 1, len(counts) - 1)]))
            if converged or verdict.stalled(differences, settings.tolerance) or not _affordable(following):
                break
        level, done, coarser = level + 1, 0, finer

    notes = [
        f"{counts[level]} elements of {POINTS} nodes and {count} slabs, the finest of {level + 1} meshes"
    ]
    if not converged:
        notes.append(verdict.reason(differences, np.array(counts[: level + 1]), settings.tolerance))
    if not controlled.all():
        beside = verdict.difference(coarser, finer, least).max()
        notes.append(f"the estimate is for r >= {BESIDE_TIMELIKE_INFINITY}; up to i^+ it is {beside:.1e}")
    return Solution(crossing, slabs, verdict.estimate(differences), converged, tuple(notes))
