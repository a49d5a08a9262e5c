"""Past scri as a line, and functions along it.

Users give places as x: rhat where the domain has a wall, and r where it has an origin. Inside, a place
is u = r - 1, or r itself on the half of scri beside i^-, so that both singular ends lie at zero and are
resolved to any depth. The sign of u, that of a zero too, tells the halves apart.
Polynomials are held in y = r/(1 - r), or 1/rhat beyond a wall, which ascends and keeps those digits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.cache import cached_symbolic
from spin2.data import SYMBOLIC
from spin2.data.search import decades
from spin2.domain import Domain
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape

# Values are right to rounding of the largest of them, or of this. None asks for a quick look.
Scale = Real | float | None
CYLINDER, TIMELIKE_INFINITY = np.array([-0.0]), np.array([0.0])  # as values of u


def scri_end(domain: Domain) -> Any:
    """The largest x. Data are known beyond a wall, up to rhat = infinity."""
    return WIDE(1 if domain.has_origin else np.inf)


def to_u(domain: Domain, x: Any) -> Real:
    """From the domain's coordinate to u, in long doubles."""
    x = abs(np.asarray(x, WIDE))
    return np.where(x < 0.5, x, -(1 - x)) if domain.has_origin else -x


def to_x(domain: Domain, u: Real) -> Real:
    """The inverse of `to_u`."""
    return np.where(np.signbit(u), domain.coordinate_at(-u), u)


def to_y(domain: Domain, u: Real) -> Real:
    """From u to y, which is infinite at the cylinder."""
    with np.errstate(divide="ignore"):
        return np.where(np.signbit(u), -1 / u - 1 / scri_end(domain), u / (1 - u))


def from_y(domain: Domain, y: Real) -> Real:
    """The inverse of `to_y`. Its derivative is the square of the distance to the cylinder."""
    rhat = 1 / (y + 1 / scri_end(domain))
    return np.where(y < 1 / scri_end(domain), np.minimum(y, 1) * rhat, -rhat)


def to_cylinder(u: Real) -> Real:
    """The distance in r."""
    return np.where(np.signbit(u), -u, 1 - u)


@dataclass(frozen=True)
class Formula:
    """Expressions along scri: a tape for negative u and, where there is an i^-, one for positive u."""

    tapes: tuple[ExpressionTape, ...]

    @classmethod
    def from_json(cls, stored: Sequence[Any]) -> "Formula":
        return cls(tuple(map(ExpressionTape.from_json, stored)))

    def first(self, count: int) -> "Formula":
        kept = ((tape.steps, tape.outputs[:count]) for tape in self.tapes)
        return Formula(tuple(ExpressionTape(steps[: max(last) + 1], last) for steps, last in kept))

    def __call__(self, u: Real, scale: Scale = None) -> Complex:
        """(outputs, n). Without a scale they are zero where cancellation leaves nothing of long doubles."""
        values = self._zeros(u, WIDE)
        for tape, at, side in self._halves(u):
            if scale is None:
                found, errors = tape.estimate(u[at])
                values[:, at] = np.where(errors < abs(found), found, 0)
            else:
                values[:, at] = tape(u[at], side, np.broadcast_to(scale, u.shape)[at])
        return values

    def plain(self, u: Real, *more: Real, kind: type = float) -> Complex:
        """In this kind of float, for expressions that do not cancel. `more` inputs broadcast against u."""
        values = self._zeros(np.broadcast(u, *more), kind)
        for tape, at, _ in self._halves(u):
            for row, output in zip(values, tape.values(u[at], *more, kind=kind), strict=True):
                row[at] = output
        return values

    def _zeros(self, places: Any, kind: type) -> Complex:
        kind = kind if all(tape.is_real for tape in self.tapes) else np.result_type(kind, 1j).type
        return np.zeros((len(self.tapes[0].outputs), *places.shape), kind)

    def _halves(self, u: Real) -> list[tuple[ExpressionTape, Real, int]]:
        late = np.signbit(u.ravel())
        return [half for half in zip(self.tapes, (late, ~late), (-1, 1), strict=False) if half[1].any()]


