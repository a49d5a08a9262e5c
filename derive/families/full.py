"""The fully compactified family: Minkowski space in the Einstein cylinder, with spatial infinity blown up."""

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.gauge import Gauge
from spin2.derive.symbols import f, kappa, r

_time, _radius = kappa * f, sp.pi * r
_p, _q = (_time + _radius) / 2, (_time - _radius) / 2

FULL = Family(
    name="full",
    title="fully compactified",
    advanced=sp.tan(_p),
    retarded=sp.tan(_q),
    conformal_factor=2 * sp.cos(_p) * sp.cos(_q) / kappa,
    clock=f,
    scri=(sp.pi - _radius) / kappa,
    inner="origin",
    level=Gauge("full", "pi*(1-r)", name="full-level"),
    data=Gauge("full", "cos(pi*r/2)", "2*t", name="full-diagonal"),
)
