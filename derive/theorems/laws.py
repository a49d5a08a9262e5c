"""Claims on the transformation laws: to the physical components, from gauge to gauge, between families."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from spin2.derive.families.family import Chart, Family
from spin2.derive.families.full import FULL
from spin2.derive.families.semi import SEMI
from spin2.derive.scri.radiation import radiation_factors
from spin2.derive.scri.transport import future_transport, past_transport
from spin2.derive.solutions.potentials import physical_sum
from spin2.derive.symbols import r, t
from spin2.derive.system.bianchi import Terms
from spin2.derive.system.geometry import cancelled, derivative_along, null_tetrad, slope
from spin2.derive.system.transform import (
    CONFORMAL_WEIGHT,
    boost,
    clock_factor,
    field_factor,
    radiation_factor,
    scri_time,
)
from spin2.derive.theorems.boundary import SIDES
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import zero
from spin2.derive.theorems.checking.limits import at_scri
from spin2.derive.theorems.checking.linear import coefficients, difference
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed

DEGREES = range(2, 7)  # of the closed forms
# Minkowski space itself, with T for t and R for r. It has no scri at a finite time.
PHYSICAL = Chart(
    replace(SEMI, name="physical", advanced=t + r, retarded=t - r, conformal_factor=sp.S.One, scri=sp.oo)
)


def carries(
    old: SpecialisedSystem, new: SpecialisedSystem, event: Sequence[sp.Expr], scale: sp.Expr, L: sp.Expr
) -> Steps:
    """psi_k(t, r) = scale L^(s-k) old psi_k(event) turns each new equation into a multiple of the old one."""
    slopes = [[slope(part, x) for x in (t, r)] for part in (*event, scale, L)]
    moved, size = dict(zip((t, r), event, strict=True)), new.field.size
    for name, equation in new.eight.items():
        k, ours, theirs = int(name[-1]), coefficients(equation, size), coefficients(old.eight[name], size)
        time, radius, d_scale, d_L = (ours.dt[k] * dt + ours.dr[k] * dr for dt, dr in slopes)
        value = [entry * L ** (k - j) for j, entry in enumerate(ours.value)]
        value[k] += d_scale / scale + (size // 2 - k) * d_L / L
        dt, dr = ((*row[:k], rate, *row[k + 1 :]) for row, rate in ((ours.dt, time), (ours.dr, radius)))
        there = Terms(*(tuple(_moved(entry, moved) for entry in row) for row in vars(theirs).values()))
        yield zero(name, difference(Terms(dt, dr, tuple(value)), there))


def _moved(expression: sp.Expr, event: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    return expression.xreplace({x: value for x, value in event.items() if value != x})


@claim("transform.physical", any_gauge=True)
def physical(subject: SpecialisedSystem) -> Steps:
    """psi_k = Theta^-3 L^(2-k) Psi_k solves the eight equations exactly when the physical components Psi_k
    solve those of Minkowski space."""
    family = subject.family
    v, u, factor, L = subject.each([family.advanced, family.retarded, family.conformal_factor, boost(family)])
    yield zero("L", factor * derivative_along(subject.tetrad.l, v) - sp.sqrt(2) * L)
    yield from carries(
        subject.within(PHYSICAL), subject, ((v + u) / 2, (v - u) / 2), factor**CONFORMAL_WEIGHT, L
    )


@claim("transform.gauge", any_gauge=True)
def gauge(subject: SpecialisedSystem) -> Steps:
    """Between two gauges of a family, the clock over its value on scri is the same at an event, and the
    fields change as the spheres' radius to the power -3. In the paper's families that is the cube of the
    ratio of the kappas."""
    family, new = subject.family, subject.chart
    old, clock = Chart(family, sp.Function("kappa_old", positive=True)(r), t), new.specialise(family.clock)
    time = clock / clock_factor(old, new)
    scale = (subject.within(old).tetrad.radius.subs(t, time) / subject.tetrad.radius) ** 3
    if family.name in printed.FAMILIES:
        ratio = new.kappa / old.kappa
        yield zero(
            "the printed law", field_factor(old, new) - ratio**3, scale - ratio**3, time - ratio * clock
        )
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
    theirs = sp.Tuple(
        printed.HORIZONTAL.specialise(SEMI.conformal_factor), printed.HORIZONTAL.specialise(boost(SEMI))
    )
    factor, boosted = theirs.xreplace({t: event[0], r: event[1]})
    ratio = FULL.conformal_factor / factor
    yield zero("the same physical field", scale - ratio**CONFORMAL_WEIGHT, L - boost(FULL) / boosted)
    yield from carries(subject.within(printed.HORIZONTAL), subject, event, scale, L)
    there = printed.COSINE.specialise(at_scri(FULL, sp.Tuple(x, scale, L), -1))
    expected = -sp.tan(sp.pi * r) / 2, (2 * printed.s) ** -3, -1 / sp.cos(sp.pi * r)
    yield zero("on past scri", sp.Matrix(there) - sp.Matrix(expected))


def _boosted_factor(family: Family, side: int) -> sp.Expr:
    """Theta L^side on that scri, where the zero of Theta cancels the pole of L^side."""
    return at_scri(family, cancelled(family.conformal_factor * boost(family) ** side), side)


@claim("transform.radiation", any_gauge=True)
def radiation(subject: SpecialisedSystem) -> Steps:
    """The waveforms' times are Bondi times, which start from the light cone of the event T = R = 0. Their
    factors give R Psi_0 on past scri, and R Psi_4 on future scri."""
    family, tetrad = subject.family, null_tetrad(subject.family)
    radius = family.conformal_factor * (family.advanced - family.retarded) / 2
    yield zero("R Theta", subject.specialise(radius - tetrad.radius))
    # With unit spheres, the conformal factor is Theta / radius, and its gradient advances Bondi time by one.
    gradient = [slope(family.conformal_factor / tetrad.radius, x) for x in (t, r)]
    l, n = (vector[0] * gradient[0] + vector[1] * gradient[1] for vector in (tetrad.l, tetrad.n))
    dr = tetrad.radius**2 * (tetrad.l[1] * n + tetrad.n[1] * l)
    for name, side in SIDES.items():
        time, null_time = scri_time(family, side), family.retarded if side > 0 else family.advanced
        pace = at_scri(family, dr, side) * time.diff(r)
        yield zero(f"Bondi time on {name} scri", subject.specialise(pace) + side)
        yield zero(f"its start on {name} scri", subject.specialise(time - at_scri(family, null_time, side)))
        # R Psi = (R Theta) (Theta L^side)^2 psi
        factor = at_scri(family, radiation_factor(family, side) / tetrad.radius, side)
        yield zero(
            f"the factor on {name} scri", subject.specialise(factor - _boosted_factor(family, side) ** 2)
        )


@claim("transform.strain", lambda family: family.data.family == family.name, degrees=DEGREES)
def strain(subject: SpecialisedSystem) -> Steps:
    """On each scri, three components are multiples of the Weyl scalar -h'', the news h' and the strain h.
    With the derived factors they solve the transport equations for any h and any l. For the closed form with
    potential G they give one h, which is plus or minus the l-th derivative of G."""
    family, h = subject.family, sp.symbols("h:3")  # the strain, and its derivatives by the time
    radius, near = null_tetrad(family).radius, sp.Symbol("near")  # 1/R
    for name, side in SIDES.items():
        factors = subject.each(radiation_factors(family, side))
        ks, rate = (2 + 2 * side, 2 + side, 2), scri_time(family, side).diff(r)
        fields = {k: wave / factor for k, wave, factor in zip(ks, (-h[2], h[1], h[0]), factors, strict=True)}
        odes = (future_transport if side > 0 else past_transport)(subject.system.components)
        for k in ks[1:]:
            change = slope(fields[k], r) + rate * (h[1] * fields[k].diff(h[0]) + h[2] * fields[k].diff(h[1]))
            drive = odes[k].diagonal * fields[k] + odes[k].source * fields[k + side]
            yield zero(
                f"psi_{k} along {name} scri", subject.specialise(change - at_scri(family, drive, side))
            )
        for l in DEGREES:
            G, none = sp.symbols(f"G:{l + 3}"), [0] * (l + 3)  # G vanishes where its argument is infinite
            at_v, at_u = (none, G) if side > 0 else (G, none)
            physical = physical_sum(l, at_v, at_u, 1 / near)
            size, waves = 1 if side < 0 else (-1) ** (l + 1), []
            for n, (k, factor) in enumerate(zip(ks, radiation_factors(family, side), strict=True)):
                peeled = sp.expand(physical[k] / near ** (n + 1)).subs(near, 0)
                field = peeled / radius ** (n + 1) * _boosted_factor(family, side) ** (n - 2)
                waves.append(subject.at(l).specialise(factor * field) / size)
            yield zero(f"l = {l} on {name} scri", waves[0] - G[l + 2], waves[1] + G[l + 1], waves[2] + G[l])
