"""What errors on future scri are measured against.

A mode's estimate is relative to its own largest value. But a reflecting wall may send nearly all of a wave
out in one of m and -m, and what is left in the other cannot be had to the same digits. So a run is judged by
the larger of the two.
"""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.mode_basis import RealModeBasis


def largest(columns: RealModeBasis, psi: Complex) -> Real:
    """(M), from the modes (M, 5, n) on future scri."""
    least = 1e-10 * np.abs(columns.to_waves).max(axis=1) + 1e-300  # for a mode of which nothing comes out
    return np.maximum(np.abs(psi).max(axis=(1, 2)), least)


def largest_of_pair(columns: RealModeBasis, psi: Complex) -> Real:
    """(M): the largest value of each mode, or of its partner at the wall if that is larger."""
    orders = np.array([wave.m for wave in columns.waves])
    related = (orders[:, None] == orders) | ((orders[:, None] == -orders) & columns.reflection.any())
    return np.asarray((related * largest(columns, psi)).max(axis=1))


def shares(columns: RealModeBasis, psi: Complex) -> Real:
    return largest(columns, psi) / largest_of_pair(columns, psi)


def share_notes(columns: RealModeBasis, psi: Complex) -> list[str]:
    small = [(share, wave.m) for share, wave in zip(shares(columns, psi), columns.waves, strict=True)]
    share, m = min(small)
    note = f"on future scri m = {m} is only {share:.0e} of m = {-m}, and the run is judged by the larger"
    return [note] if share < 0.1 else []
