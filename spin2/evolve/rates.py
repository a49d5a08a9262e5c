"""How fast the equations act, for the choice of stable steps."""

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Coefficients


def local_rate(terms: Coefficients) -> Real:
    """At each point, a bound on the eigenvalues of the terms without derivatives.

    They couple only neighbouring components, so a diagonal scaling makes their sizes symmetric.
    """
    rates = np.abs(terms.value / terms.dt[:, None])
    return np.sqrt(rates * rates.transpose(1, 0, 2)).sum(axis=1).max(axis=0)
