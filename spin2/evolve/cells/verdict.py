"""What the best attempt has reached, in words for the user."""

import numpy as np

from spin2.arrays import Real
from spin2.evolve.cells.allowance import WIGGLE_GAIN
from spin2.evolve.cells.divergence import divergence_notes
from spin2.evolve.cells.estimate import BESIDE, Attempt
from spin2.evolve.cells.mesh import MOST_INTERVALS
from spin2.evolve.cells.posing import Problem

_NOTHING = 1e-13  # of the data: a wall can absorb all of a spherical wave
_ROUNDED = 1e-7  # an error that stalls below this, with all resolved, is put down to rounding


def _cause(problem: Problem, tried: Attempt, worst: float, share: float) -> str:
    """Why the errors on future scri do not fall further, if that is known."""
    errors, extent = tried.errors, problem.settings.extent
    if len(tried.mesh) > max(MOST_INTERVALS.values()):
        return ": the data vary too fast for the finest mesh allowed"
    place = problem.breaks[np.abs(problem.breaks - errors.worst).argmin()]
    if abs(place - errors.worst) < BESIDE * extent and worst > 10 * errors.off_breaks.max():
        return (
            f". The solution is not smooth at r = {place + 1 - extent:.6g} on future scri; "
            f"off such points the estimate is {errors.off_breaks.max():.1e}"
        )
    if share < 1e-4 and share * worst < 1e-10:
        return f", because the wave that leaves is only {share:.0e} of the data"
    resolved = tried.tail * problem.allowance.tolerances.min() < 10 * worst
    return ", where rounding errors take over" if worst < _ROUNDED and resolved else ""


def verdict(problem: Problem, tried: Attempt) -> tuple[Real, bool, tuple[str, ...]]:
    """The estimate (M, size), relative to each mode's largest value; whether it has converged; and notes."""
    mesh, errors, allowance, block = tried.mesh, tried.errors, problem.allowance, problem.block
    tolerance, loosest = problem.settings.tolerance, allowance.tolerances.max()
    notes = [f"{len(mesh)} cells a side, with {mesh.nodes} by {mesh.nodes} nodes"]
    notes += divergence_notes(block)
    if loosest > tolerance:
        notes.append(f"the tolerance was raised to {loosest:.0e}, since the data lack more digits")
    error, inside = errors.on_scri[:, : problem.equations.size], errors.inside.max()
    if loosest < inside <= allowance.focused:
        notes.append(f"the estimate is for future scri: at the origin, {allowance.cause} reach {inside:.1e}")
    else:
        error = np.maximum(error, errors.inside)
    missed = errors.over(allowance.excused, allowance.focused) > 1
    names = np.array([*block.domain.components, *(f"the {title}" for title in block.domain.field.titles)])
    share = np.abs(tried.fine.trace.values).max() / (np.abs(tried.crossing.data).max() + 1e-300)
    if 0 < share < _NOTHING and not missed[2 * len(names) :].any():
        missed[:] = False
        notes.append(f"nothing leaves but rounding, which is {share:.0e} of the data")
    elif (short := missed[: len(names)]).any():
        worst = float(errors.on_scri[:, short].max())
        notes.append(
            f"the tolerance {tolerance:g} is out of reach for {', '.join(names[short])}: "
            f"the estimate stops at {worst:.1e}{_cause(problem, tried, worst, share)}"
        )
    elif missed.any():
        notes.append(f"the tolerance {tolerance:g} is met on future scri, but slices stop at {inside:.1e}")
    elif (reached := errors.on_scri.max()) > loosest:
        given = max(signal.error[0] for signal in block.signals)
        cause = "the data's own errors" if given > reached / WIGGLE_GAIN else "rounding errors"
        notes.append(f"{cause} leave up to {reached:.1e} in the waveforms, relative to their own peaks")
    error = error * (errors.scale / block.largest(tried.psi))[:, None]
    return error, not missed.any(), (*notes, *block.share_notes(tried.psi))
