"""What only a result of format 1 needs."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.chebyshev import chebpts2

from spin2.arrays import Complex, Real
from spin2.domain import Domain
from spin2.evolve.traces import of_samples, on_grid
from spin2.field import Field, field_of
from spin2.numerics.nodes import interpolation
from spin2.numerics.piecewise import Piecewise
from spin2.records import Radiation, Result

_AT_ONCE = 2**14


@dataclass(frozen=True)
class SlabExpansion:
    """Its `Expansion`: polynomials in t and r."""

    r_edges: Real
    t_edges: Real
    values: Complex  # (slabs, modes, stages, 5, elements, n), at Chebyshev's extrema in t, and Gauss's in r

    @property
    def evolved(self) -> Field:
        return field_of()

    @property
    def extent(self) -> float:
        return float(1 - self.r_edges[0])

    def at(self, t: Real, rhat: Real) -> Complex:
        slabs, (modes, stages, size) = np.searchsorted(self.t_edges[1:-1], t), self.values.shape[1:4]
        psi = np.empty((modes, size, len(t)), complex)
        for slab in np.unique(slabs):
            members, (start, stop) = np.flatnonzero(slabs == slab), self.t_edges[slab : slab + 2]
            for own in np.array_split(members, 1 + len(members) * modes // _AT_ONCE):
                radial = Piecewise(self.r_edges, self.values[slab])(1 - rhat[own])
                in_time = interpolation(chebpts2(stages), 2 * (t[own] - start) / (stop - start) - 1)
                psi[..., own] = np.einsum("mskn,ns->mkn", radial, in_time)
        return psi


def radiation_on_grid(result: Result, domain: Domain, side: int) -> tuple[list[Radiation], Real, Complex]:
    """It holds the fields on a grid along scri: its records, its times and the values there."""
    scri = result.scri_plus if side > 0 else result.scri_minus
    error = result.error if side > 0 else 0 * result.modes[:, :1]
    assert scri is not None
    records, values = [], np.empty((len(result.modes), len(domain.field.quantities), len(scri.r)), complex)
    for l in np.unique(result.modes[:, 0]).tolist():
        rows = result.modes[:, 0] == l
        own, bound = replace(scri, psi=scri.psi[rows]), None if error is None else error[rows]
        record = of_samples(domain, result.modes[rows], own, side, bound)
        records.append(replace(record, l=result.modes[rows, 0]))
        values[rows] = on_grid(domain, l, own, side)[0]
    points = np.flatnonzero(np.isfinite(scri.time))[::-side]
    return records, scri.time[points], values[..., points]
