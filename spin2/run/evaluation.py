"""A spectral result at any point of the spacetime."""

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex
from spin2.errors import InputError
from spin2.evolve.expansion import evaluate as evaluate_part
from spin2.records import Result
from spin2.values import of_kind


def evaluate(result: Result, t: ArrayLike | None, r: ArrayLike, *, f: ArrayLike | None = None) -> Complex:
    """The fields at any events, in the run's gauge.

    Args:
        result: That of a spectral run with `dense`.
        t: The times, which broadcast against `r`; or None, if `f` is given.
        r: The radii.
        f: The values of f(t), for a gauge in which t cannot resolve scri.

    Returns:
        A complex array of shape (modes, components, ...), with NaN outside the spacetime.
    """
    of_kind("result", result, Result, "a result, as from spin2.load")
    if "absorbed" in result.radiation:
        raise InputError("a black hole's result has no psi_k to evaluate: take spin2.observe(result, t, r)")
    if not result.expansions:
        raise InputError(
            "this result has no expansion: that takes method = 'spectral' and dense = true, "
            "and load() leaves it out with slices=False"
        )
    parts = [evaluate_part(result.gauge, part, t, r, f=f) for _, part in sorted(result.expansions.items())]
    return np.concatenate(parts)[np.argsort(np.argsort(result.modes[:, 0], kind="stable"))]
