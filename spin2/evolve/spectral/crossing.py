"""One crossing from scri to scri on one mesh, slab after slab."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel
from spin2.errors import RunError
from spin2.evolve.columns import Columns
from spin2.evolve.polynomials import chebyshev_nodes, interpolation, lobatto_nodes, mapped, radau_nodes
from spin2.evolve.spectral.elements import Operator, level_operator, radii
from spin2.evolve.spectral.mesh import Mesh
from spin2.evolve.spectral.slab import implicit_slab
from spin2.evolve.spectral.taylor import Stepper, largest_steps

STAGES = 12
KEPT_NODES = lobatto_nodes(STAGES + 1)  # at which a slab is kept

# Rough seconds for one element. They are fixed, so that no result depends on the machine's speed.
_FACTORING, _SOLVING, _STEPPING = 5e-3, 1.5e-4, 8e-7
_BLOWN_UP = 1e12


@dataclass(frozen=True)
class Crossing:
    kernel: Kernel  # of the level gauge
    l: int
    columns: Columns
    mesh: Mesh

    @cached_property
    def operator(self) -> Operator:
        return level_operator(self.kernel, self.l, self.mesh.r_edges, origin=self.columns.family == "full")

    @cached_property
    def stepper(self) -> Stepper:
        return Stepper.of(self.kernel, self.operator)

    @cached_property
    def steps(self) -> Real:
        """The explicit step in each slab: zero in the two at scri, and where a wall needs its own data."""
        inner = largest_steps(self.operator, self.l, self.mesh.t_edges[1:-1]) * (not self.columns.driven)
        return np.minimum(np.append(0, inner), np.append(inner, 0))

    def costs(self, columns: int) -> tuple[Real, float]:
        """Of each slab by explicit steps, and of an implicit one."""
        with np.errstate(divide="ignore"):
            steps = np.diff(self.mesh.t_edges) / self.steps + STAGES / 2
        elements = len(self.mesh.r_edges) - 1
        return elements * columns * _STEPPING * steps, elements * (_FACTORING + columns * _SOLVING)

    def start(self) -> Real:
        r = radii(self.mesh.r_edges).ravel()
        psi = self.columns.scri(1 - r) * self.kernel.geometry(r).from_data
        return psi.reshape(len(psi), 5, *self.operator.weight.shape) * self.operator.weight

    def slab(self, index: int, u: Real) -> Real:
        """From u at the slab's start to u at its kept nodes, (C, nodes, 5, elements, POINTS)."""
        start, stop = self.mesh.t_edges[index : index + 2]
        explicit, implicit = self.costs(len(u))
        if explicit[index] < implicit:
            times = mapped(KEPT_NODES, start, stop)
            history = self.stepper.slab(times, self.steps[index], u, self.columns.reflection)
        else:
            # At I^+, Radau's or Gauss's nodes make the system for psi_0 singular; Chebyshev's do not.
            nodes = np.append(-1, chebyshev_nodes(STAGES) if stop == 1 else radau_nodes(STAGES))
            times = mapped(nodes, start, stop)
            stages = implicit_slab(
                self.operator, times, u, self.columns.reflection, self.columns.inflow(times[1:])
            )
            history = np.einsum("sq,cq...->cs...", interpolation(nodes, KEPT_NODES), stages)
        if not np.abs(history[:, -1]).max() < _BLOWN_UP:
            raise RunError(f"the run blew up by t = {stop:.4g} of the level gauge, for l = {self.l}")
        return history