@dataclass(frozen=True)
class Quadrature:
    """The derived solution of the transport equations: with F_k = mu_k psi_k, dF_k = a_{k-1} F_{k-1} dV."""

    factors: Real  # the mu_k
    rate: Real  # dV/dr
    potential: Real  # V
    weights: Real  # of the moments, if they were asked for


@cache
def _derived(domain: Domain) -> tuple[Formula, list[str]]:
    tapes, weights = cached_symbolic(SYMBOLIC, "integrating_factors", domain.data.family, domain.field.name)
    return Formula.from_json(tapes), weights


def integrating_factors(domain: Domain, u: Real, kind: type = WIDE, weights: bool = True) -> Quadrature:
    """At u of any shape, in this kind of float."""
    formula, size = _derived(domain)[0], domain.field.size
    values = (formula if weights else formula.first(size + 2)).plain(u.ravel(), kind=kind)
    values = values.reshape(len(values), *u.shape)
    return Quadrature(values[:size], values[size], values[size + 1], values[size + 2 :])


def weight_formulas(domain: Domain) -> list[str]:
    """The weights of the moments, as formulas in the domain's coordinate."""
    return _derived(domain)[1]


@cache
def ladder_products(domain: Domain, l: int) -> Real:
    """a_0 ... a_{k-1} for each component k: all that a data set from a given psi_0 owes to l."""
    return np.cumprod([WIDE(1), *domain.field.ladder(l)])


@cache
def time_constants(domain: Domain) -> tuple[float, float, float]:
    """dV/dv, V at v = 0, and F_0 / Weyl: what ties the integrating factors to physical time."""
    x = np.array([0.25, 0.75], WIDE)
    r, integrating = 1 - domain.rhat_at(x), integrating_factors(domain, to_u(domain, x))
    v, V = domain.physical_time(r), integrating.potential
    pace = (V[1] - V[0]) / (v[1] - v[0])
    offset = V[0] - pace * v[0]
    weyl = integrating.factors[0, 0] / domain.radiation_factors(r, domain.field.l_min)[0, 0]
    return float(pace), float(offset) * (abs(offset) > 1e-14), float(weyl)


def times_and_factors(domain: Domain, u: Real, kind: type = float) -> tuple[Real, Real]:
    """The compactification's v on past scri, and the mu_k. Doubles are quicker."""
    (pace, offset, _), there = time_constants(domain), integrating_factors(domain, u, kind, weights=False)
    return (there.potential - offset) / pace, there.factors


def places_at(domain: Domain, v: Real) -> Real:
    """The x at these values of the compactification's v, to rounding; times beyond scri give its ends."""
    (times, places), (pace, offset, _) = _table_of_times(domain), time_constants(domain)
    y = np.interp(v := np.clip(v, times[0], times[-1]).astype(float), times, places)
    for _ in range(3):  # Newton's method
        there = integrating_factors(domain, u := from_y(domain, y), float, weights=False)
        y = y + (pace * v + offset - there.potential) / (there.rate * to_cylinder(u) ** 2)
    return to_x(domain, from_y(domain, y))


@cache
def _table_of_times(domain: Domain) -> tuple[Real, Real]:
    """Ascending times, and their y."""
    y = 2.0 ** (np.arange(-60 * 16, 60 * 16) / 16)
    return times_and_factors(domain, from_y(domain, y))[0], y


@cache
def search_places(domain: Domain, per_decade: int) -> Real:
    """Ascending values of x, even in the logarithm of |v|, that keep 1e-10 from the ends of scri."""
    v = decades(per_decade)
    x = np.unique(places_at(domain, v[abs(v) < 1e10]).astype(float))
    return x[(x > 1e-10) & (x < min(scri_end(domain) - 1e-10, 1e9))]
