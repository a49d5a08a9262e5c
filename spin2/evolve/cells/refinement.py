"""Refine the mesh until two crossings agree or nothing more is gained, and say what was reached."""

from dataclasses import replace

import numpy as np

from spin2.arrays import Real
from spin2.evolve.cells.estimate import BESIDE, Attempt, Probes, attempt
from spin2.evolve.cells.mesh import FEWER, MOST_INTERVALS, ROUNDING, refined, tails
from spin2.evolve.cells.posing import ERROR_GAIN, Problem
from spin2.evolve.cells.sweep import Runner

_MOST_ROUNDS, _IDLE_ROUNDS = 10, 3
_HIDDEN = 100  # an error so far above all tails arises inside the cells, where more nodes gain most
_SPOILT = 100  # a finer mesh with so many times the error has only magnified noise
_ROUNDED = 1e-7  # an error that stalls below this, with all resolved, is put down to rounding


def _focused(problem: Problem) -> tuple[float, str]:
    """What may be left at the origin, which focuses all errors, and its cause. Rounding grows with l."""
    of_data = min(100 * max(wave.error[0] for wave in problem.columns.signals), 0.1)
    size, cause = max((2e-12 * problem.equations.l**3, "rounding errors"), (of_data, "the data's own errors"))
    return size * problem.equations.has_origin, cause


def _rounding_late(problem: Problem) -> float:
    """And in psi_4 beside i^+, which is four integrals of what the origin has focused."""
    return 2e-17 * problem.equations.l**6 * problem.equations.has_origin


def _misses(problem: Problem, tried: Attempt, stalled: bool = False) -> Real:
    """(21): the errors on future scri, off its breaks, and inside, over what each may be; at least 1."""
    allowed, errors = problem.excused if stalled else problem.sought, tried.errors
    inside = errors.inside / np.maximum(allowed[:, :5], _focused(problem)[0])
    return np.hstack([errors.on_scri / allowed, errors.off_breaks / allowed, inside]).max(axis=0, initial=1)


def _largest_tail(tried: Attempt) -> float:
    return float(max(tails(part)[0].max() for part in (tried.outgoing, tried.arriving)))


def _singularity(tried: Attempt) -> float | None:
    """The break beside which the error is largest, if the mesh has closed in on it."""
    mesh, extent = tried.mesh, tried.mesh.edges[0]
    nearest = mesh.breaks[np.abs(mesh.breaks - tried.errors.worst).argmin()]
    closed_in = np.sort(np.abs(mesh.edges - nearest))[1] < 1e-7 * extent
    return float(nearest) if closed_in and abs(nearest - tried.errors.worst) < BESIDE * extent else None


def refine(problem: Problem, probes: Probes, run: Runner, wanted: Real | None = None) -> Attempt:
    """The attempt that reaches the tolerance, or else the best, once several in a row have gained little."""
    best = latest = attempt(problem, problem.first_mesh(), probes, run, wanted)
    idle, most_nodes = 0, max(MOST_INTERVALS)
    noise = max(ROUNDING, _rounding_late(problem) / 10) / problem.tolerances.min()
    for _ in range(_MOST_ROUNDS):
        if _misses(problem, best).max() == 1 or idle == _IDLE_ROUNDS:
            break
        stalled = _misses(problem, best, stalled=True).max()
        if idle and stalled <= max(_rounding_late(problem) / problem.tolerances.min(), 1):
            break
        if idle and _singularity(best) is not None and _misses(problem, best)[8:].max() == 1:
            break  # all but that point has converged
        mesh, misses = latest.mesh, _misses(problem, latest)
        finer = refined(mesh, latest.outgoing, latest.arriving, noise)
        hidden = misses.max() > _HIDDEN * _largest_tail(latest) and mesh.nodes < 24
        stuck = finer.same_as(mesh) or idle == 1
        if (hidden or stuck) and (_singularity(latest) is None or misses[8:].max() > 1 or misses.max() < 30):
            finer = replace(finer, nodes=min(mesh.nodes + FEWER, most_nodes))
        if finer.same_as(mesh) or len(finer) > 2 * MOST_INTERVALS[most_nodes]:
            break
        latest = attempt(problem, finer, probes, run, wanted)
        if best.errors.on_scri.max() < min(1e-3, latest.errors.on_scri.max() / _SPOILT):
            break
        before, after = (np.log(_misses(problem, tried)).sum() for tried in (best, latest))
        idle = 0 if before - after > min(2, before / 2) else idle + 1
        best = latest if after < before else best
    return best


def _cause(problem: Problem, tried: Attempt, worst: float) -> str:
    """Why the errors on future scri do not fall further, if that is known."""
    if len(tried.mesh) > max(MOST_INTERVALS.values()):
        return ": the data vary too fast for the finest mesh allowed"
    if (place := _singularity(tried)) is not None and worst > 10 * tried.errors.off_breaks.max():
        return (
            f". The solution is not smooth at r = {place + 1 - problem.settings.extent:.6g} on future scri; "
            f"off such points the estimate is {tried.errors.off_breaks.max():.1e}"
        )
    share = np.abs(tried.fine.trace.values).max() / (np.abs(tried.crossing.data).max() + 1e-300)
    if share < 1e-4 and share * worst < 1e-10:
        return f", because the wave that leaves is only {share:.0e} of the data"
    resolved = _largest_tail(tried) * problem.tolerances.min() < 10 * worst
    return ", where rounding errors take over" if worst < _ROUNDED and resolved else ""


def verdict(problem: Problem, tried: Attempt) -> tuple[Real, bool, list[str]]:
    """The estimate (M, 5), whether the run has converged, and notes for the user."""
    mesh, errors, tolerance = tried.mesh, tried.errors, problem.settings.tolerance
    notes = [f"{len(mesh)} cells a side, with {mesh.nodes} by {mesh.nodes} nodes"]
    if (loosest := problem.tolerances.max()) > tolerance:
        notes.append(f"the tolerance was raised to {loosest:.0e}, since the data lack more digits")
    error, inside = errors.on_scri[:, :5], errors.inside.max()
    focused, cause = _focused(problem)
    if loosest < inside <= focused:
        notes.append(f"the estimate is for future scri: at the origin, {cause} reach {inside:.1e}")
    else:
        error = np.maximum(error, errors.inside)
    misses = _misses(problem, tried, stalled=True)
    if misses.max() == 1 and (reached := errors.on_scri.max()) > loosest:
        given = max(wave.error[0] for wave in problem.columns.signals)
        cause = "the data's own errors" if given > reached / ERROR_GAIN else "rounding errors"
        notes.append(f"{cause} leave up to {reached:.1e} in the waveforms, relative to their own peaks")
    names = [*problem.settings.domain.components, "the Weyl scalar", "the news", "the strain"]
    if short := [name for name, miss in zip(names, misses, strict=False) if miss > 1]:
        worst = float(errors.on_scri[:, misses[:8] > 1].max())
        notes.append(
            f"the tolerance {tolerance:g} is out of reach for {', '.join(short)}: "
            f"the estimate stops at {worst:.1e}{_cause(problem, tried, worst)}"
        )
    elif misses.max() > 1:
        notes.append(
            f"the tolerance {tolerance:g} is met on future scri, but the slices stop at {inside:.1e}"
        )
    return error, bool(misses.max() == 1), notes
