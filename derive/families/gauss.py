"""The conformal Gauss family: g_tt = 1, and for f = t the curves of constant r are conformal geodesics.

It shares r with the fully compactified family, and the Einstein cylinder's time is 2 arctan(kappa f / 2).
So i^- and i^+ lie at infinite f. They are points of the chart only if f has a pole, as tan t does.
"""

import sympy as sp

from spin2.derive.families.family import Family
from spin2.derive.families.full import FULL
from spin2.derive.symbols import f, kappa, r, t

_w, _s, _c = kappa * f / 2, sp.sin(sp.pi * r / 2), sp.cos(sp.pi * r / 2)

GAUSS = Family(
    name="gauss",
    title="conformal Gauss",
    advanced=(_w * _c + _s) / (_c - _w * _s),
    retarded=(_w * _c - _s) / (_c + _w * _s),
    conformal_factor=2 * (_c**2 - _w**2 * _s**2) / (kappa * f.diff(t)),
    clock=f,
    scri=2 * _c / (kappa * _s),
    inner="origin",
    level=FULL.level,
    data=FULL.data,
)
