"""What errors on future scri are measured against.

A mode's estimate is relative to its own largest value. But a reflecting wall may send nearly all of a wave
out in one of m and -m, and what is left in the other cannot be had to the same digits. So a run is judged by
the larger of the two.
"""

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.evolve.mode_basis import RealModeBasis


def largest(columns: RealModeBasis, psi: Complex) -> Real:
    """(M), from the modes (M, 5, n) on future scri."""
    least = 1e-10 * np.abs(columns.to_waves).max(axis=1) + 1e-300  # for a mode of which nothing comes out
    return np.maximum(np.abs(psi).max(axis=(1, 2)), least)


def larger_of_partners(sizes: Real, modes: Integer, reflects: bool) -> Real:
    """(M): the size of each of the modes (M, 2), or that of its partner (l, -m) at a wall that reflects."""
    rows = {(l, m): row for row, (l, m) in enumerate(modes.tolist())}
    return np.maximum(sizes, sizes[[rows[l, -m] for l, m in rows]]) if reflects else sizes


def largest_of_pair(columns: RealModeBasis, psi: Complex) -> Real:
    """(M): the largest value of each mode, or of its partner at the wall if that is larger."""
    modes = np.array([(0, wave.m) for wave in columns.waves])
    return larger_of_partners(largest(columns, psi), modes, bool(columns.reflection.any()))


def shares(columns: RealModeBasis, psi: Complex) -> Real:
    """(M): each mode's largest value, as a fraction of that by which it is judged."""
    return largest(columns, psi) / largest_of_pair(columns, psi)


def share_notes(columns: RealModeBasis, psi: Complex) -> list[str]:
    """A note on the mode that is left with the least of a reflected wave, if that is under a tenth."""
    small = [(share, wave.m) for share, wave in zip(shares(columns, psi), columns.waves, strict=True)]
    share, m = min(small)
    note = f"on future scri m = {m} is only {share:.0e} of m = {-m}, and the run is judged by the larger"
    return [note] if share < 0.1 else []
