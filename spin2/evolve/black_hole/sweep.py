"""Solve d_u Q = Q_u and d_v Q_u = U Q, or another pair, for some real sets of data.

The loops are in templates/lattice.pyx.j2, and read the arrays that are laid out here.
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import NamedTuple

import numpy as np

from spin2.arrays import Integer, Real
from spin2.errors import RunError
from spin2.evolve.black_hole.mesh import Mesh
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces

_SHARED_BYTES = 400e6  # for all transfer matrices
_STRIP = 8  # columns at a time, so that their matrices stay in the processor's cache
_STRETCH = 20_000  # cells, after which a run answers Ctrl-C and can be saved
Data = Callable[[Real], Real]  # from times on past scri to (C, 1 + riders, *times.shape)


class Front(NamedTuple):
    """The solution on the edges that a sweep has reached, for C sets of data. It changes in place."""

    Q: Real  # (C, 1 + riders, cells along v, n): at last on the horizon
    Q_u: Real  # (C, cells along u, n): at last on future scri
    samples: Real  # (C, 2 + riders, events)


class Events(NamedTuple):
    """Sorted by their row, and then by v."""

    u: Real
    v: Real
    first: Integer  # (rows + 1): each row's first


def _require(converged: bool) -> None:
    if not converged:
        raise RunError("Picard's iteration diverged in a cell, which is too wide for its coefficients")


class Sweep:
    """A mesh with n nodes a cell and side, and the transfer matrices that its equal cells share."""

    def __init__(self, kernel: ModuleType, l: int, systems: Sequence[int], mesh: Mesh, n: int) -> None:
        """`systems` says which master equation each set of data obeys; none, for the pair with riders."""
        self.kernel, self.l, self.mesh, self.basis = kernel, l, mesh, gauss_basis(n)
        self.parities, self.parity_of = np.unique(np.array(systems, np.int64), return_inverse=True)
        start, _, stop, first, last = mesh.columns.T
        middles = np.append(mesh.v[start[:-1]] / 2 + mesh.v[stop[:-1]] / 2, 2 * mesh.v[-2])
        axes, s = (Pieces.between(mesh.u), Pieces(mesh.v[start], middles, mesh.v[stop])), self.basis.nodes
        self.u, self.v = (np.array([cells.places(s), cells.rates(s)]) for cells in axes)
        self.events = Events(np.empty(0), np.empty(0), np.zeros(len(mesh.u), np.int64))
        cells = np.append(0, np.cumsum(last - first + 1))
        self.stops = np.unique([*np.searchsorted(cells, np.arange(0, cells[-1], _STRETCH)), len(start)])
        self.done = cells[self.stops[1:]] / cells[-1]  # the share of the cells, after each stretch
        # A matrix costs as much as so many cells.
        least = 1 + 2 * n / (len(systems) / len(self.parities) + 1) if systems else np.inf
        self._share_matrices(axes[1], least)

    def _share_matrices(self, columns: Pieces, least: float) -> None:
        """A cell in the lattice's rows is known by its shape along v, and by its diagonal.

        Its matrix is matrices[matrix_of[origins[column] - row]]; it has none where that index is -1.
        """
        mesh, n, rows = self.mesh, len(self.basis), len(self.mesh.u) - 1
        near = columns[chosen := np.flatnonzero(columns.ends <= 3 * mesh.until)]
        places, offsets = np.divmod(near.starts, mesh.size)
        forms = offsets + 1j * (near.ends - near.starts)
        shapes, shape, counts = np.unique(forms, return_inverse=True, return_counts=True)
        common, own = np.flatnonzero(counts >= least), counts[shape] >= least
        chosen = chosen[own]
        # Each common shape has a run of keys. The last run is for all other cells, and is never shared.
        run = rows + int(places.max(initial=0)) + 2
        self.origins = np.full(len(columns), (total := (len(common) + 1) * run) - 1)
        self.origins[chosen] = np.searchsorted(common, shape[own]) * run + rows + places[own]
        first, last = mesh.columns[chosen, 3:].T.clip([[mesh.lattice_row], [mesh.lattice_row - 1]])
        begun, ended = (np.bincount(self.origins[chosen] - x, minlength=total) for x in (last, first - 1))
        uses = np.cumsum(begun - ended)
        room = int(_SHARED_BYTES / (8 * max(len(self.parities), 1) * (2 * n) ** 2))
        keys = np.flatnonzero(uses >= least)
        keys = np.sort(keys[np.argsort(-uses[keys], kind="stable")[:room]])
        self.matrix_of = np.full(len(uses), -1)
        self.matrix_of[keys] = np.arange(len(keys))

        nodes, kinds = self.basis.nodes, shapes[common[keys // run], None]
        starts = mesh.size * (keys[:, None] % run - rows + mesh.lattice_row) - mesh.u[mesh.lattice_row]
        along_v = starts + kinds.real + kinds.imag * nodes, kinds.imag + 0 * nodes
        self.matrices = np.empty((len(keys), len(self.parities), 2 * n, 2 * n))
        cells = mesh.size * nodes, np.full(n, mesh.size), *along_v
        _require(self.kernel.transfer_matrices(self.l, self.basis, self.parities, *cells, self.matrices))

    def start(self, data: Data) -> Front:
        mesh, (start, middle) = self.mesh, self.mesh.columns.T[:2]
        slots, roots = np.unique(start, return_index=True)
        whole = np.bincount(middle[middle > start], minlength=len(slots)) == 0  # and no column's second half
        given = data(self.v[0, roots[whole]])
        sets, carried, _, n = given.shape
        Q = np.zeros((sets, carried, len(slots), n))
        Q[:, :, whole] = given
        samples = np.zeros((sets, carried + 1, len(self.events.u)))
        return Front(Q, np.zeros((sets, len(mesh.u) - 1, n)), samples)

    def advance(self, front: Front, stretch: int) -> None:
        """Solve the cells of this stretch."""
        _require(self.kernel.advance(self, front, self.stops[stretch], self.stops[stretch + 1], _STRIP))

    def at(self, data: Data, u: Real, v: Real) -> Real:
        """The unknowns (C, 2 + riders, events). They are NaN where both u and v exceed `until`."""
        mesh, u = self.mesh, np.minimum(u, v + self.mesh.depth).clip(self.mesh.u[1], self.mesh.u[-1])
        order = np.lexsort([v, row := np.searchsorted(mesh.u, u) - 1 + (u == mesh.u[1])])
        self.events = Events(u[order], v[order], np.searchsorted(row[order], np.arange(len(mesh.u))))
        front = self.start(data)
        for stretch in range(len(self.done)):
            self.advance(front, stretch)
        found = front.samples[..., np.argsort(order)]
        return np.where(np.minimum(u, np.nextafter(v, np.inf)) > mesh.until, np.nan, found)
