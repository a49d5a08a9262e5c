"""The coordinates, the free functions of a gauge, and the unknowns."""

import sympy as sp

t, r, theta, phi = COORDINATES = sp.symbols("t r theta phi", real=True)
rhat = sp.Symbol("rhat", positive=True)  # stands for 1 - r where that reads or cancels better
l = sp.Symbol("l", integer=True, positive=True)

kappa = sp.Function("kappa", positive=True)(r)
f = sp.Function("f", real=True)(t)


def unknowns(size: int) -> tuple[sp.Expr, ...]:
    """The components of one harmonic mode of a field. Every field has these, whatever its letter in print."""
    return tuple(sp.Function(f"psi_{k}")(t, r) for k in range(size))


def ladder(size: int) -> tuple[sp.Symbol, ...]:
    """The a_k between that many components. harmonics.ladder_values gives them for an l and a spin."""
    return tuple(sp.Symbol(f"a_{k}", positive=True) for k in range(size - 1))


psi, a = unknowns(5), ladder(5)  # those of gravity, of which a lower spin has the first few
