"""The two compactifications of Minkowski space. All else is computed from what stands here."""

from dataclasses import dataclass

import sympy as sp

from spin2.derive.symbols import f, kappa, r, t


@dataclass(frozen=True)
class Family:
    """Minkowski's advanced and retarded time T +- R, and the conformal factor, in terms of (t, r)."""

    name: str
    advanced: sp.Expr
    retarded: sp.Expr
    conformal_factor: sp.Expr
    clock: sp.Expr  # the function of t that kappa multiplies
    scri: sp.Expr  # the clock's value on future scri; past scri has the opposite one


def _semi_compactified() -> Family:
    """The inversion about spatial infinity, which kappa blows up to a cylinder."""
    time, radius = kappa * t, 1 - r
    advanced, retarded = 1 / (radius - time), -1 / (radius + time)
    return Family("semi", advanced, retarded, (radius**2 - time**2) / kappa, t, radius / kappa)


def _fully_compactified() -> Family:
    """The embedding in the Einstein cylinder, blown up in the same way."""
    time, radius = kappa * f, sp.pi * r
    p, q = (time + radius) / 2, (time - radius) / 2
    factor = 2 * sp.cos(p) * sp.cos(q) / kappa
    return Family("full", sp.tan(p), sp.tan(q), factor, f, (sp.pi - radius) / kappa)


SEMI, FULL = _semi_compactified(), _fully_compactified()
FAMILIES = {family.name: family for family in (SEMI, FULL)}


@dataclass(frozen=True)
class Chart:
    """A family with a choice of kappa(r) and f(t). By default they stay general."""

    family: Family
    kappa: sp.Expr = kappa
    f: sp.Expr = f

    def specialise(self, general: sp.Expr) -> sp.Expr:
        """Put this chart's kappa and f into an expression or matrix of its family."""
        chosen = {kappa: self.kappa, f: self.f}
        slopes = {d: d.xreplace(chosen).doit() for d in general.atoms(sp.Derivative) if d.expr in chosen}
        return general.xreplace(chosen | slopes)
