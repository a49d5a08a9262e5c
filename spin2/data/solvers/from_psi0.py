"""Data sets from the ingoing radiation, by the default solver."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet, Fields
from spin2.data.keys import Context
from spin2.data.profiles.profile import Number, Profile
from spin2.data.profiles.samples import DEGREE
from spin2.data.regularity.assessment import ProfileAnalysis, analyse_profile, data_set
from spin2.data.regularity.orders import power_at
from spin2.data.scri_coordinate import TIMELIKE_INFINITY, ladder_products, to_x
from spin2.data.solvers.mesh import Mesh, tabulate
from spin2.data.solvers.transport import solve
from spin2.errors import InputError

Modes = Sequence[tuple[int, int]]
Constants = Sequence[Number] | None


def from_psi0(profile: Profile, modes: Modes, context: Context, constants: Constants) -> list[DataSet]:
    """One solution serves all modes. Its fields vanish before the wave, unless `constants` fix them."""
    extent = None if constants is None else max([context.rhat_max, *profile.breaks])
    analysis = analyse_profile(profile, tabulate(profile, extent))
    if constants and analysis.falloff <= 2:
        raise InputError(f"the constants are defined for psi0 = O(rhat^3), not for rhat^{analysis.falloff:g}")
    mesh, by_degree = analysis.mesh, {}
    shared = None if constants else solve(profile, mesh, analysis.moments.vanishing)
    noise, accuracy = mesh.noise * (mesh.noise > 1e-13), min(analysis.misfit / 2**DEGREE / 100, 1e-6)
    for l in {l for l, _ in modes}:
        products = ladder_products(context.domain, l)
        own = [C.value / product for C, product in zip((constants or ())[::-1], products[::-1], strict=False)]
        values = products[:, None, None] * (solve(profile, mesh, 0, own[::-1]) if shared is None else shared)
        fields = _fields(analysis, values, not constants)
        errors = [max(analysis.misfit, noise)] * (context.domain.field.order + 1)
        if mesh.noise and len(profile.sights) and len(errors) > 2:
            errors[-1] = max(errors[-1], (drift := mesh.noise * _drift(mesh, fields, l)) * (drift > 1e-13))
        data = data_set(analysis, fields, l, context, causal=not constants)
        by_degree[l] = replace(data, accuracy=max(noise, accuracy), error=tuple(errors))
    peaks = tuple((float(peak.start.value), complex(peak.weight.value)) for peak in profile.peaks)
    return [replace(by_degree[l], m=m, peaks=peaks, extent=float(extent or np.inf)) for l, m in modes]


def _drift(mesh: Mesh, fields: Fields, l: int) -> float:
    """The strain's error over the mesh's noise. An error of the news adds up for as long as |v|.

    The factor is a margin, and the noise in the values over that in one term of their series.
    """
    domain, x = mesh.domain, to_x(mesh.domain, mesh.u[:, 1::3].ravel())
    r = 1 - domain.rhat_at(x := x[abs(np.log(domain.rhat_at(x) * x + 1e-300)) < 20])
    weyl, news, strain = abs(fields(x)[:3] * domain.radiation_factors(r, l))
    latest = abs(domain.physical_time(r[weyl >= 1e-3 * weyl.max(initial=0)])).max(initial=0)
    return float(16 * latest * news.max() / strain.max()) if 0 < strain.max(initial=0) < np.inf else 1.0


def _fields(analysis: ProfileAnalysis, values: Complex, causal: bool) -> Fields:
    """With their limits at the ends of scri, which are those of the outermost pieces where they exist."""
    profile, mesh, falloff, size = analysis.profile, analysis.mesh, analysis.falloff, len(values)
    series = mesh.series.holding(values)
    ends: Real = series.limits()[:, [-1, 0], [1, 0]].T
    (late, past), order = ends, profile.domain.field.order
    pole = causal and analysis.moments.vanishing < order - 1
    # A news that stays on makes a pole, and a value of psi_0 at the cylinder a logarithm in the potential.
    late[0 if falloff < 0 else 1 if pole else order if falloff == 0 else size :] = np.nan
    if falloff > 0:
        late[: 1 if pole else size if causal and analysis.moments.vanishing >= order else order] = 0
    if profile.domain.has_origin and (power := power_at(profile, TIMELIKE_INFINITY)):
        past[:] = 0 if power > 0 else np.nan
    return Fields.of(profile.domain, series, ends, mesh.largest(values))
