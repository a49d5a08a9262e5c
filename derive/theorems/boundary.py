"""Claims on where the conformal boundary lies."""

import sympy as sp

from spin2.derive.symbols import kappa, r, t
from spin2.derive.system.geometry import derivative_along, null_tetrad
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, zero
from spin2.derive.theorems.checking.limits import at_cylinder, at_scri, leading_term
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

SIDES = {"past": -1, "future": 1}


@claim("geometry.scri", any_gauge=True)
def scri(subject: SpecialisedSystem) -> Steps:
    """Theta vanishes on both scris, where u or v is infinite. l is tangent to past scri, n to future scri."""
    family, tetrad = subject.family, null_tetrad(subject.family)
    for name, side in SIDES.items():
        infinite, generator = (family.advanced, tetrad.n) if side > 0 else (family.retarded, tetrad.l)
        reciprocal = (1 / infinite).replace(sp.tan, lambda angle: sp.sin(angle) / sp.cos(angle))
        place = at_scri(family, sp.Tuple(family.conformal_factor, reciprocal), side)
        yield zero(f"Theta on {name} scri", subject.specialise(place))
        drift = derivative_along(generator, family.clock - side * family.scri)
        yield zero(f"the generators of {name} scri", subject.specialise(at_scri(family, drift, side)))


@claim("geometry.infinities")
def infinities(subject: SpecialisedSystem) -> Steps:
    """r = 1 is spatial infinity: between I^- and I^+, v and -u grow without bound there, and the spheres keep
    a finite radius. Each scri ends on it. With an origin, their other ends are i^-+, where R = 0 and time is
    infinite. In the paper's families the clock at I^+- is +-1/|kappa'| (semi) or +-pi/|kappa'| (full), and
    its four gauges have the printed curves."""
    family, radius = subject.family, null_tetrad(subject.family).radius
    top, share = at_cylinder(family.scri), sp.Symbol("share", positive=True)
    yield holds("I^+ lies at a finite time", top.is_positive)

    def between(expression: sp.Expr) -> sp.Expr:
        return sp.factor(expression.subs(family.clock, top * (1 - share) / (1 + share)))

    for name, time in ("v", family.advanced), ("-u", -family.retarded):
        size, order = leading_term(time)
        yield holds(f"{name} is infinite on the cylinder", order < 0 and between(size).is_positive)
    yield holds("the cylinder's radius", between(at_cylinder(radius)).is_positive)
    for name, side in SIDES.items():
        time = side * at_scri(family, family.retarded if side > 0 else family.advanced, side)
        size, order = leading_term(time)
        yield holds(f"{name} scri ends on the cylinder", order < 0 and size.is_negative)
        if family.inner == "origin":
            yield holds(f"{name} scri ends at timelike infinity", sp.limit(sp.factor(time), r, 0) == sp.oo)
    if family.inner == "origin":
        yield zero("the origin", sp.Tuple(radius, family.advanced - family.retarded).subs(r, 0))
    if family.name in printed.FAMILIES:
        yield zero("I^+-", top + printed.SPAN[family.name] / at_cylinder(kappa.diff(r)))
        height = sp.Symbol("height", real=True)
        for name, (chart, clock, time) in printed.scri_curves(family.name, height).items():
            yield zero(f"the clock on scri, {name}", chart.specialise(family.scri) - clock)
            value = chart.specialise(family.clock).subs(t, time)
            yield zero(f"t on scri, {name}", value.diff(height) - 1, value.subs(height, 0))
