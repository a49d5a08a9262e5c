"""Solve a rectangle of cells, tile by tile, and sample the solution at given events on the way."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from spin2.arrays import Integer, Real
from spin2.errors import RunError
from spin2.evolve.cells.direct import AT_CYLINDER, AT_ORIGIN, AT_WALL, SQUARE, DirectCells, Shape, line_of
from spin2.evolve.cells.equations import Chain, Equations
from spin2.numerics.basis import gauss_basis

STIFF = 12.0  # the integral of a_0^2 / S^2 over a cell from which Picard's iteration loses digits
_DIRECT_COST = 300  # of a factorisation, in cells of that stiffness
TILE = 48  # cells a side: between two diagonals of tiles a run can stop
_PICARD, _LEFT_OUT = -1, -2


@dataclass(frozen=True)
class Events:
    """Places in the cells of a patch. A row is an interval of q, and a column one of p."""

    numbers: Integer  # where their values go
    row: Integer
    column: Integer
    along_q: Real  # from 0 to 1 across the cell, to the future
    along_p: Real
    t: Real  # of the level gauge

    def __getitem__(self, chosen: Integer | slice) -> "Events":
        return Events(*(part[chosen] for part in vars(self).values()))


@dataclass(frozen=True)
class Patch:
    """A rectangle of cells. Those beyond the origin or the wall are left out."""

    equations: Equations
    chain: Chain
    p: Real  # the edges of the columns, descending
    q: Real  # and of the rows, ascending
    ends: Real  # the p at which each of the rows' edges meets the origin or the wall
    reflection: Real  # (C)
    corner: bool = False  # whether the outgoing wave crosses the cell at the cylinder
    slopes: bool = False  # whether d psi / dr is wanted at the events

    def oriented(self, of_rows: Real, of_columns: Real) -> tuple[Real, Real]:
        """First that along the lead's ray, a, then that along the followers', b."""
        return (of_rows, of_columns) if self.chain.direction > 0 else (of_columns, of_rows)

    @cached_property
    def widths(self) -> tuple[Real, Real]:
        """Of the rows and of the columns. Each is taken from the end where it has its digits."""
        return np.where(self.q[1:] < self.ends[1:], np.diff(self.q), -np.diff(self.ends)), -np.diff(self.p)

    def sides(self) -> tuple[Real, Real]:
        """The kernel's `Side` of each cell along a, and along b."""
        heights, widths = self.widths
        rows = np.stack([self.q[:-1], self.equations.to_origin(self.ends[:-1]), heights], axis=1)
        return self.oriented(rows, np.stack([self.p[:-1], -self.p[:-1], -widths], axis=1))


@dataclass(frozen=True)
class Front:
    """The edges that a sweep advances in place, as the chain's y_m, and what it has sampled."""

    rows: Real  # (rows, C, size, n): the components that travel along p
    columns: Real  # (columns, C, size, n): those that travel along q
    samples: Real  # (C, 2 size, events): psi_k, then d psi_k / dr


def _shapes(patch: Patch, a: slice, b: slice) -> tuple[Integer, list[Shape]]:
    """The kind of each cell (a, b) of a tile, and the shapes that those from 0 up stand for."""
    equations, chain = patch.equations, patch.chain
    rows, columns = patch.oriented(*np.ogrid[a, b])
    heights, widths = patch.widths
    height, width = np.broadcast_arrays(heights[rows], widths[columns])
    rhat, r = patch.q[rows] + patch.p[columns], patch.ends[rows] - patch.p[columns]
    gap = np.where(r - height < np.minimum(height, width) / 16, 0, r - height)  # to the origin
    least = equations.scale(np.maximum(rhat - width, 0), gap)
    most = equations.scale(rhat + height, r + width)
    with np.errstate(all="ignore"):  # for a linear S, the integral of 1 / S^2 over the cell is a logarithm
        parts = equations.coupling**2 / STIFF * np.log1p(height * width / (least * most))
    kinds = np.where((r == 0) | (parts > 2), 0, _PICARD)
    corner = (patch.q[rows] == 0) & (patch.p[columns + 1] == 0)
    kinds[corner], kinds[r < 0] = 0 if patch.corner else _LEFT_OUT, _LEFT_OUT

    inner = (equations.to_origin(r) - rhat < height - width) | (equations.to_origin(r) == 0)
    kind = np.select([corner, r != 0, inner], [AT_CYLINDER, SQUARE, AT_ORIGIN], AT_WALL)
    direction = (1 - 2 * inner) * chain.direction
    described = kind, *patch.oriented(height, width), np.where(inner, r, rhat), direction
    stiff, saved = kinds == 0, Counter[tuple[Any, ...]]()
    keys = list(zip(*(part[stiff].tolist() for part in described), strict=True))
    for key, count in zip(keys, np.where(kind == SQUARE, parts, np.inf)[stiff].tolist(), strict=True):
        saved[key] += count * len(patch.reflection)
    numbers = {key: i for i, key in enumerate(key for key in saved if saved[key] > _DIRECT_COST)}
    kinds[stiff] = [numbers.get(key, _PICARD) for key in keys]
    return np.ascontiguousarray(kinds), [Shape(chain, *key) for key in numbers]


