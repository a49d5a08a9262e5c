"""`spin2.cylinder_expansion`."""

from spin2.derive.fields import field_named
from spin2.derive.solutions import cylinder
from spin2.derive.solutions.cylinder import CylinderExpansion
from spin2.errors import InputError
from spin2.field import field_of
from spin2.values import integer

_MOST = 16  # for l and the order: SymPy then takes some seconds


def cylinder_expansion(l: int, order: int | None = None, field: str = "gravitational") -> CylinderExpansion:
    """The fields near the cylinder as formulas, logarithms included, from the data's expansion at I^-.

    Args:
        l: the degree of the harmonic.
        order: the highest power of rhat; by default l, which shows every logarithm.
        field: the name of the field.
    """
    known, l = field_of(field), integer("l", l)
    order = l if order is None else integer("order", order)
    if not (known.l_min <= l <= _MOST and 0 <= order <= _MOST):
        raise InputError(f"l must lie between {known.l_min} and {_MOST}, and the order between 0 and {_MOST}")
    return cylinder.cylinder_expansion(field_named(known.name), l, order)
