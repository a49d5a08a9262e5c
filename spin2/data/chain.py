"""The transport equations along past scri: each field, times its factor, is the integral of the one before.

An integral that is known to vanish at the cylinder is summed from the nearer end of the wave. So a long tail
keeps its digits, and nothing cancels where a field's factor vanishes.
"""

from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.numerics.piecewise import Piecewise

ZERO_INTEGRAL = 1e-13  # of the integral of the modulus
_REMOTE = 2.0**60  # an end edge above this stands for infinity, and one below its inverse for zero


def chain(
    top: Piecewise,
    count: int,
    vanishing: int | None = None,
    rate: Real | float = 1.0,
    peaks: Complex | float = 0.0,
    from_past: bool = True,
    remote: float = _REMOTE,
) -> Complex:
    """(count, pieces, n): `top` and its repeated integrals, which vanish before it.

    Args:
        top: one function.
        count: the number of rows.
        vanishing: so many of the integrals vanish after it too; by default those that do so to rounding.
            Then one that diverges in the past starts at the first edge.
        rate: the measure of each integral, at the nodes.
        peaks: (pieces), the jumps of the first integral where each piece starts.
        from_past: if not, they vanish after it alone.
        remote: an end edge beyond this stands for infinity.
    """
    rows = [top.values]
    for k in range(1, count):
        density, jumps = top.holding(rows[-1] * rate), np.zeros(len(top.values)) + peaks * (k == 1)
        masses = density.holding(abs(density.values)).totals() + abs(jumps)
        before, after = beyond(density, 0, remote), beyond(density, -1, remote)
        before = np.nan_to_num(before) if vanishing is None else before
        total = before + density.totals().sum() + after
        returns = k <= vanishing if vanishing is not None else is_zero(total, masses.sum())
        early = (np.cumsum(masses) - masses / 2 < masses.sum() / 2) | (not returns)
        row = density.integral().values + (before + np.cumsum(jumps))[:, None]
        if returns or not from_past:
            later = after + np.append(np.cumsum(jumps[:0:-1])[::-1], 0)
            backward = density.integral(from_end=True).values - later[:, None]
            row = np.where(early[:, None] & from_past, row, backward)
        rows.append(row)
    return np.array(rows)


def is_zero(integral: Any, of_modulus: Any) -> Any:
    """Whether an integral is only rounding."""
    return abs(integral) <= ZERO_INTEGRAL * of_modulus


def beyond(density: Piecewise, end: int, remote: float = _REMOTE) -> Any:
    """The integral of a power beyond a remote first (end = 0) or last (-1) edge; NaN if it diverges."""
    edge, (outer, inner) = density.edges[end], density.values[end, [end, ~end]]
    outwards = int(remote < abs(edge) < np.inf) - int(0 < edge < 1 / _REMOTE)
    if not (outwards and outer and inner):
        return 0.0
    at, other = density.pieces[[end]].places(density.basis.nodes)[0, [end, ~end]]
    power = np.round(np.log(abs(outer / inner)) / np.log(at / other) + 1, 12)
    if -power * outwards < 0.01:
        nearer = np.array_split(abs(density.totals()), 2)[end]  # the other end may have a pole
        return 0.0 if abs(outer * at) < 1e-18 * nearer.sum() else np.nan
    return outer * abs(at) * (edge / at) ** power / abs(power)
