"""What the runner knows of a family or background. It asks what is there, never what it is called."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Real
from spin2.cache import cached_symbolic
from spin2.derive.background import Background, Spacetime
from spin2.derive.families import BACKGROUNDS, family_names
from spin2.derive.gauge import Gauge
from spin2.field import Field, described, field_of, tape
from spin2.formula.arithmetic import WIDE
from spin2.formula.tape import ExpressionTape
from spin2.values import choice

HOLES = "spin2.derive.holes"


@dataclass(frozen=True)
class Hole:
    """The scales of a background F dt^2 - dr^2/F - r^2 dOmega^2, in units of its mass."""

    horizon: float  # its radius
    surface_gravity: float  # beside the horizon, F falls as exp(-surface_gravity (u - v))
    peak: float  # the largest F / r^2
    photon_sphere: float  # the radius of its outermost maximum
    mass: float = 1.0  # in the user's units, where F sets it


@dataclass(frozen=True)
class Domain:
    """Derived from the family's file, and kept in the cache: reading it needs no SymPy and no compiler.

    One end is always the cylinder at spatial infinity.
    """

    name: str  # for messages and stored files alone
    field: Field
    title: str  # as in "a semi-compactified gauge"
    inner: str  # the other end: "wall", "origin" or "horizon"
    has_wall: bool
    has_origin: bool  # then scri is whole, and its ends at r = 0 are i^- and i^+
    has_horizon: bool
    coordinate: str  # of which data on past scri are functions: "rhat" >= 0, "r" in [0, 1], or the time "v"
    components: tuple[str, ...]  # those that are evolved: on flat space, the field's own
    spin_weights: tuple[int, ...]
    constraints: tuple[str, ...]
    has_f: bool  # whether a gauge may choose f(t)
    level: Gauge  # one whose scris are the slices t = -1 and t = 1; a background has none
    data: Gauge  # that in which data on past scri are given
    given: tuple[Any, ...] = ()  # a static background's F, and its parameters

    @cached_property
    def hole(self) -> Hole:
        """The constants of a background."""
        if self.given:
            return Hole(**cached_symbolic(HOLES, "describe_hole", *self.given, self.field.name))
        return Hole(**described("describe_hole", self.name))

    def coordinate_at(self, rhat: Any) -> Any:
        """The coordinate of the data at these values of rhat = 1 - r."""
        return rhat if self.coordinate == "rhat" else 1 - rhat

    rhat_at = coordinate_at  # it is its own inverse

    def _physical(self, side: int) -> ExpressionTape:
        return tape("physical_tape", self.name, side, self.field.name)

    def physical_time(self, r: ArrayLike, side: int = -1) -> Real:
        """v = T + R on past scri (side = -1), or u = T - R on future scri (side = 1), in long doubles."""
        return self._physical(side).only(0).values(r, self.field.l_min, kind=WIDE)[0]

    def scri_time(self, r: Real, side: int) -> Real:
        """`physical_time`, which is infinite at the cylinder and at the origin."""
        time = np.where(r == 1, -side * np.inf, self.physical_time(r, side))
        return np.where((r == 0) & self.has_origin, side * np.inf, time)

    def radiation_factors(self, r: ArrayLike, l: int, side: int = -1) -> Real:
        """(quantities, ...): the field's j-th over component j on past scri, or last - j on future scri.

        The fields are in the gauge of the data. Give r in long doubles to keep its digits at both ends.
        """
        return np.array(np.broadcast_arrays(*self._physical(side).values(r, l, kind=WIDE))[1:])


@cache
def _read_domain(name: str, field: Field) -> Domain:
    if name not in BACKGROUNDS and name != (spelt := choice(family_names(), "family", name)):
        return _read_domain(spelt, field)
    parts = described("describe", name, field.name)
    level, data = [Gauge(*gauge) for gauge in parts.pop("gauges")] or [cast(Gauge, None)] * 2
    ends = {f"has_{end}": parts["inner"] == end for end in ("wall", "origin", "horizon")}
    return Domain(name, field, **parts | ends, level=level, data=data)


def domain_of(family: Spacetime | str, field: Field | None = None) -> Domain:
    """The domain of a gauge or background, or of the family of this name, for a field or else for gravity."""
    name = family.family if isinstance(family, Spacetime) else str(family)
    domain = _read_domain(name, field or field_of())
    if isinstance(family, Background) and family.F:
        return replace(domain, given=(family.F, family.parameters))
    return domain
