"""Check a solution that a user brings."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from types import MappingProxyType

import sympy as sp

from spin2.derive.fields import FIELDS, GRAVITATIONAL
from spin2.derive.gauge import Gauge
from spin2.derive.scri.transport import past_transport
from spin2.derive.symbols import r, t, unknowns
from spin2.derive.theorems.checking.claims import Claim, Steps, examine
from spin2.derive.theorems.checking.findings import zero
from spin2.derive.theorems.checking.limits import RATES, at_scri
from spin2.derive.theorems.checking.linear import residuals
from spin2.derive.theorems.checking.points import POINTS, Point
from spin2.derive.theorems.checking.specialised import Derivation, SpecialisedSystem
from spin2.errors import InputError
from spin2.field import field_of
from spin2.io.runfile import read_toml
from spin2.values import at, check_keys, flag, table
from spin2.verification.events import events_in
from spin2.verification.reading import Formula, read_formula, required_chart
from spin2.verification.results import Verification
from spin2.verification.selection import as_scope
from spin2.verification.solutions import Solution

_RADII = (-1.7, -0.4, *((j + 0.37) / POINTS for j in range(POINTS)))


def check_solution(
    gauge: Gauge | str,
    solution: Solution | Sequence[Formula],
    *,
    l: int | None = None,
    on_scri: bool = False,
    parameters: Mapping[str, str] = MappingProxyType({}),
    field: str = GRAVITATIONAL.name,
) -> Verification:
    """Whether the components solve each of the field's equations, or with `on_scri` the transport equations.

    Args:
        gauge: A `Gauge` or the name of one; or the name of a family, for kappa and f general.
        solution: A `Solution`, or the components as text or SymPy expressions in t, r, rhat, kappa, f and l.
        l: The harmonic's degree. A `Solution` brings its own.
        on_scri: Whether the fields are a data set on past scri, and so functions of r alone.
        parameters: The values of other names in the text.
        field: "gravitational", "maxwell" or "scalar". A `Solution` brings its own.

    Returns:
        A `Verification` with one outcome for each equation.
    """
    scope, chart = as_scope(gauge), required_chart(gauge)
    on_scri, parameters = flag("on_scri", on_scri), table("parameters", parameters)
    if isinstance(solution, Solution):
        l, on_scri = solution.l if l is None else l, solution.on_scri or on_scri
        field, solution = solution.field, solution.psi
    own = field_of(field)
    if isinstance(solution, str | Mapping) or len(solution) != own.size:
        raise InputError(f"a solution is a list of the components {', '.join(own.components)}")
    subject = SpecialisedSystem(Derivation(), chart, own.degree(l), field=FIELDS[own.name])
    variables = {"r": r, "rhat": 1 - r, "kappa": chart.kappa, "l": sp.Integer(subject.degree)}
    variables |= {} if on_scri else {"t": t} if chart.family.clock == t else {"t": t, "f": chart.f}
    fields = [read_formula(f"psi{k}", given, variables, parameters) for k, given in enumerate(solution)]
    if on_scri and any(symbol.name == "t" for field in fields for symbol in field.free_symbols):
        raise InputError("a data set on past scri depends on r alone, not on t")
    events = zip(*events_in(chart, _RADII), strict=True) if isinstance(scope, Gauge) else ()
    points, outcomes = [{t: time, r: radius} for time, radius in events], []
    for (kind, k), equation in (_transport(subject) if on_scri else _spacetime(subject)).items():
        statement = f"The given fields solve the {kind} equation of psi_{k}, for l = {subject.degree}."
        steps = partial(_solves, equation, fields, points)
        outcomes.append(examine(Claim(f"solution.{kind}-{k}", statement, steps), subject))
    return Verification(scope, tuple(outcomes), own.name)


def _solves(equation: sp.Expr, fields: list[sp.Expr], points: Sequence[Point], _: SpecialisedSystem) -> Steps:
    yield zero("the equation", residuals([equation], fields), points=points)


def _spacetime(subject: SpecialisedSystem) -> dict[tuple[str, int], sp.Expr]:
    evolution = {("evolution", k): equation for k, equation in enumerate(subject.evolution)}
    return evolution | {("constraint", k): equation for k, equation in enumerate(subject.constraints, 1)}


def _transport(subject: SpecialisedSystem) -> dict[tuple[str, int], sp.Expr]:
    rates, equations = {symbol: subject.chart.specialise(rate) for rate, symbol in RATES.items()}, {}
    psi = unknowns(subject.field.size)
    for k, ode in past_transport(subject.system.components).items():
        slope = subject.each(at_scri(subject.family, part, -1) for part in (ode.diagonal, ode.source))
        diagonal, source = (part.xreplace(rates) for part in slope)
        if diagonal.has(t):
            raise InputError(
                "in this gauge the equations along scri depend on t as well as r. "
                f"Check the data set in the gauge in which data are given, {subject.family.data.name}"
            )
        equations["transport", k] = psi[k].diff(r) - diagonal * psi[k] - source * psi[k - 1]
    return equations


def check_file(gauge: Gauge | str, path: str | os.PathLike[str], field: str | None = None) -> Verification:
    """The keys are l, psi0 .. psi4 and, as needed, field, on_scri and a table of parameters."""
    required_chart(gauge)
    given, _ = read_toml(path)
    with at(str(path)):
        own = field_of(given.setdefault("field", field or GRAVITATIONAL.name))
        names = [f"psi{k}" for k in range(own.size)]
        check_keys(given, ("l", *names, "field", "on_scri", "parameters"))
        if missing := [key for key in ("l", *names) if key not in given]:
            raise InputError(f"it lacks {', '.join(missing)}")
        return check_solution(gauge, [given.pop(name) for name in names], **given)
