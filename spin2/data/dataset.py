"""One mode's data set on past scri."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.data.regularity.report import Regularity
from spin2.data.scri_coordinate import COORDINATE, to_u
from spin2.data.solvers.chebyshev import Series
from spin2.errors import InputError

ClosedForm = tuple[float, float, tuple[str, ...]]  # from, to, and the five formulas between


@dataclass(frozen=True)
class Fields:
    """psi_0 .. psi_4 as functions of x."""

    family: str
    series: Series
    factors: Real  # (5), by which the series are multiplied
    at_cylinder: Complex  # (5); NaN where a field diverges
    at_timelike_infinity: Complex | None

    def __call__(self, x: Real) -> Complex:
        u = to_u(self.family, x)
        first = self.series.first
        u[(u < first) & (u >= first * (1 + 1e-14))] = first  # 1 - r rounds
        values = (self.factors[:, None] * self.series(u)).astype(complex)
        values[:, (u == 0) & np.signbit(u)] = self.at_cylinder[:, None]
        if self.at_timelike_infinity is not None:
            values[:, (u == 0) & ~np.signbit(u)] = self.at_timelike_infinity[:, None]
        return values


@dataclass(frozen=True)
class DataSet:
    """Call it with rhat (semi-compactified) or r (fully compactified) for the five fields there.

    They are in the gauge in which data are given: the horizontal one, or that with kappa = cos(pi r/2).
    """

    family: str
    l: int
    m: int
    fields: Callable[[Real], Complex]
    regularity: Regularity
    breaks: tuple[float, ...] = ()  # the rhat or r where the fields may not be smooth
    extent: float = np.inf  # the rhat up to which they are known
    peaks: tuple[tuple[float, complex], ...] = ()  # place and weight of each delta, which psi_0's values omit
    weights: tuple[complex, ...] = ()  # of the pieces, as given or designed
    exact_weights: tuple[str, ...] = ()  # the same as formulas, if all are known exactly
    closed_form: tuple[ClosedForm, ...] = ()  # from the exact solver
    wall: Callable[[Real], Complex] | None = None  # an exact solution's psi_4 at rhat_max, by horizontal time
    exact_scri_plus: Callable[[Real], Complex] | None = None  # and its fields on future scri
    probes: tuple[float, ...] = field(default=(), repr=False)  # the rhat or r that show its narrow features

    @property
    def smoothness(self) -> float:
        """The number of psi_0's continuous derivatives."""
        return self.regularity.smoothness

    def __call__(self, x: ArrayLike) -> Complex:
        """(5, *x.shape). Where a field diverges at an end of scri, its value there is NaN."""
        places = np.asarray(x, float)
        end = self.extent if self.family == "semi" else 1.0
        if not (inside := (places >= -1e-14) & (places <= end * (1 + 1e-14))).all():
            name, outside = COORDINATE[self.family], places[~inside].flat[0]
            raise InputError(f"these data are known for 0 <= {name} <= {end:g}, not at {name} = {outside:g}")
        return self.fields(places.ravel().clip(0, end)).reshape(5, *places.shape)

    def require_evolvable(self) -> None:
        if self.regularity.obstacles:
            raise InputError(self.regularity.obstacles[0])
