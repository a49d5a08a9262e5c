"""Past scri as a line, and functions along it.

Users give places as x: rhat where the domain has a wall, and r where it has an origin. Inside, a place
is u = r - 1, or r itself on the half of scri beside i^-, so that both singular ends lie at zero and are
resolved to any depth. The sign of u, that of a zero too, tells the halves apart.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.solvers.chebyshev import MANY
from spin2.domain import Domain
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape
from spin2.waveforms.ingoing.search import decades

CYLINDER, TIMELIKE_INFINITY = np.array([-0.0]), np.array([0.0])  # as values of u


def scri_end(domain: Domain) -> Any:
    """The largest x. Data are known beyond a wall, up to rhat = infinity."""
    return WIDE(np.inf if domain.has_wall else 1)


def to_u(domain: Domain, x: Any) -> Real:
    """From the domain's coordinate to u, in long doubles."""
    x = abs(np.asarray(x, WIDE))
    return -x if domain.has_wall else np.where(x < 0.5, x, -(1 - x))


def to_x(domain: Domain, u: Real) -> Real:
    """The inverse of `to_u`."""
    return -u if domain.has_wall else np.where(np.signbit(u), 1 + u, u)


def to_cylinder(u: Real) -> Real:
    """The distance in r."""
    return np.where(np.signbit(u), -u, 1 - u)


@dataclass(frozen=True)
class Formula:
    """Expressions along scri: a tape for negative u and, where there is an i^-, one for positive u."""

    tapes: tuple[ExpressionTape, ...]
    dead: tuple[float, float] = (0.0, 0.0)  # nearer than this to the cylinder, and to i^-, they are zero

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> "Formula":
        return cls(tuple(map(ExpressionTape.from_json, stored)))

    def first(self, count: int) -> "Formula":
        kept = ((tape.steps, tape.outputs[:count]) for tape in self.tapes)
        return replace(
            self, tapes=tuple(ExpressionTape(steps[: max(last) + 1], last) for steps, last in kept)
        )

    def __call__(self, u: Real, scale: Real | float = 0.0) -> Complex:
        """(outputs, n), to rounding of the largest output or of `scale`."""
        scales = np.broadcast_to(scale, u.shape)
        return self._by_halves(u, lambda tape, at, side: tape(u[at], side, scales[at]))

    def estimate(self, u: Real) -> Complex:
        """The outputs in long doubles alone, with zero where cancellation leaves nothing of them."""

        def trusted(tape: ExpressionTape, at: Real, _: int) -> Complex:
            values, errors = tape.estimate(u[at])
            with np.errstate(invalid="ignore"):
                return np.where(errors < abs(values), values, 0)

        return self._by_halves(u, trusted)

    def plain(self, u: Real, kind: type = float) -> Complex:
        """The outputs in this kind of float, for expressions that do not cancel."""
        return self._by_halves(
            u, lambda tape, at, _: np.broadcast_arrays(*tape.values(u[at], kind=kind)), kind
        )

    def _by_halves(self, u: Real, evaluate: Any, kind: type = WIDE) -> Complex:
        real = all(tape.is_real for tape in self.tapes)
        values: Complex = np.zeros((len(self.tapes[0].outputs), u.size), kind if real else np.clongdouble)
        for tape, dead, side in zip(self.tapes, self.dead, (-1, 1), strict=False):
            if (at := (np.signbit(u) == (side < 0)) & (abs(u) >= dead)).any():
                values[:, at] = evaluate(tape, at, side)
        return values


@dataclass(frozen=True)
class IntegratingFactors:
    """The derived solution of the transport equations: with F_k = mu_k psi_k, dF_k = a_{k-1} F_{k-1} dV."""

    factors: Real  # mu_0 .. mu_4
    rate: Real  # dV/dr
    potential: Real  # V
    weights: Real  # of the four moments


@cache
def _derived(domain: Domain) -> tuple[Formula, ExpressionTape, list[str]]:
    answer = cached_symbolic(SYMBOLIC, "integrating_factors", domain.data.family)
    return Formula.from_json(answer["values"]), ExpressionTape.from_json(answer["ladder"]), answer["weights"]


