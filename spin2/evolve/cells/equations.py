"""The null form of the equations as numbers: see `spin2.derive.system.null_form` for p, q and S."""

from dataclasses import dataclass
from functools import cache
from types import ModuleType

import numpy as np

from spin2.arrays import Integer, Real
from spin2.cache import cached_symbolic
from spin2.codegen.modules import load_module
from spin2.domain import domain_of
from spin2.formula.tape import ExpressionTape


@dataclass(frozen=True, eq=False)
class Chain:
    """Five of the eight equations, for y_m = S^powers[m] phi_k with k = components[m]."""

    number: int  # as the kernel knows it
    components: Integer
    powers: Integer
    couplings: Real
    direction: int  # of rhat along the lead's ray: 1 if the lead is psi_0, which travels along q


@dataclass(frozen=True, eq=False)
class Equations:
    """For one l, in a family's level gauge."""

    family: str
    l: int
    has_origin: bool
    weight: int  # phi_k = psi_k / rhat^weight
    from_origin: Chain  # N_0 and D_1 .. D_4, which is stable at the origin
    from_scri: Chain  # D_4 and N_3 .. N_0, which is stable at the cylinder
    _scale: ExpressionTape
    _inverse_time: ExpressionTape

    @property
    def kernel(self) -> ModuleType:
        return load_module("spin2.evolve.cells.emit", "emit_sweep", self.family)

    @property
    def outer(self) -> Chain:
        """The chain that is solved away from the cylinder."""
        return self.from_origin if self.has_origin else self.from_scri

    @property
    def coupling(self) -> float:
        """That of the lead to its neighbour, a_0."""
        return abs(float(self.from_origin.couplings[0]))

    def scale(self, rhat: Real, r: Real | float = np.inf) -> Real:
        """S. With an origin it is even about the middle, and r = 1 - rhat keeps its digits beyond."""
        distance = np.minimum(rhat, r) if self.has_origin else rhat
        return np.asarray(self._scale.only(0).values(distance)[0])

    def scale_slope(self, rhat: Real) -> Real:
        """dS / d rhat."""
        return np.asarray(self._scale.values(rhat)[1])

    def inverse_time(self, p: Real) -> tuple[Real, Real]:
        """P(p) and P'(p): in P(p) and P(q) the equations are those with S = rhat."""
        value, slope = self._inverse_time.values(p)
        return value, slope + 0 * p

    def factors(self, chain: Chain, rhat: Real, r: Real | float = np.inf) -> Real:
        """y_m / psi_k, (..., 5, n) for places (..., n)."""
        rhat, scale = np.asarray(rhat, float), self.scale(rhat, r)
        return np.stack([scale ** int(power) / rhat**self.weight for power in chain.powers], axis=-2)

    def radiation_factors(self, rhat: Real, r: Real) -> Real:
        """(..., 3, n): up to constants, Weyl / psi_0, news / psi_1 and strain / psi_2 on past scri.

        They are the same for psi_4, psi_3 and psi_2 on future scri.
        """
        factors = self.factors(self.from_origin, rhat, r)[..., :3, :]
        factors[..., 0, :] = factors[..., 1, :] * self.scale(rhat, r)
        return factors


@cache
def equations_of(family: str, l: int) -> Equations:
    """Those of the family's level gauge. Families that share one share these."""
    domain = domain_of(family)
    if domain.level.family != family:
        return equations_of(domain.level.family, l)
    form = cached_symbolic("spin2.derive.system.null_form", "describe", family)
    couplings = ExpressionTape.from_json(form["couplings"]).estimate(np.array(l))[0].astype(float)
    from_origin, from_scri = (
        Chain(number, np.array(components), np.array(powers), coupling, 1 - 2 * number)
        for number, (components, powers, coupling) in enumerate(
            zip(form["components"], form["powers"], couplings.reshape(2, -1), strict=True)
        )
    )
    scale, inverse_time = (ExpressionTape.from_json(form[name]) for name in ("scale", "inverse_time"))
    return Equations(
        family, l, domain.has_origin, form["weight"], from_origin, from_scri, scale, inverse_time
    )
