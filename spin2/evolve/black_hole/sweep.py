"""Solve d_u Q = Q_u and d_v Q_u = U Q on a mesh, for each parity, a strip of columns at a time.

The loops are in templates/background.pyx.j2, and read the arrays that are laid out here.
"""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from spin2.arrays import Integer, Real
from spin2.errors import RunError
from spin2.evolve.black_hole.mesh import Axis, Mesh
from spin2.numerics.basis import gauss_basis

_SHARED_BYTES = 400e6  # for all transfer matrices
_STRIP = 8  # columns at a time, so that their matrices stay in the processor's cache


@dataclass(frozen=True)
class Front:
    """The solution on the edges that a sweep has reached, for C real sets of data. It changes in place."""

    Q: Real  # (parity, column, C, n): at last on the horizon
    Q_u: Real  # (parity, row, C, n): at last on future scri
    samples: Real  # (parity, C, S, S): Q at the sampled u and v


@dataclass(frozen=True)
class _Nodes:
    """An axis with n nodes a cell, and S sampled times."""

    times: Real  # (cells, n)
    rates: Real  # (cells, n): their derivatives by the cell's coordinate
    first: Integer  # (cells + 1): each cell's first sampled time. An infinite cell has none
    weights: Real  # (S, n): from its cell's nodes to a sampled time


def _nodes(axis: Axis, n: int, sampled: Real) -> _Nodes:
    finite = axis.edges[np.isfinite(axis.edges)]
    first, weights = np.searchsorted(sampled, axis.edges.clip(*finite[[0, -1]])), np.zeros((len(sampled), n))
    inside = slice(first[0], first[-1])
    weights[inside] = gauss_basis(n).at(axis.locate(sampled[inside])[1])
    return _Nodes(*axis.nodes(n), first, weights)


def _require(converged: bool) -> None:
    if not converged:
        raise RunError("Picard's iteration diverged in a cell, which is too wide for its coefficients")


class Sweep:
    """A mesh with n nodes a cell and side, and the transfer matrices that its equal cells share."""

    def __init__(
        self, kernel: ModuleType, l: int, parities: list[str], mesh: Mesh, n: int, sets: int, sampled: Real
    ) -> None:
        self.kernel, self.l, self.mesh, self.basis, self.sampled = kernel, l, mesh, gauss_basis(n), sampled
        self.parities = np.array([kernel.PARITIES.index(parity) for parity in parities])
        self.u, self.v = _nodes(mesh.u, n, sampled), _nodes(mesh.v, n, sampled)
        self.lattice_row = int(np.argmax(np.diff(mesh.u.edges) == mesh.size))
        self.strips = np.append(np.arange(0, len(mesh.v), _STRIP), len(mesh.v))
        cells = np.cumsum(mesh.last_row - mesh.first_row + 1)
        self.done = cells[self.strips[1:] - 1] / cells[-1]  # the share of the cells, after each strip
        self._share_matrices(least=1 + 2 * n / (sets + 1))  # a matrix costs as much as so many cells

    def _share_matrices(self, least: float) -> None:
        """A cell in the lattice's rows is known by its column's shape, and by its diagonal.

        Its matrix is matrices[matrix_of[origins[column] - row]]; it has none where that index is -1.
        """
        mesh, n = self.mesh, len(self.basis)
        left = mesh.v.edges[: mesh.v.before(mesh.until)]
        places, offsets = np.divmod(left, mesh.size)
        shapes, shape, counts = np.unique(
            offsets + 1j * np.diff(mesh.v.edges)[: len(left)], return_inverse=True, return_counts=True
        )
        common = np.flatnonzero(counts >= least)
        # Each common shape has a block of keys. The last block is for all other columns, and is never shared.
        block = len(mesh.u) + int(places[-1]) + 1
        self.origins = np.full(len(mesh.v), (len(common) + 1) * block - 1)
        chosen = np.flatnonzero(counts[shape] >= least)
        self.origins[chosen] = np.searchsorted(common, shape[chosen]) * block + len(mesh.u) + places[chosen]
        uses = np.zeros((len(common) + 1) * block, int)
        np.add.at(uses, self.origins[chosen] - mesh.last_row[chosen], 1)
        np.add.at(uses, self.origins[chosen] - self.lattice_row + 1, -1)
        uses = np.cumsum(uses)
        room = int(_SHARED_BYTES / (8 * len(self.parities) * (2 * n) ** 2))
        keys = np.sort(np.argsort(-uses, kind="stable")[: min(room, np.count_nonzero(uses >= least))])
        self.matrix_of = np.full(len(uses), -1)
        self.matrix_of[keys] = np.arange(len(keys))

        nodes, kinds = self.basis.nodes, shapes[common[keys // block], None]
        diagonals = keys % block - len(mesh.u) + self.lattice_row
        starts = mesh.size * diagonals[:, None] - mesh.u.edges[self.lattice_row] + kinds.real
        cells = mesh.size * nodes, np.full(n, mesh.size), starts + kinds.imag * nodes, kinds.imag + 0 * nodes
        self.matrices = np.empty((len(keys), len(self.parities), 2 * n, 2 * n))
        _require(self.kernel.transfer_matrices(self.l, self.basis, self.parities, *cells, self.matrices))

    def start(self, data: Real) -> Front:
        """From Q on past scri, (parity, column, C, n)."""
        parities, _, sets, n = data.shape
        samples = np.zeros((parities, sets, len(self.sampled), len(self.sampled)))
        return Front(data.copy(), np.zeros((parities, len(self.mesh.u), sets, n)), samples)

    def advance(self, front: Front, strip: int) -> None:
        """Solve the columns of this strip."""
        _require(self.kernel.advance(self, front, *self.strips[strip : strip + 2]))

    def finish(self, front: Front) -> None:
        """Complete the samples: with the values on the horizon, and with NaN where u and v exceed `until`."""
        for column in np.flatnonzero(np.diff(self.v.first)):
            own, beyond = (
                slice(*self.v.first[column : column + 2]),
                self.u.first[self.mesh.last_row[column] + 1],
            )
            front.samples[..., beyond:, own] = (front.Q[:, column] @ self.v.weights[own].T)[:, :, None]
        late = np.searchsorted(self.sampled, self.mesh.until)
        front.samples[..., late:, late:] = np.nan
