"""The eight equations in double-null coordinates, where each is an ODE with an integrating factor.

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
from spin2.derive.families.family import Chart, Family
from spin2.derive.symbols import a, l, r, rhat, t
from spin2.derive.system.bianchi import spin2_system, terms
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.transform import CONFORMAL_WEIGHT
from spin2.formula.parser import parse_formula
from spin2.formula.translate import translate

INGOING, OUTGOING = (1 - r) * (1 - t) / 2, (1 - r) * (1 + t) / 2  # p and q


@dataclass(frozen=True)
class RayEquation:
    """One of the eight equations, for S^power phi_k."""

    k: int
    neighbour: int
    power: int
    coupling: sp.Expr  # a multiple of one of the a_k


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
        """The two sets of five that make a cell: a lead along one ray, and four followers along the other."""
        D, N = self.outgoing, self.ingoing
        return (N[0], *D.values()), (D[len(D)], *reversed(N.values()))


def level_chart(family: Family) -> Chart:
    """The chart of the family's level gauge, which may be one of another family."""
    gauge = family.level
    return Chart(
        family_named(gauge.family), parse_formula(gauge.kappa, {"r": r}), parse_formula(gauge.f, {"t": t})
    )


def _along(equation: sp.Expr, k: int, neighbour: int, parameter: sp.Expr, chart: Chart) -> list[sp.Expr]:
    """`diagonal` and `source` in  d psi_k / d parameter + diagonal psi_k = source psi_neighbour."""
    row = terms(equation)
    rate = row.dt[k] * parameter.diff(t) + row.dr[k] * parameter.diff(r)
    parts = row.value[k] / rate, -row.value[neighbour] / rate
    return [sp.factor(chart.specialise(part).subs(r, 1 - rhat).expand()) for part in parts]


def _exponents(logarithmic_slope: sp.Expr, scale: sp.Expr) -> tuple[int, int]:
    """n and w of the integrating factor S^n / rhat^w. Where S is rhat, only their difference is fixed."""
    n, w = sp.symbols("n w")
    rest = logarithmic_slope - n * scale.diff(rhat) / scale + w / rhat
    (answer,) = sp.linsolve([rest.subs(rhat, sp.Rational(1, m)) for m in (2, 4)], n, w)
    n, w = (sp.nsimplify(sp.N(value.subs(w, -CONFORMAL_WEIGHT), 30), rational=True) for value in answer)
    return int(n), int(w)


@cache
def null_form(family: Family) -> NullForm:
    """Read S, the powers and the couplings off the Bianchi identity."""
    chart = level_chart(family)
    components = spin2_system(chart.family).components
    scale = sp.factor(a[0] / _along(components.along_l[1], 1, 0, -INGOING, chart)[1])
    rays: list[dict[int, RayEquation]] = []
    weights = set()
    for equations, step, parameter in ((components.along_l, -1, -INGOING), (components.along_n, 1, OUTGOING)):
        rays.append({})
        for k, equation in equations.items():
            diagonal, source = _along(equation, k, k + step, parameter, chart)
            power, weight = _exponents(step * diagonal, scale)  # rhat changes by `step` along the ray
            rays[-1][k] = RayEquation(k, k + step, power, sp.cancel(source * scale))
            weights.add(weight)
    (weight,) = weights
    advanced = chart.specialise(chart.family.advanced).subs({t: -1, r: 1 - rhat})
    inverse = (1 / advanced.replace(sp.tan, lambda x: sp.tan(sp.expand(x)))).replace(
        sp.cot, lambda x: 1 / sp.tan(x)
    )
    return NullForm(scale, weight, inverse / inverse.diff(rhat).subs(rhat, 0), *rays)


def describe(name: str) -> dict[str, Any]:
    """What `spin2.evolve.cells.equations` reads, as JSON."""
    form = null_form(family_named(name))
    couplings = [link.coupling.xreplace(ladder_values()) for chain in form.chains for link in chain]
    return {
        "weight": form.weight,
        "components": [[link.k for link in chain] for chain in form.chains],
        "powers": [[link.power for link in chain] for chain in form.chains],
        "couplings": translate(couplings, [l]),
        "scale": translate([form.scale, form.scale.diff(rhat)], [rhat]),
        "inverse_time": translate([form.inverse_time, form.inverse_time.diff(rhat)], [rhat]),
    }
