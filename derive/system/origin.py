"""The reduction that stays stable at the physical origin."""

import sympy as sp

from spin2.derive.symbols import unknowns
from spin2.derive.system.bianchi import Components, collected, mix


def origin_reduction(components: Components) -> tuple[sp.Expr, ...]:
    """(k/2s) D_k + (1 - k/2s) N_k, as equations for radius * psi_k, which keeps the name psi_k.

    With binomial weights the terms in 1/radius are then antisymmetric, so they cause no growth.
    """
    radius, size = components.radius, components.size
    equations = mix(components, [sp.Rational(k, size - 1) for k in range(size)])
    scaled = {p: p / radius for p in unknowns(size)}
    return tuple(collected(radius * e.xreplace(scaled).doit(), size) for e in equations)
