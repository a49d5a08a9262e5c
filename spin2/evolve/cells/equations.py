"""The null form of the equations as numbers: see `spin2.derive.system.null_form` for p, q and S."""

from dataclasses import dataclass
from functools import cache
from types import ModuleType

import numpy as np

from spin2.arrays import Integer, Real
from spin2.cache import cached_symbolic
from spin2.codegen.modules import load_module
from spin2.domain import Domain, domain_of
from spin2.formula.tape import ExpressionTape

_BESIDE = 1e-200  # the rhat that stands for the cylinder, where S / rhat is 0/0


@dataclass(frozen=True, eq=False)
class Chain:
    """The equations that a cell solves, for y_m = S^powers[m] phi_k with k = components[m].

    The lead y_0 is driven by y_1, and each follower by the one before it, times coupling S^exponent.
    """

    number: int  # as the kernel knows it
    components: Integer
    powers: Integer
    exponents: Integer
    couplings: Real
    direction: int  # of rhat along the lead's ray: 1 if the lead is psi_0, which travels along q


@dataclass(frozen=True, eq=False)
class Equations:
    """For one field and one l, in a family's level gauge."""

    domain: Domain
    l: int
    size: int  # the number of components
    from_origin: Chain  # N_0 and every D_k, which is stable at the origin
    from_scri: Chain  # the last D_k and every N_k, which is stable at the cylinder
    weight: int  # phi_k = psi_k / rhat^weight
    radiation: list[int]  # on past scri, S^radiation[j] phi_j is a multiple of the field's j-th quantity
    rays: list[list[int]]  # k and its neighbour, for every equation
    tapes: dict[str, ExpressionTape]

    @property
    def kernel(self) -> ModuleType:
        return load_module("spin2.evolve.cells.emit", "emit_sweep", self.domain.name, self.domain.field.name)

    @property
    def outer(self) -> Chain:
        """The chain that is solved away from the cylinder."""
        return self.from_origin if self.domain.has_origin else self.from_scri

    @property
    def lead(self) -> int:
        """The power of S in either chain's lead."""
        return int(self.from_origin.powers[0])

    @property
    def coupling(self) -> float:
        """That between the lead and its neighbour, a_0; but 1 for a scalar's l = 0, which has none."""
        return max(float(np.abs(self.from_origin.couplings[:2].prod()) ** 0.5), 1)

    def to_origin(self, r: Real | float) -> Real | float:
        """From a distance to the inner end: infinite if that is a wall."""
        return r if self.domain.has_origin else r + np.inf

    def scale(self, rhat: Real, r: Real | float = np.inf) -> Real:
        """S. With an origin it is even about the middle, and r = 1 - rhat keeps its digits beyond."""
        return np.asarray(self.tapes["scale"].values(np.minimum(rhat, self.to_origin(r)))[0])

    def derived(self, name: str, *inputs: Real | float) -> Real:
        """The outputs of one of `null_form.describe`'s tapes, along a first axis."""
        return np.array(np.broadcast_arrays(*self.tapes[name].values(*map(np.asarray, inputs))))

    def from_data(self, rhat: Real) -> Real:
        """psi_k here over psi_k in the gauge in which data are given."""
        return self.derived("from data", np.maximum(rhat, _BESIDE))[0] ** self.weight

    def constraints(self, t: Real, rhat: Real, samples: Real) -> Real:
        """(C, size - 2, n), from psi and d_r psi (C, 2 size, n)."""
        rows = self.derived("constraints", np.maximum(rhat, _BESIDE), t, self.l)
        return np.einsum("kjn,cjn->ckn", rows.reshape(self.size - 2, *samples.shape[1:]), samples)

    def factors(self, powers: Integer | list[int], rhat: Real, r: Real | float = np.inf) -> Real:
        """S^power / rhat^weight, (..., powers, n) for places (..., n): with a chain's, y_m / psi_k."""
        rhat, scale = np.asarray(rhat, float), self.scale(rhat, r)
        return np.stack([scale ** int(power) / rhat**self.weight for power in powers], axis=-2)

    def unknowns(self, chain: Chain, psi: Real, rhat: Real, r: Real | float = np.inf) -> Real:
        """The chain's y_m, from psi (cells, C, size, n) at places (cells, n)."""
        return psi.take(chain.components, axis=2) * self.factors(chain.powers, rhat, r)[:, None]


@cache
def equations_of(domain: Domain, l: int) -> Equations:
    """Those of the domain's level gauge. Families that share one share these."""
    if domain.level.family != domain.name:
        return equations_of(domain_of(domain.level, domain.field), l)
    form = cached_symbolic("spin2.derive.system.null_form", "describe", domain.name, domain.field.name)
    tapes = {name: ExpressionTape.from_json(tape) for name, tape in form["tapes"].items()}
    couplings = tapes["couplings"].estimate(np.array(l))[0].astype(float).reshape(2, -1)
    from_origin, from_scri = (
        Chain(number, components, powers, exponents, couplings[number], 1 - 2 * number)
        for number, (components, powers, exponents) in enumerate(np.array(form["chains"]))
    )
    weight, radiation, rays = form["numbers"]
    return Equations(domain, l, domain.field.size, from_origin, from_scri, weight, radiation, rays, tapes)
