"""A result as plain arrays: what `spin2.load` gives. Fields are in the run's gauge."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.derive.background import Spacetime
from spin2.domain import Domain, domain_of
from spin2.errors import at_most
from spin2.field import Field, field_of
from spin2.numerics.piecewise import Piecewise

Value = TypeVar("Value")
FAR = 1e3  # a quantity that grows towards an end of scri is followed, and measured, up to this time

SUBSTITUTED = "evolved in a diagonal gauge"  # in a note; stored results hold these words


def substitution(notes: Iterable[str]) -> str:
    """What a result's notes say of a substitute gauge; empty if its own gauge was stepped."""
    return next((note[note.index(SUBSTITUTED) :] for note in notes if SUBSTITUTED in note), "")


class _Arrays:
    """A record that prints the shapes of its arrays, and not their values."""

    def __repr__(self) -> str:
        shapes = (f"{name} {np.shape(value)}" for name, value in vars(self).items() if value is not None)
        return f"{type(self).__name__} with the arrays {', '.join(shapes)}"


@dataclass(frozen=True, repr=False)
class Scri(_Arrays):
    """The fields of M modes at n points of past or future null infinity."""

    r: Real  # (n), ascending to the cylinder at r = 1
    t: Real  # (n)
    f: Real  # (n): f(t), which still resolves scri where t cannot
    time: Real  # (n): advanced time on past scri, retarded time on future scri; infinite at the ends
    to_physical: Real  # (n): R Psi_0 / psi_0 on past scri, R Psi_4 / psi_4 on future scri
    psi: Complex  # (M, 5, n)
    constraints: Complex | None = None  # (M, 3, n)


@dataclass(frozen=True, repr=False)
class Cylinder(_Arrays):
    """The fields of M modes at n times on r = 1, from I^- to I^+."""

    t: Real  # (n)
    f: Real  # (n)
    psi: Complex  # (M, 5, n)


@dataclass(frozen=True, repr=False)
class Slices(_Arrays):
    """Slices of constant t. Behind scri they hold NaN."""

    t: Real  # (S)
    f: Real  # (S)
    r: Real  # (n)
    psi: Complex  # (M, S, 5, n)
    constraints: Complex  # (M, S, 3, n)


class Expansion(Protocol):
    """A spectral solution for the modes of one l, in their order, in the family's level gauge."""

    @property
    def evolved(self) -> Field:
        """The field whose components it holds."""

    @property
    def extent(self) -> float:
        """The rhat of the wall or the origin."""

    def at(self, t: Real, rhat: Real) -> Complex:
        """(modes of this l, 5, events), at events of the level gauge that lie in the spacetime."""


@dataclass(frozen=True, repr=False)
class Radiation(_Arrays):
    """The Q quantities that a field radiates in the M modes of one block, through one scri or the horizon.

    They are polynomials on E pieces of time (see `spin2.numerics.piecewise`), before the result's
    `time_origin` and `time_unit` are applied. `spin2.waveform` samples them.
    """

    m: Integer  # (M)
    edges: Real  # (E + 1), ascending; the first and the last may be infinite
    middles: Real  # (E): for a polynomial in time itself, the mean of a piece's edges
    values: Complex  # (M, Q, E, n), at the n Gauss-Legendre nodes of each piece
    errors: Real  # (M, Q, E), absolute: the estimate for each piece
    data_error: Real | float = 0.0  # (M, Q), relative to each quantity's peak: a table's own error
    limits: Complex | None = None  # (M, Q, 2), at the two ends; not finite where they are singular
    l: Integer | None = None  # (M): a method may leave that to its run

    @property
    def modes(self) -> list[tuple[int, int]]:
        assert self.l is not None
        return list(zip(self.l.tolist(), self.m.tolist(), strict=True))

    @property
    def finite(self) -> Real:
        """(M, Q, 2): whether a quantity is regular at each end."""
        return np.isfinite(self.values[..., [0, -1], 0] if self.limits is None else self.limits)

    @property
    def series(self) -> Piecewise:
        return Piecewise(self.edges, self.values, self.middles)

    @property
    def peaks(self) -> Real:
        """(M, Q): each quantity's largest value, short of an end towards which it grows without bound."""
        counted = self.finite.all(axis=-1, keepdims=True) | (np.abs(self.middles) <= FAR)
        counted &= self.finite[..., 1:] | (self.middles <= self.last_time)
        return (np.abs(self.values).max(axis=-1) * counted).max(axis=-1)

    @property
    def last_time(self) -> float:
        """The end; or a little before it, where a wall reflects a divergence at some u < 0."""
        if np.isinf(end := float(self.edges[-1])) or self.finite[..., 1].all():
            return end
        return min(end * (1 + 1 / FAR), float(self.middles[-2:][0]))

    def at(self, times: Real) -> Complex:
        """(M, Q, n). The last pieces before such a divergence have no value."""
        lacking = ~self.finite[..., 1:] & (times > self.middles[-2:][0]) & np.isfinite(self.edges[-1])
        return np.where(lacking, complex(np.nan, np.nan), self.series(times))


@dataclass(frozen=True, repr=False)
class Exterior(_Arrays):
    """The master field outside a black hole, for the modes of one l in order. On scri it is the news."""

    u: Real  # (S), ascending, and even on a Penrose diagram
    v: Real  # (S)
    field: Complex  # (modes of this l, S, S), by u and v; NaN where both lie beyond `until`


