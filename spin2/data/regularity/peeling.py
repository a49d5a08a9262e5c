"""What the data's fall-off at the cylinder does to the fields on future scri.

Where psi_0 goes as rhat^p, the strain settles as v^-p, and the ingoing potential of the horizontal gauge is
H = z^(l+p), of z = rhat (1 - t). If p is whole and at most l, that solution has no psi_0 on past scri, and
H = z^(l+p) ln z takes its place. psi_k holds l + 2 - k derivatives of H, and so a term (1 - t)^(p + k - 2).
"""

from dataclasses import replace

import numpy as np

from spin2.data.dataset import DataSet


def stays_smooth(falloff: float, l: int) -> bool:
    """Whether the leading term of psi_0 evolves to one that is smooth at future scri."""
    return falloff == np.inf or (falloff % 1 == 0 and falloff > l)


def term(order: float) -> str:
    """That term, as a formula."""
    power = {0.0: "", 1.0: "(1 - t) ", -1.0: "1/(1 - t)"}.get(order, f"(1 - t)^{order:g} ")
    return (power + "ln(1 - t)" * (order >= 0 and order.is_integer())).strip()


def with_peeling(data: DataSet) -> DataSet:
    """The data with the orders that a method needs, and with a verdict that heeds them."""
    report, p, field, names = data.regularity, data.falloff, data.domain.field, data.domain.components
    if report.kind == "singular":
        return data
    smooth, warnings = stays_smooth(p, data.l), []
    orders = tuple(np.inf if smooth else round(p + k - field.order, 2) for k in range(field.size))
    rises = f"the {field.titles[-1]} rises as |v|^-{(q := data.past_falloff):g}, so"
    if data.wave and q < -field.conformal_weight:
        report = replace(report, at_timelike_infinity=(np.nan,) * field.size)
        warnings.append(f"{rises} the fields diverge at i^-.")
    if data.wave and data.l and q + field.order <= field.last:
        warnings.append(f"{rises} {names[-1]} does not peel on past scri.")
    if not smooth:
        cause = f"the {field.titles[-1]} settles as v^-" if data.wave else f"{names[0]} falls off as rhat^"
        effect = f"the evolution is not smooth at future scri: {names[0]} holds {term(orders[0])}"
        if infinite := [f"{names[k]} diverges as {term(e)}" for k, e in enumerate(orders) if e <= 0]:
            effect = f"the fields do not peel. Towards future scri {' and '.join(infinite)}"
        remedy = f"It takes a whole power above l = {data.l} to avoid logarithms and fractional powers."
        remedy += " The paper's Proposition 1 asks for psi_0 = O(rhat^3)." * (p < 3 and field.spin == 2)
        warnings.append(f"{cause}{p:g}, so {effect}, in the horizontal gauge. {remedy}")
        report = replace(report, kind="unpeeled" if infinite else "rough")
    return replace(data, orders=orders, regularity=report).remarked(warnings=warnings)
