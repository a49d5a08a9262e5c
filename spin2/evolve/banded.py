"""Banded linear systems, given entry by entry and solved by LAPACK."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.linalg import lapack

from spin2.arrays import Integer, Real
from spin2.errors import RunError

Entries = tuple[Integer, Integer, Real]  # rows, columns and values that broadcast, with no place twice


def factor_banded(size: int, width: int, parts: Iterable[Entries]) -> Callable[[Real], Real]:
    """Factor the sum of the parts, which reach `width` off the diagonal. The solver takes (size, n)."""
    # LAPACK keeps entry (i, j) at [2 width + i - j, j]; the rows above that take what pivoting fills in.
    band = np.zeros((size, 3 * width + 1))
    for rows, columns, values in parts:
        band.reshape(-1)[columns * 3 * width + 2 * width + rows] += values
    factors, pivots, failed = lapack.dgbtrf(band.T, width, width, overwrite_ab=True)
    if failed:
        raise RunError("an implicit step met a singular system")
    return lambda right: lapack.dgbtrs(factors, width, width, right, pivots)[0]
