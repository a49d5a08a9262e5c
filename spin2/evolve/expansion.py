"""A stored spectral solution, evaluated at any events of its gauge."""

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.derive.gauge import Gauge
from spin2.errors import InputError
from spin2.evolve.cauchy.elements import evaluation
from spin2.evolve.polynomials import interpolation, lobatto_nodes
from spin2.evolve.sample_buffer import ON_SCRI

_AT_ONCE = 2**14


def _real(name: str, values: ArrayLike) -> Real:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be real numbers")
    return array.astype(float)


def evaluate(
    gauge: Gauge,
    r_edges: Real,
    t_edges: Real,
    values: Complex,
    t: ArrayLike | None,
    r: ArrayLike,
    *,
    f: ArrayLike | None = None,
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
    shape, r = r.shape, r.ravel()
    geometry = kernel.geometry(r)
    with np.errstate(divide="ignore", invalid="ignore"):
        times = clock.ravel() / geometry.scri
    inside = (np.abs(times) <= ON_SCRI) & (r >= r_edges[0] - 1e-12) & (r <= 1 + 1e-12)
    slabs = np.where(inside, np.searchsorted(t_edges[1:-1], times), -1)
    modes, stages = values.shape[1:3]
    psi = np.full((modes, 5, len(r)), complex(np.nan, np.nan))
    for slab in np.unique(slabs[inside]):
        nodal = values[slab].reshape(modes * stages * 5, -1).T
        members = np.flatnonzero(slabs == slab)
        for chosen in np.array_split(members, 1 + len(members) * modes // _AT_ONCE):
            local = 2 * (times[chosen] - t_edges[slab]) / (t_edges[slab + 1] - t_edges[slab]) - 1
            radial = (evaluation(r_edges, r[chosen]) @ nodal).reshape(-1, modes, stages, 5)
            psi[..., chosen] = np.einsum("nmsk,ns->mkn", radial, interpolation(lobatto_nodes(stages), local))
    return (psi * geometry.from_level).reshape(modes, 5, *shape)
