"""`spin2.observe`: the physical components at any events. Null times keep their digits towards scri."""

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data.scri_coordinate import scri_end
from spin2.errors import InputError
from spin2.evolve.black_hole import events as hole
from spin2.evolve.expansion import events
from spin2.evolve.kerr import events as kerr
from spin2.formula.tape import ExpressionTape
from spin2.records import Result
from spin2.values import of_kind


def observe(result: Result, time: ArrayLike, radius: ArrayLike) -> Complex:
    """The physical components at any events, in your own units and the tetrad of the waveforms.

    Args:
        result: that of a spectral evolution, as from `spin2.load`.
        time: your time T; on a black hole the t of u, v = t -+ r*.
        radius: the areal radius, or on Kerr Boyer and Lindquist's. It broadcasts against `time`.

    Returns:
        Psi_k, of shape (modes, components, points). They are NaN at events that the run does not cover, and
        where they depend on the gauge.
    """
    of_kind("result", result, Result, "a result, as from spin2.load")
    time, radius = events(time=np.atleast_1d(time), radius=radius)
    if "spin" in result.attributes.get("settings", ()):
        psi = kerr.components(result, time.ravel(), radius.ravel())
        return psi.reshape(*psi.shape[:2], *time.shape)
    if result.domain.has_horizon:
        radius = hole.tortoise(result.domain, result.attributes["settings"]["mass"], radius)
    own, distance = (x.ravel() / result.time_unit for x in (time - result.time_origin, radius))
    psi = on_rays(result, own - distance, own + distance)[0]
    return psi.reshape(*psi.shape[:2], *time.shape)


def on_rays(result: Result, u: Real, v: Real) -> tuple[Complex, Real]:
    """Psi_k (M, components, n) and the radius (n), in the user's units; NaN outside the spacetime.

    u and v are in the result's own time, before its `time_origin` and `time_unit` are applied.
    """
    if result.domain.has_horizon:
        return hole.on_rays(result, u, v)
    if not result.expansions:
        raise InputError(
            "this result does not hold its solution: that takes an evolution with method = 'spectral' and, "
            "for over 8 modes, dense = true. load() leaves it out with slices=False"
        )
    parts = [part for _, part in sorted(result.expansions.items())]
    field, domain = result.field, result.domain
    answer = cached_symbolic("spin2.derive.system.rays", "describe", domain.name, field.name)
    place, factors = (ExpressionTape.from_json(answer[name]) for name in ("place", "factors"))
    p, q = (np.where(x < 0, x + float(scri_end(domain)), x) for x in place.values(np.array([v, -u]))[0])
    inside = (u <= v) & (np.minimum(p, q) > 0) & (p + q <= parts[0].extent * (1 + 1e-14))
    p, q = p[inside], q[inside]
    psi = np.full((len(result.modes), field.size, len(u)), complex(np.nan, np.nan))
    level = np.concatenate([part.at((q - p) / (q + p), np.minimum(p + q, part.extent)) for part in parts])
    order = np.argsort(np.argsort(result.modes[:, 0], kind="stable"))
    psi[..., inside] = level[order] * np.array(factors.values(p, q)) / result.time_unit**field.spin
    return psi, np.subtract(v, u) * result.time_unit / 2
