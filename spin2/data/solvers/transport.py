"""The default solver: the transport equations by four repeated integrals, cell by cell.

It works with a_k = 1, so that one solution serves every l. An integral that is known at the cylinder, as a
vanishing moment makes it, is taken from the nearer end of the wave, and nothing cancels where mu_k vanishes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import IntegratingFactors, integrating_factors, to_u
from spin2.data.solvers.chebyshev import Cells
from spin2.data.solvers.mesh import FAR, Mesh
from spin2.errors import InputError

ZERO_MOMENT = 1e-13  # of the integral of the modulus


@dataclass(frozen=True)
class Moments:
    """The integrals over scri of psi_0 times each weight. One below `tolerance` of its size is zero."""

    values: Complex  # (4); NaN where the integral diverges
    sizes: Real  # (4): the integrals of the modulus
    tolerance: float

    @property
    def zero(self) -> Real:
        return abs(self.values) <= self.tolerance * self.sizes

    @property
    def vanishing(self) -> int:
        """How many vanish, counted from the first."""
        return int(np.cumprod(self.zero).sum())


def _beyond(cells: Cells, integrand: Complex, end: int) -> Any:
    """The integral from the first (end = 0) or last (-1) cell to its end of scri, of a power of u."""
    edge, nodes = (cells.high if end else cells.low)[end], cells[np.array([end])].nodes[0]
    (outer, inner), (at, other) = integrand[end, [end, ~end]], nodes[[end, ~end]]
    reaches_end = edge != 0 and (end or 0 < edge < 2.0**-60 or edge == -FAR)
    if not (reaches_end and outer and inner):
        return 0.0
    power = np.round(np.log(abs(outer / inner)) / np.log(at / other) + 1, 12)
    if power * (-1 if edge == -FAR else 1) < 0.01:
        nearby = cells.integrals(abs(integrand))[cells.low * edge > 0].sum()
        return 0.0 if abs(outer * at) < 1e-18 * nearby else np.nan
    return outer * abs(at) * (edge / at) ** power / abs(power)


def _peak_terms(profile: Profile) -> tuple[Real, Complex, IntegratingFactors]:
    u = to_u(profile.domain, [peak.start.value for peak in profile.peaks])
    return u, np.array([peak.weight.value for peak in profile.peaks]), integrating_factors(profile.domain, u)


def moments(profile: Profile, mesh: Mesh, falloff: float) -> Moments:
    """Of psi_0, which goes as the distance to the cylinder to the power `falloff`."""
    cells = mesh.cells
    integrands = integrating_factors(mesh.domain, cells.nodes).weights * mesh.values[0]
    _, strengths, there = _peak_terms(profile)
    peaks = there.weights * strengths
    ends = np.array([_beyond(cells, f, 0) + _beyond(cells, f, -1) for f in integrands])
    values = cells.integrals(integrands).sum(axis=1) + peaks.sum(axis=1) + ends
    sizes = cells.integrals(abs(integrands)).sum(axis=1) + abs(peaks).sum(axis=1)
    noise = mesh.noise + (profile.noise / mesh.size if mesh.size else 0)
    return Moments(np.where(falloff > np.arange(4) - 1, values, np.nan), sizes, ZERO_MOMENT + 10 * noise)


def solve(profile: Profile, mesh: Mesh, vanishing: int, constants: Sequence[Any] | None = None) -> Complex:
    """psi_0 .. psi_4 at the nodes: those that vanish before the wave, or those with these C_2, C_3, C_4."""
    cells, psi0 = mesh.cells, mesh.values[0]
    integrating = integrating_factors(mesh.domain, cells.nodes)
    u, strengths, there = _peak_terms(profile)
    jumps = (cells.low[:, None] == u) @ (strengths * there.factors[0] * there.rate)
    F, fields = integrating.factors[0] * psi0, [psi0]
    for k in range(1, 5):
        known_at_cylinder = constants is not None or k <= vanishing
        F = _integrate(cells, F * integrating.rate, jumps * (k == 1), constants is None, known_at_cylinder)
        free = [
            C * integrating.potential ** (k - j) / factorial(k - j)
            for j, C in enumerate(constants or (), 2)
            if j <= k
        ]
        fields.append(sum(free, F) / integrating.factors[k])
    return np.array(fields)


def _integrate(
    cells: Cells, integrand: Complex, jumps: Complex, from_past: bool, from_cylinder: bool
) -> Complex:
    """The primitive that vanishes in the far past, at the cylinder, or both. It jumps where cells start."""
    totals = cells.integrals(integrand)
    backward = -np.cumsum((totals + np.append(jumps[1:], 0))[::-1])[::-1]
    starts = backward - _beyond(cells, integrand, -1) if from_cylinder else None
    if from_past:
        forward = _beyond(cells, integrand, 0) + np.cumsum(jumps + np.append(0, totals[:-1]))
        if np.isnan(forward[0]):
            raise InputError("psi0 is too large in the far past for a data set that vanishes before the wave")
        sizes = cells.integrals(abs(integrand))
        passed = np.cumsum(abs(jumps) + sizes)
        starts = forward if starts is None else np.where(passed - sizes / 2 < passed[-1] / 2, forward, starts)
    assert starts is not None
    return starts[:, None] + cells.primitives(integrand)
