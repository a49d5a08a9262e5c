"""The first component on a spinning hole, as the 2s-th derivative along l of the Hertz potential.

That potential is P^(s - 1/2) Y, for the solution of Teukolsky's pair that has X = d_v^(1-s) A on past scri.
Its derivatives cancel far away if they are taken of the solution, so each gets its own equation along n.
They are the chain W_k = g^(k-s) (P l)^k Y, which is finite on the horizon and on past scri, and has W_1 = X.
"""

from functools import cache

import sympy as sp

from spin2.derive.symbols import r
from spin2.derive.system.jets import Jet, combined, far, put_in, z
from spin2.derive.system.kerr import P, Spacetime, in_g
from spin2.derive.system.rational import lowest_terms
from spin2.derive.system.teukolsky import Y, ingoing_rate, pair, rays

SPHERE = sp.Symbol("B")  # barrier + A1 d_t + A2 d_t^2, which commutes with all else here
Row = list[sp.Expr]  # what multiplies W_0, W_1, ...


def _rate(spacetime: Spacetime, factor: sp.Expr) -> sp.Expr:
    """The derivative of its logarithm by r*."""
    return lowest_terms(spacetime.delta / P * sp.powsimp(sp.together(factor.diff(r) / factor)))


def _outwards(spacetime: Spacetime, s: int, row: Row, rate: sp.Expr) -> Row:
    """d_t + d_r* + turning + rate, of a sum of the W_k."""
    growth = _rate(spacetime, spacetime.g)
    own = (spacetime.delta / P * c.diff(r) + (rate - (s - k) * growth) * c for k, c in enumerate(row))
    return [lowest_terms(same + lower) for same, lower in zip([*own, 0], [0, *row], strict=True)]


@cache
def chain(spacetime: Spacetime, s: int) -> dict[int, Row]:
    """(d_t - d_r*) W_(k+1) for k = 0 .. 2s - 1. Each follows from the one before, by a commutator."""
    (outwards, inwards), rows = rays(spacetime), {0: [-spacetime.g * (SPHERE + pair(spacetime, s).w)]}
    for k in range(1, 2 * s):
        rate = (s - k) * _rate(spacetime, spacetime.g)
        lift = combined((1, outwards), (rate, Y))
        commutator = combined((1, put_in(inwards, lift)), (-1, put_in(lift, inwards)))
        *lower, highest = _outwards(spacetime, s, rows[k - 1], rate)
        rows[k] = [*lower, lowest_terms(highest + commutator.pop(Jet("Y"), 0))]
    return rows


@cache
def first_component(spacetime: Spacetime, s: int) -> Row:
    """psi_0 in the W_k, in the ingoing azimuth, where r psi_0 = d_v^s A on past scri."""
    row, rate = [spacetime.g**s * P**s], _rate(spacetime, 1 / sp.sqrt(P))
    for _ in range(2 * s):
        row = [lowest_terms(P / spacetime.delta * c) for c in _outwards(spacetime, s, row, rate)]
    at_scri = far(row[-1]) * far(ingoing_rate(spacetime)) ** (2 * s - 1) * z ** (1 - 2 * s)
    return [c / at_scri / sp.sqrt(P) for c in row]


def chain_in_cells(spacetime: Spacetime, s: int, k: int, g: sp.Expr) -> Row:
    """The factor of SPHERE W_k in d_u W_(k+1) + lean d_v W_(k+1), and the two parts of each W_j's.

    Here W_0 is Y itself.
    """
    row, ahead = chain(spacetime, s)[k], 2 - in_g(spacetime, spacetime.lean, g)
    if any(c.has(SPHERE) for c in row[:-1]):
        raise ArithmeticError("the angular operator acts on more than one member of the chain")
    plain = [c.subs(SPHERE, 0) / spacetime.g ** (s * (j == 0)) for j, c in enumerate(row)]
    parts = [part for c in plain for part in (c.subs(sp.I, 0), sp.diff(c.subs(sp.I, SPHERE), SPHERE))]
    return [in_g(spacetime, c, g) / ahead for c in (row[-1].diff(SPHERE), *parts)]
