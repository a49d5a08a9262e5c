"""The error of a run, estimated from the differences between its meshes, and when to stop refining.

`differences` has the shape (meshes - 1, M, 5): each mesh less the one before it, on future scri.
"""

import numpy as np

from spin2.arrays import Real

GROWTH = 1.3  # of the number of elements, from mesh to mesh
_FLOOR = 1e-14  # the data's own rounding is the same on every mesh, so differences cannot show it
_ROUNDING = 1e-7  # an error that stalls below this is put down to rounding
_ROUGH = "the data are rough, or a logarithm arises at the cylinder"


def estimate(differences: Real) -> Real:
    """The last difference; more where they shrink so slowly that those still to come add up to more."""
    last = np.maximum(differences[-1], _FLOOR)
    if len(differences) < 3:
        return last
    ratio = np.minimum(np.sqrt(last / np.maximum(differences[-3], _FLOOR)), 0.85)
    return last * np.where(last < _ROUNDING, 1, np.maximum(ratio / (1 - ratio), 1))


def reached(differences: Real, tolerance: float) -> bool:
    return bool(estimate(differences).max() <= tolerance)


def stalled(differences: Real, tolerance: float) -> bool:
    """Whether finer meshes have ceased to gain for every component that is short of the tolerance."""
    worst = np.maximum(differences.max(axis=1), _FLOOR)

    def gains(meshes: int) -> Real:
        return worst[-meshes:].min(axis=0) < worst[:-meshes].min(axis=0, initial=np.inf) / 1.5

    # Rough data gain unevenly, and a wave must be resolved before its error falls at all.
    hope = np.where(worst[-1] < _ROUNDING / 100, gains(1), gains(2) | (worst[-1] > 1e-2))
    return not (hope & (estimate(differences).max(axis=0) > tolerance)).any()


def _rounding(differences: Real) -> bool:
    """Whether the last difference is one of rounding errors: tiny, or growing again from a small one."""
    worst = differences.max(axis=(1, 2))
    return bool(worst[-1] < _ROUNDING or 3 * worst.min() < min(worst[-1], 30 * _ROUNDING))


def best_mesh(differences: Real, tolerance: float) -> int:
    """The finest, unless rounding errors, which grow with the resolution, have taken over."""
    shortfalls = np.log(np.maximum(differences.max(axis=1), max(tolerance, _FLOOR))).sum(axis=1)
    return 1 + int(shortfalls.argmin()) if _rounding(differences) else len(differences)


def reason(differences: Real, counts: Real, tolerance: float) -> str:
    """Why the tolerance was not reached."""
    errors = estimate(differences[: best_mesh(differences, tolerance)]).max(axis=0)
    worst, short = int(errors.argmax()), ", ".join(f"psi_{k}" for k in np.flatnonzero(errors > tolerance))
    text = (
        f"the tolerance {tolerance:g} is out of reach for {short}: the estimate stops at {errors[worst]:.1e}"
    )
    if stalled(differences, tolerance):
        if _rounding(differences):
            return f"{text}, where rounding errors take over; psi_0 amplifies them at I^+"
        return f"{text}, and finer meshes gain nothing: {_ROUGH}"
    text += " on the finest mesh allowed"
    history = differences[-3:, :, worst].max(axis=1)
    if len(history) < 2:
        return f"{text}: the data are rough, or vary too fast"
    order = np.log(history[0] / history[-1]) / np.log(counts[-1] / counts[-len(history)])
    return f"{text}, falling at order {order:.1f}: {'the data vary too fast' if order > 8 else _ROUGH}"
