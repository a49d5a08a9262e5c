"""A result as plain arrays: what `spin2.load` gives. Fields are in the run's gauge."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from spin2.arrays import Complex, Integer, Real
from spin2.derive.gauge import Gauge


@dataclass(frozen=True)
class Scri:
    r: Real  # (n), ascending to the cylinder at r = 1
    t: Real  # (n)
    f: Real  # (n): f(t), which still resolves scri where t cannot
    time: Real  # (n): advanced time on past scri, retarded time on future scri; infinite at the ends
    to_physical: Real  # (n): R Psi_0 / psi_0 on past scri, R Psi_4 / psi_4 on future scri
    psi: Complex  # (M, 5, n)
    constraints: Complex | None = None  # (M, 3, n)


@dataclass(frozen=True)
class Cylinder:
    t: Real  # (n)
    f: Real  # (n)
    psi: Complex  # (M, 5, n)


@dataclass(frozen=True)
class Slices:
    """Slices of constant t. Behind scri they hold NaN."""

    t: Real  # (S)
    f: Real  # (S)
    r: Real  # (n)
    psi: Complex  # (M, S, 5, n)
    constraints: Complex  # (M, S, 3, n)


@dataclass(frozen=True)
class Expansion:
    """A spectral solution for the modes of one l, in their order, in the family's level gauge."""

    r_edges: Real  # (E + 1)
    t_edges: Real  # (T + 1)
    values: Complex  # (T, modes of this l, s, 5, E, p)


@dataclass(frozen=True)
class Peaks:
    """Terms weight * delta(r - place) in a data set's psi_0, which its values on past scri leave out."""

    mode: Integer  # (K): rows of `modes`
    r: Real  # (K): the places
    weight: Complex  # (K)


@dataclass(frozen=True)
class Result:
    """A whole evolution, or, with `scri_minus` alone, a data set."""

    gauge: Gauge
    modes: Integer  # (M, 2): l, m
    scri_minus: Scri
    scri_plus: Scri | None = None
    cylinder: Cylinder | None = None
    slices: Slices | None = None
    error: Real | None = None  # (M, 5): the run's estimate, relative to each mode's largest value
    attributes: Mapping[str, object] = field(default_factory=dict)
    converged: bool = True  # False where the tolerance was out of reach, or the grid is too coarse
    notes: tuple[str, ...] = ()  # the resolution taken, what was reached and why
    regularity: tuple[str, ...] = ()  # (M): the report on each mode's data
    constraint_size: Real | None = None  # (M, 3): rms over the slices, relative to the rms of the fields
    expansions: Mapping[int, Expansion] = field(default_factory=dict)  # by l, for `spin2.evaluate`
    peaks: Peaks | None = None
