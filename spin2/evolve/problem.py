"""What an evolution is given, and what it gives back. Fields are in the gauge that was asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from spin2.arrays import Complex, Real
from spin2.derive.gauge import Gauge
from spin2.domain import Domain, domain_of
from spin2.evolve.methods import Method, method_named
from spin2.records import Cylinder, Expansion, Exterior, Radiation, Scri
from spin2.signals import Signal

ModeData = Signal
Progress = Callable[[float], None]  # called with the fraction done; what it raises stops the evolution


@dataclass(frozen=True)
class Settings:
    """A run's keys, read and with their defaults: `spin2.evolve.methods` says which apply to what."""

    gauge: Gauge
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


@dataclass(frozen=True)
class SliceStream:
    """Slices of constant t, read from the workspace one at a time. Behind scri they hold NaN."""

    t: Real  # (S)
    f: Real  # (S)
    r: Real  # (n)
    read: Callable[[], Iterator[tuple[Complex, Complex]]]  # S times psi (M, 5, n) and constraints (M, 3, n)


@dataclass(frozen=True)
class ScriSolution:
    """The solution on future scri as a function of r, given in long doubles, in the gauge of the data."""

    edges: Real  # (E + 1) values of r, ascending: between two, the fields are smooth and resolved
    nodes: int  # so many values between two edges determine them
    fields: Callable[[Real], Complex]  # (M, 5, n)
    check: Callable[[Real], Complex]  # the same from the run whose difference is the estimate


@dataclass(frozen=True)
class Evolution:
    """The modes of one l, in the order of their waves. All grids depend on the settings alone."""

    scri_minus: Scri
    scri_plus: Scri | None  # None after a Cauchy run, whose errors are those of its slices
    cylinder: Cylinder | None
    slices: SliceStream | None
    expansion: Expansion | None
    error: Real | None  # (M, 5), estimated, relative to each mode's largest value on future scri
    converged: bool  # False where the tolerance was out of reach, or the grid is too coarse
    notes: tuple[str, ...]  # for the user: the resolution taken, what was reached and why
    on_future_scri: ScriSolution | None = None  # None where the samples in `scri_plus` are all there is
    check_scri: Scri | None = None  # in that case, future scri of the run whose difference is the estimate
    radiation: Mapping[str, Radiation] | None = None  # by direction, from a method in physical time
    exterior: Exterior | None = None  # of a black hole, in place of the cylinder and the slices
    intake: tuple[Real, int] | None = None  # where past scri was sampled: edges, and the nodes between two
