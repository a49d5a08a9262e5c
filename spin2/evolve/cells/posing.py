"""A block as a problem for the cells: its equations, and its data at the nodes."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import Block
from spin2.evolve.cells.allowance import allowance_of
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.cylinder import change_across
from spin2.evolve.cells.divergence import ROUGH, divergence_of
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.mesh import Mesh, containing, joined, nodes_between
from spin2.evolve.settings import Settings
from spin2.formula.arithmetic import WIDE
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import tail

_EXACT = 1e-11  # data with a smaller error are resolved to the tolerance


class Problem:
    """The modes of one l. Their quantities are the components, and then the radiation."""

    def __init__(self, settings: Settings, block: Block) -> None:
        self.settings, self.block, self.extent = settings, block, settings.extent
        self.equations = equations_of(block.domain, block.l)
        self.allowance = allowance_of(settings.tolerance, self.equations, block)
        self.divergence = divergence_of(block, self.extent)
        orders = np.where(block.from_modes[..., None] != 0, self.divergence.orders[0], np.inf).min(axis=1)
        self.orders = np.where(orders[:, :1] < ROUGH, orders, np.inf)  # of the columns
        self.rough = bool(np.isfinite(self.orders).any())

        p = block.domain.rhat_at(np.array([x for signal in block.signals for x in signal.breaks]))
        p = joined(p[(p > 1e-14 * self.extent) & (p < self.extent * (1 - 1e-14))], np.array([0, self.extent]))
        self.breaks = p[np.append(True, -np.diff(p) > 1e-14 * p[:-1])]  # where the data are not smooth

    def as_modes(self, fields: Real, t: Real, rhat: Real) -> Complex:
        """From the columns' fields at these events, with NaN where they have no value."""
        return self.divergence.masked(self.block.as_modes(fields), t, rhat)

    def data(self, p: Real) -> Real:
        """psi of the level gauge on past scri, (C, size, ...), at p in long doubles."""
        psi = self.block.scri(p.ravel()) * self.equations.from_data(p.ravel().astype(float))
        return psi.reshape(*psi.shape[:2], *p.shape)

    def inflow(self, p: Real) -> Real:
        """(C, ...): what enters at the wall, where the rays p arrive."""
        return self.block.inflow((1 - 2 * p.ravel() / self.extent).astype(float)).reshape(-1, *p.shape)

    def crossing(self, mesh: Mesh, n: int, neglect: float) -> Crossing:
        p = nodes_between(mesh.edges.astype(WIDE), n)
        data = self.data(p).transpose(2, 0, 1, 3)
        if mesh.has_origin and max(signal.error[0] for signal in self.block.signals) > _EXACT:
            data[1:-1, :, 0] = self._with_true_integrals(mesh.edges[1:-1], data[1:-1, :, 0])
        parts = data, self.inflow(p).swapaxes(0, 1), self.block.reflection
        least = self.divergence.least(neglect, self.allowance.tolerances.min()) if self.rough else np.inf
        edges = mesh.edges, mesh.scri_edges
        return Crossing(self.equations, *edges, *parts, neglect, self.orders, least, True)

    def _with_true_integrals(self, edges: Real, psi: Real) -> Real:
        """psi_0 (cells, C, n), changed by about its tail, so that it integrates to the data at the edges.

        What the nodes miss of a table's noise would else add up, and make the outgoing potential drift.
        """
        equations, basis = self.equations, gauss_basis(psi.shape[-1])
        chain, order = equations.from_origin, self.block.domain.field.order
        at_edges = self.data(edges[:, None].astype(WIDE)).transpose(2, 0, 1, 3)
        known = equations.unknowns(chain, at_edges, edges[:, None])[:, :, 1 : order + 1]
        factor = equations.factors([equations.lead], nodes_between(edges, len(basis)))

        def reached(y: Real, starts: Real) -> Real:
            ends = []
            for m in range(order):
                rate = change_across(equations, m + 1, edges, y)
                y = starts[..., m, :] + rate @ basis.primitive.T
                ends.append(starts[..., m, 0] + rate @ basis.weights)
            return np.stack(ends, axis=1)

        terms = basis.nodes ** np.c_[:order]
        misses: Real = known[1:, ..., 0].swapaxes(1, 2) - reached(psi * factor, known[:-1])
        change = np.linalg.solve(reached(terms * factor, 0 * terms[:, :1]), misses).swapaxes(1, 2) @ terms
        return psi + change * (np.abs(change).max(axis=-1) <= 30 * tail(psi))[..., None]

    def with_radiation(self, psi: Real, rhat: Real, r: Real, side: int = -1) -> Real:
        """The quantities, from the components (..., size, pieces, n) on past or future scri."""
        factors = self.equations.factors(self.equations.radiation, rhat, r).swapaxes(0, 1)
        return np.concatenate([psi, psi[:, ::-side][:, : len(factors)] * factors], axis=1)

    def off_breaks(self, p: Real, margin: float) -> Real:
        """Which places are further than margin times L from every break."""
        index = containing(self.breaks, p)
        return np.minimum(self.breaks[index] - p, p - self.breaks[index + 1]) > margin * self.extent
