"""The equations that are intrinsic to past and future scri."""

from dataclasses import dataclass

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.system.bianchi import Components, terms


@dataclass(frozen=True)
class Transport:
    """d psi_k / dr = diagonal * psi_k + source * psi_{k-1} along past scri (psi_{k+1} along future scri)."""

    diagonal: sp.Expr
    source: sp.Expr


def _transport(equation: sp.Expr, k: int, neighbour: int, size: int) -> Transport:
    # The principal part is a derivative along scri, so its d_r coefficient is that of d/dr on scri.
    coefficients = terms(equation, size)
    return Transport(*(sp.expand(-coefficients.value[j] / coefficients.dr[k]) for j in (k, neighbour)))


def past_transport(components: Components) -> dict[int, Transport]:
    """The ODEs for all components but the first on past scri."""
    return {k: _transport(equation, k, k - 1, components.size) for k, equation in components.along_l.items()}


def future_transport(components: Components) -> dict[int, Transport]:
    """The ODEs for all components but the last on future scri."""
    return {k: _transport(equation, k, k + 1, components.size) for k, equation in components.along_n.items()}


def on_scri(family: Family, expression: sp.Expr, side: int) -> sp.Expr:
    """An expression without time derivatives, on past (side = -1) or future (side = 1) scri."""
    return expression.subs(family.clock, side * family.scri)
