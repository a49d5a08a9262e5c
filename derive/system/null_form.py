"""A field's equations in double-null coordinates, where each is an ODE with an integrating factor.

In a level gauge p = rhat (1 - t)/2 is constant on ingoing rays and q = rhat (1 + t)/2 on outgoing ones. Past
scri is q = 0, and future scri p = 0. With one function S(rhat), and phi_k = psi_k / rhat^weight,

    D_k:  -d_p (S^n phi_k) = coupling S^(n-1) phi_(k-1),
    N_k:   d_q (S^n phi_k) = coupling S^(n-1) phi_(k+1).
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Chart, Family, reference_chart
from spin2.derive.fields import GRAVITATIONAL, FieldRecord, field_named
from spin2.derive.symbols import a, l, r, rhat, t
from spin2.derive.system.bianchi import field_system, terms
from spin2.derive.system.geometry import cancelled
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import conformal_weight, field_factor
from spin2.formula.translate import translate

INGOING, OUTGOING = (1 - r) * (1 - t) / 2, (1 - r) * (1 + t) / 2  # p and q
p, q = sp.symbols("p q", positive=True)


@dataclass(frozen=True)
class RayEquation:
    """One equation, for S^power phi_k."""

    k: int
    neighbour: int
    power: int
    coupling: sp.Expr  # a multiple of one of the a_k

    def along(self, field: sp.Expr) -> sp.Expr:
        """The derivative of a function of p and q along its ray."""
        return field.diff(q) if self.neighbour > self.k else -field.diff(p)


@dataclass(frozen=True)
class NullForm:
    """The equations of a family's level gauge. Expressions are in rhat."""

    scale: sp.Expr  # S
    weight: int
    inverse_time: sp.Expr  # a multiple P(p) of 1/v, with P'(0) = 1: S = (P(p) + P(q)) / sqrt(P'(p) P'(q))
    outgoing: dict[int, RayEquation]  # D_k, along which p falls
    ingoing: dict[int, RayEquation]  # N_k, along which q rises

    @property
    def chains(self) -> tuple[tuple[RayEquation, ...], ...]:
        """The two sets that make a cell: a lead along one ray, and all other components along the other."""
        D, N = self.outgoing, self.ingoing
        return (N[0], *D.values()), (D[len(D)], *reversed(N.values()))

    @property
    def rays(self) -> list[RayEquation]:
        return [*self.outgoing.values(), *self.ingoing.values()]


def _along(equation: sp.Expr, k: int, neighbour: int, parameter: sp.Expr, chart: Chart) -> list[sp.Expr]:
    """`diagonal` and `source` in  d psi_k / d parameter + diagonal psi_k = source psi_neighbour."""
    row = terms(equation)
    rate = row.dt[k] * parameter.diff(t) + row.dr[k] * parameter.diff(r)
    parts = row.value[k] / rate, -row.value[neighbour] / rate
    return [sp.factor(cancelled(chart.specialise(part)).xreplace({r: 1 - rhat}).expand()) for part in parts]


def _exponents(logarithmic_slope: sp.Expr, scale: sp.Expr, weight: int) -> tuple[int, int]:
    """n and w of the integrating factor S^n / rhat^w. Where S is rhat, only their difference is fixed."""
    n, w = sp.symbols("n w")
    rest = logarithmic_slope - n * scale.diff(rhat) / scale + w / rhat
    (answer,) = sp.linsolve([rest.subs(rhat, sp.Rational(1, m)) for m in (2, 4)], n, w)
    n, w = (sp.nsimplify(sp.N(value.subs(w, weight), 30), rational=True) for value in answer)
    return int(n), int(w)


