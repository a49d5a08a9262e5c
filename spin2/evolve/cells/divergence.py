"""Where data that do not peel make a field infinite, or too steep for a polynomial. There it has no value."""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.evolve.block import Block, partners
from spin2.evolve.cells.mesh import STRIP

ROUGH = 3  # a lower order takes a mesh that closes in on future scri
_PLACES = "on future scri", "where future scri ends, at i^+ or the wall", "on past scri", "at i^-"
_DISTANCES = "1 - t", "distance from it", "1 + t", "distance from it"
_OCTAVES = 240  # below L, at most: a fourth power must not underflow
_BESIDE_FOCUS = 2.0**-16  # nearer to i^+, rounding in psi_0 grows as 1 / r
STEEP = 1.5  # no polynomial follows a lower order at the inner end of a scri
_SPARE = 1e-4  # what leaves can be so much less than what the data have at the cylinder


def orders_of(block: Block) -> Real:
    """(4, M, size): `Signal.orders` towards future scri, and along it to its inner end; and so for past scri.

    At that end arrives what came in last. A wall sends each component back as its mirror image in the
    partner's mode. The origin focuses the first into all, as a plain power that is lower by one.
    """
    smooth = np.full((len(block.modes), block.domain.field.size), np.inf)
    towards = np.array([signal.orders or row for signal, row in zip(block.signals, smooth, strict=True)])
    falloffs = np.array([[signal.past_falloff] for signal in block.signals], float)
    falloffs[(falloffs == falloffs.round()) & (falloffs > block.l)] = np.inf
    past = falloffs - block.domain.field.order + np.arange(smooth.shape[1])[::-1]
    ends = [own.min(axis=1, keepdims=True) - 1 for own in (towards, past)]
    end, start = (np.where((power < 0) | (power != power.round()), power, smooth) for power in ends)
    if not block.domain.has_origin:
        end = towards[partners(block.modes), ::-1] if block.parity.any() else smooth
    return np.array([towards, end, past, start])


def divergence_of(block: Block, extent: float) -> "Divergence":
    """Tied modes are sums and differences of the same columns, so rounding passes a pole on to both."""
    orders = orders_of(block)
    tied = np.array([-block.shared(-own) for own in orders])
    return Divergence(np.where(tied < 0, tied, orders), extent, block.domain.has_origin)


@dataclass(frozen=True)
class Divergence:
    """A component of an order below 1 has no value in the last cells; on their edge, only if it is finite."""

    orders: Real  # see `orders_of`
    extent: float
    focused: bool  # by an origin: then a positive order at the inner end makes the whole field vanish there

    @property
    def strip(self) -> float:
        """The width of the last cell before future scri. Halving towards it arrives at this."""
        return float(2 ** np.floor(np.log2(STRIP * self.extent / 2)))

    @property
    def end(self) -> float:
        """How much of future scri has no value, if its inner end is steep."""
        return _BESIDE_FOCUS if self.focused else self.strip

    def narrowest(self, tolerance: float) -> float:
        """No interval resolves such data at their singular end. But one so narrow holds little of them."""
        return min(self.strip, tolerance * self.extent / 50) * bool(self.orders.min() < ROUGH)

    def least(self, neglect: float, tolerance: float) -> float:
        """How near to the cylinder the data are followed, for each finite component to be that accurate."""
        slowest = self.orders[0].min(initial=1, where=self.orders[0] > 0)
        most = min(_OCTAVES - 60 + 4 * np.log2(tolerance / neglect), _OCTAVES)  # two crossings must differ
        return float(self.extent * max((_SPARE * neglect) ** (1 / slowest), 0.5**most))

    def undefined(self, t: Real, rhat: Real) -> Real:
        """(M, size, events), at events of the level gauge. The cylinder has values up to I^+."""
        r, orders = self.extent - rhat, self.orders[..., None]
        undefined = np.zeros((*orders.shape[1:3], len(t)), bool)
        for time, (towards, along) in ((t, orders[:2]), (-t, orders[2:])):
            near = (rhat * (1 - time) / 2 < 2 * self.strip) & ((time == 1) | (time * rhat > 0))
            at_end = (along < STEEP) & (r < 1.000001 * self.end) & ((along <= 0) | (time < 1) | (r > 0))
            undefined |= near & (at_end | (towards < 1) & ((towards <= 0) | (time < 1)))
        return undefined

    def masked(self, fields: Complex, t: Real, rhat: Real) -> Complex:
        """The fields (M, size, events), and any constraints after them, with NaN where they have no value."""
        if self.orders.min() < ROUGH:
            undefined, size = self.undefined(t, rhat), self.orders.shape[2]
            ends = self.orders[1, ..., None], self.orders[3, ..., None]
            at_end = (np.where(t > 0, *ends) < STEEP) & (np.abs(t) == 1) & (rhat >= self.extent)
            np.copyto(fields[:, :size], 0, where=at_end & self.focused)
            np.copyto(fields[:, :size], complex(np.nan, np.nan), where=undefined)
            fields[:, size:].transpose(0, 2, 1)[(undefined | at_end).any(axis=1)] = complex(np.nan, np.nan)
        return fields

    def weights(self, r: Real) -> Real | float:
        """(M, size, ...): what makes the fields finite at L - rhat = r on future scri, for their errors."""
        if self.orders.min() >= ROUGH:
            return 1.0
        weights = (r.ravel() / self.extent) ** -self.orders[1, ..., None].clip(max=0)
        weights = np.nan_to_num(self.masked(weights + 0j, np.ones(r.size), self.extent - r.ravel()).real)
        return weights.reshape(*weights.shape[:2], *r.shape)


def divergence_notes(block: Block) -> list[str]:
    """Which components have no value, and how they grow."""
    notes, names = [], np.array(block.domain.components)
    for orders, place, x in zip(orders_of(block), _PLACES, _DISTANCES, strict=True):
        for m, powers in zip(block.modes[:, 1], orders, strict=True):
            for power in np.unique(powers[powers <= 0]):
                law = f"({x})^{power:.3g}" if power else f"ln({x})"
                law += f", which also swamps m = {-m}" * bool(m and power and block.parity.any())
                which = ", ".join(names[powers == power])
                notes.append(f"{which} of m = {m}: no value {place}, but a divergence as {law}")
    return notes
