"""Claims on where the conformal boundary lies."""

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import r, t
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import nonzero, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

# kappa = (1 - r) mu(r) is every kappa with a simple zero at the cylinder.
mu = sp.Function("mu", positive=True)(r)


@claim("geometry.scri", any_gauge=True)
def scri(subject: SpecialisedSystem) -> Steps:
    """Theta vanishes on both scris, where u or v is infinite. l is tangent to past scri, n to future scri."""
    family = subject.family
    ends = {-1: ("past", family.retarded, subject.tetrad.l), 1: ("future", family.advanced, subject.tetrad.n)}
    for side, (name, infinite, generator) in ends.items():
        reciprocal = (1 / infinite).replace(sp.tan, lambda angle: sp.sin(angle) / sp.cos(angle))
        value, slope = subject.each([family.clock, family.clock.diff(t)])
        height = subject.specialise(side * family.scri)
        place = sp.Tuple(family.conformal_factor, reciprocal).subs(family.clock, side * family.scri)
        yield zero(f"Theta on {name} scri", subject.specialise(place))
        # Along the generator, clock - height changes in proportion to itself.
        change = generator[0] * slope - generator[1] * height.diff(r)
        rate = -generator[1] * subject.chart.kappa.diff(r) / subject.chart.kappa
        yield zero(f"the generators of {name} scri", change - rate * (value - height))


@claim("geometry.infinities")
def infinities(subject: SpecialisedSystem) -> Steps:
    """Scri meets the cylinder at I^+-, where the clock is +-1/|kappa'| (semi) or +-pi/|kappa'| (full). In
    the full family it meets the origin at i^+-. The named gauges have the printed curves."""
    family = subject.family
    chart = Chart(family, (1 - r) * mu)
    top, span = sp.cancel(chart.specialise(family.scri)).subs(r, 1), 1 if family == SEMI else sp.pi
    yield zero("I^+", top + span / chart.kappa.diff(r).subs(r, 1))
    yield nonzero("the cylinder's radius", _radius_of_cylinder(subject.within(chart)))
    if family == SEMI:
        yield zero("diagonal", printed.DIAGONAL.specialise(SEMI.scri) - (2 - r))
        yield zero("horizontal", printed.HORIZONTAL.specialise(SEMI.scri) - 1)
        return
    height = printed.COSINE.specialise(FULL.scri)
    yield zero("the origin", subject.tetrad.radius.subs(r, 0), (FULL.advanced - FULL.retarded).subs(r, 0))
    yield zero("i^+", (FULL.scri * subject.chart.kappa).subs(r, 0) - sp.pi)
    curve = sp.pi * (1 - r) / (2 * printed.c)
    yield zero("full-diagonal", printed.FULL_DIAGONAL.f.subs(t, curve) - height, curve.subs(r, 0) - sp.pi / 2)
    time = sp.tanh(20 * printed.FULL_HORIZONTAL.f) - t  # so t = tanh(20 f)
    yield zero("full-horizontal", time, sp.tanh(20 * height) - sp.tanh(20 * sp.pi * (1 - r) / printed.c))


def _radius_of_cylinder(subject: SpecialisedSystem) -> sp.Expr:
    top, bottom = sp.fraction(sp.cancel(subject.tetrad.radius))
    if bottom.subs(r, 1) == 0:  # l'Hopital's rule
        top, bottom = top.diff(r), bottom.diff(r)
    return (top / bottom).subs(r, 1)
