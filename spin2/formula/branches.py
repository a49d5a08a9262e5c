"""A Piecewise without a last piece for "otherwise" is fine only while its conditions cover the domain."""

import numpy as np
import sympy as sp

from spin2.errors import InputError
from spin2.formula.tape import ExpressionTape
from spin2.formula.translate import translate

_SHARES = np.append(np.geomspace(1e-9, 1e-2, 15), np.arange(1, 200) / 200) / 1.0001
_FAR = 1e9


def _gaps(part: sp.Basic) -> sp.Basic:
    """Positive where the part has no value, and 0 elsewhere."""
    if isinstance(part, sp.Piecewise):
        return sp.Piecewise(*((_gaps(value), condition) for value, condition in part.args), (1, True))
    return sp.Add(*map(_gaps, part.args))


def require_default(expression: sp.Expr, x: sp.Symbol, low: float, high: float) -> None:
    """Refuse a formula with no value somewhere. It is probed between the changes of its linear conditions."""
    gaps = _gaps(expression)
    sides = [(relation.lhs - relation.rhs).as_poly(x) for relation in gaps.atoms(sp.Rel)]
    changes = [float(-side.nth(0) / side.nth(1)) for side in sides if side is not None and side.degree() == 1]
    edges = np.unique(np.clip([low, high, *changes], max(low, -_FAR), min(high, _FAR)))
    points = (edges[:-1, None] + np.diff(edges)[:, None] * _SHARES).ravel()
    if len(places := points[ExpressionTape.from_json(translate([gaps], [x])).estimate(points)[0][0] > 0]):
        raise InputError(
            f"no condition of its Piecewise holds at {x} = {places[len(places) // 2]:.3g}. "
            "End it with a default, as in Piecewise(..., (0, True)), or give a support."
        )
