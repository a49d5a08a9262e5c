"""The physical components outside a static hole, from a pair and from equations that ride on it along u.

The pair is d_u X = B Y, d_v Y = A X, and Y is a multiple of the last component. With D = (r^2/F) d_v, the
first component is a multiple of D^(2s) Y. Differences of Y would lose its digits towards future scri, so each
power of D is carried along u by an equation of its own, which follows from commuting D with d_u.
"""

from typing import Any

import sympy as sp

from spin2.derive.families.schwarzschild import SCHWARZSCHILD, M
from spin2.derive.families.static import STATIC
from spin2.derive.fields import field_named
from spin2.derive.symbols import l, psi, r, t
from spin2.derive.system.chain import chain_on
from spin2.derive.system.harmonics import ladder_values
from spin2.derive.system.master import Perturbations, incoming, perturbations_of, z
from spin2.derive.system.perturbation import multiple
from spin2.formula.translate import translate

F = sp.Symbol("F", positive=True)


def riders(derived: Perturbations) -> list[list[sp.Expr]]:
    """For gravity, the multiples of (X, Y, W_1, ...) in d_u W_j. On past scri W_j is d_v^j X."""
    spacetime, pair = derived.spacetime, derived.pair
    g = spacetime.redshift / r**2
    rate = sp.cancel(spacetime.d_u(g) / g)
    # Z_k = D^k Y is scales[k] times an unknown, and d_u Z_k is the sum of row[j] Z_j.
    scales, rows = [sp.S.One, pair.A / g], []
    row = [pair.A * pair.B / g, spacetime.d_u(scales[1]) / scales[1]]
    while len(scales) < len(psi):
        row = [sp.cancel(spacetime.d_v(x) / g + y) for x, y in zip([*row, sp.S.Zero], [0, *row], strict=True)]
        row[-1] -= rate
        scales.append(scales[-1] / g)
        if sp.cancel(row[-1] - spacetime.d_u(scales[-1]) / scales[-1]) != 0:
            raise ArithmeticError("a power of F / r^2 does not integrate the commuted equation")
        y, x, *rest = (
            sp.factor(own * scale / scales[-1]) for own, scale in zip(row[:-1], scales, strict=False)
        )
        rows.append([x, y, *rest])
    return rows


def _of_gravity() -> list[sp.Expr]:
    """Psi_3 and Psi_2 change with the tetrad and the coordinates, so X gives neither."""
    derived = perturbations_of(SCHWARZSCHILD)
    even, odd = (incoming(derived.spacetime, derived.pair, parity).subs(M, 1) for parity in (1, -1))
    return [psi[4] / derived.pair.Y, sp.S.Zero, sp.factor(z * (even + odd) / 2), (even - odd) / 2]


def _of_a_chain(spin: int) -> list[sp.Expr]:
    """Here X is Q = r^power psi_1 and Y is d_u Q. D_1 says what Q is on past scri, and N_1 gives psi_2."""
    chain, Q = chain_on(STATIC, spin), sp.Function("Q")(t, r)

    def over_the_rate(equation: sp.Expr, k: int) -> sp.Expr:
        """psi_k / (d_v Q or d_u Q), each of which is half of d_t Q."""
        equation = equation.subs(psi[1], Q / r**chain.power).doit()
        ratio = -2 * multiple(equation, Q.diff(t)) / multiple(equation, psi[k])
        return sp.factor(ratio.xreplace(ladder_values(l, spin)).subs(STATIC.redshift, F))

    first, last = over_the_rate(chain.components.along_l[1], 0), over_the_rate(chain.components.along_n[1], 2)
    size = field_named("scalar" if spin == 0 else "maxwell").signs[0] / first.subs({F: 1, r: 1})
    return [last, r**-chain.power, size, sp.S.Zero]


def factors(field: str) -> Any:
    """A tape of r, F and l, for M = 1, that gives

    - the first component over the last rider, if that is the field's leading quantity on past scri;
    - the last component over Y, and the one before over X;
    - the multiples of the potential (for gravity, of its integral) and of its mirror image in X on past scri.
    """
    spin = field_named(field).spin
    last, middle, own, mirrored = _of_gravity() if spin > 1 else _of_a_chain(spin)
    first = last / last.subs(r, 1) / F**spin  # the reflection of time exchanges l and n, and boosts by F
    return translate([first, last, middle, own, mirrored], [r, F, l])
