"""The reduction that stays stable at the physical origin."""

import sympy as sp

from spin2.derive.symbols import psi
from spin2.derive.system.bianchi import Components, collected, mix


def origin_reduction(components: Components) -> tuple[sp.Expr, ...]:
    """(k/4) D_k + (1 - k/4) N_k, as equations for radius * psi_k, which keeps the name psi_k.

    With binomial weights the terms in 1/radius are then antisymmetric, so they cause no growth.
    """
    radius = components.radius
    equations = mix(components, [sp.Rational(k, 4) for k in range(5)])
    return tuple(collected(radius * e.xreplace({p: p / radius for p in psi}).doit()) for e in equations)
