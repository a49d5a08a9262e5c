"""The emitters: from a gauge to the text of its kernel, and from a family to that of its RK4 loop.

A family's equations are derived and printed once, for a general kappa and f. A gauge adds only its own
functions to that text, so a new kappa costs no derivation.
"""

from typing import Any

import sympy as sp

from spin2.codegen.hoist import rk4_stage
from spin2.codegen.modules import emitted
from spin2.codegen.pointwise import pointwise_functions
from spin2.codegen.printer import cython
from spin2.codegen.regular import GAUGE_RADIAL, GAUGE_TEMPORAL, vocabulary
from spin2.codegen.rendering import render
from spin2.derive.admissible import last_time, read_gauge
from spin2.derive.families import family_named
from spin2.derive.families.family import Chart, Family
from spin2.derive.fields import GRAVITATIONAL, FieldRecord, field_named
from spin2.derive.gauge import Gauge
from spin2.derive.removable import Regular, regular_form
from spin2.derive.symbols import kappa, l, r, rhat
from spin2.derive.system.harmonics import ladder_values
from spin2.errors import InputError


def _printed(name: sp.Symbol, form: Regular | None) -> dict[str, Any]:
    if form is None:
        raise InputError(f"the gauge is not admissible: {name} must be smooth at r = 1")
    return {"formula": cython(form.formula), "width": float(form.width), "fit": form.polynomial}


def _event(family: Family, field: FieldRecord) -> tuple[str, list[str]]:
    """The declaration of the struct that a family's coefficients are computed from, and its members."""
    words = vocabulary(family)
    short = {kappa.diff(r, n): sp.Symbol("kappa" + "'" * n) for n in range(3)} | {1 - r: rhat}
    radial = {s.name: str(value.xreplace(short)) for s, value in (words.of_gauge | words.of_family).items()}
    temporal = [symbol.name for symbol in words.temporal]
    ladder = [symbol.name for symbol in ladder_values(l, field.spin)]
    members = ["rhat", "kappa", *radial, "t", *temporal, *ladder]
    return render("event.pyx.j2", radial=radial, temporal=temporal, ladder=ladder).rstrip(), members


def emit_family(name: str, field: str, language: str = "pyx") -> dict[str, Any]:
    """The parts of a kernel's text that all gauges of a family share, and the names that a gauge defines."""
    family, record = family_named(name), field_named(field)
    words, (event, members) = vocabulary(family), _event(family, record)
    derived, ladder = pointwise_functions(family, record), ladder_values(l, record.spin)
    forms = {s: regular_form(x) if x.has(1 - r) else Regular(x) for s, x in words.of_family.items()}
    equations = render(f"equations.{language}.j2", derived=derived, ladder=ladder, members=members)
    return {
        "event": event,
        "equations": equations.rstrip(),
        "members": members,
        "of_family": {symbol.name: _printed(symbol, form) for symbol, form in forms.items()},
        "needs": [symbol.name for symbol in words.of_gauge | words.temporal],
        "family": name,
        "spin": record.spin,
        "size": record.size,
    }


def emit_kernel(gauge: list[Any], field: str, language: str = "pyx") -> str:
    """For a gauge as the list of its fields. It is made of parsed expressions, so spelling does not count."""
    given = read_gauge(Gauge(*gauge))
    chart = Chart(given.family, sp.factor(given.kappa), sp.factor(given.f))
    shared = emitted(__name__, "emit_family", chart.family.name, field, language)
    radial, temporal = (
        {symbol: chart.specialise(value) for symbol, value in table.items() if symbol.name in shared["needs"]}
        for table in (GAUGE_RADIAL, GAUGE_TEMPORAL)
    )
    return render(
        f"kernel.{language}.j2",
        shared,
        identity=f"family = {chart.family.name}, kappa = {chart.kappa}, f = {chart.f}",
        kappa_is_linear=not sp.cancel(chart.kappa / (1 - r)).has(r),
        last_time=last_time(chart),
        radial={s.name: _printed(s, regular_form(x)) for s, x in radial.items()} | shared["of_family"],
        temporal=temporal,
    )


def emit_rk4(name: str, kappa_is_linear: bool) -> str:
    """The text of the RK4 loop for all gauges of a family, or a shorter one for a linear kappa."""
    family = family_named(name)
    event, members = _event(family, GRAVITATIONAL)
    return render("rk4.pyx.j2", stage=rk4_stage(family, kappa_is_linear), event=event, members=members)
