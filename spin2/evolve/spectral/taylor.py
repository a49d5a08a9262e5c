"""An explicit slab, by the kernel's Taylor steps."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel
from spin2.codegen.modules import load_template
from spin2.evolve.cauchy.elements import Operator, upwind

_STABLE = 3.2  # the Taylor polynomial of order 8 is stable in a half disc of this radius
_ACCURATE = 16.0  # times l + 2: a further rate, that keeps the steps accurate on a coarse mesh


@cache
def _upwind_radius() -> float:
    """The largest eigenvalue of d/dr on a row of reference elements."""
    scheme = upwind(1)
    phases = np.exp(1j * np.linspace(0, np.pi, 5))[:, None, None]
    return float(
        np.abs(np.linalg.eigvals(scheme.matrix + phases * np.outer(scheme.lift, scheme.trace))).max()
    )


def largest_steps(operator: Operator, l: int, times: Real) -> Real:
    """From bounds on each element's eigenvalues."""
    mass = operator.mass(times)[..., None]
    own = (
        _upwind_radius() * np.abs(operator.derivative).max(axis=2) + np.abs(operator.own).max(axis=2)
    ) / mass
    # Scaled to be symmetric, the coupling of two neighbouring components is their geometric mean.
    links = np.sqrt(
        np.abs(operator.upper[:-1] * operator.lower[1:]).max(axis=2) / (mass[:, :-1] * mass[:, 1:])
    )
    own[:, :-1] += links
    own[:, 1:] += links
    return _STABLE / (own.max(axis=(1, 2)) + _ACCURATE * (l + 2))


def _aligned(array: Real) -> Real:
    memory = np.empty(array.size + 8)
    copy = memory[-memory.ctypes.data % 64 // 8 :][: array.size]
    copy[:] = array.ravel()
    return copy


@dataclass(frozen=True)
class Stepper:
    kernel: Kernel
    operator: Operator
    upwinds: Real
    couplings: Real

    @classmethod
    def of(cls, kernel: Kernel, operator: Operator) -> "Stepper":
        upwinds = [np.vstack([s.matrix.T, s.lift, s.trace]) for s in (upwind(-1), upwind(1))]
        couplings = np.stack([operator.derivative, operator.lower, operator.own, operator.upper], axis=2)
        return cls(kernel, operator, _aligned(np.array(upwinds)), _aligned(couplings))

    def slab(self, times: Real, steps: Real, u: Real, reflection: Real) -> Real:
        """From u, (C, 5, elements, POINTS), at times[0] to (C, len(times), ...) at all times.

        `steps` are the largest between each two times.
        """
        history = np.empty((len(u), len(times), *u.shape[1:]))
        history[:, 0], taylor = u, load_template("taylor.pyx.j2").taylor
        parts = self.operator.masses, self.operator.directions, self.upwinds, self.couplings
        for node, (start, stop) in enumerate(pairwise(times.tolist()), start=1):
            count = int((stop - start) / steps[node - 1]) + 1
            between = start + (stop - start) / count * np.arange(count + 1)
            for column, value in zip(history, reflection, strict=True):
                column[node] = column[node - 1]
                taylor(u.shape[2], column[node : node + 1], between, *parts, value)
        return history
