"""From a chart to the text of its kernel."""

from typing import Any

import sympy as sp

from spin2.codegen import regular
from spin2.codegen.hoist import rk4_stage
from spin2.codegen.pointwise import pointwise_functions
from spin2.codegen.printer import C_FUNCTIONS
from spin2.codegen.rendering import render
from spin2.derive.admissible import last_time, read_gauge
from spin2.derive.families.family import Chart
from spin2.derive.gauge import Gauge
from spin2.derive.removable import regular_form
from spin2.derive.system.harmonics import ladder_values


def identity(chart: Chart) -> str:
    """The same text for every spelling of one gauge. It is made of parsed expressions, not of the input."""
    return f"family = {chart.family.name}, kappa = {sp.factor(chart.kappa)}, f = {sp.factor(chart.f)}"


def emit(chart: Chart) -> str:
    """Derive the equations, regularise and hoist their coefficients, and fill the template."""
    chart = Chart(chart.family, sp.factor(chart.kappa), sp.factor(chart.f))
    functions = regular.gauge_functions(chart)
    return render(
        "kernel.pyx.j2",
        identity=identity(chart),
        c_functions=[function.__name__ for function in C_FUNCTIONS],
        ladder=ladder_values(),
        radial={s.name: regular_form(functions[s]) for s in regular.RADIAL if s in functions},
        temporal={s.name: functions[s] for s in regular.TEMPORAL},
        last_time=last_time(chart),
        functions=pointwise_functions(chart),
        stage=rk4_stage(chart),
        level=identity(chart) == identity(read_gauge(chart.family.level)),
    )


def emit_kernel(formulas: dict[str, Any]) -> str:
    """`emit`, for a gauge as `build.formulas` gives it."""
    return emit(read_gauge(Gauge(**formulas)))
