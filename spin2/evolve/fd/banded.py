"""Banded linear systems, given entry by entry and solved by LAPACK."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import lapack

from spin2.arrays import Integer, Real
from spin2.errors import RunError

Entries = tuple[Integer, Integer, Real]  # rows, columns and values that broadcast, with no place twice


def solve_banded(width: int, parts: Iterable[Entries], right: Real) -> Real:
    """The matrix is the sum of the parts, which reach `width` off the diagonal. `right` is (size, n).

    SciPy's own function would copy the band, which is most of a run's memory.
    """
    # LAPACK keeps entry (i, j) at [2 width + i - j, j]; the rows above that take what pivoting fills in.
    band = np.zeros((len(right), 3 * width + 1))
    for rows, columns, values in parts:
        band.reshape(-1)[columns * 3 * width + 2 * width + rows] += values
    *_, solution, failed = lapack.dgbsv(width, width, band.T, right, overwrite_ab=True)
    if failed:
        raise RunError("an implicit step met a singular system")
    return solution
