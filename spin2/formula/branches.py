"""A Piecewise without a last piece for "otherwise" is fine only while its conditions cover the domain."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from spin2.errors import InputError
from spin2.formula.parser import parse_formula
from spin2.formula.tape import ExpressionTape
from spin2.formula.translate import translate

_FAR = 1e9


def _probes(conditions: set[sp.Basic], x: sp.Symbol, low: float, high: float) -> np.ndarray:
    """Points inside (low, high): some between each two places where a linear condition changes."""
    sides = [(relation.lhs - relation.rhs).as_poly(x) for relation in conditions]
    changes = [float(-side.nth(0) / side.nth(1)) for side in sides if side is not None and side.degree() == 1]
    edges = np.unique(np.clip([low, high, *changes], max(low, -_FAR), min(high, _FAR)))
    shares = np.concatenate([np.geomspace(1e-9, 1e-2, 15), np.arange(1, 200) / 200]) / 1.0001
    return (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()


def require_default(
    text: str, coordinate: str, parameters: Mapping[str, str], low: float, high: float
) -> None:
    """Refuse a formula in "r", "rhat" or "v" that has no value somewhere between `low` and `high`."""
    x = sp.Symbol("x", real=True)
    names = {"r": {"r": x, "rhat": 1 - x}, "rhat": {"r": 1 - x, "rhat": x}}.get(coordinate, {coordinate: x})

    def gap(part: sp.Basic) -> sp.Basic:
        """1 where the part has no value, and 0 elsewhere."""
        if isinstance(part, sp.Piecewise):
            return sp.Piecewise(*((gap(value), condition) for value, condition in part.args), (1, True))
        return sp.Add(*map(gap, part.args))

    gaps = gap(parse_formula(text, names, parameters))
    if gaps == 0:
        return
    points = _probes(gaps.atoms(sp.core.relational.Relational), x, low, high)
    undefined = ExpressionTape.from_json(translate([gaps], [x])).values(points)[0] > 0
    if undefined.any():
        places = points[np.broadcast_to(undefined, points.shape)]
        raise InputError(
            f"no condition of its Piecewise holds at {coordinate} = {places[len(places) // 2]:.3g}. "
            "End it with a default, as in Piecewise(..., (0, True)), or give a support."
        )