def _for_each_column(patch: Patch, shape: Shape) -> list[Shape]:
    if shape.kind != AT_WALL:
        return [shape] * len(patch.reflection)
    return [shape._replace(reflection=reflection) for reflection in patch.reflection.tolist()]


def _direct_fields(patch: Patch, direct: DirectCells, shape: Shape, rhat: Real, entered: Real) -> Real:
    """psi, and its d/da and d/db if wanted, at the nodes: (cells, n, n, 1 or 3, C, size), of one shape.

    `rhat` is that of each cell's corner (0, 0), and `entered` is (cells, C, size, n).
    """
    count, columns, size, n = entered.shape
    basis, shapes = gauss_basis(n), _for_each_column(patch, shape)
    psi, order = np.empty((count, n, n, columns, size)), np.argsort(patch.chain.components)
    for one in set(shapes):
        cell, own = direct.factorised(one), [other == one for other in shapes]
        values = cell.solve(entered[:, own].reshape(-1, size, n)) / cell.scale[..., None]
        psi[..., own, :] = values[order].reshape(size, n, n, count, -1).transpose(3, 1, 2, 4, 0)
    a = basis.nodes[:, None]
    start, length = line_of(shape.kind, a)
    b = start + length * basis.nodes
    offsets = patch.chain.direction * (shape.width_a * a - shape.width_b * b)
    weights = (rhat[:, None, None] + offsets) ** patch.equations.weight
    psi = psi.reshape(count, n, n, -1) * weights[..., None]
    if not patch.slopes:
        return psi.reshape(count, n, n, 1, columns, size)
    along_b = basis.derivative @ psi / length[..., None]
    along_a = (basis.derivative @ psi.reshape(count, n, -1)).reshape(psi.shape)
    along_a -= (basis.derivative @ b)[..., None] * along_b
    return np.stack([psi, along_a, along_b], axis=3).reshape(count, n, n, 3, columns, size)


def _interpolated(kind: int, fields: Real, events: Real, counts: Integer) -> Real:
    """(C, 2 size, events), from `_direct_fields` and the kernel's `Event`s, so many in each cell."""
    n, (a, b, along_a, along_b) = fields.shape[1], events.T
    start, length = line_of(kind, a)
    s = np.divide(b - start, length, out=np.ones(len(a)), where=length > 0).clip(0, 1)
    at_a, at_s = (gauss_basis(n).at(place).T.copy() for place in (a, s))
    values = np.empty((fields[0, 0, 0].size, len(a)))
    for cell, stop, count in zip(fields, np.cumsum(counts).tolist(), counts.tolist(), strict=True):
        own = slice(stop - count, stop)
        values[:, own] = cell.reshape(n * n, -1).T @ (at_a[:, None, own] * at_s[:, own]).reshape(n * n, -1)
    psi, *slopes = values.reshape(*fields.shape[3:], len(a))
    return np.concatenate([psi, along_a * slopes[0] + along_b * slopes[1] if slopes else psi * 0], axis=1)


