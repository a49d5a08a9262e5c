"""The kernel of a black hole: its derived master equations, as the coefficients of a null cell."""

import sympy as sp

from spin2.codegen.rendering import render
from spin2.derive.families import family_named
from spin2.derive.families.schwarzschild import M
from spin2.derive.symbols import r
from spin2.derive.system.master import PARITIES, perturbations_of

_x, _w = sp.symbols("x w", positive=True)


def _nested(expression: sp.Expr) -> sp.Expr:
    """A rational function of r as one of w = 1/r, with each factor in Horner's form."""

    def horner(polynomial: sp.Expr) -> sp.Expr:
        nested, *coefficients = map(sp.factor, sp.Poly(polynomial, _w).all_coeffs())
        for coefficient in coefficients:
            nested = coefficient + _w * nested
        return nested

    factors = (x.as_base_exp() for x in sp.Mul.make_args(sp.factor(expression.subs(r, 1 / _w))))
    return sp.Mul(*(horner(base) ** exponent for base, exponent in factors))


def emit_background(name: str) -> str:
    """The Cython text for the background of this name, with M = 1."""
    background = family_named(name)
    derived = perturbations_of(background)
    F, horizon = derived.spacetime.redshift, derived.horizon
    return render(
        "background.pyx.j2",
        title=background.title,
        horizon=horizon.subs(M, 1),
        redshift=_x * _nested((F / (r - horizon)).subs(M, 1)),
        tortoise=sp.expand(derived.tortoise.subs(r, horizon + _x).subs(M, 1), log=False),
        signs=[PARITIES[parity] for parity in derived.masters],
        potentials={parity: _nested((master.U / F).subs(M, 1)) for parity, master in derived.masters.items()},
    )
