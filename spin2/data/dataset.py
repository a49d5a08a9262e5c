"""One mode's data set on past scri."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.data.regularity.report import Regularity
from spin2.data.scri_coordinate import to_u
from spin2.data.solvers.chebyshev import Series
from spin2.domain import Domain, domain_of
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.signals import Signal
from spin2.waveforms.ingoing.wave import IngoingWave

ClosedForm = tuple[float, float, tuple[str, ...]]  # from, to, and the five formulas between


@dataclass(frozen=True)
class Fields:
    """psi_0 .. psi_4 as functions of x."""

    domain: Domain
    series: Series
    factors: Real  # (5), by which the series are multiplied
    at_cylinder: Complex  # (5); NaN where a field diverges
    at_timelike_infinity: Complex | None

    def __call__(self, x: Real) -> Complex:
        u = to_u(self.domain, x)
        first = self.series.first
        u[(u < first) & (u >= first * (1 + 1e-14))] = first  # 1 - r rounds
        values = (self.factors[:, None] * self.series(u)).astype(complex)
        values[:, (u == 0) & np.signbit(u)] = self.at_cylinder[:, None]
        if self.at_timelike_infinity is not None:
            values[:, (u == 0) & ~np.signbit(u)] = self.at_timelike_infinity[:, None]
        return values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DataSet(Signal):
    """One mode's five fields on past scri. Call it with rhat where there is a wall, and with r otherwise.

    They are in the gauge in which data are given: the horizontal one, or that with kappa = cos(pi r/2).

    Attributes:
        family: the name of the family.
        l: the degree of the harmonic.
        regularity: the report on the data.
        extent: the rhat up to which they are known.
        peaks: the place and weight of each delta, which the values of psi_0 omit.
        weights: those of the pieces, as given or designed.
        exact_weights: the same as formulas, if all are known exactly.
        closed_form: from the exact solver: the ends of each piece, and the five formulas between.
        exact_scri_plus: an exact solution's fields on future scri.
        wave: the `strain`, `news` or `weyl` that was given, with these three as functions of v.
    """

    family: str
    l: int
    regularity: Regularity
    extent: float = np.inf
    peaks: tuple[tuple[float, complex], ...] = ()
    weights: tuple[complex, ...] = ()
    exact_weights: tuple[str, ...] = ()
    closed_form: tuple[ClosedForm, ...] = ()
    exact_scri_plus: Callable[[Real], Complex] | None = None
    wave: IngoingWave | None = None

    @property
    def domain(self) -> Domain:
        """What is known of the family."""
        return domain_of(self.family)

    @property
    def smoothness(self) -> float:
        """The number of psi_0's continuous derivatives."""
        return self.regularity.smoothness

    def __call__(self, x: ArrayLike) -> Complex:
        """The fields (5, ...). Where one diverges at an end of scri, its value there is NaN.

        Args:
            x: values of rhat or r. Long doubles keep their digits.
        """
        places, domain = np.asarray(x, WIDE), self.domain
        end = self.extent if domain.has_wall else 1.0
        if not (inside := (places >= -1e-14) & (places <= end * (1 + 1e-14))).all():
            name, outside = domain.coordinate, float(places[~inside].flat[0])
            raise InputError(f"these data are known for 0 <= {name} <= {end:g}, not at {name} = {outside:g}")
        return self.fields(places.ravel().clip(0, end)).reshape(5, *places.shape)

    def __repr__(self) -> str:
        return f"DataSet of (l, m) = ({self.l}, {self.m}), {self.domain.title}. {self.regularity}"

    def require_evolvable(self) -> None:
        """Raise an `InputError` if the data are singular, or have delta peaks."""
        if self.regularity.obstacles:
            raise InputError(self.regularity.obstacles[0])

    def remarked(
        self, notes: Sequence[str] = (), warnings: Sequence[str] = (), obstacles: Sequence[str] = ()
    ) -> "DataSet":
        """The same data, with more lines in their report.

        Args:
            notes: what to know.
            warnings: what to doubt.
            obstacles: what forbids an evolution.
        """
        old = self.regularity
        report = replace(
            old,
            notes=(*notes, *old.notes),
            warnings=(*old.warnings, *warnings),
            obstacles=(*old.obstacles, *obstacles),
        )
        return replace(self, regularity=report)
