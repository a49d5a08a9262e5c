"""r* by quadrature, and the master equations' U from their formulas, to hold a hole's kernel against."""

from collections.abc import Sequence

import mpmath as mp
import sympy as sp

from spin2.derive.families.schwarzschild import SCHWARZSCHILD, M
from spin2.derive.families.static import STATIC, F
from spin2.derive.holes import Hole, read_hole
from spin2.derive.removable import DIGITS, numeric
from spin2.derive.symbols import l, r
from spin2.derive.system.chain import chain_on
from spin2.derive.system.master import perturbations_of

DEGREES = (2, 3, 40)
_FAR = 100  # ln x, at which r* - r - 2 ln(r/2) is taken for zero


def _tortoise(hole: Hole, heights: Sequence[float]) -> list[float]:
    """Gauss's rule on steps of ln x, inwards, for what r* has beyond r."""
    redshift, rule = numeric(hole.F, r), mp.calculus.quadrature.GaussLegendre(mp.mp).calc_nodes(3, 80)
    place, beyond, stars = mp.mpf(_FAR), 2 * mp.log(mp.exp(_FAR) / 2), []
    for height in reversed(heights):
        while (step := min(place - mp.log(height), 1 / 4 if abs(place) < 12 else 4) / 2) > 1e-30:
            nodes = ((mp.exp(place - step * (1 + y)), weight) for y, weight in rule)
            beyond -= step * mp.fsum(weight * x * (1 / redshift(hole.horizon + x) - 1) for x, weight in nodes)
            place -= 2 * step
        stars.append(float(hole.horizon + height + beyond))
    return stars[::-1]


def exact_parts(
    text: str, parameters: tuple[tuple[str, str], ...], spin: int, heights: Sequence[float]
) -> tuple[list[float], dict[tuple[int, int], list[float]]]:
    """At these distances from the horizon, ascending: r*, and U by the number of its equation and by l."""
    hole = read_hole(text, parameters)
    if spin > 1:
        potentials = [master.U.subs(M, 1) for master in perturbations_of(SCHWARZSCHILD).masters.values()]
    else:
        potentials = [chain_on(STATIC, spin).U.subs(F, hole.F).doit()]
    with mp.workdps(2 * DIGITS):
        functions = {
            (j, n): numeric(sp.S(U).subs(l, n), r) for j, U in enumerate(potentials) for n in DEGREES
        }
        values = {key: [float(U(hole.horizon + x)) for x in heights] for key, U in functions.items()}
        return _tortoise(hole, heights), values
