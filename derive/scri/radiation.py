"""The Weyl scalar, the news and the strain on scri, as multiples of three components."""

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.scri.transport import future_transport, on_scri, past_transport
from spin2.derive.symbols import r
from spin2.derive.system.bianchi import spin2_system
from spin2.derive.system.transform import radiation_factor, scri_time


def radiation_factors(family: Family, side: int) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """Weyl / psi_0, news / psi_1 and strain / psi_2 on past scri (side = -1); 4, 3 and 2 on future scri.

    By definition Weyl = -d(news)/d(time) and news = d(strain)/d(time). The transport equation of a component
    gives the derivative of its multiple in terms of its neighbour, and so fixes the next factor.
    """
    transport = (future_transport if side > 0 else past_transport)(spin2_system(family).components)
    rate = scri_time(family, side).diff(r)
    weyl = on_scri(family, radiation_factor(family, side), side)
    news = -weyl * rate / on_scri(family, transport[2 + side].source, side)
    strain = news * rate / on_scri(family, transport[2].source, side)
    return weyl, sp.factor(news), sp.factor(strain)
