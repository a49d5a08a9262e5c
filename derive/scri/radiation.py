"""The radiation on scri, such as the Weyl scalar, the news and the strain, as multiples of components."""

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.fields import GRAVITATIONAL, FieldRecord
from spin2.derive.scri.transport import future_transport, on_scri, past_transport
from spin2.derive.symbols import r
from spin2.derive.system.bianchi import field_system
from spin2.derive.system.transform import radiation_factor, scri_time


def radiation_factors(family: Family, side: int, field: FieldRecord = GRAVITATIONAL) -> tuple[sp.Expr, ...]:
    """The field's j-th quantity over psi_j on past scri (side = -1), or over psi_(2s-j) on future scri.

    The first is R Psi_0, or its mirror image (-1)^s R Psi_2s. Each is the time derivative of the next, up to
    the field's signs. The transport equation of a component gives the derivative of its multiple in terms
    of its neighbour, and so fixes the next factor.
    """
    transport = (future_transport if side > 0 else past_transport)(field_system(family, field).components)
    links = list(transport.values())[::-side]
    rate = scri_time(family, side).diff(r)
    mirror = (-side) ** (field.size // 2)
    factors = [mirror * on_scri(family, radiation_factor(family, side, field.spin), side)]
    for link, before, after in zip(links, field.signs, field.signs[1:], strict=False):
        factors.append(sp.factor(before * after * factors[-1] * rate / on_scri(family, link.source, side)))
    return tuple(factors)
