"""How a profile behaves at a point: its power law at an end of scri, and its smoothness at a break."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.data.arithmetic import WIDE
from spin2.data.chebyshev import NODES, remainder
from spin2.data.line import DOMAIN_END, to_u
from spin2.data.mesh import Mesh
from spin2.data.profile import Profile

_HIGHEST = 10  # the order of a singularity, above which rounding hides it
_HALVINGS = 12


def power_law(profile: Profile, end: Real) -> float:
    """The p with which psi_0 goes as distance^p towards this end; infinite if it vanishes there faster."""
    u = np.copysign(np.array([2.0**-59, 2.0**-60], WIDE), end)
    (values,), sizes = profile.sample(u, 0.0)
    outer, inner = np.where(abs(values) <= 1e-15 * sizes, 0, abs(values))
    if not np.isfinite([outer, inner]).all():
        return -math.inf
    return round(float(np.log2(outer / inner)), 2) + 0.0 if outer and inner else math.inf


def smoothness(profile: Profile, mesh: Mesh, breaks: Sequence[Any]) -> float:
    """How many continuous derivatives psi_0 has: -1 if it jumps, and -2 if it has delta peaks."""
    if profile.peaks:
        return -2
    places = np.array([0, *breaks, DOMAIN_END[profile.family]], WIDE)
    gaps = np.diff(places)
    widths = np.outer(np.minimum(gaps[:-1], gaps[1:]), 0.5 ** np.arange(1, _HALVINGS + 1))
    # A polynomial across a singularity of order q is in error by the q-th power of its width.
    u = to_u(profile.family, places[1:-1, None, None] + widths[..., None] * NODES)
    values, sizes = profile.sample(u.reshape(-1, len(NODES)), mesh.size)
    size = max(mesh.size, sizes.max(initial=0))
    noise = size * (10 * mesh.noise + (1e-14 if profile.in_doubles else 1e-15)) + 10 * profile.noise
    found = [piece.smoothness for piece in profile.pieces]
    for errors in remainder(values).reshape(-1, _HALVINGS):
        seen = errors[: np.cumprod(errors > noise).sum()]
        if len(seen) > 1 and (order := float(np.log2(seen[-2] / seen[-1]))) < _HIGHEST:
            found.append(max(-1, math.ceil(order - 0.3) - 1))
    return min(found)
