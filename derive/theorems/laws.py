"""Claims on the transformation laws: to the physical components, from gauge to gauge, between families."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.families.semi import SEMI
from spin2.derive.scri.transport import on_scri
from spin2.derive.symbols import r, t
from spin2.derive.system.bianchi import Terms
from spin2.derive.system.transform import (
    CONFORMAL_WEIGHT,
    boost,
    clock_factor,
    field_factor,
    radiation_factor,
    scri_time,
)
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import zero
from spin2.derive.theorems.checking.linear import coefficients, difference, slope
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

# Minkowski space itself, with T for t and R for r. It has no scri at a finite time.
PHYSICAL = Chart(
    replace(SEMI, name="physical", advanced=t + r, retarded=t - r, conformal_factor=sp.S.One, scri=sp.oo)
)


def short_boost(chart: Chart) -> sp.Expr:
    """L in closed form, which is far cheaper to differentiate than the derived one."""
    if chart.family == SEMI:
        return (1 - r + chart.kappa * t) / (1 - r - chart.kappa * t)
    return sp.cos((chart.kappa * chart.f - sp.pi * r) / 2) / sp.cos((chart.kappa * chart.f + sp.pi * r) / 2)


def carries(
    old: SpecialisedSystem, new: SpecialisedSystem, event: Sequence[sp.Expr], scale: sp.Expr, L: sp.Expr
) -> Steps:
    """psi_k(t, r) = scale L^(2-k) old psi_k(event) turns each new equation into a multiple of the old one."""
    slopes = [[slope(part, x) for x in (t, r)] for part in (*event, scale, L)]
    moved = dict(zip((t, r), event, strict=True))
    for name, equation in new.eight.items():
        k, ours, theirs = int(name[-1]), coefficients(equation), coefficients(old.eight[name])
        time, radius, d_scale, d_L = (ours.dt[k] * dt + ours.dr[k] * dr for dt, dr in slopes)
        value = [entry * L ** (k - j) for j, entry in enumerate(ours.value)]
        value[k] += d_scale / scale + (2 - k) * d_L / L
        dt, dr = ((*row[:k], rate, *row[k + 1 :]) for row, rate in ((ours.dt, time), (ours.dr, radius)))
        there = Terms(*(tuple(_moved(entry, moved) for entry in row) for row in vars(theirs).values()))
        yield zero(name, difference(Terms(dt, dr, tuple(value)), there))


def _moved(expression: sp.Expr, event: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    return expression.xreplace({x: value for x, value in event.items() if value != x})


@claim("transform.physical", any_gauge=True)
def physical(subject: SpecialisedSystem) -> Steps:
    """psi_k = Theta^-3 L^(2-k) Psi_k solves the eight equations exactly when the physical components Psi_k
    solve those of Minkowski space."""
    family, L = subject.family, short_boost(subject.chart)
    v, u, factor, derived = subject.each(
        [family.advanced, family.retarded, family.conformal_factor, boost(family)]
    )
    yield zero("L", derived - L)
    yield from carries(
        subject.within(PHYSICAL), subject, ((v + u) / 2, (v - u) / 2), factor**CONFORMAL_WEIGHT, L
    )


@claim("transform.gauge", any_gauge=True)
def gauge(subject: SpecialisedSystem) -> Steps:
    """Between two gauges of a family, kappa times the clock is the same at an event, and the fields change by
    the cube of the ratio of the kappas."""
    new, old = subject.chart, Chart(subject.family, sp.Function("kappa_old", positive=True)(r), t)
    scale, time = field_factor(old, new), new.specialise(new.family.clock) / clock_factor(old, new)
    ratio = new.kappa / old.kappa
    yield zero("the printed law", scale - ratio**3, time - ratio * new.specialise(new.family.clock))
    yield from carries(subject.within(old), subject, (time, r), scale, sp.S.One)


@claim("transform.families", "full")
def families(subject: SpecialisedSystem) -> Steps:
    """Fields of the horizontal gauge carry over to any fully compactified gauge. On past scri, for kappa =
    cos(pi r/2), the factor is (-cos(pi r))^(k-2) / (2 sin(pi r/2))^3, at rhat = -tan(pi r)/2."""
    chart = subject.chart
    p, q = (chart.kappa * chart.f + sp.pi * r) / 2, (chart.kappa * chart.f - sp.pi * r) / 2
    x = (sp.cot(p) - sp.cot(q)) / 2
    event = -(sp.cot(p) + sp.cot(q)) / (2 * x), 1 - x
    scale, L = (-2 * sp.sin(p) * sp.sin(q) * x / chart.kappa) ** CONFORMAL_WEIGHT, -sp.sin(q) / sp.sin(p)
    v, u = printed.HORIZONTAL.specialise(sp.Tuple(SEMI.advanced, SEMI.retarded)).xreplace(
        {t: event[0], r: event[1]}
    )
    yield zero("the same event", v - FULL.advanced, u - FULL.retarded)
    theirs = sp.Tuple(printed.HORIZONTAL.specialise(SEMI.conformal_factor), short_boost(printed.HORIZONTAL))
    factor, boosted = theirs.xreplace({t: event[0], r: event[1]})
    ratio = FULL.conformal_factor / factor
    yield zero("the same physical field", scale - ratio**CONFORMAL_WEIGHT, L - short_boost(chart) / boosted)
    yield from carries(subject.within(printed.HORIZONTAL), subject, event, scale, L)
    there = printed.COSINE.specialise(on_scri(FULL, sp.Tuple(x, scale, L), -1))
    expected = -sp.tan(sp.pi * r) / 2, (2 * printed.s) ** -3, -1 / sp.cos(sp.pi * r)
    yield zero("on past scri", sp.Matrix(there) - sp.Matrix(expected))


@claim("transform.radiation", any_gauge=True)
def radiation(subject: SpecialisedSystem) -> Steps:
    """The factors and times of the waveforms: R Psi_0 against advanced time on past scri, and R Psi_4 against
    retarded time on future scri."""
    family = subject.family
    radius = family.conformal_factor * (family.advanced - family.retarded) / 2
    yield zero("R Theta", subject.specialise(radius) - subject.tetrad.radius)
    for name, side, time in ("past", -1, family.advanced), ("future", 1, family.retarded):
        # R Psi = (R Theta) (Theta L^side)^2 psi, and the zero of Theta cancels the pole of L^side.
        product = sp.cancel(family.conformal_factor * short_boost(Chart(family)) ** side)
        factor = subject.specialise(on_scri(family, product, side)) ** 2 * subject.tetrad.radius
        yield zero(f"the factor on {name} scri", subject.specialise(radiation_factor(family, side)) - factor)
        yield zero(
            f"the time on {name} scri",
            subject.specialise(scri_time(family, side) - on_scri(family, time, side)),
        )
