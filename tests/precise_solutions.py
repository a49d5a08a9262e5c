"""The closed-form solutions at a point, in mpmath."""

import math
from functools import cache, lru_cache

import mpmath
import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.solutions.potentials import (
    derivatives_at,
    horizontal_sum,
    null_times,
    physical_sum,
    rescaled,
    z,
)
from spin2.derive.symbols import r, t

LEVEL_CHART = Chart(FULL, sp.pi * (1 - r), t)
_NUDGE = 30  # a point on an edge, where the sums are 0/0, is moved inside by ten to minus this power


@lru_cache(maxsize=64)
def _compiled_potential(l, potential):
    return compile_precise([z], derivatives_at(l, potential, z))


@cache
def _compiled_sum(l, whole):
    """Two functions of (t, position): the potentials' arguments, and the fields from their derivatives."""
    ingoing, outgoing = sp.symbols(f"H:{l + 3}"), sp.symbols(f"J:{l + 3}")
    if whole:
        v, u = null_times(LEVEL_CHART)
        fields = rescaled(physical_sum(l, ingoing, outgoing, (v - u) / 2), LEVEL_CHART)
    else:  # the position is rhat here, which 1 - r would round
        v, u, fields = r * (1 - t), r * (1 + t), horizontal_sum(l, ingoing, outgoing, r)
    return compile_precise([t, r], (v, u)), compile_precise([t, r, *ingoing, *outgoing], fields)


def _evaluate(l, potentials, time, position, whole):
    arguments, fields = _compiled_sum(l, whole)
    ingoing, outgoing = (_compiled_potential(l, potential) for potential in potentials)
    gaps = [1 - abs(time), position, 1 - position if whole else 1]
    closeness = sum(max(0.0, -math.log10(abs(gap))) if gap else _NUDGE for gap in gaps)
    with working_digits(int(30 + (2 * l + 4) * (1 + closeness))) as context:  # the terms cancel so far
        nudge = context.mpf(10) ** -_NUDGE
        time, position = context.convert(time), context.convert(position)
        time = time if gaps[0] else time * (1 - nudge)
        position = (position or nudge) if gaps[2] else 1 - nudge
        v, u = arguments(time, position)
        return [mpmath.mpmathify(value) for value in fields(time, position, *ingoing(v), *outgoing(u))]


def evaluate_semi(l, H, J, t, rhat):
    """`horizontal_solution` at a point, as five mpmath numbers. On scri and the cylinder: its limit."""
    return _evaluate(l, (H, J), t, rhat, whole=False)


def evaluate_whole(l, G, t, r):
    """`whole_solution` at a point of the gauge kappa = pi (1 - r), f = t, with its limits on the edges."""
    return _evaluate(l, (G, G), t, r, whole=True)
