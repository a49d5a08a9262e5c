"""The derived equations are the paper's sixteen, term by term, with l, kappa (semi) and f (full) general."""

import pytest
import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import f, kappa, r
from spin2.derive.system.bianchi import UNKNOWNS, spin2_system
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.theorems.printed import formulas as printed

FRAME = printed.cosine_frame(f)
PRINTED = {
    "semi": (Chart(SEMI), printed.semi_evolution(kappa) + printed.semi_constraints(kappa)),
    "full": (printed.COSINE, printed.full_evolution(FRAME) + printed.full_constraints(FRAME)),
}
NAMES = [f"evolution of psi_{k}" for k in range(5)] + [f"constraint of psi_{k}" for k in (1, 2, 3)]


def coefficients(equation):
    names = sp.symbols(f"u:{len(UNKNOWNS)}")
    plain = equation.xreplace(dict(zip(UNKNOWNS, names, strict=True)))
    row = [plain.diff(name) for name in names]
    assert plain.xreplace(dict.fromkeys(names, 0)) == 0 and not sp.Tuple(*row).has(*names)
    return row


def simplified(expression):
    """By SymPy's own cancellation, in u = tan(pi r/4): this does not lean on our own zero test."""
    u, half = sp.Symbol("u"), sp.pi * r / 2
    s, c = 2 * u / (1 + u**2), (1 - u**2) / (1 + u**2)
    sine, cosine = 2 * s * c, c**2 - s**2
    doubled = {sp.sin(2 * half): sine, sp.cos(2 * half): cosine, sp.cot(2 * half): cosine / sine}
    return sp.cancel(sp.together(expression.xreplace({sp.sin(half): s, sp.cos(half): c} | doubled)))


@pytest.mark.parametrize("family", PRINTED)
@pytest.mark.parametrize("index", range(8), ids=NAMES)
def test_each_term_is_the_printed_one(family, index):
    chart, equations = PRINTED[family]
    system = spin2_system(chart.family)
    derived = chart.specialise((system.evolution + system.constraints)[index]).xreplace(ladder_values())
    ours, theirs = coefficients(derived), coefficients(equations[index])
    lead = next(i for i, entry in enumerate(theirs) if entry != 0)
    factor = simplified(ours[lead] / theirs[lead])  # an equation is fixed only up to a factor
    assert factor != 0
    for unknown, one, other in zip(UNKNOWNS, ours, theirs, strict=True):
        assert simplified(one - factor * other) == 0, unknown