def integrating_factors(domain: Domain, u: Real) -> IntegratingFactors:
    """At u of any shape; in long doubles, unless there are very many places."""
    if u.size > MANY:
        values = _derived(domain)[0].plain(u.ravel())
    else:
        values = _recalled(domain, np.array([high := u.astype(float), u - high], float).tobytes())
    values = values.reshape(len(values), *u.shape)
    return IntegratingFactors(values[:5], values[5], values[6], values[7:])


@lru_cache(maxsize=4)
def _recalled(domain: Domain, places: bytes) -> Real:
    """Moments and solver ask at the same places. Each is given as a sum of two doubles."""
    return _derived(domain)[0].plain(np.frombuffer(places).reshape(2, -1).sum(axis=0, dtype=WIDE), WIDE)


def factors_and_potential(domain: Domain, u: Real) -> tuple[Real, Real]:
    """mu_0 .. mu_4 and V alone, in doubles, for speed."""
    values = _derived(domain)[0].first(7).plain(u)
    return values[:5], values[6]


def weight_formulas(domain: Domain) -> list[str]:
    """The weights of the four moments, as formulas in the domain's coordinate."""
    return _derived(domain)[2]


@cache
def ladder_products(domain: Domain, l: int) -> Real:
    """a_0 ... a_{k-1} for k = 0 .. 4: all that a data set from a given psi_0 owes to l."""
    return np.cumprod([WIDE(1), *_derived(domain)[1].estimate(np.array(l))[0]])


@cache
def time_constants(domain: Domain) -> tuple[float, float, float]:
    """dV/dv, V at v = 0, and F_0 / Weyl: what ties the integrating factors to physical time."""
    x = np.array([0.25, 0.75], WIDE)
    r, integrating = 1 - domain.rhat_at(x), integrating_factors(domain, to_u(domain, x))
    v, V = domain.physical_time(r), integrating.potential
    pace = (V[1] - V[0]) / (v[1] - v[0])
    offset = V[0] - pace * v[0]
    weyl = integrating.factors[0, 0] / domain.radiation_factors(r, 2)[0, 0]
    return float(pace), float(offset) * (abs(offset) > 1e-14), float(weyl)


def _times_at(domain: Domain, u: Real) -> Real:
    """The compactification's v on past scri, in doubles."""
    pace, offset, _ = time_constants(domain)
    return (factors_and_potential(domain, u)[1] - offset) / pace


def places_at(domain: Domain, v: Real) -> Real:
    """The x at these values of the compactification's v, to rounding; times beyond scri give its ends."""
    times, places = _table_of_times(domain)
    index = np.searchsorted(times, v).clip(1, len(times) - 1)
    u, other = places[index - 1], places[index]
    v, at_other = np.clip(v, times[0], times[-1]), times[index]
    for _ in range(5):  # the secant method
        at_u = _times_at(domain, u)
        with np.errstate(invalid="ignore", divide="ignore"):
            step = np.nan_to_num((v - at_u) * (other - u) / (at_other - at_u), posinf=0, neginf=0)
        u, other, at_other = u + step * (abs(step) < 0.1 * abs(u)), u, at_u
    return to_x(domain, u.astype(WIDE))


@cache
def _table_of_times(domain: Domain) -> tuple[Real, Real]:
    """Ascending times, and their u."""
    distances = 2.0 ** (np.arange(-60 * 16, 60 * 16 if domain.has_wall else -15) / 16)
    u = np.append(distances if domain.has_origin else [], -distances[::-1])
    return _times_at(domain, u), u


@cache
def search_places(domain: Domain, per_decade: int) -> Real:
    """Ascending values of x, even in the logarithm of |v|, that keep 1e-10 from the ends of scri."""
    v = decades(per_decade)
    x = np.unique(places_at(domain, v[abs(v) < 1e10]).astype(float))
    return x[(x > 1e-10) & (x < min(scri_end(domain) - 1e-10, 1e9))]
