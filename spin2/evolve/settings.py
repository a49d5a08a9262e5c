"""A run's keys, as the methods take them."""

from dataclasses import dataclass

from spin2.derive.background import Spacetime
from spin2.domain import Domain, domain_of
from spin2.evolve.methods import Method, method_named


@dataclass(frozen=True)
class Settings:
    """A run's keys, read and with their defaults: `spin2.evolve.methods` says which apply to what."""

    gauge: Spacetime
    method: str
    points: int = 801  # fd: the grid.  spectral: where the solution is sampled
    tolerance: float = 1e-8  # spectral, cauchy
    rhat_max: float = 3.0  # where the wall stands
    boundary: str = "reflect"  # at the wall
    start: str = "radau"  # fd
    passage: str = "drop"  # fd
    cfl: float = 1.0  # fd: the step, as a fraction of the one that the runner would pick
    threads: int = 1  # on one grid
    estimate: bool = True  # fd: estimate the error, from a second run on half the points
    substitute: bool = True  # fd: whether another gauge may be stepped in place of this one
    slices: int = 101
    dense: bool = False  # spectral: keep the expansion, to evaluate it at any (t, r)
    checkpoint_seconds: float = 30.0
    mass: float = 1.0  # of a black hole
    until: float | None = None  # with one, the last u on scri and v on the horizon; by default after the wave
    arrival: float = 0.0  # and the v at which the earliest wave arrives: no key, but read off the data
    t_start: float | None = None  # cauchy: the first slice
    t_end: float | None = None  # cauchy: the last

    @property
    def domain(self) -> Domain:
        return domain_of(self.gauge)

    @property
    def integrator(self) -> Method:
        """The record of the method."""
        return method_named(self.method, self.domain)

    @property
    def wall(self) -> str | None:
        """The boundary condition; None where there is no wall."""
        return self.boundary if self.domain.has_wall else None

    @property
    def mixes_orders(self) -> bool:
        """Whether a wave of m comes back partly, or wholly, as one of -m."""
        return self.wall == "reflect" or self.domain.has_horizon

    @property
    def extent(self) -> float:
        """The largest rhat: that of the wall, or of the origin."""
        return self.rhat_max if self.domain.has_wall else 1.0