@dataclass(frozen=True, repr=False)
class TimeSteps(_Arrays):
    """Those that finite differences took: in the level gauge up to t = 0, then in the one they stepped."""

    t: Real  # (n): where each starts
    size: Real  # (n)
    points: Integer  # (n): of the grid, which shrinks along future scri


@dataclass(frozen=True)
class Peaks:
    """Terms weight * delta(r - place) in a data set's psi_0, which its values on past scri leave out."""

    mode: Integer  # (K): rows of `modes`
    r: Real  # (K): the places
    weight: Complex  # (K)


class _Later(Generic[Value]):
    """A field of a `Result` that may be given as a function, which is called when it is first wanted."""

    def __init__(self, default: Any = dataclasses.MISSING) -> None:
        self.default = default

    def __set_name__(self, _: type, name: str) -> None:
        self.name = name

    def __set__(self, result: object, value: Value | Callable[[], Value]) -> None:
        vars(result)[self.name] = value

    def __get__(self, result: object, _: type) -> Value:
        if result is not None and callable(sample := vars(result)[self.name]):
            vars(result)[self.name] = sample()
        return self.default if result is None else vars(result)[self.name]


@dataclass(frozen=True, repr=False)
class Result:
    """A whole evolution of M modes, or, with `scri_minus` alone, a data set. What a file lacks is None.

    After a run with no output, the scris, `slices`, `constraint_size` and `exteriors` are sampled on demand.

    Attributes:
        gauge: that of the run, in which the fields are given.
        modes: (M, 2), l and m.
        scri_minus: past scri, with `r`, `t`, `f`, `time`, `to_physical` and the fields `psi`, (M, 5, n).
        scri_plus: future scri, alike.
        cylinder: the cylinder at spatial infinity, with `t`, `f` and `psi`.
        slices: slices of constant t, with `t`, `f`, `r`, `psi` (M, S, 5, n) and `constraints`.
        error: (M, 5), the run's estimate, relative to each mode's largest value on future scri.
        attributes: those of the file, such as `settings`, `parameters` and `run_file`.
        converged: False where the tolerance was out of reach, or the grid is too coarse.
        notes: the resolution taken, what was reached and why.
        regularity: the report on each mode's data.
        constraint_size: (M, 3), the constraints' rms over the slices, relative to that of the fields.
        expansions: for each l the solution itself, which `spin2.evaluate` reads.
        peaks: the delta peaks of a data set.
        radiation: the waveforms as polynomials in time, by direction and block, which `spin2.waveform` reads.
        exteriors: outside a black hole, for each l the master `field` on a grid of `u` and `v`.
        steps: with finite differences, for each l the `t`, `size` and `points` of each time step.
    """

    gauge: Spacetime
    modes: Integer
    scri_minus: _Later[Scri] = _Later()
    scri_plus: _Later[Scri | None] = _Later(None)
    cylinder: Cylinder | None = None
    slices: _Later[Slices | None] = _Later(None)
    error: Real | None = None
    attributes: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    converged: bool = True
    notes: tuple[str, ...] = ()
    regularity: tuple[str, ...] = ()
    constraint_size: _Later[Real | None] = _Later(None)
    expansions: Mapping[int, Expansion] = dataclasses.field(default_factory=dict)
    peaks: Peaks | None = None
    radiation: Mapping[str, Mapping[int, Radiation]] = dataclasses.field(default_factory=dict)
    exteriors: _Later[Mapping[int, Exterior]] = _Later(dict)
    steps: Mapping[int, TimeSteps] = dataclasses.field(default_factory=dict)

    @property
    def field(self) -> Field:
        """The field that was evolved."""
        return field_of(self.attributes.get("settings", {}).get("field", "gravitational"))

    @property
    def domain(self) -> Domain:
        """What is known of its gauge or background, for its field."""
        return domain_of(self.gauge, self.field)

    @property
    def time_origin(self) -> float:
        """Your time is `time_origin + time_unit * T`, for the gauge's T, and so for u and v."""
        return float(self.attributes.get("time_origin", 0))

    @property
    def time_unit(self) -> float:
        """See `time_origin`. Both are chosen for waves that are given in physical time."""
        return float(self.attributes.get("time_unit", 1))

    @property
    def verdict(self) -> str:
        """Whether it converged, in the words of a summary."""
        on_a_grid = self.attributes.get("settings", {}).get("method") == "fd"
        return "converged" if self.converged else "UNDER-RESOLVED" if on_a_grid else "NOT CONVERGED"

    def holds(self, part: str) -> bool:
        """Whether it has a part, which is not sampled for that.

        Args:
            part: the name of an attribute.
        """
        return vars(self)[part] is not dict and bool(vars(self)[part])

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in vars(self)}

    def __repr__(self) -> str:
        parts = ("scri_minus", "scri_plus", "cylinder", "slices", "expansions", "exteriors")
        modes = ", ".join(at_most(6, [f"({l}, {m})" for l, m in self.modes.tolist()]))
        title, held = f"Result for the {self.field.name} field: {self.gauge}", filter(self.holds, parts)
        lines = [title, f"modes (l, m): {modes}", f"holds {', '.join(held)}"]
        if self.error is not None:
            lines.append(f"{self.verdict}, with an estimated error of {self.error.max():.1e}")
        return "\n  ".join([*lines, *filter(None, [substitution(self.notes)])])
