"""From what was measured of a data set to its verdict, its warnings and the obstacles to evolving it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from spin2.arrays import Complex
from spin2.data.dataset import DataSet, Fields, features
from spin2.data.keys import Context
from spin2.data.profiles.features import SEARCH
from spin2.data.profiles.profile import Profile
from spin2.data.regularity.orders import fall_off, power_at, smoothness
from spin2.data.regularity.report import ONE_SIGN, Regularity, moment_name, shown
from spin2.data.scri_coordinate import TIMELIKE_INFINITY, to_x
from spin2.data.solvers.mesh import Mesh
from spin2.data.solvers.transport import Moments, moments
from spin2.errors import InputError

_AT_WALL = 1e-10  # of the largest value: more than that at the wall leaves a kink that a run can see
_NOISY = 1e-9  # noise that comes near the default tolerance earns a warning
_COARSE = 1e-3  # and so does a table that holds fewer than three digits


@dataclass(frozen=True)
class ProfileAnalysis:
    """What psi_0 alone decides, for every l."""

    profile: Profile
    mesh: Mesh
    falloff: float
    moments: Moments
    breaks: tuple[float, ...]
    smoothness: float

    @property
    def misfit(self) -> float:
        """By how much splines through every other sample of its tables miss, relative to its peak."""
        misfits = (abs(piece.weight.value) * (piece.misfit or 0) for piece in self.profile.pieces)
        return float(sum(misfits) / (abs(self.mesh.values[0]).max() or 1))


def analyse_profile(profile: Profile, mesh: Mesh) -> ProfileAnalysis:
    """Measure its fall-off, moments, breaks and smoothness."""
    falloff, mesh = fall_off(profile, mesh)
    farthest = max(to_x(profile.domain, mesh.bounds[0, 0]), 1)
    breaks = sorted({float(x): x for x in (*profile.breaks, *mesh.kinks) if x <= farthest}.values())
    at_cylinder = max(-1, falloff // 1) if np.isfinite(falloff) and falloff % 1 else np.inf
    smooth, integrals = min(smoothness(profile, mesh, breaks), at_cylinder), moments(profile, mesh, falloff)
    return ProfileAnalysis(profile, mesh, falloff, integrals, tuple(map(float, breaks)), smooth)


def data_set(analysis: ProfileAnalysis, fields: Fields, l: int, context: Context, causal: bool) -> DataSet:
    """These fields with their report, for m = 0.

    `causal` says that they vanish before the wave, so that the moments decide their fate.
    """
    domain, profile, integrals, falloff = context.domain, analysis.profile, analysis.moments, analysis.falloff
    if not analysis.mesh.largest(fields.series.values) < 1e290:
        raise InputError("the data are too large for double precision")
    kind = "compact" if causal and _is_compact(analysis, fields.series.values) else "vanishing"
    if fields.at_cylinder.any():
        kind = "regular" if np.isfinite(fields.at_cylinder).all() else "singular"
    notes, warnings = [SEARCH] * bool(len(profile.sights)), [*_doubts(analysis, fields, context)]
    if analysis.misfit:
        (warnings if analysis.misfit > _COARSE else notes).append(
            f"a spline through every other sample of the table misses the rest by {analysis.misfit:.0e} of "
            "psi_0's largest value. The errors of a waveform include that."
        )
    values = tuple(map(complex, np.where(integrals.zero, 0, integrals.values))) if causal else ()
    late, past = tuple(fields.at_cylinder.tolist()), tuple(fields.at_timelike_infinity.tolist())
    report = Regularity(domain, kind, values, late, past or None, falloff, analysis.smoothness)
    rise = (power_at(profile, TIMELIKE_INFINITY) if past else np.inf) - domain.field.conformal_weight
    data = DataSet(0, fields, domain=domain, l=l, regularity=report, **features(analysis.mesh.edges()))
    exact = (0.0,) * (domain.field.order + 1)
    data = replace(data, error=exact, breaks=analysis.breaks, falloff=falloff, past_falloff=rise)
    return data.remarked(notes, warnings, [*_obstacles(analysis, fields, causal)])


def _is_compact(analysis: ProfileAnalysis, values: Complex) -> bool:
    """Whether the fields are zero next to the cylinder and in the far past, and not just small."""
    rhat = analysis.profile.domain.rhat_at(np.array(analysis.profile.support))
    switches = any(piece.breaks for piece in analysis.profile.pieces)
    begins = np.isfinite(rhat).all() or (switches and not values[:, 0].any())
    ends = (switches or rhat.min() > 0) and analysis.falloff == np.inf and not values[:, -1].any()
    return bool(begins and ends)


def _doubts(analysis: ProfileAnalysis, fields: Fields, context: Context) -> Iterator[str]:
    if analysis.smoothness == -1 and analysis.falloff > 0:
        yield "psi_0 jumps, so an evolution will converge slowly, and not at all at the jump."
    if analysis.mesh.noise > _NOISY:
        yield f"the function's values are noisy, and give the data to about {analysis.mesh.noise:.0e} only."
    if np.isfinite(context.wall) and context.boundary != "exact":
        values, outside = fields.series.values, to_x(context.domain, analysis.mesh.bounds[1]) >= context.wall
        spill = abs(np.append(values[:, outside], fields(np.array([context.wall])))).max()
        if spill > _AT_WALL * (largest := analysis.mesh.largest(values)):
            yield (
                f"the data do not fit the wall: at rhat_max = {context.wall:g} or beyond, they reach "
                f"{spill / largest:.1g} of their largest value. A kink runs from there to the cylinder, "
                "so psi_0 on future scri may not converge. Raise rhat_max, or shorten the support."
            )


def _obstacles(analysis: ProfileAnalysis, fields: Fields, causal: bool) -> Iterator[str]:
    if analysis.profile.peaks:
        yield "no grid resolves a delta peak. Put a narrow bump in its place, as in { bump = [0.25, 0.375] }."
    if not np.isfinite(fields.at_cylinder).all():
        yield f"the data are singular at the cylinder: {_cause(analysis, causal)}"
    if not np.isfinite(fields.at_timelike_infinity).all():
        yield "the data are singular at i^-: the fields must be bounded at r = 0."


def _cause(analysis: ProfileAnalysis, causal: bool) -> str:
    if analysis.falloff <= 0:
        return "psi_0 does not vanish there. Give it a factor rhat^3, or a support."
    if not causal or analysis.moments.zero[0]:
        return "the fields diverge there."
    value, size = complex(analysis.moments.values[0]), analysis.moments.sizes[0]
    remedy = 'Add correct = "regular" to the mode, for the smallest change that mends this.'
    return (
        f"{moment_name(analysis.profile.domain, 1)}, is {shown(value)} ({abs(value) / size:.1g} of that of "
        f"the modulus), and must vanish. {ONE_SIGN if abs(value) > 0.99 * size else remedy}"
    )
