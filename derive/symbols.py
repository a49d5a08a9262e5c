"""The coordinates, the free functions of a gauge, and the unknowns."""

import sympy as sp

t, r, theta, phi = COORDINATES = sp.symbols("t r theta phi", real=True)
rhat = sp.Symbol("rhat", positive=True)  # stands for 1 - r where that reads or cancels better
l = sp.Symbol("l", integer=True, positive=True)

kappa = sp.Function("kappa", positive=True)(r)
f = sp.Function("f", real=True)(t)

psi = tuple(sp.Function(f"psi_{k}")(t, r) for k in range(5))
a = sp.symbols("a_0:4", positive=True)  # harmonics.ladder_values gives them for an l
