"""The error of a run, estimated from the differences between its meshes, and when to stop refining."""

import numpy as np

from spin2.arrays import Complex, Real

GROWTH = 1.3  # of the number of elements, from mesh to mesh
_ROUNDING = 1e-8  # an error that stalls below this is put down to rounding


def difference(coarse: Complex, fine: Complex, least: Real) -> Real:
    """(M, 5), relative to each mode's largest value, or to `least` if that is larger."""
    return np.abs(fine - coarse).max(axis=2) / np.maximum(np.abs(fine).max(axis=(1, 2)), least)[:, None]


def estimate(differences: Real) -> Real:
    """The last difference; more where they shrink so slowly that those still to come add up to more."""
    last = differences[-1]
    if len(differences) < 3:
        return last
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.nan_to_num(np.sqrt(last / differences[-3]))
    return last * np.clip(ratio / (1 - np.minimum(ratio, 0.9)), 1, np.where(last < _ROUNDING, 1, 5))


def stalled(differences: Real, tolerance: float) -> bool:
    """Whether the last two meshes have gained nothing for any component that is short of the tolerance."""
    if len(differences) < 3:
        return False
    worst = differences.max(axis=1)
    gains = worst[-2:].min(axis=0) < worst[:-2].min(axis=0) / 1.5
    unresolved = worst[-1] > 1e-2  # a wave must be resolved before its error falls
    return not ((gains | unresolved) & (estimate(differences).max(axis=0) > tolerance)).any()


def reason(differences: Real, counts: Real, tolerance: float) -> str:
    """Why the tolerance was not reached."""
    errors = estimate(differences).max(axis=0)
    worst, short = int(errors.argmax()), ", ".join(f"psi_{k}" for k in np.flatnonzero(errors > tolerance))
    text = f"the tolerance {tolerance:.0e} is out of reach for {short}: the estimate stops at {errors[worst]:.1e}"
    history = differences[-3:, :, worst].max(axis=1)
    if stalled(differences, tolerance) and errors[worst] < _ROUNDING:
        return f"{text}, the level of rounding errors, which psi_0 amplifies at I^+"
    if stalled(differences, tolerance):
        return f"{text}, and finer meshes gain nothing: the data are rough, or a logarithm arises at the cylinder"
    text += ", on the finest mesh that is allowed"
    if len(history) < 2:
        return f"{text}; the data are rough, or vary too fast"
    order = np.log(history[0] / history[-1]) / np.log(counts[-1] / counts[-len(history)])
    cause = (
        "the data vary too fast" if order > 8 else "the data are rough, or a logarithm arises at the cylinder"
    )
    return f"{text}. It falls at order {order:.1f}: {cause}"
