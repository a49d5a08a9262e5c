"""Where data that do not peel make a field infinite. There it has no value, and no error."""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import Block, partners
from spin2.evolve.cells.mesh import SCRI_END, STRIP

_LOGARITHM = 1e-9  # stands for its power
_PLACES = ("on future scri", "1 - t"), ("at the inner end of future scri", "distance from it")


def growth_of(block: Block) -> Real:
    """(2, M, size): the power by which each component grows towards future scri, and along it to its end.

    At that end arrives what came in last. A wall sends each component back as its mirror image in the
    partner's mode, and the origin focuses the first into all.
    """
    smooth = (np.inf,) * block.domain.field.size
    orders = np.array([signal.orders or smooth for signal in block.signals])
    towards = np.where(orders > 0, 0, _LOGARITHM - orders)
    if block.domain.has_origin:
        return np.array([towards, np.maximum(1 - orders[:, :1], 0) + 0 * towards])
    return np.array([towards, towards[partners(block.modes), ::-1] * block.parity.any()])


def divergence_of(block: Block, extent: float) -> "Divergence":
    """Tied modes are sums and differences of the same columns, so rounding passes a power on to both."""
    growth = growth_of(block)
    tied = np.array([block.shared(powers * (powers > _LOGARITHM)) for powers in growth])
    return Divergence(np.maximum(growth, tied), extent)


@dataclass(frozen=True)
class Divergence:
    """A field has no value either in the last cells before it is infinite: no polynomial follows it there."""

    growth: Real  # see `growth_of`
    extent: float

    def undefined(self, t: Real, rhat: Real) -> Real:
        """(M, size, events), at events of the level gauge. The cylinder has values up to I^+."""
        at_scri = (rhat * (1 - t) / 2 < STRIP * self.extent) & ((t == 1) | (t * rhat > 0))
        at_end = at_scri & (self.extent - rhat < 2 * SCRI_END * self.extent)
        return (self.growth[0, ..., None] > 0) & at_scri | (self.growth[1, ..., None] > 0) & at_end

    def masked(self, fields: Complex, t: Real, rhat: Real) -> Complex:
        """The fields (M, size, events), and any constraints after them, with NaN where they have no value."""
        if self.growth.any():
            undefined, size = self.undefined(t, rhat), self.growth.shape[2]
            np.copyto(fields[:, :size], complex(np.nan, np.nan), where=undefined)
            np.copyto(fields[:, size:], complex(np.nan, np.nan), where=undefined.any(axis=1, keepdims=True))
        return fields

    def weights(self, r: Real) -> Real | float:
        """(M, size, ...): what makes the fields finite at L - rhat = r on future scri, for their errors."""
        if not self.growth.any():
            return 1.0
        weights = (r.ravel() / self.extent) ** self.growth[1, ..., None]
        weights[self.undefined(np.ones(r.size), self.extent - r.ravel())] = 0
        return weights.reshape(*weights.shape[:2], *r.shape)


def divergence_notes(block: Block) -> list[str]:
    """Which components have no value, and how they grow."""
    notes, names = [], np.array(block.domain.components)
    for growth, (place, x) in zip(growth_of(block), _PLACES, strict=True):
        for m, powers in zip(block.modes[:, 1], growth, strict=True):
            for power in np.unique(powers[powers > 0])[::-1]:
                law = f"ln({x})" if power == _LOGARITHM else f"({x})^-{power:.3g}"
                law += f", which also swamps m = {-m}" * bool(m and power > _LOGARITHM and block.parity.any())
                which = ", ".join(names[powers == power])
                notes.append(f"{which} of m = {m}: no value {place}, but a divergence as {law}")
    return notes
