"""One crossing from scri to scri on one mesh, slab after slab."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spin2.arrays import Real
from spin2.codegen.kernel import Kernel
from spin2.errors import RunError
from spin2.evolve.cauchy.elements import Operator, level_operator, radii
from spin2.evolve.mode_basis import RealModeBasis
from spin2.evolve.polynomials import chebyshev_nodes, interpolation, lobatto_nodes, mapped, radau_nodes
from spin2.evolve.spectral.mesh import Mesh
from spin2.evolve.spectral.slab import implicit_slab
from spin2.evolve.spectral.taylor import Stepper, largest_steps

STAGES = 12
KEPT_NODES = lobatto_nodes(STAGES + 1)  # at which a slab is kept
_END_STAGES = 7  # in the two thin slabs at scri

# Rough seconds for one element. They are fixed, so that no result depends on the machine's speed.
_FACTORING, _SOLVING, _STEPPING = 4.5e-3, 1.5e-4, 9e-7
_BLOWN_UP = 1e12


def _collocation_nodes(start: float, stop: float, precise: bool) -> Real:
    if stop == 1:  # at I^+, Radau's or Gauss's nodes make the system for psi_0 singular
        return chebyshev_nodes(_END_STAGES)
    return radau_nodes(_END_STAGES if start == -1 else STAGES if precise else STAGES - 2)


@dataclass(frozen=True)
class Crossing:
    kernel: Kernel  # of the level gauge
    l: int
    columns: RealModeBasis
    mesh: Mesh
    precise: bool  # whether implicit slabs must be right to rounding, at twice the cost

    @cached_property
    def operator(self) -> Operator:
        return level_operator(self.kernel, self.l, self.mesh.r_edges, origin=self.columns.domain.has_origin)

    @cached_property
    def stepper(self) -> Stepper:
        return Stepper.of(self.kernel, self.operator)

    @cached_property
    def times(self) -> Real:
        """The kept nodes of each slab."""
        return mapped(KEPT_NODES, self.mesh.t_edges[:-1, None], self.mesh.t_edges[1:, None])

    @cached_property
    def steps(self) -> Real:
        """The explicit step from each kept node. There is none at scri, or where a wall has its own data."""
        steps, inner = np.zeros_like(self.times), self.times[1:-1]
        if inner.size and not self.columns.driven:
            steps[1:-1] = largest_steps(self.operator, self.l, inner.ravel()).reshape(inner.shape)
        return np.minimum(steps[:, :-1], steps[:, 1:])

    def costs(self, columns: int) -> tuple[Real, Real]:
        """Of each slab, by explicit steps and as one implicit step."""
        with np.errstate(divide="ignore"):
            steps = (np.diff(self.times) / self.steps + 0.5).sum(axis=1)
        elements = self.mesh.elements
        implicit = np.full(len(steps), (_FACTORING + columns * _SOLVING) * (1 + self.precise))
        implicit[[0, -1]] /= 4
        return elements * columns * _STEPPING * steps, elements * implicit

    @cached_property
    def explicit(self) -> Real:
        """Many columns, or a high l at the origin, make a shared factorisation the cheaper way."""
        return np.less(*self.costs(len(self.columns)))

    def start(self) -> Real:
        r = radii(self.mesh.r_edges).ravel()
        psi = self.columns.scri(1 - r) * self.kernel.geometry(r).from_data
        return psi.reshape(len(psi), 5, *self.operator.weight.shape) * self.operator.weight

    def slab(self, index: int, u: Real) -> Real:
        """From u at the slab's start to u at its kept nodes, (C, nodes, 5, elements, POINTS)."""
        start, stop = self.mesh.t_edges[index : index + 2]
        if self.explicit[index]:
            history = self.stepper.slab(self.times[index], self.steps[index], u, self.columns.reflection)
        else:
            nodes = np.append(-1, _collocation_nodes(start, stop, self.precise))
            times = mapped(nodes, start, stop)
            wall = self.columns.reflection, self.columns.inflow(times[1:])
            stages = implicit_slab(self.operator, times, u, *wall, rounds=1 + self.precise)
            history = np.einsum("sq,cq...->cs...", interpolation(nodes, KEPT_NODES), stages)
        if not np.abs(history[:, -1]).max() < _BLOWN_UP:
            raise RunError(f"the run blew up by t = {stop:.4g} of the level gauge, for l = {self.l}")
        return history
