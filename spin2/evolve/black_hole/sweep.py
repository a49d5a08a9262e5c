"""Solve d_u Q = Q_u and d_v Q_u = U Q on a mesh, for each column of a block, a strip of cells at a time.

The loops are in templates/background.pyx.j2, and read the arrays that are laid out here.
"""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from spin2.arrays import Integer, Real
from spin2.errors import RunError
from spin2.evolve.black_hole.mesh import Mesh, before
from spin2.evolve.block import Block
from spin2.numerics.basis import Basis, gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

_SHARED_BYTES = 400e6  # for all transfer matrices
_STRIP = 8  # cells along v at a time, so that their matrices stay in the processor's cache


class Front(NamedTuple):
    """The solution on the edges that a sweep has reached, for C columns. It changes in place."""

    Q: Real  # (C, cells along v, n): at last on the horizon
    Q_u: Real  # (C, cells along u, n): at last on future scri
    samples: Real  # (C, S, S): Q at the sampled u and v


class _Axis(NamedTuple):
    """A row of cells with n nodes each, and S sampled times."""

    times: Real  # (cells, n)
    rates: Real  # (cells, n): their derivatives by the cell's coordinate
    first: Integer  # (cells + 1): each cell's first sampled time. An infinite cell has none
    weights: Real  # (S, n): from its cell's nodes to a sampled time


def _axis(edges: Real, basis: Basis, sampled: Real) -> _Axis:
    cells, s = Pieces.between(edges), basis.nodes
    first = np.searchsorted(sampled, edges.clip(*edges[np.isfinite(edges)][[0, -1]]))
    return _Axis(cells.places(s), cells.rates(s), first, basis.at(cells.locate(sampled)[1]))


def _require(converged: bool) -> None:
    if not converged:
        raise RunError("Picard's iteration diverged in a cell, which is too wide for its coefficients")


class Sweep:
    """A mesh with n nodes a cell and side, and the transfer matrices that its equal cells share."""

    def __init__(self, kernel: ModuleType, block: Block, mesh: Mesh, n: int, sampled: Real) -> None:
        self.kernel, self.l, self.mesh, self.sampled = kernel, block.l, mesh, sampled
        self.basis, kinds = gauss_basis(n), [kernel.SIGNS.index(parity) for parity in block.parity]
        self.parities, self.parity_of = np.unique(kinds, return_inverse=True)
        self.u, self.v = _axis(mesh.u, self.basis, sampled), _axis(mesh.v, self.basis, sampled)
        self.lattice_row = int(np.argmax(np.diff(mesh.u) == mesh.size))
        self.strips = np.append(np.arange(0, len(mesh.last_row), _STRIP), len(mesh.last_row))
        cells = np.cumsum(mesh.last_row - mesh.first_row + 1)
        self.done = cells[self.strips[1:] - 1] / cells[-1]  # the share of the cells, after each strip
        # A matrix costs as much as so many cells.
        self._share_matrices(least=1 + 2 * n / (len(block) / len(self.parities) + 1))

    def _share_matrices(self, least: float) -> None:
        """A cell in the lattice's rows is known by its shape along v, and by its diagonal.

        Its matrix is matrices[matrix_of[origins[column] - row]]; it has none where that index is -1.
        """
        mesh, n, rows = self.mesh, len(self.basis), len(self.mesh.u) - 1
        edges = mesh.v[: before(mesh.v, mesh.until) + 1]
        places, offsets = np.divmod(edges[:-1], mesh.size)
        forms = offsets + 1j * np.diff(edges)
        shapes, shape, counts = np.unique(forms, return_inverse=True, return_counts=True)
        common, chosen = np.flatnonzero(counts >= least), np.flatnonzero(counts[shape] >= least)
        # Each common shape has a run of keys. The last run is for all other cells, and is never shared.
        run = rows + int(places[-1]) + 1
        self.origins = np.full(len(mesh.last_row), (len(common) + 1) * run - 1)
        self.origins[chosen] = np.searchsorted(common, shape[chosen]) * run + rows + places[chosen]
        uses = np.zeros((len(common) + 1) * run, int)
        np.add.at(uses, self.origins[chosen] - mesh.last_row[chosen], 1)
        np.add.at(uses, self.origins[chosen] - self.lattice_row + 1, -1)
        uses, room = np.cumsum(uses), int(_SHARED_BYTES / (8 * len(self.parities) * (2 * n) ** 2))
        keys = np.sort(np.argsort(-uses, kind="stable")[: min(room, np.count_nonzero(uses >= least))])
        self.matrix_of = np.full(len(uses), -1)
        self.matrix_of[keys] = np.arange(len(keys))

        nodes, kinds = self.basis.nodes, shapes[common[keys // run], None]
        starts = mesh.size * (keys[:, None] % run - rows + self.lattice_row) - mesh.u[self.lattice_row]
        along_v = starts + kinds.real + kinds.imag * nodes, kinds.imag + 0 * nodes
        self.matrices = np.empty((len(keys), len(self.parities), 2 * n, 2 * n))
        cells = mesh.size * nodes, np.full(n, mesh.size), *along_v
        _require(self.kernel.transfer_matrices(self.l, self.basis, self.parities, *cells, self.matrices))

    def start(self, data: Piecewise) -> Front:
        """From Q on past scri."""
        Q, count = np.ascontiguousarray(data(self.v.times)), len(self.sampled)
        return Front(Q, np.zeros((len(Q), *self.u.times.shape)), np.zeros((len(Q), count, count)))

    def advance(self, front: Front, strip: int) -> None:
        """Solve the cells of this strip."""
        _require(self.kernel.advance(self, front, *self.strips[strip : strip + 2]))

    def finish(self, front: Front) -> None:
        """Complete the samples: with the values on the horizon, and with NaN where u and v exceed `until`."""
        for column in np.flatnonzero(np.diff(self.v.first)):
            own, beyond = slice(*self.v.first[column : column + 2]), self.mesh.last_row[column] + 1
            front.samples[:, self.u.first[beyond] :, own] = front.Q[:, [column]] @ self.v.weights[own].T
        late = np.searchsorted(self.sampled, self.mesh.until)
        front.samples[:, late:, late:] = np.nan
