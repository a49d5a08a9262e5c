"""The default solver: the transport equations as repeated integrals, with the derived integrating factors.

It works with a_k = 1, so that one solution serves every l.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.chain import ZERO_INTEGRAL, beyond, chain
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import Quadrature, integrating_factors, to_cylinder, to_u, to_y
from spin2.data.solvers.mesh import Mesh
from spin2.errors import InputError


@dataclass(frozen=True)
class Moments:
    """The integrals over scri of psi_0 times each weight. One below `tolerance` of its size is zero."""

    values: Complex  # NaN where the integral diverges
    sizes: Real  # the integrals of the modulus
    tolerance: float

    @property
    def zero(self) -> Real:
        return abs(self.values) <= self.tolerance * self.sizes

    @property
    def vanishing(self) -> int:
        """How many vanish, counted from the first."""
        return int(np.cumprod(self.zero).sum())


def _peak_terms(profile: Profile) -> tuple[Real, Complex, Quadrature]:
    u = to_u(profile.domain, [peak.start.value for peak in profile.peaks])
    return u, np.array([peak.weight.value for peak in profile.peaks]), integrating_factors(profile.domain, u)


def moments(profile: Profile, mesh: Mesh, falloff: float) -> Moments:
    """Of psi_0, which goes as the distance to the cylinder to the power `falloff`."""
    densities = mesh.series.holding(mesh.integrating.weights * mesh.values[0] * to_cylinder(mesh.u) ** 2)
    _, strengths, there = _peak_terms(profile)
    peaks, orders = there.weights * strengths, np.arange(len(there.weights))
    ends = np.array([beyond(densities[k], 0) + beyond(densities[k], -1) for k in orders])
    values = densities.totals().sum(axis=1) + peaks.sum(axis=1) + ends
    sizes = densities.holding(abs(densities.values)).totals().sum(axis=1) + abs(peaks).sum(axis=1)
    noise = mesh.noise + (profile.noise / mesh.size if mesh.size else 0)
    converges = falloff > orders + 1 - mesh.domain.field.order
    return Moments(np.where(converges, values, np.nan), sizes, ZERO_INTEGRAL + 10 * noise)


def solve(profile: Profile, mesh: Mesh, vanishing: int, constants: Sequence[Any] | None = None) -> Complex:
    """The fields at the nodes: those that vanish before the wave, or those with these last C_k."""
    here, (u, strengths, there) = mesh.integrating, _peak_terms(profile)
    starts = np.isclose(mesh.series.edges[:-1, None], to_y(mesh.domain, u), 32 * np.finfo(u.dtype).eps, 0)
    peaks = starts @ (strengths * there.factors[0] * there.rate)
    top, rate = mesh.series.holding(here.factors[0] * mesh.values[0]), here.rate * to_cylinder(mesh.u) ** 2
    F = chain(top, len(here.factors), vanishing, rate, peaks, from_past=constants is None)
    if constants is None and np.isnan(F[:, 0]).any():
        raise InputError("psi0 is too large in the far past for a data set that vanishes before the wave")
    for j, C in enumerate(constants or (), len(F) - len(constants or ())):
        F = np.array([*F[:j], *(row + C * here.potential**k / factorial(k) for k, row in enumerate(F[j:]))])
    return F / here.factors
