"""Data sets from the ingoing radiation, by the default solver."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet, Fields
from spin2.data.keys import Context
from spin2.data.profiles.profile import Number, Profile
from spin2.data.profiles.samples import DEGREE
from spin2.data.regularity.assessment import (
    NEGLIGIBLE,
    ProfileAnalysis,
    analyse_profile,
    assess,
    cell_sizes,
    largest_value,
)
from spin2.data.regularity.orders import power_at
from spin2.data.scri_coordinate import CYLINDER, TIMELIKE_INFINITY, ladder_products, to_x
from spin2.data.solvers.chebyshev import Series
from spin2.data.solvers.mesh import Mesh, tabulate
from spin2.data.solvers.transport import solve
from spin2.errors import InputError

_MANY_KINKS = 16


@dataclass(frozen=True)
class _Solution:
    """For a_k = 1."""

    series: Series
    sizes: Real
    at_cylinder: Complex
    at_timelike_infinity: Complex | None


def from_psi0(
    profile: Profile,
    modes: Sequence[tuple[int, int]],
    context: Context,
    constants: Sequence[Number] | None = None,
) -> list[DataSet]:
    """One solution serves all modes. Its fields vanish before the wave, unless `constants` fix them."""
    extent = None if constants is None else max([context.rhat_max, *profile.breaks])
    profile, mesh = _tabulated(profile, extent)
    analysis = analyse_profile(profile, mesh)
    if constants and analysis.falloff <= 2:
        raise InputError(
            f"the constants are defined for psi0 = O(rhat^3), and this one goes as rhat^{analysis.falloff:g}"
        )
    shared = None if constants else _solve(analysis, None)
    by_degree = {}
    for l in {l for l, _ in modes}:
        products = ladder_products(context.domain, l)
        unit = shared or _solve(
            analysis, [C.value / p for C, p in zip(constants or (), products[2:], strict=True)]
        )
        factors, past = products.astype(float), unit.at_timelike_infinity
        fields = Fields(
            context.domain,
            unit.series,
            factors,
            factors * unit.at_cylinder,
            None if past is None else factors * past,
        )
        by_degree[l] = (
            fields,
            assess(analysis, fields, factors[:, None] * unit.sizes, context, not constants),
        )
    peaks = tuple((float(peak.start.value), complex(peak.weight.value)) for peak in profile.peaks)
    reach, probes, edges = np.inf if extent is None else float(extent), mesh.probes(), mesh.edges()
    error = max(analysis.misfit, noise := mesh.noise * (mesh.noise > 1e-13))
    is_function = mesh.noise and any(piece.searched for piece in profile.pieces)
    drift = mesh.noise * _drift(mesh, by_degree[l][0], l) if is_function else 0.0
    errors = error, error, max(error, drift * (drift > 1e-13))
    accuracy = max(noise, min(analysis.misfit / 2**DEGREE / 100, 1e-6))
    return [
        DataSet(
            m,
            by_degree[l][0],
            family=context.domain.name,
            l=l,
            regularity=by_degree[l][1],
            breaks=analysis.breaks,
            extent=reach,
            peaks=peaks,
            probes=probes,
            edges=edges,
            accuracy=accuracy,
            error=errors,
        )
        for l, m in modes
    ]


def _drift(mesh: Mesh, fields: Fields, l: int) -> float:
    """The strain's error over the mesh's noise. An error of the news adds up for as long as |v|.

    The factor is a margin, and the noise in the values over that in one term of their series.
    """
    domain, x = mesh.domain, to_x(mesh.domain, mesh.cells.nodes[:, 1::3].ravel())
    r = 1 - domain.rhat_at(x := x[abs(np.log(domain.rhat_at(x) * x + 1e-300)) < 20])
    weyl, news, strain = abs(fields(x)[:3] * domain.radiation_factors(r, l))
    if not 0 < strain.max(initial=0) < np.inf:
        return 1.0
    return float(
        16 * abs(domain.physical_time(r[weyl >= 1e-3 * weyl.max()])).max() * news.max() / strain.max()
    )


def _tabulated(profile: Profile, extent: Any) -> tuple[Profile, Mesh]:
    """With a floor of noise for a function that rises in many small steps, as 1 + tanh does in doubles."""
    mesh = tabulate(profile, extent)
    if len(mesh.kinks) > _MANY_KINKS and any(piece.searched for piece in profile.pieces):
        for noise in mesh.size * np.array([1e-12, 1e-9, 1e-7, 1e-5]):
            parts = (
                replace(p, noise=float(noise / (abs(p.weight.value) or 1))) if p.searched else p
                for p in profile.parts
            )
            if (
                len((coarser := tabulate(noisy := profile.with_parts(*parts), extent)).kinks)
                <= _MANY_KINKS / 4
            ):
                return noisy, replace(coarser, noise=noise / mesh.size)
    return profile, mesh


def _solve(analysis: ProfileAnalysis, constants: Sequence[complex] | None) -> _Solution:
    profile, mesh = analysis.profile, analysis.mesh
    values = solve(profile, mesh, analysis.moments.vanishing, constants)
    series, sizes = Series.through(mesh.cells, values), cell_sizes(values)

    def at_end(end: Real, bounded: int) -> Complex:
        limits = series(end)[:, 0]
        limits[abs(limits) <= NEGLIGIBLE / 1000 * largest_value(mesh, sizes)] = 0
        limits[bounded:] = np.nan
        return limits

    # The first moment makes a pole in psi_1, and a value of psi_0 at the cylinder a logarithm in psi_2.
    pole = not (constants or analysis.moments.zero[0])
    at_cylinder = at_end(
        CYLINDER, 0 if analysis.falloff < 0 else 1 if pole else 2 if analysis.falloff == 0 else 5
    )
    if analysis.falloff > 0:
        at_cylinder[: 1 if pole else 5 if analysis.moments.vanishing >= 2 and not constants else 2] = 0
    if profile.domain.has_wall:
        return _Solution(series, sizes, at_cylinder, None)
    power = power_at(profile, TIMELIKE_INFINITY)
    at_past = np.zeros(5) if power > 0 else at_end(TIMELIKE_INFINITY, 5 * (power == 0))
    return _Solution(series, sizes, at_cylinder, at_past)
