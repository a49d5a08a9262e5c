"""How the fields change from gauge to gauge, and to the physical components."""

from functools import cache

import sympy as sp

from spin2.derive.families.family import Chart, Family
from spin2.derive.scri.transport import on_scri
from spin2.derive.symbols import r, t
from spin2.derive.system.geometry import derivative_along, null_tetrad, sphere_radius, tidy
from spin2.errors import BuildError


def conformal_weight(spin: int) -> int:
    """Of a component: -1 for the spinor, and -1/2 for each of the 2 s dyad spinors that it is taken with."""
    return -1 - spin


CONFORMAL_WEIGHT = conformal_weight(2)  # of gravity


def field_factor(old: Chart, new: Chart, spin: int = 2) -> sp.Expr:
    """psi_k in the new gauge over psi_k in the old one, at one event, in the new gauge's t and r.

    The two share their curves of constant r. The spheres of the old one must not change with time.
    """
    before, after = (chart.specialise(sphere_radius(chart.family)) for chart in (old, new))
    if before.has(t):
        raise BuildError(
            f"the spheres of the family {old.family.name!r} change with t, "
            "so none of its gauges can be a level gauge or one of data"
        )
    return (after / before) ** conformal_weight(spin)  # a radius scales as the conformal factor does


def clock_factor(old: Chart, new: Chart) -> sp.Expr:
    """The clock, t or f(t), of the new gauge over that of the old one, at one event."""
    return new.specialise(new.family.scri) / old.specialise(old.family.scri)


@cache
def boost(family: Family) -> sp.Expr:
    """L in l = L (d_T + d_R) / (sqrt(2) Theta), so that psi_k = Theta^(-1-s) L^(s-k) Psi_k."""
    tetrad = null_tetrad(family)
    along = derivative_along(tetrad.l + tetrad.n, family.advanced)  # n adds nothing, and l + n has no d/dr
    return tidy(family.conformal_factor * along / sp.sqrt(2))


def scri_time(family: Family, side: int) -> sp.Expr:
    """Advanced time along past scri (side = -1), retarded time along future scri (side = 1)."""
    time = on_scri(family, family.retarded if side > 0 else family.advanced, side)
    time = sp.factor(time.replace(sp.tan, lambda angle: sp.tan(sp.expand(angle))))
    if time.has(sp.sin, sp.cos):  # in the whole angle, and with no tangent, which has a pole at r = 1/2
        top, bottom = (sp.trigsimp(sp.expand(part)) for part in sp.fraction(time))
        time = sp.trigsimp(top / bottom).replace(sp.tan, lambda angle: 1 / sp.cot(angle))
    return time


def radiation_factor(family: Family, side: int, spin: int = 2) -> sp.Expr:
    """R Psi_0 / psi_0 on past scri (side = -1), R Psi_2s / psi_2s on future scri (side = 1).

    R Psi_2s = R Theta (Theta L)^s psi_2s, where R Theta is the conformal radius and Theta L = sqrt(2) / n(u).
    A scalar radiates Psi_2 = Theta L psi_2 itself.
    """
    tetrad = null_tetrad(family)
    generator = tetrad.n if side > 0 else tetrad.l
    rate = generator[1] * scri_time(family, side).diff(r)
    return sp.factor(tetrad.radius * (sp.sqrt(2) / rate) ** spin if spin else sp.sqrt(2) / rate)
