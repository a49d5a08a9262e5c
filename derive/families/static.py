"""Any static, spherical black hole. A `Background` gives its F, which stays general here."""

import sympy as sp

from spin2.derive.families.schwarzschild import StaticBackground
from spin2.derive.symbols import r

F = sp.Function("F", positive=True)(r)

STATIC = StaticBackground(name="static", title="static", redshift=F)
