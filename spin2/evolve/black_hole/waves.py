"""From the modes of one l to real data for the master equations, and from their solutions to radiation.

With hbar_lm = (-1)^m conj(h_l,-m), the part (h + hbar)/2 of a wave is even and (h - hbar)/2 odd. The field Q
that is evolved is the news, so that it vanishes at the cylinder even where the strain has a memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.black_hole.mesh import Axis, Mesh, Shape
from spin2.evolve.black_hole.sweep import Front
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.signals import Signal

WEYL, NEWS, STRAIN = range(3)  # the rows of the data on past scri, and of all radiation
_SIGNS = {"even": 1, "odd": -1}
_ROUNDING = 2e-16
_NODES = 32  # so many resolve the data between two of their edges


@dataclass(frozen=True, eq=False)
class Incoming:
    """The ingoing waves of one l, in the user's time. With each m they hold -m."""

    modes: Sequence[Signal]

    @cached_property
    def axis(self) -> Axis:
        """Cells in which every mode is resolved."""
        return Axis(np.unique(np.concatenate([mode.edges for mode in self.modes])))

    @cached_property
    def values(self) -> Complex:
        """(M, 3, cells, nodes) on those."""
        edges = self.axis.edges.astype(WIDE)
        times = edges[:-1, None] + np.diff(edges)[:, None] * gauss_basis(_NODES).nodes
        return np.array([mode.fields(times.ravel()) for mode in self.modes]).reshape(-1, 3, *times.shape)

    @cached_property
    def peaks(self) -> Real:
        """(M, 3)."""
        return np.abs(self.values).max(axis=(2, 3))

    @cached_property
    def partners(self) -> list[int]:
        """The row of each mode's -m."""
        orders = [mode.m for mode in self.modes]
        return [orders.index(-m) for m in orders]

    def _of_parity(self, waves: Complex, parity: str) -> Complex:
        """(M, ...): (h + hbar)/2 or (h - hbar)/2."""
        signs = np.array([_SIGNS[parity] * (-1) ** mode.m for mode in self.modes])
        return (waves + (signs * waves[self.partners].conj().T).T) / 2

    @cached_property
    def parts(self) -> dict[str, list[tuple[int, complex]]]:
        """For each parity that comes in, its real sets of data, as a row and a real or imaginary unit.

        Within a parity the rows of m < 0 follow from those of m > 0.
        """
        sizes, parts = np.maximum(self.peaks, self.peaks[self.partners])[:, NEWS], {}
        for parity in _SIGNS:
            news = self._of_parity(self.values[:, NEWS], parity)
            parts[parity] = [
                (row, unit * sizes[row] / 2)
                for row, mode in enumerate(self.modes)
                for unit in (1, 1j)
                if mode.m >= 0 and np.abs((news[row] / unit).real).max() > _ROUNDING * sizes[row]
            ]
        return {parity: sets for parity, sets in parts.items() if sets} or {"even": [(0, 1)]}

    def span(self, share: float) -> tuple[float, float]:
        """The times outside which each mode's news is below this share of its peak."""
        above = np.abs(self.values[:, NEWS]) > share * self.peaks[:, NEWS, None, None]
        cells = np.flatnonzero(above.any(axis=(0, 2))).tolist() or [0]
        return float(self.axis.edges[cells[0]]), float(self.axis.edges[cells[-1] + 1])

    def largest_before(self, times: Real) -> Real:
        """(M, 3, times): the largest size up to each time, in the mode or its partner."""
        so_far = np.maximum.accumulate(np.abs(self.values).reshape(*self.peaks.shape, -1), axis=-1)
        so_far = np.pad(np.maximum(so_far, so_far[self.partners]), ((0, 0), (0, 0), (1, 0)))
        nodes = self.axis.nodes(_NODES)[0].ravel()
        return so_far[..., np.searchsorted(nodes, times).clip(max=len(nodes) - 1) + (times > nodes[0])]

    def real_news(self, times: Real) -> Real:
        """(parity, C, *shape): the sets of data, each at most 2. A parity with fewer is filled with zeros."""
        news = np.array([mode.fields(times.ravel())[NEWS] for mode in self.modes])
        sets = np.zeros((len(self.parts), max(map(len, self.parts.values())), times.size))
        for own, (parity, parts) in zip(sets, self.parts.items(), strict=True):
            wave = self._of_parity(news, parity)
            own[: len(parts)] = [(wave[row] / unit).real for row, unit in parts]
        return sets.reshape(*sets.shape[:2], *times.shape)

    def signal(self, origin: np.floating, mass: float) -> Shape:
        """The data as the mesh sees them, in the time (v - origin) / mass."""
        first, last = self.span(1e-3)
        breaks = np.array([place for mode in self.modes for place in mode.breaks], float)
        memory = np.abs(self.values[:, STRAIN, -1, -1]) / np.maximum(self.peaks[:, STRAIN], 1e-300)
        edges, breaks = (((times - origin) / mass).astype(float) for times in (self.axis.edges, breaks))
        return Shape(
            lambda times: self.real_news(origin + WIDE(mass) * times),
            edges,
            breaks,
            (last - first) / mass,
            memory.max(),
        )

    def combined(self, solutions: Real) -> Complex:
        """(M, ...), from the solutions (parity, C, ...) for the sets of data."""
        weights = np.zeros((len(self.modes), *solutions.shape[:2]), complex)
        for k, (parity, parts) in enumerate(self.parts.items()):
            for column, (row, unit) in enumerate(parts):
                weights[row, k, column] = unit * (2 if self.modes[row].m else 1)
            weights[:, k] = self._of_parity(weights[:, k], parity)
        return np.tensordot(weights, solutions, 2)


def _integrated(values: Real, widths: Real) -> Real:
    """The integral from the first edge, of values (..., cells, n)."""
    basis, density = gauss_basis(values.shape[-1]), values * widths[:, None]
    integral = density @ basis.integral.T
    integral[..., 1:, :] += np.cumsum(density @ basis.weights, axis=-1)[..., :-1, None]
    return integral


def kept_edges(mesh: Mesh) -> dict[str, Real]:
    """Those of the cells in which radiation is reported, by direction."""
    u, v = mesh.u, mesh.v
    return {
        "outgoing": u.edges[u.before(mesh.earliest) : u.before(mesh.until) + 1],
        "absorbed": v.edges[: v.before(mesh.until) + 1],
    }


def leaving(mesh: Mesh, front: Front) -> dict[str, Real]:
    """By direction (parity, C, 3, cells, n): the Weyl scalar, the news and the strain, for a mass of 1."""
    n, edges = front.Q.shape[-1], kept_edges(mesh)
    widths = np.diff(edges["outgoing"])
    slope = front.Q_u[:, mesh.u.before(mesh.earliest) : mesh.u.before(mesh.until)].swapaxes(1, 2)
    news = _integrated(slope, widths)
    outgoing = -slope, news, _integrated(news, widths)

    widths = np.diff(edges["absorbed"])
    news = front.Q[:, : len(widths)].swapaxes(1, 2)
    absorbed = -news @ gauss_basis(n).derivative.T / widths[:, None], news, _integrated(news, widths)
    return {"outgoing": np.stack(outgoing, axis=2), "absorbed": np.stack(absorbed, axis=2)}
