"""One crossing from scri to scri, on one mesh.

The spacetime is the triangle p, q >= 0, p + q <= L, whose long side is the origin or the wall. A ray that
comes in at p goes out at q = L - p, so one set of edges serves for both. It is solved in four patches: the
early rows up to the block at the cylinder, their overlap with it, that block, and all later rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from spin2.arrays import Integer, Real
from spin2.evolve.cells.cylinder import CylinderSolutions, at_scri, split_data
from spin2.evolve.cells.direct import direct_cells
from spin2.evolve.cells.equations import Equations
from spin2.evolve.cells.mesh import BLOCK, joined, nodes_between, resampled
from spin2.evolve.cells.sweep import TILE, Events, Front, Patch, Runner, Sweep, run_sweep
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

_EARLY, _OVERLAP, _BLOCK, _LATE = range(4)  # the patches, in the order in which they are solved
_COUPLING_A_CELL = 14  # there, each octave of the distance has a cell for so much of a_0
_FAINT_OCTAVES = 14  # the last: so little is left of the wave there that half the cells serve
_CORNER_DEGREE = 10
_LEAST_HALVINGS = 10  # so that no node of the last interval lies in the cell that is left out


@dataclass(frozen=True)
class Crossed:
    """What a crossing finds."""

    trace: Piecewise  # (C, size): psi of the level gauge on future scri, as a function of rhat - L
    arrival: Real  # (intervals, C, n): S phi_0, as it enters the triangles
    fields: Real  # (C, ..., events): psi of the level gauge, and then any constraints
    at_cylinder: CylinderSolutions  # all that is left there


@dataclass(frozen=True)
class Places:
    """Events of the level gauge, with their cells, and the patch of each: see `_EARLY`."""

    p: Real
    q: Real
    events: Events
    patch: Integer
    corners: tuple[tuple[int, int], ...]  # the first row and column of each

    def within(self, number: int, patch: Patch) -> Events:
        """Those in one patch, with its own cells."""
        events = self.events[np.flatnonzero(self.patch == number)]
        if number != _BLOCK:
            rows, columns = self.corners[number]
            return replace(events, row=events.row - rows, column=events.column - columns)
        row, along_q = Pieces.between(patch.q).locate(self.q[events.numbers])
        column, along_p = Pieces.between(-patch.p).locate(-self.p[events.numbers])
        return Events(events.numbers, row, column, along_q, along_p, events.t)

    def add(self, known: CylinderSolutions, psi: Real) -> None:
        """To psi (C, size, events), what the block leaves out."""
        if known.constants.any() and len(own := np.flatnonzero(self.patch == _BLOCK)):
            psi[..., own] += known(self.events.t[own], self.p[own] + self.q[own])


@dataclass(frozen=True)
class Crossing:
    """Data on a mesh. They determine the solution, which is found again whenever it is to be sampled."""

    equations: Equations
    edges: Real  # (N + 1) values of p, descending from L to 0
    scri_edges: Real  # some of them: between two, the solution on future scri is one polynomial
    data: Real  # (N, C, size, n): psi of the level gauge on past scri
    inflow: Real  # (N, C, n): at the wall, the last component is reflection psi_0 + inflow
    reflection: Real  # (C)
    neglect: float  # relative to the wave: what may be left out at the cylinder
    orders: Real  # (C, size): each column's `Signal.orders`; infinite if it counts as smooth
    least: float  # the p down to which the data of the others are continued
    corner: bool  # whether the outgoing wave crosses the cell at the cylinder: not in a file of format 2
    tile: int = TILE

    @property
    def extent(self) -> float:
        return float(self.edges[0])

    @property
    def nodes(self) -> int:
        return int(self.data.shape[-1])

    @cached_property
    def _block(self) -> tuple[int, int, int]:
        """How many rows it has, its first column, and the first whose solution is used.

        Where the chain changes, rounding in what enters grows l^8-fold in psi_0, but soon dies away.
        """
        edges, extent = self.edges, self.extent
        overlaps = self.equations.outer is not self.equations.from_scri and self.equations.l > 4
        first, used = (int(np.sum(edges > side * extent)) for side in (BLOCK, BLOCK / (1 + overlaps)))
        return int(np.sum(edges[1:] >= extent * (1 - BLOCK))), first, used

    def places(self, t: Real, rhat: Real, trace: bool = False) -> Places:
        """These events and, if asked, after them the nodes of the trace."""
        edges = self.scri_edges if trace else self.scri_edges[:1]
        base, offset = np.repeat(edges[:-1], self.nodes), _offsets(edges, self.nodes).ravel()
        p = np.append(rhat * (1 - t) / 2, 0 * base)
        q = np.append(rhat * (1 + t) / 2, (self.extent - base) + offset)
        ends = np.append((self.extent - rhat) + p[: len(t)], base)
        cells = Pieces.between(-self.edges)
        (row, along_q), (column, along_p) = cells.locate(np.append(0 * t, offset), -ends), cells.locate(-p)
        # Where triangles meet at the origin, the earlier is far more accurate. Format 2 stored the later.
        meet = (row == column) & (row > 0) & (along_q + along_p == 0)
        meet &= self.corner and self.equations.domain.has_origin
        row, column, along_q, along_p = row - meet, column - meet, along_q + meet, along_p + meet
        events = Events(np.arange(len(p)), row, column, along_q, along_p, np.append(t, np.ones(len(base))))
        rows, first, used = self._block
        patch = np.where(row < rows, (column >= first).astype(int) + (column >= used), _LATE)
        return Places(p, q, events, patch, ((0, 0), (0, first), (0, first), (rows, rows)))

    @property
    def batch(self) -> int:
        """How many events to sample in one crossing: more, at 500 bytes each, only if that is dear."""
        return min(max(2**17, len(self.edges) ** 2), 2**19, 2**21 // len(self.reflection))

    def cross(self, t: Real, rhat: Real, constraints: bool = False, run: Runner = run_sweep) -> Crossed:
        """Solve, and sample at events of the level gauge, which lie in the spacetime."""
        equations, chain, edges, extent = self.equations, self.equations.outer, self.edges, self.extent
        places, (rows, first, used) = self.places(t, rhat, trace=True), self._block
        size, nodes = equations.size, nodes_between(edges, self.nodes)
        samples = np.zeros((len(self.reflection), 2 * size, len(places.p)))
        data = equations.unknowns(chain, self.data, nodes, self._radii)
        front, direct = Front(np.zeros(data.shape), data, samples), direct_cells(equations, self.nodes)
        front.rows[:, :, 0] = self.inflow * equations.factors(chain.powers[:1], edges[:1])

        def solve(number: int, patch: Patch, own: Front) -> None:
            events = places.within(number, patch)
            run(Sweep(replace(patch, slopes=constraints), direct, own, events, self.tile))

        def solve_outer(number: int, rows: slice, columns: slice) -> None:
            ends, p = edges[rows.start : rows.stop + 1], edges[columns.start : columns.stop + 1]
            patch = Patch(equations, chain, p, extent - ends, ends, self.reflection)
            solve(number, patch, Front(front.rows[rows], front.columns[columns], front.samples))

        solve_outer(_EARLY, slice(0, rows), slice(0, first))
        outgoing = front.rows[:rows, :, np.argmax(chain.components)].copy()
        solve_outer(_OVERLAP, slice(0, rows), slice(first, used))
        known = self._cross_block(front, outgoing, partial(solve, _BLOCK))
        solve_outer(_LATE, slice(rows, len(nodes)), slice(rows, len(nodes)))

        # The solutions at the cylinder satisfy the constraints, so only the remainder counts.
        count = len(t)
        own = samples[..., :count]
        found = self.equations.constraints(t, rhat, own) if constraints else own[:, :0]
        places.add(known, psi := samples[:, :size])
        trace = Piecewise(-self.scri_edges, psi[..., count:].reshape(len(psi), size, -1, self.nodes).copy())
        if chain is equations.from_origin and np.isfinite(self.orders).any():
            self._settle(trace)
        samples[:, size : (kept := size + found.shape[1]), :count] = found
        samples[:, :kept, np.flatnonzero(t == 1)] = self.on_scri(trace, rhat[t == 1], constraints)
        arrival = front.columns[:, :, np.argmin(chain.components)]
        return Crossed(trace, arrival, samples[:, :kept, :count], known)

    def _settle(self, trace: Piecewise) -> None:
        """Integrate psi_0 along the late half of future scri from i^+, where its y vanishes fast enough.

        A mesh that closes in on i^+ carries an error in y up to there, and psi_0 has that over r.
        """
        chain, r = self.equations.from_origin, nodes_between(self.scri_edges, self.nodes)
        lead, follower = self.equations.factors(chain.powers[:2], self.extent - r, r).swapaxes(0, 1)
        rate = chain.couplings[0] * self.equations.scale(self.extent - r, r) ** int(chain.exponents[0])
        y = trace.holding(rate * follower * trace.values[:, 1]).integral(from_end=True).values
        late = (self.orders[:, :1] >= 1) & (self.scri_edges[:-1] <= self.extent / 2)
        trace.values[:, 0][late] = (y / lead)[late]

    def on_scri(self, trace: Piecewise, rhat: Real, constraints: bool = False) -> Real:
        """The `fields` on future scri, from the trace: the narrowest cells there are less accurate."""
        psi = trace(rhat, -self.extent)
        if not constraints:
            return psi
        samples = np.hstack([psi, -trace.derivative()(rhat, -self.extent)])
        return np.hstack([psi, self.equations.constraints(np.ones(len(rhat)), rhat, samples)])

    @property
    def _radii(self) -> Real:
        """(N, n): L - p at the nodes, with its digits."""
        return self.extent - self.edges[:-1, None] + _offsets(self.edges, self.nodes)

    def _halvings(self, outgoing: Real) -> tuple[int, int]:
        """Towards the cylinder, until the waves there are negligible; and until the data are."""
        equations, nodes = self.equations, nodes_between(self.edges, self.nodes)
        scale, power = equations.scale(nodes, self._radii), equations.radiation[0] - equations.lead
        ingoing = self.data[:, :, 0] * equations.factors([equations.lead], nodes, self._radii)
        # The radiation is the measure that no narrow pulse beside an end inflates.
        wave = np.abs(ingoing * ((scale / scale.max()) ** power)[:, None]).max(axis=(0, 2))
        left = np.maximum(np.abs(outgoing), np.abs(ingoing[-1])).max(axis=1)
        if equations.l > equations.size // 2:  # its moments reach the cylinder, though not on past scri
            left = np.maximum(left, wave / 30)
        allowed = self.neglect * np.maximum(wave, left) + 1e-300
        both, data = (float((part / allowed).max()) for part in (left, np.abs(ingoing[-1]).max(axis=1)))
        if both <= 1:
            return 0, 0
        # The corner shrinks with the nodes: it holds none of future scri's, and estimates see its error.
        corner = self.nodes // 2 + max(2, equations.l - 3)  # that error grows with l, in psi_0
        return max(int(np.log2(both)), _LEAST_HALVINGS), max(int(np.log2(max(data, 1))), corner)

    def _cross_block(self, front: Front, outgoing: Real, solve: Callable[..., None]) -> CylinderSolutions:
        """Advance the front over the block, on a finer mesh of its own, and return what it subtracted."""
        equations, chain, n = self.equations, self.equations.from_scri, self.nodes
        rows, first, used = self._block
        p, q = self.edges[first:], self.extent - self.edges[: rows + 1]
        per_octave = int(np.ceil(equations.coupling / _COUPLING_A_CELL))
        every, needed = (min(min(p[-2], q[1]) / 2**k, self.least) for k in self._halvings(outgoing[0]))
        fine_p, fine_q = (_graded(edges, per_octave, every) for edges in (p, q[::-1]))
        # At a higher l, the cells beside the corner do not resolve what it would send on.
        last = needed * (self.corner and equations.l <= _CORNER_DEGREE) / 2
        fine_p, fine_q = (np.append(edges[edges > last], 0) for edges in (fine_p, fine_q))
        fine_q, rough = fine_q[::-1], np.isfinite(self.orders[:, 0])
        remainder, known = split_data(equations, p, self.data[first:], fine_p, rough)

        def known_y(p: Real, q: Real) -> Real:
            return equations.unknowns(chain, known.on_ray(p, q), p + q)

        columns = equations.unknowns(chain, remainder, nodes_between(fine_p, n))
        block = Front(np.zeros((len(fine_q) - 1, *front.rows.shape[1:])), columns, front.samples)
        block.rows[:, :, 0] = resampled(-q, outgoing - known_y(p[0], -nodes_between(-q, n))[:, :, 0], -fine_q)
        ends = self.extent - fine_q
        solve(Patch(equations, chain, fine_p, fine_q, ends, self.reflection, self.corner), block)

        leaving = resampled(fine_p, block.columns, p)
        if rough.any():
            leaving[-1] = at_scri(fine_p, block.columns, p[-2], self.orders[:, chain.components])
        leaving += known_y(nodes_between(p, n), q[-1])
        order = np.argsort(chain.components)[equations.outer.components]
        front.columns[used:] = leaving[used - first :, :, order]
        return known


def _offsets(edges: Real, n: int) -> Real:
    """(intervals, n): of the nodes from the starts of their intervals."""
    return np.outer(-np.diff(edges), gauss_basis(n).nodes)


def _graded(edges: Real, per_octave: int, least: float) -> Real:
    """Descending edges, refined in proportion to their size."""
    octaves = np.arange(1, (last := round(np.log2(edges[-2] / least))) + 1)
    faint = max(last - _FAINT_OCTAVES, 4)
    added = edges[-2] * 0.5 ** octaves[(octaves <= faint) | ((last - octaves) % 2 == 0)]
    coarse = np.append(edges[:-1], added)
    spans = np.log2(coarse[:-1] / coarse[1:]) / np.where(coarse[1:] < edges[-2] * 0.5**faint, 2, 1)
    counts = np.append(0, np.cumsum(np.ceil(per_octave * spans - 1e-9)))
    between = np.interp(np.setdiff1d(np.arange(counts[-1]), counts), counts, np.log2(coarse))
    return joined(coarse, 2**between, np.zeros(1))
