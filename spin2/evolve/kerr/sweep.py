"""Solve the rows of a mesh in turn, for L spherical modes of C columns of data.

The cells are in templates/kerr_cell.pyx.j2. Each is solved at up to three levels, with more and more nodes,
and each level starts from the one below. At a node stand the real and imaginary parts of (L, C) values.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.codegen.build import KERR_EMITTER
from spin2.codegen.modules import load_module
from spin2.errors import RunError
from spin2.evolve.kerr.posing import Problem, frequency
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

Y, X, T = range(3)  # the fields of a cell. The chain's W_k follow at 2k, each after d_t of the one before
_PICARD, _GUESS = 4e-3, 3e3  # of the tolerance: where the iteration stops. Its errors add up from row to row
Events = tuple[Integer, Real] | Real  # their rows, and their v


class _Bands(NamedTuple):
    offsets: Integer
    entries: Real  # (offsets, width)


def _bands(matrix: Complex, columns: int, width: int) -> _Bands:
    """A matrix that acts on l, as the diagonals of a real one that acts on a node's values."""
    spread = np.kron(matrix, np.eye(columns))
    real = np.kron(spread.real, np.eye(2)) + np.kron(spread.imag, [[0, -1], [1, 0]])
    real, offsets = np.pad(real, (0, width - len(real))), np.unique(np.diff(np.argwhere(real)))
    places = np.arange(width) + offsets[:, None]
    return _Bands(offsets, real[np.arange(width), places % width] * (places == places % width))


class Level:
    """The solution with n nodes a side, as far as it has come. The kernel reads these attributes."""

    def __init__(self, problem: Problem, data: dict[int, Complex], state: dict[str, Any], name: str) -> None:
        """From some fields' values (L, C, columns, n) on past scri, or from a checkpoint's `state`."""
        (*self.shape, count, n), fields, mesh = data[X].shape, max(*data, T) + 1, problem.mesh
        self.problem, self.basis, self.size = problem, gauss_basis(n), data[X][..., 0, 0].size
        self.scales = np.abs(data[X][:, :, mesh.columns.starts < mesh.until]).max(axis=(0, 2, 3), initial=1)
        front = np.zeros((count, fields, n, width := -(-self.size // 4) * 8))
        for field, values in data.items():
            scaled = np.moveaxis(values, [2, 3], [0, 1]) / self.scales
            front.view(complex)[:, field, :, : self.size] = scaled.reshape(count, n, -1)
        self.state, self.name, self.front = state, name, state.get(name, front)
        self.horizon = state[f"horizon{name}"] = list(state.get(f"horizon{name}", ()))
        self.scri = state[f"scri{name}"] = list(state.get(f"scri{name}", ()))
        slowness = min(1, 3 * frequency(problem.ingoing, problem.settings.mass))  # a slow Y is far below X
        share = _GUESS if n < problem.nodes else _PICARD * slowness / 2 ** max(n - problem.nodes - 4, 0)
        self.tolerance = share * problem.tolerance * (fields == T + 1)  # the chain needs every digit
        self.raising = np.pad(gauss_basis(n - 4).at(self.basis.nodes), [(0, 0), (1, 4)])
        room = np.zeros((2 * fields + 5) * (n + 2) ** 2 * width + 8)
        self.room = room[-room.ctypes.data % 64 // 8 :][: len(room) - 8]  # from the start of a cache line
        self.planes = self.room[: fields * ((n + 1) ** 2 + 1) * width].reshape(fields, -1, width)

    def enter(self, u: Pieces, v: Pieces, halvings: list[Real], kept: slice) -> None:
        """Lay out a row: the fields on its past faces and at its start, and its nodes' times and rates."""
        front, s, halves = self.front, self.basis.nodes, self.basis.halving[:2, None].swapaxes(2, 3)
        for wide in halvings:
            front, new = front.repeat(1 + wide, axis=0), wide.repeat(1 + wide)
            front[new] = np.tile(halves, (wide.sum(), 1, 1, 1)) @ front[new]
        self.horizon += list(front[: kept.start].copy())
        self.state[self.name] = self.front = front[kept]
        self.side = np.repeat(self.basis.end[None] @ (self.horizon or [0 * front[0]])[-1], len(s), axis=1)
        self.side[[Y, T]] *= not self.problem.settings.field.spin  # they fall as g^s, and the rest stay
        origin = max(u.starts[0], 0)  # near the row, so that the times keep their digits
        own = (Pieces(x.starts - origin, x.middles - origin, x.ends - origin) for x in (u, v))
        self.u, self.v = (np.stack([x.places(s), x.rates(s)], axis=1) for x in own)

    def modes(self, values: ArrayLike) -> Complex:
        """From the kernel's (..., width) to (C, L, ...)."""
        own = np.asarray(values).view(complex)[..., : self.size]
        return np.moveaxis(own.reshape(*own.shape[:-1], *self.shape) * self.scales, [-1, -2], [0, 1])

    def traces(self) -> tuple[Piecewise, Piecewise]:
        """Y on future scri, (C, L), and the fields on the horizon, (C, L, fields)."""
        mesh, horizon = self.problem.mesh, self.modes(np.stack([*self.horizon, *self.front], axis=1))
        first, last = np.searchsorted(mesh.rows.middles, [self.problem.earliest, self.problem.until])
        edges, middles = mesh.rows.starts[first : last + 1], mesh.rows.middles[first:last]
        scri = Piecewise(edges, self.modes(self.scri[first:last]), middles)
        return scri, Piecewise(mesh.on_horizon, horizon)


def sweep(problem: Problem, levels: Sequence[Level], events: Events) -> Iterator[tuple[int, Pieces]]:
    """Solve what is left. After each row, and each cell with events, it gives the row and the column."""
    mesh, equation, kernel = problem.mesh, problem.equation, load_module(*KERR_EMITTER)
    matrices = 1j * np.eye(len(problem.degrees)), np.diag(equation.barrier), equation.A1, equation.A2
    bands = [_bands(matrix, levels[0].shape[1], levels[0].front.shape[-1]) for matrix in matrices]
    constants = problem.settings.field.spin, mesh.spin, problem.m, bands, levels
    for row, (v, halvings, kept) in islice(enumerate(mesh.walk()), len(levels[0].scri), None):
        for level in levels:
            level.enter(mesh.rows[[row]], v, halvings, kept)
        sizes = np.where(v.starts < mesh.until, 1.0, np.inf)  # what falls in is judged by the data: X ~ r^2
        stops = np.union1d(np.searchsorted(v.ends, events[1][events[0] == row]) + 1, [0, len(v)])
        for first, stop in pairwise(stops):
            if kernel.row(*constants, sizes, first, stop) < 0:
                raise RunError("Picard's iteration diverged in a cell outside the hole")
            for level in levels if stop == len(v) else ():
                level.scri.append(level.side[Y].copy())
            yield row, v[[stop - 1]]
