"""What the file of a family must say. All else is computed from it."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.gauge import Gauge
from spin2.derive.symbols import f, kappa, r, t
from spin2.formula.parser import parse_formula


@dataclass(frozen=True)
class Family:
    """A compactification of Minkowski space, in coordinates (t, r) that put the cylinder at r = 1."""

    name: str
    title: str  # as in "a semi-compactified gauge"
    advanced: sp.Expr  # T + R
    retarded: sp.Expr  # T - R
    conformal_factor: sp.Expr
    clock: sp.Expr  # t, or f(t) if a gauge may choose that
    scri: sp.Expr  # the clock's value on future scri; past scri has the opposite one
    inner: Literal["wall", "origin"]  # the end opposite the cylinder; an origin lies at r = 0
    level: Gauge  # a gauge, of any family with the same r, whose scris are the slices t = -1 and t = 1
    data: Gauge  # and one in which data on past scri are given, whatever gauge evolves them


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


@cache
def reference_chart(gauge: Gauge) -> Chart:
    """That of a family's level gauge or of the gauge of its data. Unlike a user's, these are not examined."""
    formulas = parse_formula(gauge.kappa, {"r": r, "rhat": 1 - r}), parse_formula(gauge.f, {"t": t})
    return Chart(family_named(gauge.family), *formulas)
