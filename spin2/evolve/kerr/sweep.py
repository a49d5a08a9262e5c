"""Solve the rows of a mesh in turn, for L spherical modes of C columns of data.

The cells are in templates/kerr_sweep.pyx.j2. Each is solved at up to three levels, with more and more nodes,
and each level starts from the one below. At a node stand the real and imaginary parts of (L, C) values.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spin2.arrays import Complex, Integer, Real
from spin2.codegen.build import KERR_EMITTER
from spin2.codegen.modules import load_module
from spin2.errors import RunError
from spin2.evolve.kerr.posing import Problem, frequency
from spin2.numerics.basis import Basis, gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

Y, X, T = range(3)  # of the fields on a face
# Of the tolerance: where the iteration stops. Its errors add up from row to row.
_PICARD, _GUESS = 1e-3, 3e3


class _Bands(NamedTuple):
    offsets: Integer
    entries: Real  # (offsets, width)


class _Level(NamedTuple):
    basis: Basis
    tolerance: float
    raising: Real  # (n, 1 + n): interpolates from the nodes of the level below, which follow what enters
    room: Real  # for the kernel's planes
    u: Real  # (1, 2, n): the nodes' times and rates
    v: Real  # (cells, 2, n)
    front: Real  # (cells, 3, n, width): Y, X and T on the row's past faces, and afterwards on its future ones
    side: Real  # (3, n, width): the same where it starts, and afterwards where it ends


def _bands(matrix: Complex, columns: int, width: int) -> _Bands:
    """A matrix that acts on l, as the diagonals of a real one that acts on a node's values."""
    spread = np.kron(matrix, np.eye(columns))
    real = np.kron(spread.real, np.eye(2)) + np.kron(spread.imag, [[0, -1], [1, 0]])
    real, offsets = np.pad(real, (0, width - len(real))), np.unique(np.diff(np.argwhere(real)))
    places = np.arange(width) + offsets[:, None]
    return _Bands(offsets, real[np.arange(width), places % width] * (places == places % width))


def _nodes(pieces: Pieces, origin: float, s: Real) -> Real:
    """Times and rates. Those are from an origin near the row, so that they keep their digits."""
    own = Pieces(pieces.starts - origin, pieces.middles - origin, pieces.ends - origin)
    return np.stack([own.places(s), own.rates(s)], axis=1)


def _halved(front: Real, wide: Real) -> Real:
    front, new = front.repeat(1 + wide, axis=0), wide.repeat(1 + wide)
    matrices = gauss_basis(front.shape[2]).halving[:2, None].swapaxes(2, 3)
    front[new] = np.tile(matrices, (wide.sum(), 1, 1, 1)) @ front[new]
    return front


@dataclass(frozen=True)
class Sweep:
    """Its state is a dictionary that it changes in place, and which a checkpoint can hold."""

    problem: Problem
    data: dict[int, Complex]  # by the nodes of each level: X on past scri, (L, C, columns, n)

    @cached_property
    def scales(self) -> Real:
        """(C, 1, 1): the size of what falls in, which the kernel takes as the unit of a column."""
        falling = self.problem.mesh.columns.starts < self.problem.mesh.until
        return np.abs(self.data[max(self.data)][:, :, falling]).max(axis=(0, 2, 3))[:, None, None] + 1e-200

    def start(self) -> dict[str, Any]:
        state: dict[str, Any] = {"row": 0}
        for n, data in self.data.items():
            size, count = data[..., 0, 0].size, data.shape[2]
            front = np.zeros((count, 3, n, -(-size // 4) * 8))
            front.view(complex)[:, X, :, :size] = (
                (data / self.scales).reshape(size, count, n).transpose(1, 2, 0)
            )
            state |= {f"front{n}": front, f"horizon{n}": [], f"scri{n}": []}
        return state

    def rows(self, state: dict[str, Any]) -> Iterator[float]:
        """Solve what is left, and give the share that is done after each row."""
        problem, mesh, equation = self.problem, self.problem.mesh, self.problem.equation
        kernel, spin, data = (
            load_module(*KERR_EMITTER),
            problem.settings.field.spin,
            self.data[max(self.data)],
        )
        width = state[f"front{max(self.data)}"].shape[-1]
        matrices = 1j * np.eye(len(data)), np.diag(equation.barrier), equation.A1, equation.A2
        bands, constants = [_bands(matrix, data.shape[1], width) for matrix in matrices], {}
        slowness = min(
            1, 3 * frequency(problem.ingoing, problem.settings.mass)
        )  # a slow wave's Y is far below X
        for n in self.data:
            basis, room = gauss_basis(n), np.zeros(9 * (n + 2) ** 2 * width)
            raising = np.pad(gauss_basis(n - 4).at(basis.nodes), [(0, 0), (1, 4)])
            share = _GUESS if n < problem.nodes else _PICARD * slowness / 2 ** max(n - problem.nodes - 4, 0)
            tolerance = share * problem.tolerance
            constants[n] = basis, tolerance, raising, room
            state |= {name: list(state[name]) for name in (f"horizon{n}", f"scri{n}")}
        for row, (v, halvings, kept) in enumerate(mesh.walk()):
            if row < state["row"]:
                continue
            u, levels = mesh.rows[[row]], []
            for n, fixed in constants.items():
                front, horizon = state[f"front{n}"], state[f"horizon{n}"]
                for wide in halvings:
                    front = _halved(front, wide)
                horizon += list(front[: kept.start].copy())
                side = np.zeros(front.shape[1:])
                if horizon:  # there X stays as it is, and Y and T fall as g^s
                    side[:] = (fixed[0].end @ horizon[-1])[:, None] * np.c_[[not spin, 1, not spin]][
                        ..., None
                    ]
                along_u, along_v = (_nodes(x, max(u.starts[0], 0), fixed[0].nodes) for x in (u, v))
                levels.append(_Level(*fixed, along_u, along_v, front[kept], side))
            # What falls in is judged by the data, since far out X grows as r^2.
            sizes = np.where(v.starts < mesh.until, 1.0, np.inf)
            if kernel.row(spin, mesh.spin, problem.m, bands, sizes, levels) < 0:
                raise RunError("Picard's iteration diverged in a cell outside the hole")
            for n, level in zip(constants, levels, strict=True):
                state[f"scri{n}"].append(level.side[Y].copy())
                state[f"front{n}"] = level.front
            state["row"] = row + 1
            yield (row + 1) / len(mesh.rows)

    def traces(self, state: dict[str, Any], n: int) -> tuple[Piecewise, Piecewise]:
        """Y on future scri, (C, L), and Y and X on the horizon, (2, C, L)."""
        rows, shape = self.problem.mesh.rows, self.data[n].shape[:2]
        first, last = np.searchsorted(rows.middles, [self.problem.earliest, self.problem.until])
        faces = state[f"scri{n}"][first:last], np.array([*state[f"horizon{n}"], *state[f"front{n}"]])[:, :T]
        scri, horizon = (np.array(face).view(complex)[..., : shape[0] * shape[1]] for face in faces)
        scri, horizon = (x.reshape(*x.shape[:-1], *shape) * self.scales.ravel() for x in (scri, horizon))
        scri, horizon = (np.moveaxis(x, [0, -3, -1], [-2, -1, -4]) for x in (scri, horizon))
        on_scri = Piecewise(rows.starts[first : last + 1], scri, rows.middles[first:last])
        return on_scri, Piecewise(self.problem.mesh.on_horizon, horizon)
