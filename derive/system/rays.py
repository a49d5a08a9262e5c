"""From the null times u and v to a level gauge's p and q, and from its fields to the physical ones."""

from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import reference_chart
from spin2.derive.fields import field_named
from spin2.derive.symbols import r, t
from spin2.derive.system.null_form import p, q
from spin2.derive.system.transform import boost, conformal_weight
from spin2.formula.translate import translate

v = sp.Symbol("v", real=True)


def _on_rays(expression: sp.Expr) -> sp.Expr:
    """In p and q. Opening the angles turns cos(pi/2 - pi p) into a sine, which keeps its digits."""
    moved = expression.xreplace({t: (q - p) / (q + p), r: 1 - p - q})
    angles = sp.sin, sp.cos, sp.tan, sp.cot
    return sp.factor(
        moved.replace(lambda x: isinstance(x, angles), lambda x: x.func(sp.expand(sp.cancel(*x.args))))
    )


def describe(family: str, field: str) -> dict[str, Any]:
    """Tapes of p from v, which also gives q from -u; and of Psi_k / psi_k from p and q.

    Where scri is whole, p is only found up to its length.
    """
    chart, record = reference_chart(family_named(family).level), field_named(field)
    advanced, factor, L = (
        _on_rays(chart.specialise(x))
        for x in (chart.family.advanced, chart.family.conformal_factor, boost(chart.family))
    )
    place = sp.solve((1 / advanced).replace(sp.cot, lambda x: 1 / sp.tan(x)) - 1 / v, p, check=False)[0]
    last = record.size - 1
    factors = [factor ** -conformal_weight(record.spin) * L ** (k - last // 2) for k in range(last + 1)]
    return {"place": translate([place], [v]), "factors": translate(factors, [p, q])}
