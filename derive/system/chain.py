"""The scalar and Maxwell fields outside any static hole, which they leave as it is.

Each is a chain of three, whose middle component gives one wave equation, d_u d_v Q = U Q. On both scris Q
is a multiple of the potential, and the same one.
"""

from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families.schwarzschild import StaticBackground
from spin2.derive.symbols import l, psi, r, t
from spin2.derive.system.bianchi import Components, field_components, terms
from spin2.derive.system.geometry import SpinCoefficients, Tetrad, spin_coefficients
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.perturbation import static_tetrad
from spin2.derive.system.scalar import bending


@dataclass(frozen=True)
class Chain:
    """The equations of the physical components, and the one for Q = r^power psi_1."""

    tetrad: Tetrad
    spin: SpinCoefficients
    components: Components
    power: sp.Expr
    U: sp.Expr  # of r and l


@cache
def chain_on(background: StaticBackground, s: int) -> Chain:
    """D_1 gives psi_0 as a derivative of Q along l, and N_0 is then the wave equation."""
    tetrad, F, Q = static_tetrad(background), background.redshift, sp.Function("Q")(t, r)
    spin = spin_coefficients(tetrad)
    components = field_components(tetrad, spin, s, bending(tetrad, spin, r))
    D, N = components.along_l[1], components.along_n[0]
    power = sp.cancel(r * terms(D).value[1] / terms(D).dr[1])
    first = -D.subs(psi[0], 0) / terms(D).value[0]
    wave = sp.expand(N.subs(psi[0], first).subs(psi[1], Q / r**power).doit())
    rest = sp.expand((Q.diff(t, 2) - F * (F * Q.diff(r)).diff(r) - wave / wave.coeff(Q.diff(t, 2))) / (4 * Q))
    if (U := sp.factor(rest.xreplace(ladder_values(l, s)))).has(Q):
        raise ArithmeticError(f"the middle component obeys no wave equation: d_u d_v Q / Q = {U}")
    return Chain(tetrad, spin, components, power, U)
