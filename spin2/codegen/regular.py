"""Pass 1: write coefficients in a few functions of the gauge that are smooth at the cylinder.

With kappa = rhat mu and sin(pi r) = rhat sigma, every removable singularity cancels, once for all gauges.
"""

import sympy as sp

from spin2.derive.admissible import read_gauge
from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.symbols import f, kappa, r, rhat, t

mu, dkappa, sigma, cosine, mu_data = RADIAL = sp.symbols("mu dkappa sigma cosine mu_data", real=True)
clock, rate = TEMPORAL = sp.symbols("f fdot", real=True)


def data_chart(chart: Chart) -> Chart:
    return read_gauge(chart.family.data)


def gauge_functions(chart: Chart) -> dict[sp.Symbol, sp.Expr]:
    """What each of the symbols above stands for in this gauge."""
    found = {mu: chart.kappa / (1 - r), dkappa: chart.kappa.diff(r)}
    if chart.family is not SEMI:
        found[sigma], found[cosine] = sp.sin(sp.pi * r) / (1 - r), sp.cos(sp.pi * r)
        found[mu_data] = data_chart(chart).kappa / (1 - r)
    return found | {clock: chart.f, rate: chart.f.diff(t)}


def regular(general: sp.Expr, chart: Chart) -> sp.Expr:
    """A coefficient of the chart's family, with kappa and f general, in the symbols above."""
    sine = rhat * sigma
    names = {
        kappa.diff(r): dkappa,
        kappa: rhat * mu,
        f.diff(t): rate,
        f: clock,
        sp.sin(sp.pi * r): sine,
        sp.cos(sp.pi * r): cosine,
        sp.cot(sp.pi * r): cosine / sine,
    }
    if chart.family is not SEMI:
        names[data_chart(chart).kappa] = rhat * mu_data
    return sp.factor(general.xreplace(names).xreplace({r: 1 - rhat}))