@cache
def null_form(family: Family, field: FieldRecord = GRAVITATIONAL) -> NullForm:
    """Read S, the powers and the couplings off the field's equations."""
    chart = reference_chart(family.level)
    components = field_system(chart.family, field).components
    scale = sp.factor(a[0] / _along(components.along_l[1], 1, 0, -INGOING, chart)[1])
    rays: list[dict[int, RayEquation]] = []
    weights = set()
    for equations, step, parameter in ((components.along_l, -1, -INGOING), (components.along_n, 1, OUTGOING)):
        rays.append({})
        for k, equation in equations.items():
            diagonal, source = _along(equation, k, k + step, parameter, chart)
            # rhat changes by `step` along the ray.
            power, weight = _exponents(step * diagonal, scale, -conformal_weight(field.spin))
            rays[-1][k] = RayEquation(k, k + step, power, sp.cancel(source * scale))
            weights.add(weight)
    (weight,) = weights
    advanced = chart.specialise(chart.family.advanced).subs({t: -1, r: 1 - rhat})
    inverse = (1 / advanced.replace(sp.tan, lambda x: sp.tan(sp.expand(x)))).replace(
        sp.cot, lambda x: 1 / sp.tan(x)
    )
    return NullForm(scale, weight, inverse / inverse.diff(rhat).subs(rhat, 0), *rays)


def exponents(chain: tuple[RayEquation, ...]) -> list[int]:
    """In the unknowns y = S^power phi_k, each equation's coefficient is its coupling times S^exponent."""
    powers = {link.k: link.power for link in chain}
    return [link.power - 1 - powers[link.neighbour] for link in chain]


def _vanishing_form(form: NullForm, chain: tuple[RayEquation, ...]) -> list[sp.Expr]:
    """For Z = phi_k times the lead's power of S, which is finite at the origin, and for the whole chain:
    y / Z, the damping and the source in  dZ + damping Z d rhat = coupling * source * (its neighbour's Z).
    """
    S = sp.Function("S")(rhat)
    ratios = [S ** (link.power - chain[0].power) for link in chain]
    damping = [ratio.diff(rhat) / ratio for ratio in ratios]
    source = [
        S ** (link.power - 1 - chain[0].power) / ratio for link, ratio in zip(chain, ratios, strict=True)
    ]
    return [sp.S(part).subs(S, form.scale).doit() for part in (*ratios, *damping, *source)]


def at_origin(chain: tuple[RayEquation, ...], other: tuple[RayEquation, ...]) -> list[sp.Expr]:
    """Each follower's Z at the origin over that of the one before it, for the chain that is led by psi_0.

    Where the lead has a power of S, they all vanish there. Otherwise no pole may be left in an equation, and
    S falls along the one ray as fast as it rises along the other.
    """
    if chain[0].power:
        return [sp.S.Zero for _ in chain[1:]]
    backwards = {link.neighbour: link for link in other[1:]}
    return [
        link.coupling / link.power if link.power else -backwards[link.k].power / backwards[link.k].coupling
        for link in chain[1:]
    ]


def cylinder_equations(form: NullForm, order: sp.Expr) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Where S = rhat, psi_k = rhat^order f_k(t) solves  A f_k' + B f_k + C f_neighbour = 0  on each ray."""
    distance, on_unit = p + q, {p: (1 - t) / 2, q: (1 + t) / 2}
    rows = []
    for ray in form.rays:
        size = distance ** (ray.power + order - form.weight)
        parts = size * ray.along((q - p) / distance), ray.along(size), -ray.coupling * size / distance
        A, B, C = (sp.expand(part.subs(on_unit)) for part in parts)
        rows.append((A, B, C))
    return rows


