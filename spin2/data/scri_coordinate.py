"""Past scri as a line, and functions along it.

Users give places as x: rhat in the semi-compactified family, r in the fully compactified one. Inside, a place
is u = r - 1, or r itself on the half of scri beside i^-, so that both singular ends lie at zero and are
resolved to any depth. The sign of u, that of a zero too, tells the halves apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.solvers.chebyshev import MANY
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape

COORDINATE = {"semi": "rhat", "full": "r"}
DOMAIN_END = {"semi": WIDE(np.inf), "full": WIDE(1)}
CYLINDER, TIMELIKE_INFINITY = np.array([-0.0]), np.array([0.0])  # as values of u


def to_u(family: str, x: Any) -> Real:
    x = abs(np.asarray(x, WIDE))
    return -x if family == "semi" else np.where(x < 0.5, x, -(1 - x))


def to_x(family: str, u: Real) -> Real:
    return -u if family == "semi" else np.where(np.signbit(u), 1 + u, u)


def to_cylinder(u: Real) -> Real:
    """The distance in r."""
    return np.where(np.signbit(u), -u, 1 - u)


@dataclass(frozen=True)
class Formula:
    """Expressions along scri: a program for negative u and, where there is an i^-, one for positive u."""

    programs: tuple[ExpressionTape, ...]

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> "Formula":
        return cls(tuple(map(ExpressionTape.from_json, stored)))

    def only(self, output: int) -> "Formula":
        return Formula(tuple(program.only(output) for program in self.programs))

    def __call__(self, u: Real, scale: Real | float = 0.0) -> Complex:
        """(outputs, n), to rounding of the largest output or of `scale`."""
        scales = np.broadcast_to(scale, u.shape)
        return self._by_halves(u, lambda program, at, side: program(u[at], side, scales[at]))

    def estimate(self, u: Real) -> Complex:
        """The outputs in long doubles alone, with zero where cancellation leaves nothing of them."""

        def trusted(program: ExpressionTape, at: Real, _: int) -> Complex:
            values, errors = program.estimate(u[at])
            with np.errstate(invalid="ignore"):
                return np.where(errors < abs(values), values, 0)

        return self._by_halves(u, trusted)

    def plain(self, u: Real) -> Complex:
        """The outputs in doubles, for expressions that do not cancel."""
        return self._by_halves(u, lambda program, at, _: np.broadcast_arrays(*program.values(u[at])), float)

    def _by_halves(self, u: Real, evaluate: Any, kind: type = WIDE) -> Complex:
        real = all(program.is_real for program in self.programs)
        values: Complex = np.zeros((len(self.programs[0].outputs), u.size), kind if real else np.clongdouble)
        for program, at, side in zip(self.programs, (np.signbit(u), ~np.signbit(u)), (-1, 1), strict=False):
            if at.any():
                values[:, at] = evaluate(program, at, side)
        return values


@dataclass(frozen=True)
class IntegratingFactors:
    """The derived solution of the transport equations: with F_k = mu_k psi_k, dF_k = a_{k-1} F_{k-1} dV."""

    factors: Real  # mu_0 .. mu_4
    rate: Real  # dV/dr
    potential: Real  # V
    weights: Real  # of the four moments


@cache
def _derived(family: str) -> tuple[Formula, ExpressionTape, list[str]]:
    answer = cached_symbolic(SYMBOLIC, "calculus", family)
    return Formula.from_json(answer["values"]), ExpressionTape.from_json(answer["ladder"]), answer["weights"]


def calculus(family: str, u: Real) -> IntegratingFactors:
    if u.size > MANY:
        values = _derived(family)[0].plain(u.ravel())
    else:
        values = _recalled(family, np.array([high := u.astype(float), u - high], float).tobytes())
    values = values.reshape(len(values), *u.shape)
    return IntegratingFactors(values[:5], values[5], values[6], values[7:])


@lru_cache(maxsize=4)
def _recalled(family: str, places: bytes) -> Real:
    """Moments and solver ask at the same places. Each is given as a sum of two doubles."""
    return _derived(family)[0].estimate(np.frombuffer(places).reshape(2, -1).sum(axis=0, dtype=WIDE))


def weight_formulas(family: str) -> list[str]:
    return _derived(family)[2]


@cache
def ladder_products(family: str, l: int) -> Real:
    """a_0 ... a_{k-1} for k = 0 .. 4: all that a data set from a given psi_0 owes to l."""
    return np.cumprod([WIDE(1), *_derived(family)[1].estimate(np.array(l))[0]])
