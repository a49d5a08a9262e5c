"""A block as a problem for the cells: its equations, and its data at the nodes."""

import numpy as np

from spin2.arrays import Complex, Real
from spin2.codegen.kernel import load_kernel
from spin2.evolve.block import Block
from spin2.evolve.cells.allowance import allowance_of
from spin2.evolve.cells.crossing import Crossing
from spin2.evolve.cells.divergence import ROUGH, divergence_of
from spin2.evolve.cells.equations import equations_of
from spin2.evolve.cells.mesh import Mesh, containing, joined, nodes_between
from spin2.evolve.settings import Settings
from spin2.formula.arithmetic import WIDE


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
        self.level = load_kernel(block.domain.level, block.domain.field)

        p = block.domain.rhat_at(np.array([x for signal in block.signals for x in signal.breaks]))
        p = joined(p[(p > 1e-14 * self.extent) & (p < self.extent * (1 - 1e-14))], np.array([0, self.extent]))
        self.breaks = p[np.append(True, -np.diff(p) > 1e-14 * p[:-1])]  # where the data are not smooth

    def as_modes(self, fields: Real, t: Real, rhat: Real) -> Complex:
        """From the columns' fields at these events, with NaN where they have no value."""
        return self.divergence.masked(self.block.as_modes(fields), t, rhat)

    def data(self, p: Real) -> Real:
        """psi of the level gauge on past scri, (C, size, ...), at p in long doubles."""
        psi = self.block.scri(p.ravel()) * self.level.geometry(1 - p.ravel()).from_data
        return psi.reshape(*psi.shape[:2], *p.shape)

    def inflow(self, p: Real) -> Real:
        """(C, ...): what enters at the wall, where the rays p arrive."""
        return self.block.inflow((1 - 2 * p.ravel() / self.extent).astype(float)).reshape(-1, *p.shape)

    def crossing(self, mesh: Mesh, n: int, neglect: float) -> Crossing:
        p = nodes_between(mesh.edges.astype(WIDE), n)
        parts = self.data(p).transpose(2, 0, 1, 3), self.inflow(p).swapaxes(0, 1), self.block.reflection
        least = self.divergence.least(neglect, self.allowance.tolerances.min()) if self.rough else np.inf
        edges = mesh.edges, mesh.scri_edges
        return Crossing(self.equations, *edges, *parts, neglect, self.orders, least, True)

    def with_radiation(self, psi: Real, rhat: Real, r: Real, side: int = -1) -> Real:
        """The quantities, from the components (..., size, pieces, n) on past or future scri."""
        factors = self.equations.factors(self.equations.radiation, rhat, r).swapaxes(0, 1)
        return np.concatenate([psi, psi[:, ::-side][:, : len(factors)] * factors], axis=1)

    def off_breaks(self, p: Real, margin: float) -> Real:
        """Which places are further than margin times L from every break."""
        index = containing(self.breaks, p)
        return np.minimum(self.breaks[index] - p, p - self.breaks[index + 1]) > margin * self.extent