def densities(form: NullForm) -> list[sp.Expr]:
    """psi_k at (p, q), over that of a solution with S = rhat at (P(p), P(q)).

    Each phi_k takes a factor P'(p)^alpha P'(q)^beta. With S as in `NullForm.inverse_time`, the powers must
    cancel under each ray's derivative, and leave the same on both sides of its equation.
    """
    size = len(form.outgoing) + 1
    alpha, beta = sp.symbols(f"alpha:{size}"), sp.symbols(f"beta:{size}")
    conditions = []
    for ray in form.rays:
        own, other = (beta, alpha) if ray.neighbour > ray.k else (alpha, beta)
        here, there = sp.Rational(ray.power, 2), sp.Rational(ray.power - 1, 2)
        conditions += [own[ray.k] - here, own[ray.neighbour] - there - 1]
        conditions += [other[ray.k] - here - other[ray.neighbour] + there]
    (powers,) = sp.linsolve(conditions, *alpha, *beta)
    P, Q = (form.inverse_time.subs(rhat, x) for x in (p, q))
    common = ((p + q) / (P + Q)) ** form.weight
    return [common * P.diff(p) ** powers[k] * Q.diff(q) ** powers[size + k] for k in range(size)]


def radiation_powers(form: NullForm, count: int) -> list[int]:
    """On past scri, S^power phi_j is a multiple of the radiation's j-th quantity, for j below `count`.

    D_j integrates S^power phi_j along scri, where d/dp is a multiple of S^-2 d/dv. So its source, times S^2,
    is the derivative by v. The same holds for phi_(last - j) on future scri.
    """
    P = form.inverse_time
    assert abs((form.scale**2 * P.diff(rhat) / P**2).subs(rhat, 0.3).evalf() - 1) < 1e-12, (
        "dv/dp goes as 1/S^2"
    )
    return [form.outgoing[j + 1].power + 1 for j in range(count)]


def _in_level_gauge(family: Family, field: FieldRecord) -> tuple[list[sp.Expr], sp.Expr]:
    """What multiplies psi_j and d_r psi_j in each constraint; and the radius of the data's spheres over ours.

    They are in t and rhat, and lose no digits beside the cylinder. So a run needs no kernel of this gauge.
    """
    chart, data = reference_chart(family.level), reference_chart(family.data)
    rows = (terms(equation, field.size) for equation in field_system(chart.family, field).constraints)
    parts = [chart.specialise(c) for row in rows for c in (*row.value, *row.dr)]
    parts.append(field_factor(data, chart, 0))
    near = sp.Tuple(*parts).subs(r, 1 - rhat)
    *coefficients, ratio = near.xreplace({call: call.expand() for call in near.atoms(sp.Function)})
    return coefficients, ratio


def describe(family: str, name: str) -> dict[str, Any]:
    """What `spin2.evolve.cells.equations` reads of a family and a field, as JSON."""
    field, order = field_named(name), sp.Symbol("order")
    form, ladder = null_form(family_named(family), field), ladder_values(l, field.spin)
    P, Q = (form.inverse_time.subs(rhat, x) for x in (p, q))
    on_cylinder = [part.xreplace(ladder) for row in cylinder_equations(form, order) for part in row]
    couplings = [link.coupling.xreplace(ladder) for chain in form.chains for link in chain]
    constraints, ratio = _in_level_gauge(family_named(family), field)
    tapes = {
        "constraints": translate([c.xreplace(ladder) for c in constraints], [rhat, t, l]),
        "from data": translate([ratio], [rhat]),
        "scale": translate([form.scale], [rhat]),
        "couplings": translate(couplings, [l]),
        "at origin": translate([ratio.xreplace(ladder) for ratio in at_origin(*form.chains)], [l]),
        "on cylinder": translate(on_cylinder, [t, order, l]),
        "flattened": translate([(Q - P) / (Q + P), P + Q, *densities(form)], [p, q]),
    }
    for number, chain in enumerate(form.chains):
        tapes[f"vanishing form {number}"] = translate(_vanishing_form(form, chain), [rhat])
    rays = [[ray.k, ray.neighbour] for ray in form.rays]
    return {
        "chains": [
            [[link.k for link in chain], [link.power for link in chain], exponents(chain)]
            for chain in form.chains
        ],
        "numbers": [form.weight, radiation_powers(form, len(field.quantities)), rays],
        "tapes": tapes,
    }
