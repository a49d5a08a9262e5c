"""A stored spectral solution, evaluated at any events of its gauge."""

import dataclasses
from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.derive.background import Spacetime
from spin2.domain import domain_of
from spin2.errors import InputError
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.divergence import Divergence
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.replay import Replay
from spin2.evolve.output import to_level
from spin2.field import Field, field_of
from spin2.records import Expansion

_REPLAYS: "WeakKeyDictionary[CellExpansion, Replay]" = WeakKeyDictionary()  # apart, so that results pickle


@dataclass(frozen=True, eq=False)
class CellExpansion:
    """An `Expansion` as a mesh and the data on it: see `Crossing`. The cells' values would fill a disk.

    The first call solves all cells again, and later ones only a few around their events.
    """

    family: str
    l: int
    edges: Real
    scri_edges: Real
    data: Real
    inflow: Real
    reflection: Real
    neglect: float
    to_modes: Complex  # (M, C)
    orders: Real = dataclasses.field(default_factory=lambda: np.full((1, 1), np.inf))
    least: float = np.inf
    corner: bool = False
    singular: Real = dataclasses.field(default_factory=lambda: np.array(np.inf))  # see `Divergence.orders`
    evolved: Field = dataclasses.field(default_factory=field_of)

    @classmethod
    def of(cls, crossing: Crossing, to_modes: Complex, singular: Real) -> Self:
        parts = {name: part for name, part in vars(crossing).items() if name in cls.__annotations__}
        domain, l = crossing.equations.domain, crossing.equations.l
        return cls(domain.name, l, **parts, to_modes=to_modes, singular=singular, evolved=domain.field)

    @property
    def extent(self) -> float:
        return float(self.edges[0])

    def at(self, t: Real, rhat: Real) -> Complex:
        domain = domain_of(self.family, self.evolved)
        if self not in _REPLAYS:
            equations = equations_of(domain, self.l)
            parts = {name: part for name, part in vars(self).items() if name in Crossing.__annotations__}
            _REPLAYS[self] = Replay(Crossing(equations, **parts))
        psi = np.tensordot(self.to_modes, _REPLAYS[self].at(t, rhat), 1)
        return Divergence(self.singular, self.extent, domain.has_origin).masked(psi, t, rhat)


def events(**given: ArrayLike | None) -> tuple[Real, ...]:
    """A user's coordinates, by their names, as arrays of one shape."""
    arrays = [np.asarray(values) for values in given.values()]
    for name in (name for name, array in zip(given, arrays, strict=True) if array.dtype.kind not in "iuf"):
        raise InputError(f"{name} must be real numbers")
    try:
        return tuple(np.broadcast_arrays(*(array.astype(float) for array in arrays)))
    except ValueError as error:
        raise InputError(f"{' and '.join(given)} do not fit together: {error}") from None


def evaluate(
    gauge: Spacetime, expansion: Expansion, t: ArrayLike | None, r: ArrayLike, *, f: ArrayLike | None = None
) -> Complex:
    """(M, components, ...) at the events (t, r), or (f, r); NaN behind scri, the wall or the cylinder."""
    kernel = load_kernel(gauge, expansion.evolved)
    if (t is None) == (f is None):
        raise InputError("give either t or f")
    clock, r = events(f=f, r=r) if t is None else events(t=t, r=r)
    clock = clock if t is None else kernel.clock(clock)
    (times, factors), rhat = to_level(kernel, clock.ravel(), r.ravel()), 1 - r.ravel()
    inside = ~np.isnan(times) & (rhat >= -1e-12) & (rhat <= expansion.extent + 1e-12)
    fields = expansion.at(times[inside], rhat[inside].clip(0, expansion.extent))
    psi = np.full((*fields.shape[:2], r.size), complex(np.nan, np.nan))
    psi[..., inside] = fields * factors[inside]
    return psi.reshape(*psi.shape[:2], *r.shape)
