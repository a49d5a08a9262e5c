"""Claims on the closed-form solutions.

A residual is a sum of c_m times the m-th derivative of a potential. It vanishes for every potential exactly
when it does for exp(rate z) with a general rate, where it is a polynomial in the rate with coefficients c_m.
"""

import sympy as sp

from spin2.derive.families.full import FULL
from spin2.derive.solutions.potentials import (
    horizontal_solution,
    paper_solution,
    physical_sum,
    whole_solution,
    z,
)
from spin2.derive.symbols import r
from spin2.derive.system.transform import radiation_factor, scri_time
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import nonzero, zero
from spin2.derive.theorems.checking.linear import residuals
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.laws import DEGREES, PHYSICAL
from spin2.derive.theorems.printed import formulas as printed

ANY, ANY_OTHER = (sp.exp(rate * z) for rate in sp.symbols("alpha beta"))


@claim("solutions.paper", "semi", any_gauge=True)
def paper(subject: SpecialisedSystem) -> Steps:
    """The paper's exact solution for l = 2 solves all eight equations."""
    yield zero("the eight equations", residuals(subject.at(2).eight.values(), paper_solution(subject.chart)))


@claim("solutions.horizontal", "semi", degrees=DEGREES)
def horizontal(subject: SpecialisedSystem) -> Steps:
    """The closed form of the horizontal gauge solves all eight equations, for any potentials H and J."""
    for l in DEGREES:
        equations = subject.within(printed.HORIZONTAL).at(l).eight.values()
        yield zero(f"l = {l}", residuals(equations, horizontal_solution(l, ANY, ANY_OTHER)))


@claim("solutions.whole", "none", degrees=DEGREES)
def whole(subject: SpecialisedSystem) -> Steps:
    """The closed form on all of Minkowski space solves its eight equations, for any potential G."""
    for l in DEGREES:
        equations = subject.within(PHYSICAL).at(l).eight.values()
        yield zero(f"l = {l}", residuals(equations, whole_solution(l, ANY, PHYSICAL)))


@claim("solutions.origin", "none", degrees=DEGREES, assumes="Taylor's theorem, for a smooth G")
def origin(subject: SpecialisedSystem) -> Steps:
    """That solution is regular at the origin: each physical component is of order R^(l-2) there."""
    for l in DEGREES:
        # About any T, the term z^n of G gives a multiple of R^(n-l-3).
        for n in range(2 * l + 2):
            ahead, behind = ([sp.ff(n, m) * side ** (n - m) for m in range(l + 3)] for side in (1, -sp.S.One))
            fields = physical_sum(l, ahead, behind, sp.S.One)
            yield zero(f"l = {l}, z^{n}", fields) if n <= 2 * l else nonzero(f"l = {l}, z^{n}", fields)


@claim("solutions.scattering", "full", degrees=DEGREES, assumes="G and its derivatives are bounded")
def scattering(subject: SpecialisedSystem) -> Steps:
    """For kappa = cos(pi r/2), psi_4 on future scri at 1 - r is (-1)^(l+1) tan(pi r/2)^3 times psi_0 on past
    scri at r."""
    outgoing, ingoing = (printed.COSINE.specialise(radiation_factor(FULL, side)) for side in (1, -1))
    yield zero("u at 1 - r is v at r", scri_time(FULL, 1).subs(r, 1 - r) - scri_time(FULL, -1))
    near = sp.Symbol("near")  # 1/R
    for l in DEGREES:
        here, far = sp.symbols(f"G:{l + 3}"), sp.symbols(f"far:{l + 3}")
        past = sp.expand(physical_sum(l, here, far, 1 / near)[0] / near).subs(near, 0) / ingoing
        future = sp.expand(physical_sum(l, far, here, 1 / near)[4] / near).subs(near, 0) / outgoing
        yield zero(f"l = {l}", future.subs(r, 1 - r) / past - (-1) ** (l + 1) * sp.tan(sp.pi * r / 2) ** 3)
