"""The kernel of a black hole: its derived master equations, as the coefficients of a null cell."""

from functools import partial

import sympy as sp

from spin2.codegen.rendering import render
from spin2.derive.families import family_named
from spin2.derive.families.schwarzschild import M
from spin2.derive.families.static import STATIC
from spin2.derive.fields import GRAVITATIONAL, field_named
from spin2.derive.holes import TERMS, potential_parts
from spin2.derive.symbols import r
from spin2.derive.system.chain import chain_on
from spin2.derive.system.commuted import riders
from spin2.derive.system.master import PARITIES, lag, perturbations_of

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


def _with_height(expression: sp.Expr, horizon: sp.Expr) -> sp.Expr:
    """The same for M = 1, with each factor r - horizon as x."""
    powers = dict(x.as_base_exp() for x in sp.Mul.make_args(sp.factor(expression.subs(M, 1))))
    power = powers.get(r - horizon, 0)
    return _x**power * _nested(expression.subs(M, 1) / (r - horizon) ** power)


def emit_background(name: str, field: str = GRAVITATIONAL.name) -> str:
    """The Cython text for a field on the background of this name, with M = 1. One text serves any F."""
    background, spin = family_named(name), field_named(field).spin
    if background is STATIC:
        (barrier,) = {potential_parts(s)[0] for s in (0, 1)}
        return render(
            "background.pyx.j2", title=name, barrier=barrier, terms=TERMS, signs=[0], potentials=["alone"]
        )
    derived = perturbations_of(background)
    F, horizon = background.redshift, derived.horizon
    chains = derived.masters if spin > 1 else {"alone": chain_on(background, spin)}
    masters = {parity: one.U for parity, one in chains.items()}
    written, pair = partial(_with_height, horizon=horizon.subs(M, 1)), derived.pair
    of_gravity = {
        "lag": lag(pair, derived.masters).subs(M, 1),
        "A": written(pair.A),
        "B": written(pair.B),
        "riders": [[*map(written, x)] for x in riders(derived)],
    }
    return render(
        "background.pyx.j2",
        **(of_gravity if spin > 1 else {}),
        title=background.title,
        horizon=horizon.subs(M, 1),
        redshift=_x * _nested((F / (r - horizon)).subs(M, 1)),
        tortoise=sp.expand(derived.tortoise.subs(r, horizon + _x).subs(M, 1), log=False),
        signs=[PARITIES.get(parity, 0) for parity in masters],
        potentials={parity: _nested((U / F).subs(M, 1)) for parity, U in masters.items()},
    )
