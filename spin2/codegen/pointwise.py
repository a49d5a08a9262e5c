"""The functions of a kernel that act point by point, for all gauges of a family at once."""

from typing import Any

import sympy as sp

from spin2.codegen.regular import kbar, regular, regular_terms
from spin2.derive.families.family import Family
from spin2.derive.fields import FieldRecord
from spin2.derive.scri.transport import future_transport, past_transport
from spin2.derive.symbols import kappa, rhat, t
from spin2.derive.system import transform
from spin2.derive.system.bianchi import System, Terms, field_system
from spin2.derive.system.geometry import sphere_radius
from spin2.derive.system.level import factor_from, level_clock, level_time
from spin2.derive.system.origin import origin_reduction
from spin2.errors import BuildError

_KAPPA = sp.Symbol("kappa", real=True)
_INFINITE = ("out.retarded", "out.advanced", "past.", "future.")  # at the cylinder, and rightly so

Assignments = dict[str, sp.Expr]  # by the place in the generated code that each is stored in


def _spatial_part(equation: Terms) -> sp.Expr:
    rows = {"dr_psi": equation.dr, "psi": equation.value}
    return sp.Add(*(c * sp.Symbol(f"{name}[{k}]") for name, row in rows.items() for k, c in enumerate(row)))


def _rates(equations: list[Terms]) -> Assignments:
    """Each over one denominator, since a division costs as much as all the rest."""
    return {f"dt_psi[{k}]": sp.gcd_terms(-_spatial_part(e)) / e.dt[k] for k, e in enumerate(equations)}


def _coefficients(equations: list[Terms]) -> Assignments:
    rows: Assignments = {}
    for k, equation in enumerate(equations):
        if any(c != 0 for row in (equation.dt, equation.dr) for c in row[:k] + row[k + 1 :]):
            raise BuildError(f"the equation of psi_{k} holds a derivative of another component")
        rows |= {f"out.dt[{k}]": equation.dt[k], f"out.dr[{k}]": equation.dr[k]}
        rows |= {f"out.value[{k}][{j}]": c for j, c in enumerate(equation.value)}
    return rows


def _transport(system: System, family: Family) -> Assignments:
    sides = {"past": past_transport(system.components), "future": future_transport(system.components)}
    return {
        f"{side}.{part}[{k}]": regular(sp.factor(getattr(ode, part)), family)
        for side, odes in sides.items()
        for k, ode in odes.items()
        for part in ("diagonal", "source")
    }


def _degeneracy_time(mass: sp.Expr, clock: sp.Symbol) -> sp.Expr:
    """The root nearest to t = 0 of the coefficient of d_t psi_0, or infinity if it has none."""
    polynomial = sp.numer(mass).as_poly(clock)
    if polynomial is None or polynomial.degree() not in (1, 2):
        raise BuildError("the coefficient of d_t psi_0 must be linear or quadratic in f, over a denominator")
    constant, linear, quadratic = (polynomial.nth(n) for n in range(3))
    root, ratio = sp.factor(-constant / linear), sp.factor(4 * constant * quadratic / linear**2)
    return sp.Piecewise((2 * root / (1 + sp.sqrt(1 - ratio)), ratio <= 1), (sp.oo, True))


def _geometry(family: Family, spin: int, mass: sp.Expr) -> Assignments:
    general = {
        "kappa": kappa,
        "radius": sphere_radius(family),
        "scri": family.scri,
        "from_data": factor_from(family.data, family, spin),
        "from_level": factor_from(family.level, family, spin),
        "retarded": transform.scri_time(family, 1),
        "advanced": transform.scri_time(family, -1),
        "to_physical": transform.radiation_factor(family, 1, spin),
    }
    rows = {f"out.{name}": regular(value, family) for name, value in general.items()}
    return rows | {"out.degeneracy_time": _degeneracy_time(mass, regular(family.clock, family))}


def _has_pole(value: sp.Expr) -> bool:
    return any(base == rhat and power < 0 for base, power in value.as_powers_dict().items())


def _with_limit(value: sp.Expr) -> sp.Expr:
    """For a quotient like atan(rhat x) / rhat, which is exact beside the cylinder but 0/0 on it."""
    if not _has_pole(value):
        return value
    limit = (rhat * value).diff(rhat).xreplace({rhat: 0})
    return sp.Piecewise((limit, sp.Eq(rhat, 0, evaluate=False)), (value, True), evaluate=False)


def _printable(rows: Assignments) -> Assignments:
    for place, value in rows.items():
        if not place.startswith(_INFINITE) and any(map(_has_pole, sp.Add.make_args(value))):
            raise BuildError(f"in this family {place} = {value} is singular at the cylinder, rhat = 0")
    return {place: value.subs(rhat * kbar, _KAPPA) for place, value in rows.items() if value != 0}


def pointwise_functions(family: Family, field: FieldRecord) -> dict[str, Any]:
    """What templates/equations.pyx.j2 prints, in the family's `vocabulary`. Zeros are left out."""
    system = field_system(family, field)
    evolution, origin, constraints = (
        [regular_terms(equation, family, system.components.size) for equation in equations]
        for equations in (system.evolution, origin_reduction(system.components), system.constraints)
    )
    bodies = {
        "coefficients": _coefficients(evolution),
        "origin_coefficients": _coefficients(origin),
        "rhs": _rates(evolution),
        "origin_rhs": _rates(origin),
        "constraints": {f"Q[{k}]": _spatial_part(q) for k, q in enumerate(constraints)},
        "transport": _transport(system, family),
        "geometry": _geometry(family, field.spin, evolution[0].dt[0]),
    }
    return {name: _printable(rows) for name, rows in bodies.items()} | {
        "level_time": _with_limit(regular(level_time(family), family)),
        "level_clock": _with_limit(regular(level_clock(family), family)),
        "rescales_in_time": sphere_radius(family).has(t),
    }
