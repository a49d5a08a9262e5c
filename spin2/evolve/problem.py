"""What an evolution is given, and what it gives back. Fields are in the gauge that was asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from spin2.arrays import Complex, Real
from spin2.records import Cylinder, Expansion, Exterior, Radiation, Scri, TimeSteps

Progress = Callable[[float], None]  # called with the fraction done; what it raises stops the evolution


@dataclass(frozen=True)
class SliceStream:
    """Slices of constant t, read from the workspace one at a time. Behind scri they hold NaN."""

    t: Real  # (S)
    f: Real  # (S)
    r: Real  # (n)
    read: Callable[[], Iterator[tuple[Complex, Complex]]]  # S times psi (M, 5, n) and constraints (M, 3, n)


@dataclass(frozen=True)
class Evolution:
    """The modes of one l, in the order of their waves. All grids depend on the settings alone."""

    scri_minus: Scri | Callable[[], Scri]  # a function is called only if its record is wanted
    scri_plus: Scri | Callable[[], Scri] | None  # None after a Cauchy run, whose errors are its slices'
    cylinder: Cylinder | None = None
    slices: SliceStream | None = None
    expansion: Expansion | None = None
    error: Real | None = None  # (M, components), estimated, relative to each mode's peak on future scri
    converged: bool = True  # False where the tolerance was out of reach, or the grid is too coarse
    notes: tuple[str, ...] = ()  # for the user: the resolution taken, what was reached and why
    radiation: Mapping[str, Radiation] = field(default_factory=dict)  # by direction: see `traces`
    exterior: Callable[[], Exterior] | None = None  # samples the field outside a hole, in place of slices
    steps: TimeSteps | None = None  # of finite differences
    intake: tuple[Real, int] | None = None  # where past scri was sampled: edges, and the nodes between two
    added: tuple[tuple[int, int], ...] = ()  # modes that come out though none went in: rows after the given
