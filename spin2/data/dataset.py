"""One mode's data set on past scri."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.data.in_time.wave import Lines, Wave
from spin2.data.regularity.report import Regularity
from spin2.data.scri_coordinate import scri_end, to_u, to_y
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.numerics.piecewise import Piecewise
from spin2.signals import Signal

_PROBED = 96  # pieces of each kind


@dataclass(frozen=True)
class Fields:
    """The components as functions of x. They are zero before the first piece."""

    domain: Domain
    series: Piecewise  # in y
    at_cylinder: Complex  # NaN where a field diverges
    at_timelike_infinity: Complex  # empty where there is a wall

    @classmethod
    def of(cls, domain: Domain, series: Piecewise, ends: Complex, size: float = 0.0) -> "Fields":
        """In doubles, which are quick. The `ends` (2, components) are zero within rounding of `size`."""
        late, past = np.where(abs(ends) <= 1e-16 * size, 0, ends.astype(complex))
        values = series.values.astype(complex if np.iscomplexobj(series.values) else float)
        return cls(domain, series.holding(values), late, past[: len(past) * domain.has_origin])

    def __call__(self, x: Real) -> Complex:
        y, first = to_y(self.domain, to_u(self.domain, x)), self.series.edges[0]
        values = np.where((y < first * (1 - 1e-14)) & (first > 2.0**-60), 0j, self.series(y))  # 1 - r rounds
        values[:, np.isinf(y)] = self.at_cylinder[:, None]
        if self.domain.has_origin:
            values[:, y == 0] = self.at_timelike_infinity[:, None]
        return values


def features(edges: Real) -> dict[str, Any]:
    """A data set's `edges` and `probes`. The second lie in its narrowest pieces, and in some of the rest."""
    widths = np.diff(edges)
    narrowest = np.argsort(widths / np.minimum(edges[1:], 1), kind="stable")[:_PROBED]
    chosen = np.union1d(narrowest, np.arange(len(widths))[:: len(widths) // _PROBED + 1])
    probes = edges[chosen, None] + widths[chosen, None] * [0.13, 0.38, 0.62, 0.87]
    return {"edges": tuple(edges.tolist()), "probes": tuple(probes.ravel().tolist())}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DataSet(Signal):
    """One mode's five fields on past scri. Call it with rhat where there is a wall, and with r otherwise.

    They are in the gauge in which data are given: the horizontal one, or that with kappa = cos(pi r/2).

    Attributes:
        domain: what is known of the family and of the field.
        l: the degree of the harmonic.
        regularity: the report on the data.
        extent: the rhat up to which they are known.
        peaks: the place and weight of each delta, which the values of psi_0 omit.
        weights: those of the pieces, as given or designed.
        exact_weights: the same as formulas, if all are known exactly.
        exact_scri_plus: an exact solution's fields on future scri.
        wave: the `strain`, `news` or `weyl` that was given, with these three as functions of v.
    """

    domain: Domain
    regularity: Regularity
    extent: float = np.inf
    peaks: tuple[tuple[float, complex], ...] = ()
    weights: tuple[complex, ...] = ()
    exact_weights: tuple[str, ...] = ()
    exact_scri_plus: Callable[[Real], Complex] | None = None
    wave: Wave | None = None

    def __call__(self, x: ArrayLike) -> Complex:
        """The fields (5, ...). Where one diverges at an end of scri, its value there is NaN.

        Args:
            x: values of rhat or r. Long doubles keep their digits.
        """
        places, name = np.asarray(x, WIDE), self.domain.coordinate
        start, end = -np.inf if name == "v" else 0, min(self.extent, scri_end(self.domain))
        for place in places[~((places >= start - 1e-14) & (places <= end * (1 + 1e-14)))][:1]:
            raise InputError(f"these data are known for {start} <= {name} <= {end:g}, not at {place:g}")
        values, field = super().__call__(places.clip(start, end)), self.domain.field
        if self.wave and name != "v":  # a slow tail in the past has integrals that diverge, and a pole at i^-
            values[(np.arange(field.size) >= self.past_falloff + field.order) & (self.l > 0)] = np.nan
            values[:, (places <= 0) & (self.past_falloff < -field.conformal_weight) & (end == 1)] = np.nan
        return values

    def __repr__(self) -> str:
        return f"DataSet of (l, m) = ({self.l}, {self.m}), {self.domain.title}. {self.regularity}"

    def require_evolvable(self) -> None:
        """Raise an `InputError` if the data are singular, or have delta peaks."""
        if self.regularity.obstacles:
            raise InputError(self.regularity.obstacles[0])

    def remarked(self, notes: Lines = (), warnings: Lines = (), obstacles: Lines = ()) -> "DataSet":
        """The same data, with more lines in their report.

        Args:
            notes: what to know.
            warnings: what to doubt.
            obstacles: what forbids an evolution.
        """
        old = self.regularity
        report = replace(old, notes=(*notes, *old.notes), warnings=(*old.warnings, *warnings))
        return replace(self, regularity=replace(report, obstacles=(*old.obstacles, *obstacles)))
