"""What the runner needs of a spinning hole, as plain JSON: the content of `spin2.kerr.Teukolsky`."""

from typing import Any

import sympy as sp

from spin2.derive.families.kerr import KERR, a
from spin2.derive.symbols import l, r, theta
from spin2.derive.system.hertz import first_component
from spin2.derive.system.jets import m, z
from spin2.derive.system.kerr import AZIMUTH, P, gap, height, horizons, in_g, outer, spacetime_of, x
from spin2.derive.system.teukolsky import absorbed, barrier, incoming, ingoing_rate, pair, weight
from spin2.formula.translate import translate


def _powers(polynomial: sp.Expr, variable: sp.Expr) -> list[sp.Expr]:
    """Its coefficients, from the constant up."""
    return sp.Poly(polynomial, variable).all_coeffs()[::-1]


def describe_kerr(s: int) -> dict[str, Any]:
    """Tapes by name. They take the spin a and m, but for `barrier`, which takes l."""
    spacetime = spacetime_of(KERR)
    equations, data, roots = pair(spacetime, s), incoming(spacetime, s), horizons(spacetime)
    generator = ingoing_rate(spacetime).subs(r, outer) / 2  # d_v + i m Omega
    surface_gravity, omega = gap / (2 * P.subs(r, outer)), sp.cancel((generator - z) / (sp.I * m))
    lag = height(spacetime)[0].subs(r, outer).as_independent(x)[0] - outer
    rows = {
        "scales": [outer, surface_gravity, omega, lag],
        "A1": _powers(equations.A1, sp.cos(theta)),
        "A2": _powers(equations.A2, sp.cos(theta)),
        "data": [data.factor * z ** (s - 1), data.shift, data.mirror],
        "absorbed": _powers(absorbed(spacetime, s), z),
    }
    tapes = {name: translate([sp.S(y).xreplace(roots) for y in row], [a, m]) for name, row in rows.items()}
    return tapes | {"barrier": translate([barrier(s)], [l])}


def describe_physical(s: int) -> dict[str, Any]:
    """Tapes of (a, m, x, cos theta): the first component over each W_k, with W_0 = Y, and the last over Y.

    Both are in the azimuth phi, and on scri r times either is the s-th derivative of a potential.
    """
    spacetime, cosine, g = spacetime_of(KERR), sp.Dummy(real=True), x * (x + gap) / P**2
    first, *others = first_component(spacetime, s)
    rows = {
        "first": [in_g(spacetime, c, g) for c in (first / spacetime.g**s, *others)],
        "last": [(-1) ** s * weight(spacetime, s).subs(sp.cos(theta), cosine)],
    }
    phase, roots = sp.exp(sp.I * m * AZIMUTH), horizons(spacetime)
    return {
        name: translate([(c * phase).subs(r, outer + x).xreplace(roots) for c in row], [a, m, x, cosine])
        for name, row in rows.items()
    }
