"""Claims on the double-null form of the equations, which the cells of the spectral method solve."""

import sympy as sp

from spin2.derive.families.family import reference_chart
from spin2.derive.symbols import psi, r, rhat, t
from spin2.derive.system.bianchi import Terms
from spin2.derive.system.geometry import slope
from spin2.derive.system.level import CLOCK, level_time
from spin2.derive.system.null_form import INGOING, OUTGOING, NullForm, RayEquation, null_form
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, zero
from spin2.derive.theorems.checking.linear import coefficients, difference
from spin2.derive.theorems.checking.specialised import SpecialisedSystem

p, q = sp.symbols("p q", positive=True)


def _by_name(form: NullForm) -> dict[str, RayEquation]:
    return {
        f"{name}_{k}": ray
        for name, rays in (("D", form.outgoing), ("N", form.ingoing))
        for k, ray in rays.items()
    }


@claim("null-form.equations", any_gauge=True)
def equations(subject: SpecialisedSystem) -> Steps:
    """q is constant along each D_k and p along each N_k. With the integrating factors S^n / rhat^w, times the
    factor to the level gauge, each of the eight equations is an ODE along its ray, with the source a constant
    times S^(n-1) / rhat^w times the neighbour. These are the equations of the cells."""
    family, form = subject.family, null_form(subject.family)
    time = level_time(family).xreplace({CLOCK: family.clock})
    ingoing, outgoing = (
        subject.each(slope(sp.expand_mul(null.xreplace({t: time})), x) for x in (t, r))
        for null in (INGOING, OUTGOING)
    )
    area, scale = ingoing[0] * outgoing[1] - ingoing[1] * outgoing[0], form.scale.subs(rhat, 1 - r)
    to_phi = 1 / (field_factor(reference_chart(family.level), subject.chart) * (1 - r) ** form.weight)
    yield holds("all eight", _by_name(form).keys() == subject.eight.keys())
    for name, ray in _by_name(form).items():
        # d/dq at constant p, or -d/dp at constant q.
        fixed = ingoing if ray.neighbour > ray.k else outgoing
        along = -fixed[1] / area, fixed[0] / area
        growth = [ray.power * slope(scale, x) / scale + slope(to_phi, x) / to_phi for x in (t, r)]
        dt, dr, value = ([sp.S.Zero] * len(psi) for _ in range(3))
        dt[ray.k], dr[ray.k] = along
        value[ray.k] = along[0] * growth[0] + along[1] * growth[1]
        value[ray.neighbour] = -subject.specialise(ray.coupling) / scale
        yield zero(
            name, difference(coefficients(subject.eight[name]), Terms(tuple(dt), tuple(dr), tuple(value)))
        )


@claim("null-form.propagation", assumes="linear ODEs have unique solutions")
def propagation(subject: SpecialisedSystem) -> Steps:
    """A cell solves five of the eight equations: N_0 and every D_k, or D_4 and every N_k. Then the other
    three obey homogeneous ODEs along the rays, and so hold wherever they hold at the rays' start."""
    form = null_form(subject.family)
    D, N, scale = form.outgoing, form.ingoing, form.scale.subs(rhat, p + q)
    phi = [sp.Function(f"phi_{k}")(p, q) for k in range(len(psi))]

    def along(ray: RayEquation, field: sp.Expr) -> sp.Expr:
        x, sign = (q, 1) if ray.neighbour > ray.k else (p, -1)
        return sign * (slope(field, x) + ray.power * slope(scale, x) / scale * field)

    def left(ray: RayEquation) -> sp.Expr:
        return along(ray, phi[ray.k]) - ray.coupling * phi[ray.neighbour] / scale

    for k in D.keys() & N.keys():
        crossed = along(D[k], left(N[k])) - along(N[k], left(D[k]))
        sources = (D[k].coupling * left(N[k - 1]) - N[k].coupling * left(D[k + 1])) / scale
        yield zero(f"D_{k} and N_{k}", subject.specialise(crossed - sources))
    sets = [set(chain) for chain in form.chains]
    yield holds("the two sets", sets == [{N[0], *D.values()}, {D[len(psi) - 1], *N.values()}])


@claim("null-form.scale")
def scale(subject: SpecialisedSystem) -> Steps:
    """S is odd in rhat, with the slope 1 at the cylinder; with an origin it is even about the middle. With P
    a multiple of 1/v, S(p + q) = (P(p) + P(q)) / sqrt(P'(p) P'(q)): in P(p) and P(q), S is their sum."""
    family, form = subject.family, null_form(subject.family)
    S, P, level = form.scale, form.inverse_time, reference_chart(subject.family.level)
    yield zero("at the cylinder", S + S.subs(rhat, -rhat), S.diff(rhat).subs(rhat, 0) - 1)
    if family.inner == "origin":
        yield zero("about the middle", S - S.subs(rhat, 1 - rhat))
    v = level.specialise(level.family.advanced)
    yield zero("P v is constant", [slope(P.subs(rhat, INGOING) * v, x) for x in (t, r)])
    rates = P.diff(rhat).subs(rhat, p) * P.diff(rhat).subs(rhat, q)
    yield zero("S from P", S.subs(rhat, p + q) ** 2 * rates - (P.subs(rhat, p) + P.subs(rhat, q)) ** 2)
