"""A stored spectral solution, evaluated at any events of its gauge."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.derive.background import Spacetime
from spin2.errors import InputError
from spin2.evolve.cauchy.elements import evaluation, radii
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.direct import DirectCells
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.replay import Replay
from spin2.evolve.output import to_level
from spin2.numerics.nodes import interpolation, lobatto_nodes, mapped
from spin2.records import Expansion

_AT_ONCE = 2**14
_SLAB_NODES, _MOST_SLABS = 13, 96
_REPLAYS: "WeakKeyDictionary[CellExpansion, Replay]" = WeakKeyDictionary()  # apart, so that results pickle


@dataclass(frozen=True)
class SlabExpansion:
    """The `Expansion` of a file of format 1: polynomials in t and r."""

    r_edges: Real
    t_edges: Real
    values: Complex

    @property
    def extent(self) -> float:
        return float(1 - self.r_edges[0])

    def at(self, t: Real, rhat: Real) -> Complex:
        slabs, (modes, stages) = np.searchsorted(self.t_edges[1:-1], t), self.values.shape[1:3]
        psi = np.empty((modes, 5, len(t)), complex)
        for slab in np.unique(slabs):
            nodal, (start, stop) = (
                self.values[slab].reshape(modes * stages * 5, -1).T,
                self.t_edges[slab : slab + 2],
            )
            members = np.flatnonzero(slabs == slab)
            for own in np.array_split(members, 1 + len(members) * modes // _AT_ONCE):
                radial = (evaluation(self.r_edges, 1 - rhat[own]) @ nodal).reshape(-1, modes, stages, 5)
                in_time = interpolation(lobatto_nodes(stages), 2 * (t[own] - start) / (stop - start) - 1)
                psi[..., own] = np.einsum("nmsk,ns->mkn", radial, in_time)
        return psi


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

    @classmethod
    def of(cls, crossing: Crossing, to_modes: Complex) -> Self:
        parts = {name: part for name, part in vars(crossing).items() if name in cls.__annotations__}
        return cls(crossing.equations.family, crossing.equations.l, **parts, to_modes=to_modes)

    @property
    def extent(self) -> float:
        return float(self.edges[0])

    def at(self, t: Real, rhat: Real) -> Complex:
        if self not in _REPLAYS:
            equations = equations_of(self.family, self.l)
            parts = self.edges, self.scri_edges, self.data, self.inflow, self.reflection, self.neglect
            _REPLAYS[self] = Replay(Crossing(equations, *parts, DirectCells(equations, self.data.shape[-1])))
        return np.tensordot(self.to_modes, _REPLAYS[self].at(t, rhat), 1)

    @property
    def t_edges(self) -> Real:
        """With `r_edges`, a grid on which `values` stand in for the cells, unless the wave is very long."""
        return np.linspace(-1, 1, min(2 * len(self.scri_edges), _MOST_SLABS) + 1)

    @property
    def r_edges(self) -> Real:
        return 1 - self.extent * np.linspace(1, 0, len(self.t_edges))

    @cached_property
    def values(self) -> Complex:
        times = mapped(lobatto_nodes(_SLAB_NODES), self.t_edges[:-1, None], self.t_edges[1:, None])
        t, r = np.broadcast_arrays(times[..., None, None], radii(self.r_edges))
        return self.at(t.ravel(), 1 - r.ravel()).reshape(-1, 5, *t.shape).transpose(2, 0, 3, 1, 4, 5)


def _real(name: str, values: ArrayLike) -> Real:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be real numbers")
    return array.astype(float)


def evaluate(
    gauge: Spacetime, expansion: Expansion, t: ArrayLike | None, r: ArrayLike, *, f: ArrayLike | None = None
) -> Complex:
    """(M, 5, ...) at the events (t, r), or (f, r). It is NaN behind scri, the wall or the cylinder."""
    kernel = load_kernel(gauge)
    if t is not None and f is None:
        clock = kernel.clock(_real("t", t))
    elif t is None and f is not None:
        clock = _real("f", f)
    else:
        raise InputError("give either t or f")
    try:
        clock, r = np.broadcast_arrays(clock, _real("r", r))
    except ValueError as error:
        raise InputError(f"the times and r do not fit together: {error}") from None
    (times, factors), rhat = to_level(kernel, clock.ravel(), r.ravel()), 1 - r.ravel()
    inside = ~np.isnan(times) & (rhat >= -1e-12) & (rhat <= expansion.extent + 1e-12)
    fields = expansion.at(times[inside], rhat[inside].clip(0, expansion.extent))
    psi = np.full((len(fields), 5, r.size), complex(np.nan, np.nan))
    psi[..., inside] = fields * factors[inside]
    return psi.reshape(len(psi), 5, *r.shape)
