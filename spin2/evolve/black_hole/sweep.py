"""Solve d_u Q = Q_u and d_v Q_u = U Q on a mesh, for each parity, one antidiagonal of cells at a time."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from spin2.arrays import Integer, Real
from spin2.evolve.black_hole.mesh import Axis, Mesh
from spin2.evolve.cells.cell import SolvedCells, gauss_basis, solve_cells

_SHARED_BYTES = 400e6  # for all transfer matrices
_BATCH = 32  # cells at a time, so that their arrays stay in the processor's cache


@dataclass(frozen=True)
class Front:
    """The solution on the edges that a sweep has reached, for C real sets of data. It changes in place."""

    Q: Real  # (parity, column, C, n): at last on the horizon
    Q_u: Real  # (parity, row, C, n): at last on future scri
    samples: Real  # (parity, C, S, S): Q at the sampled u and v


def _batches(count: int) -> list[slice]:
    return [slice(start, start + _BATCH) for start in range(0, count, _BATCH)]


def _interpolators(axis: Axis, times: Real, n: int) -> dict[int, tuple[slice, Real]]:
    """For each cell that holds some of these ascending times: which, and the matrix that gives them."""
    first, last = np.searchsorted(times, axis.edges[np.isfinite(axis.edges)][[0, -1]])
    cells, places = axis.locate(times[first:last])
    matrix = gauss_basis(n).at(places)
    groups = zip(*np.unique(cells, return_index=True, return_counts=True), strict=True)
    return {int(cell): (slice(first + i, first + i + k), matrix[i : i + k]) for cell, i, k in groups}


class Sweep:
    """A mesh with n nodes a cell and side, and the transfer matrices that its equal cells share."""

    def __init__(
        self, kernel: ModuleType, l: int, parities: list[int], mesh: Mesh, n: int, sets: int, sampled: Real
    ) -> None:
        self.kernel, self.l, self.mesh, self.n, self.sets, self.sampled = kernel, l, mesh, n, sets, sampled
        self.parities, self.chosen = len(parities), slice(parities[0], parities[-1] + 1)
        self.steps = len(mesh.u) + len(mesh.v) - 1
        (self.u, self.du), (self.v, self.dv) = mesh.u.nodes(n), mesh.v.nodes(n)
        self.in_rows, self.in_columns = (_interpolators(axis, sampled, n) for axis in (mesh.u, mesh.v))
        self.sampled_rows = np.isin(range(len(mesh.u)), list(self.in_rows))
        self.sampled_columns = np.isin(range(len(mesh.v)), list(self.in_columns))
        self._share_matrices()

    def _share_matrices(self) -> None:
        """A cell in the lattice's rows is known by its column's shape, and by its diagonal."""
        mesh, n = self.mesh, self.n
        self.lattice_row = int(np.argmax(np.diff(mesh.u.edges) == mesh.size))
        left = mesh.v.edges[: mesh.v.before(mesh.until)]
        places, offsets = np.divmod(left, mesh.size)
        shapes, shape, counts = np.unique(
            offsets + 1j * np.diff(mesh.v.edges)[: len(left)], return_inverse=True, return_counts=True
        )
        least = 1 + 2 * n / (self.sets + 1)  # a matrix costs as much as so many cells
        common = np.flatnonzero(counts >= least)
        # The cell (row, column) has the key origins[column] - row. The last block of keys is never shared.
        block = len(mesh.u) + int(places[-1]) + 1
        self.origins = np.full(len(mesh.v), (len(common) + 1) * block - 1)
        chosen = np.flatnonzero(np.isin(shape, common))
        self.origins[chosen] = np.searchsorted(common, shape[chosen]) * block + len(mesh.u) + places[chosen]
        uses = np.zeros((len(common) + 1) * block, int)
        np.add.at(uses, self.origins[chosen] - mesh.last_row[chosen], 1)
        np.add.at(uses, self.origins[chosen] - self.lattice_row + 1, -1)
        uses = np.cumsum(uses)
        room = int(_SHARED_BYTES / (8 * self.parities * (2 * n) ** 2))
        keys = np.sort(np.argsort(-uses, kind="stable")[: min(room, np.count_nonzero(uses >= least))])
        self.matrix_of = np.full(len(uses), -1)
        self.matrix_of[keys] = np.arange(len(keys))

        nodes, identity = gauss_basis(n).nodes, np.eye(2 * n)
        kinds = shapes[common[keys // block], None]
        diagonals = keys % block - len(mesh.u) + self.lattice_row
        starts = mesh.size * diagonals[:, None] - mesh.u.edges[self.lattice_row] + kinds.real
        self.matrices = np.empty((len(keys), self.parities, 2 * n, 2 * n))
        for batch in _batches(len(keys)):
            v, dv = starts[batch] + kinds.imag[batch] * nodes, kinds.imag[batch] + 0 * nodes
            entering = np.broadcast_to(identity, (self.parities, len(v), 2 * n, 2 * n))
            u, du = 0 * v + mesh.size * nodes, 0 * v + mesh.size
            solved = self._solve((u, du, v, dv), entering[..., :n], entering[..., n:])
            leaving = np.concatenate([solved.lead, solved.followers[:, :, 0]], axis=-1)
            self.matrices[batch] = leaving.reshape(entering.shape).swapaxes(0, 1)

    def _solve(self, nodes: tuple[Real, ...], Q: Real, Q_u: Real, keep: bool = False) -> SolvedCells:
        """The batch runs over the parities, and within each over the cells."""
        cells, n = len(nodes[0]), self.n
        of_both = np.empty((len(self.kernel.PARITIES), cells, 2, n, n))
        self.kernel.coefficients(self.l, cells, n, *nodes, of_both)
        coefficients, batch = of_both[self.chosen].reshape(-1, 2, n, n), self.parities * cells
        return solve_cells(coefficients, Q.reshape(batch, -1, n), Q_u.reshape(batch, -1, 1, n), keep)

    def start(self, data: Real) -> Front:
        """From Q on past scri, (parity, column, C, n)."""
        Q_u = np.zeros((self.parities, len(self.u), self.sets, self.n))
        samples = np.zeros((self.parities, self.sets, len(self.sampled), len(self.sampled)))
        return Front(data.copy(), Q_u, samples)

    def advance(self, front: Front, step: int) -> None:
        """Solve the cells whose row and column add up to `step`."""
        mesh = self.mesh
        columns = np.arange(max(0, step - len(mesh.u) + 1), min(step + 1, len(mesh.v)))
        rows = step - columns
        wanted = (rows >= mesh.first_row[columns]) & (rows <= mesh.last_row[columns])
        rows, columns = rows[wanted], columns[wanted]
        sampled = self.sampled_rows[rows] & self.sampled_columns[columns]
        matrices = self.matrix_of[self.origins[columns] - rows]
        shared = (matrices >= 0) & (rows >= self.lattice_row) & ~sampled
        if shared.any():
            self._transfer(front, rows[shared], columns[shared], matrices[shared])
        for chosen, keep in (~shared & ~sampled, False), (sampled, True):
            for batch in _batches(np.count_nonzero(chosen)):
                self._iterate(front, rows[chosen][batch], columns[chosen][batch], keep)

    def _transfer(self, front: Front, rows: Integer, columns: Integer, matrices: Integer) -> None:
        entering = np.concatenate([front.Q[:, columns], front.Q_u[:, rows]], axis=-1).swapaxes(0, 1)
        leaving = np.empty_like(entering)
        for batch in _batches(len(rows)):
            chosen = matrices[batch]
            if (np.diff(chosen) == 2).all():  # as in the lattice itself: then nothing need be copied
                np.matmul(entering[batch], self.matrices[chosen[0] : chosen[-1] + 1 : 2], out=leaving[batch])
            else:
                np.matmul(entering[batch], self.matrices[chosen], out=leaving[batch])
        front.Q[:, columns], front.Q_u[:, rows] = np.split(leaving.swapaxes(0, 1), 2, axis=-1)

    def _iterate(self, front: Front, rows: Integer, columns: Integer, keep: bool) -> None:
        Q, Q_u = front.Q[:, columns], front.Q_u[:, rows]
        solved = self._solve((self.u[rows], self.du[rows], self.v[columns], self.dv[columns]), Q, Q_u, keep)
        front.Q[:, columns], front.Q_u[:, rows] = (
            solved.lead.reshape(Q.shape),
            solved.followers.reshape(Q.shape),
        )
        if solved.values is not None:
            inside = solved.values[:, :, 0].reshape(*Q.shape, self.n).swapaxes(0, 1)
            for row, column, values in zip(rows.tolist(), columns.tolist(), inside, strict=True):
                (us, along_u), (vs, along_v) = self.in_rows[row], self.in_columns[column]
                front.samples[..., us, vs] = along_u @ values @ along_v.T

    def finish(self, front: Front) -> None:
        """Complete the samples: with the values on the horizon, and with NaN where u and v exceed `until`."""
        mesh = self.mesh
        for column, (vs, along_v) in self.in_columns.items():
            beyond = np.searchsorted(self.sampled, mesh.u.edges[mesh.last_row[column] + 1])
            front.samples[..., beyond:, vs] = (front.Q[:, column] @ along_v.T)[:, :, None]
        late = np.searchsorted(self.sampled, mesh.until)
        front.samples[..., late:, late:] = np.nan