class Sweep:
    """The tiles of a patch. Those of one diagonal are independent, and may be solved by several threads."""

    def __init__(self, patch: Patch, direct: DirectCells, front: Front, events: Events, size: int = TILE):
        self.patch, self.direct, self.front, self.sides = patch, direct, front, patch.sides()
        self.size, self.tiles = size, [-(-len(side) // size) for side in self.sides]
        a, b = patch.oriented(events.row, events.column)
        rows, columns = (np.divmod(np.arange(len(side)), size) for side in self.sides)
        keys = ((rows[0] * self.tiles[1] * size + rows[1]) * size)[a] + (columns[0] * size**2 + columns[1])[b]
        order = np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")
        self.keys, self.numbers, (heights, widths) = keys[order], events.numbers[order], patch.widths
        rates = -(1 + events.t) / 2 / heights[events.row], (1 - events.t) / 2 / widths[events.column]
        parts = *patch.oriented(events.along_q, events.along_p), *patch.oriented(*rates)
        self.events = np.stack([part[order] for part in parts], axis=1)
        self.products = 0  # of n by n matrices, in the cells solved so far

    def diagonals(self) -> Iterator[list[tuple[int, int]]]:
        """The tiles that hold a cell of the spacetime, diagonal by diagonal."""
        (first, second), patch, size = self.tiles, self.patch, self.size
        for diagonal in range((first + second - 1) * bool(first * second)):
            a = np.arange(max(diagonal - second + 1, 0), min(diagonal + 1, first))
            rows, columns = patch.oriented(a * size, (diagonal - a) * size)
            inside = patch.ends[rows] >= patch.p[np.minimum(columns + size, len(patch.p) - 1) - 1]
            yield [(i, diagonal - i) for i in a[inside].tolist()]

    def sampled_tiles(self) -> list[tuple[int, int]]:
        """Those that hold an event."""
        return [divmod(number, self.tiles[1]) for number in np.unique(self.keys // self.size**2).tolist()]

    def _cells(self, tile: tuple[int, int]) -> Iterator[slice]:
        for i, side in zip(tile, self.sides, strict=True):
            yield slice(i * self.size, min((i + 1) * self.size, len(side)))

    def edges(self, tile: tuple[int, int]) -> tuple[Real, Real]:
        """The parts of the front that a tile advances: the lead's, and the followers'."""
        a, b = self._cells(tile)
        followers, lead = self.patch.oriented(self.front.rows, self.front.columns)
        return lead[b], followers[a]

    def solve(self, tile: tuple[int, int]) -> None:
        """Advance its edges, and sample its events."""
        patch, chain, front, size = self.patch, self.patch.chain, self.front, self.size
        (a, b), (lead, followers) = self._cells(tile), self.edges(tile)
        kinds, shapes = _shapes(patch, a, b)
        first = (tile[0] * self.tiles[1] + tile[1]) * size**2
        own = slice(*np.searchsorted(self.keys, [first, first + size**2]))
        cells = (np.arange(size)[:, None] * kinds.shape[1] + np.arange(size)).ravel()[self.keys[own] - first]
        entered = np.empty((np.count_nonzero(kinds >= 0), *lead.shape[1:]))
        diverged, products = patch.equations.kernel.call_sweep(
            gauss_basis(lead.shape[-1]),
            *(chain.number, chain.couplings, STIFF, chain.components),
            *(self.sides[0][a], self.sides[1][b], lead, followers, kinds),
            [[self.direct.transfer(one) for one in _for_each_column(patch, shape)] for shape in shapes],
            *(entered, cells, self.events[own], self.numbers[own], front.samples),
        )
        self.products += products
        if diverged:
            raise RunError(f"the run blew up in {diverged} cells, for l = {patch.equations.l}")

        # The kernel has passed over the events in direct cells.
        direct = np.flatnonzero(kinds >= 0)
        starts, stops = (own.start + np.searchsorted(cells, direct, side) for side in ("left", "right"))
        rhat = (self.sides[0][a, 0, None] + self.sides[1][b, 0]).flat[direct]
        wanted = np.where(stops > starts, kinds.flat[direct], _LEFT_OUT)
        for kind in (kind for kind in np.unique(wanted[wanted >= 0]) if shapes[kind].kind != AT_CYLINDER):
            alike = np.flatnonzero(wanted == kind)
            fields = _direct_fields(patch, self.direct, shapes[kind], rhat[alike], entered[alike])
            chosen = np.concatenate([np.arange(starts[cell], stops[cell]) for cell in alike])
            found = _interpolated(shapes[kind].kind, fields, self.events[chosen], (stops - starts)[alike])
            front.samples[..., self.numbers[chosen]] = found


Runner = Callable[[Sweep], None]  # solves all of a sweep's tiles


def run_sweep(sweep: Sweep) -> None:
    """The plain `Runner`: no threads, checkpoints or reports."""
    for diagonal in sweep.diagonals():
        for tile in diagonal:
            sweep.solve(tile)
