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


def _outputs(tape: ExpressionTape, *inputs: Real | float) -> Real:
    return np.array(np.broadcast_arrays(*tape.values(*map(np.asarray, inputs))))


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
    _vanishing_form: ExpressionTape

    @property
    def direction(self) -> int:
        """Of rhat along the lead's ray: 1 if the lead is psi_0, which travels along q."""
        return 1 - 2 * self.number

    def vanishing_form(self, rhat: Real) -> Real:
        """(3, size, ...), for the unknowns S phi_k: y_m over them, their damping, and their source."""
        return _outputs(self._vanishing_form, rhat).reshape(3, -1, *rhat.shape)


@dataclass(frozen=True, eq=False)
class Equations:
    """For one field and one l, in a family's level gauge."""

    domain: Domain
    l: int
    from_origin: Chain  # N_0 and every D_k, which is stable at the origin
    from_scri: Chain  # the last D_k and every N_k, which is stable at the cylinder
    weight: int  # phi_k = psi_k / rhat^weight
    radiation: list[int]  # on past scri, S^radiation[j] phi_j is a multiple of the field's j-th quantity
    rays: list[list[int]]  # k and its neighbour, for every equation
    tapes: dict[str, ExpressionTape]

    @property
    def size(self) -> int:
        return self.domain.field.size

    @property
    def has_origin(self) -> bool:
        return self.domain.has_origin

    @property
    def kernel(self) -> ModuleType:
        return load_module("spin2.evolve.cells.emit", "emit_sweep", self.domain.name, self.domain.field.name)

    @property
    def outer(self) -> Chain:
        """The chain that is solved away from the cylinder."""
        return self.from_origin if self.has_origin else self.from_scri

    @property
    def coupling(self) -> float:
        """That between the lead and its neighbour, a_0."""
        return float(np.abs(self.from_origin.couplings[:2].prod()) ** 0.5)

    def scale(self, rhat: Real, r: Real | float = np.inf) -> Real:
        """S. With an origin it is even about the middle, and r = 1 - rhat keeps its digits beyond."""
        return np.asarray(self.tapes["scale"].values(np.minimum(rhat, r) if self.has_origin else rhat)[0])

    def on_cylinder(self, t: Real, order: float) -> Real:
        """(rays, 3, n): what multiplies f_k', f_k and the neighbour's f, for psi_k = rhat^order f_k(t)."""
        return _outputs(self.tapes["on_cylinder"], t, order, self.l).reshape(len(self.rays), 3, -1)

    def flattened(self, p: Real, q: Real) -> tuple[Real, Real, Real]:
        """The t and rhat in which S = rhat, and (size, n): psi_k over that of a solution in those."""
        values = _outputs(self.tapes["flattened"], p, q)
        return values[0], values[1], values[2:]

    def factors(self, powers: Integer | list[int], rhat: Real, r: Real | float = np.inf) -> Real:
        """S^power / rhat^weight, (..., powers, n) for places (..., n): with a chain's, y_m / psi_k."""
        rhat, scale = np.asarray(rhat, float), self.scale(rhat, r)
        return np.stack([scale ** int(power) / rhat**self.weight for power in powers], axis=-2)


@cache
def equations_of(domain: Domain, l: int) -> Equations:
    """Those of the domain's level gauge. Families that share one share these."""
    if domain.level.family != domain.name:
        return equations_of(domain_of(domain.level, domain.field), l)
    form = cached_symbolic("spin2.derive.system.null_form", "describe", domain.name, domain.field.name)
    from_origin, from_scri = (
        Chain(
            number,
            *(np.array(chain[name]) for name in ("components", "powers", "exponents")),
            ExpressionTape.from_json(chain["couplings"]).estimate(np.array(l))[0].astype(float),
            ExpressionTape.from_json(chain["vanishing_form"]),
        )
        for number, chain in enumerate(form["chains"])
    )
    tapes = {name: ExpressionTape.from_json(tape) for name, tape in form["tapes"].items()}
    parts = {name: form[name] for name in ("weight", "radiation", "rays")}
    return Equations(domain, l, from_origin, from_scri, tapes=tapes, **parts)
