"""From the modes of one l to real data for the master equations, and from their solutions to radiation.

With hbar_lm = (-1)^m conj(h_l,-m), the part (h + hbar)/2 of a wave is even and (h - hbar)/2 odd. The field Q
that is evolved is the news, so that it vanishes at the cylinder even where the strain has a memory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.black_hole.mesh import Axis, Mesh, Signal
from spin2.evolve.black_hole.sweep import Front
from spin2.evolve.cells.cell import gauss_basis
from spin2.evolve.problem import ModeData
from spin2.formula.arithmetic import WIDE

WEYL, NEWS, STRAIN = range(3)  # the rows of the data on past scri, and of all radiation
_NODES = 32  # so many resolve the data between two of their edges


@dataclass(frozen=True, eq=False)
class Incoming:
    """The ingoing waves of one l, in the user's time. With each m they hold -m."""

    modes: Sequence[ModeData]

    @cached_property
    def axis(self) -> Axis:
        """Cells in which every mode is resolved."""
        return Axis(np.unique(np.concatenate([mode.edges for mode in self.modes])))

    @cached_property
    def values(self) -> Complex:
        """(M, 3, cells, nodes) on those."""
        edges = self.axis.edges.astype(WIDE)
        times = edges[:-1, None] + np.diff(edges)[:, None] * gauss_basis(_NODES).nodes
        return np.array([mode.scri(times.ravel()) for mode in self.modes]).reshape(-1, 3, *times.shape)

    @cached_property
    def peaks(self) -> Real:
        """(M, 3)."""
        return np.abs(self.values).max(axis=(2, 3))

    @cached_property
    def partners(self) -> list[int]:
        """The row of each mode's -m."""
        orders = [mode.m for mode in self.modes]
        return [orders.index(-m) for m in orders]

    @cached_property
    def _parts(self) -> list[tuple[int, complex]]:
        """The real and imaginary parts that are not zero, each as its mode and its unit."""
        news = self.values[:, NEWS]
        parts = [(row, unit) for row in range(len(news)) for unit in (1, 1j) if (news[row] / unit).real.any()]
        return [(row, unit * self.peaks[row, NEWS]) for row, unit in parts] or [(0, 1)]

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
        """(C, *shape): the real sets of data, each at most about 1."""
        rows = {row for row, _ in self._parts}
        news = {row: self.modes[row].scri(times.ravel())[NEWS].reshape(times.shape) for row in rows}
        return np.array([(news[row] / unit).real for row, unit in self._parts], float)

    def signal(self, origin: float, mass: float) -> Signal:
        """The data as the mesh sees them, in the time (v - origin) / mass."""
        first, last = self.span(1e-3)
        breaks = np.array([place for mode in self.modes for place in mode.breaks], float)
        memory = np.abs(self.values[:, STRAIN, -1, -1]) / np.maximum(self.peaks[:, STRAIN], 1e-300)
        return Signal(
            lambda times: self.real_news(origin + WIDE(mass) * times),
            *(((times - origin) / mass).astype(float) for times in (self.axis.edges, breaks)),
            (last - first) / mass,
            memory.max(),
        )

    def combined(self, solutions: dict[str, Real]) -> Complex:
        """(M, ...), from each parity's solutions (C, ...) for the real sets of data."""
        weights = np.zeros((len(self.modes), len(self._parts)), complex)
        for column, (row, unit) in enumerate(self._parts):
            weights[row, column] = unit
        signs = np.array([(-1) ** mode.m for mode in self.modes])
        mirrored = signs[:, None] * weights[self.partners].conj()
        even, odd = solutions["even"], solutions["odd"]
        return np.tensordot(weights, (even + odd) / 2, 1) + np.tensordot(mirrored, (even - odd) / 2, 1)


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
