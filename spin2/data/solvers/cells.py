"""The first division of scri into cells: at a profile's breaks, and in halves towards the singular ends."""

from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import to_u
from spin2.data.solvers.chebyshev import Cells
from spin2.formula.arithmetic import WIDE

DEPTH = 64  # halvings towards an end, after which a function is a power of the distance, to rounding
FAR = WIDE(2) ** DEPTH  # stands for rhat = infinity
_PER_PIECE = 12  # cells, so that the first samples find a narrow feature
_SHALLOW = 3


def first_cells(profile: Profile, extent: Any, graded: bool) -> Cells:
    """From where the wave begins, or from rhat = `extent`, to the cylinder.

    Graded cells stop a rounding error short of a singular end. The others reach it.
    """
    semi, (start, end) = profile.family == "semi", profile.support
    first = to_u(profile.family, (min(end, FAR) if extent is None else extent) if semi else start)
    fixed = to_u(profile.family, [*profile.breaks, *(x for piece in profile.pieces for x in piece.marks)])
    fixed = np.append(fixed, first)
    nearest = abs(fixed[fixed != 0]).min(initial=1)
    lowest = int(np.floor(np.log2(nearest))) - (DEPTH if graded else _SHALLOW)
    powers = WIDE(2) ** np.arange(lowest, DEPTH if semi else 0)
    ends = np.array([] if graded else [-0.0, 0.0], WIDE)
    even = to_u(profile.family, _even_places(profile, extent))
    edges = np.concatenate([fixed, -powers, powers, even])
    edges = edges[edges != 0]
    near = np.append(np.unique(edges[(edges < 0) & (edges >= (first if first < 0 else -1))]), ends[:1])
    if first < 0:
        return Cells(near[:-1], near[1:])
    far = np.append(ends[1:] if first == 0 else [], np.unique(edges[(edges > 0) & (edges >= first)]))
    return Cells(np.append(far[:-1], near[:-1]), np.append(far[1:], near[1:]))


def _even_places(profile: Profile, extent: Any) -> Real:
    places = [np.zeros(0, WIDE)]
    for piece in profile.pieces:
        start, end = piece.start.value, min(piece.end.value, np.inf if extent is None else extent)
        if np.isfinite(end):
            places.append(start + (end - start) * np.arange(1, _PER_PIECE) / _PER_PIECE)
        else:
            places.append(start + 2.0 ** (np.arange(-12, 20) / 4))
    return abs(np.concatenate(places))
