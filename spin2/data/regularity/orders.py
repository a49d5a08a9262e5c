"""How a profile behaves at a point: its power law at an end of scri, and its smoothness at a break."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spin2.arrays import Real
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import CYLINDER, scri_end, to_cylinder, to_u
from spin2.data.solvers.mesh import Mesh
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import tail
from spin2.numerics.powers import LOST, power_law

_HIGHEST = 10  # the order of a singularity, above which rounding hides it
_HALVINGS = 12
_DISTANCES = WIDE(2) ** -np.arange(57, 61)  # from an end of scri, where a function is its leading power


def power_at(profile: Profile, end: Real) -> float:
    """The p with which psi_0 goes as distance^p towards this end; infinite if it vanishes there faster."""
    (values,), sizes = profile.sample(np.copysign(_DISTANCES, end), 0.0)
    return power_law(np.nan_to_num(abs(values), nan=np.inf, posinf=np.inf), 1e-18 * sizes)


def fall_off(profile: Profile, mesh: Mesh) -> tuple[float, Mesh]:
    """psi_0's power law at the cylinder. One that rounding hides, like a Gaussian's tail, is cut off."""
    if not 0 <= (power := power_at(profile, CYLINDER)) < math.inf:
        return power, mesh
    factor = abs(profile(-_DISTANCES[-1:])[0, 0]) / _DISTANCES[-1] ** power
    if factor * mesh.distance**power > LOST * mesh.size:
        return power, mesh
    if len(mesh.values) > 1:  # the other fields were not integrated from psi_0
        return math.inf, mesh
    follows = abs(mesh.values[0]).max(axis=1) <= 10 * factor * to_cylinder(mesh.bounds[0]) ** power
    lost = np.cumprod(follows[::-1])[::-1].astype(bool)
    return math.inf, replace(mesh, series=mesh.series.holding(np.where(lost[:, None], 0, mesh.values)))


def smoothness(profile: Profile, mesh: Mesh, breaks: Sequence[Any]) -> float:
    """How many continuous derivatives psi_0 has: -1 if it jumps, and -2 if it has delta peaks."""
    if profile.peaks:
        return -2
    places = np.array([0, *breaks, scri_end(profile.domain)], WIDE)
    gaps = np.diff(places)
    widths = np.outer(np.minimum(gaps[:-1], gaps[1:]), 0.5 ** np.arange(1, _HALVINGS + 1))
    # A polynomial across a singularity of order q is in error by the q-th power of its width.
    x = places[1:-1, None, None] + widths[..., None] * (2 * gauss_basis(32, WIDE).nodes - 1)
    (values,), sizes = profile.sample(to_u(profile.domain, x), mesh.size)
    size = max(mesh.size, sizes.max(initial=0))
    rounding = max(1e-14 if profile.in_doubles else 1e-15, 100 * float(np.finfo(WIDE).eps))
    noise = size * (10 * mesh.noise + rounding) + 10 * profile.noise
    orders = [piece.smoothness for piece in profile.pieces]
    for errors in tail(values):
        seen = errors[: np.cumprod(errors > noise).sum()]
        if len(seen) > 1 and (order := float(np.log2(seen[-2] / seen[-1]))) < _HIGHEST:
            orders.append(max(-1, math.ceil(order - 0.3) - 1))
    return min(orders)
