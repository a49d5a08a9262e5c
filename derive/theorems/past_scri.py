"""The derived transport equations and moments in the paper's variable: rhat (semi) or r (full)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.derive.families.semi import SEMI
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.transport import on_scri, past_transport
from spin2.derive.symbols import r, rhat
from spin2.derive.system.geometry import slope
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed.data import INTEGRALS


@dataclass(frozen=True)
class PastScri:
    """d psi_k / dy = diagonal[k] psi_k + source[k] psi_(k-1), and the weights of the moments of psi_0."""

    y: sp.Symbol
    diagonal: dict[int, sp.Expr]
    source: dict[int, sp.Expr]
    weights: tuple[sp.Expr, ...]

    def residual(self, k: int, field: sp.Expr, previous: sp.Expr, psi_0: sp.Expr = 0) -> sp.Expr:
        """The field may hold the symbols I_j, which stand for integrals of the weights times psi_0."""
        inner = (
            w * psi_0 * slope(field, integral) for w, integral in zip(self.weights, INTEGRALS, strict=True)
        )
        return slope(field, self.y) + sp.Add(*inner) - self.diagonal[k] * field - self.source[k] * previous

    def residuals(self, fields: Sequence[sp.Expr]) -> list[sp.Expr]:
        return [self.residual(k, sp.S(fields[k]), fields[k - 1], fields[0]) for k in range(1, 5)]

    def previous(self, k: int, field: sp.Expr) -> sp.Expr:
        """psi_(k-1), from psi_k."""
        return self.residual(k, field, sp.S.Zero) / self.source[k]


def in_variable(subject: SpecialisedSystem, expression: sp.Expr) -> sp.Expr:
    """A function of r, in the variable that the paper takes for this family."""
    return sp.S(expression).subs(r, 1 - rhat) if subject.family == SEMI else expression


_transport = cache(lambda derivation, family: past_transport(derivation.system(family).components))


def past_scri(subject: SpecialisedSystem) -> PastScri:
    """The derived equations along past scri, in the gauge of the data of one of the paper's families."""
    family, seen = subject.family, subject.within(data_chart(subject.family))
    y, sign = (rhat, -1) if family == SEMI else (r, 1)

    def along(coefficient: sp.Expr) -> sp.Expr:
        return sign * in_variable(subject, seen.specialise(on_scri(family, coefficient, -1)))

    odes = _transport(subject.derivation, family)
    diagonal, source = (
        {k: along(getattr(ode, part)) for k, ode in odes.items()} for part in ("diagonal", "source")
    )
    weights = tuple(in_variable(subject, w) for w in subject.quadrature.weights)
    return PastScri(y, diagonal, source, weights)
