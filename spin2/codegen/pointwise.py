"""Pass 2: the functions of a kernel that act point by point, each as a list of named expressions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import sympy as sp

from spin2.codegen.regular import data_chart, regular
from spin2.derive.admissible import read_gauge
from spin2.derive.families.family import Chart
from spin2.derive.scri.transport import future_transport, past_transport
from spin2.derive.symbols import kappa
from spin2.derive.system import transform
from spin2.derive.system.bianchi import System, Terms, spin2_system, terms
from spin2.derive.system.origin import origin_reduction

FIELDS = sp.symbols("psi_0:5")
SLOPES = sp.symbols("dr_psi_0:5")


@dataclass(frozen=True)
class Function:
    name: str
    summary: str
    outputs: dict[str, sp.Expr]

    @property
    def symbols(self) -> set[str]:
        return {symbol.name for value in self.outputs.values() for symbol in value.free_symbols}


def regular_terms(equations: Iterable[sp.Expr], chart: Chart) -> list[Terms]:
    return [_regular_terms(equation, Chart(chart.family)) for equation in equations]


@cache
def _regular_terms(equation: sp.Expr, chart: Chart) -> Terms:
    found = terms(equation)
    return Terms(*(tuple(regular(c, chart) for c in row) for row in (found.dt, found.dr, found.value)))


def _spatial_part(equation: Terms) -> sp.Expr:
    return sp.Add(*(c * u for c, u in zip(equation.dr + equation.value, SLOPES + FIELDS, strict=True)))


def _rates(equations: list[Terms]) -> dict[str, sp.Expr]:
    return {f"d_t psi_{k}": -_spatial_part(e) / e.dt[k] for k, e in enumerate(equations)}


def _coefficients(equations: list[Terms]) -> dict[str, sp.Expr]:
    rows = list(enumerate(equations))
    return (
        {f"equation {k}, of d_t psi_{k}": e.dt[k] for k, e in rows}
        | {f"equation {k}, of d_r psi_{k}": e.dr[k] for k, e in rows}
        | {f"equation {k}, of psi_{j}": c for k, e in rows for j, c in enumerate(e.value)}
    )


def _transport(system: System, chart: Chart) -> dict[str, sp.Expr]:
    sides = {"past": past_transport(system.components), "future": future_transport(system.components)}
    return {
        f"{side} scri, psi_{k}, {part}": regular(getattr(ode, part), chart)
        for side, odes in sides.items()
        for part in ("diagonal", "source")
        for k, ode in odes.items()
    }


def _geometry(system: System, chart: Chart) -> dict[str, sp.Expr]:
    family, general = chart.family, Chart(chart.family)
    mass = sp.numer(terms(system.evolution[0]).dt[0])
    found = {
        "kappa": kappa,
        "radius": system.components.radius,
        "scri": family.scri,
        "degeneracy_time": -mass.subs(family.clock, 0) / mass.diff(family.clock),
        "from_data": transform.field_factor(data_chart(chart), general),
        "from_level": transform.field_factor(read_gauge(family.level), general),
        "retarded": transform.scri_time(family, 1),
        "advanced": transform.scri_time(family, -1),
        "to_physical": transform.radiation_factor(family, 1),
    }
    return {name: regular(value, chart) for name, value in found.items()}


def pointwise_functions(chart: Chart) -> list[Function]:
    system = spin2_system(chart.family)
    evolution = regular_terms(system.evolution, chart)
    origin = regular_terms(origin_reduction(system.components), chart)
    constraints = regular_terms(system.constraints, chart)
    return [
        Function("rhs", "The evolution equations, solved for d_t psi_k.", _rates(evolution)),
        Function(
            "constraints",
            "The three constraints, which vanish on a solution.",
            {f"Q_{k}": _spatial_part(q) for k, q in enumerate(constraints, start=1)},
        ),
        Function(
            "transport",
            "d psi_k / dr = diagonal psi_k + source psi_(k-1) on past scri, psi_(k+1) on future scri.",
            _transport(system, chart),
        ),
        Function(
            "coefficients",
            "The evolution equations, term by term, for implicit steps.",
            _coefficients(evolution),
        ),
        Function(
            "origin_rhs", "As rhs, in the reduction for the origin: psi_k is radius * psi_k.", _rates(origin)
        ),
        Function(
            "origin_coefficients", "As coefficients, in the reduction for the origin.", _coefficients(origin)
        ),
        Function("geometry", "Where scri lies, and the factors to other gauges.", _geometry(system, chart)),
    ]
