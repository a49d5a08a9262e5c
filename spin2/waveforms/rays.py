"""The physical components at events given by their null times, which keep their digits towards scri."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data.scri_coordinate import scri_end
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.formula.tape import ExpressionTape
from spin2.records import Result


def on_rays(result: Result, u: Real, v: Real) -> tuple[Complex, Real]:
    """Psi_k (M, components, n) and the radius (n), in the user's units; NaN outside the spacetime.

    u and v are in the result's own time, before its `time_origin` and `time_unit` are applied.
    """
    if not result.expansions:
        raise InputError("this takes a spectral run with dense = true, loaded with its slices")
    parts = [part for _, part in sorted(result.expansions.items())]
    field, domain = parts[0].evolved, domain_of(result.gauge)
    answer = cached_symbolic("spin2.derive.system.rays", "describe", domain.name, field.name)
    place, factors = (ExpressionTape.from_json(answer[name]) for name in ("place", "factors"))
    p, q = (np.where(x < 0, x + float(scri_end(domain)), x) for x in place.values(np.array([v, -u]))[0])
    inside = (u <= v) & (p + q <= parts[0].extent * (1 + 1e-14))
    p, q = p[inside], q[inside]
    psi = np.full((len(result.modes), field.size, len(u)), complex(np.nan, np.nan))
    level = np.concatenate([part.at((q - p) / (q + p), np.minimum(p + q, part.extent)) for part in parts])
    order = np.argsort(np.argsort(result.modes[:, 0], kind="stable"))
    psi[..., inside] = level[order] * np.array(factors.values(p, q)) / result.time_unit**field.spin
    return psi, np.subtract(v, u) * result.time_unit / 2
