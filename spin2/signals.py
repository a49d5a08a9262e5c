"""One mode's data on past scri, as every method takes them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Real


@dataclass(frozen=True, eq=False, repr=False)
class Signal:
    """A mode's fields along past scri. Places are values of the domain's coordinate, which on a hole is v.

    Attributes:
        m: the order of the harmonic.
        fields: from n places to (components, n) values, in the gauge of the data. On a hole they are the
            radiation: the Weyl scalar, the news and the strain.
        wall: an exact solution's outgoing field at rhat_max, by the time of the horizontal gauge.
        breaks: the places where the fields may not be smooth.
        probes: places in every feature, however narrow.
        edges: ascending places, between two of which 32 nodes resolve the fields. These are no breaks.
        accuracy: finer detail of the ingoing field, relative to its peak, is noise and need not be resolved.
        error: by how much the Weyl scalar, the news and the strain may differ from what the user meant,
            each relative to its peak.
        orders: for each component, the e of its first term (1 - t)^e that is not smooth at future scri, in
            the horizontal gauge; times ln(1 - t) if e = 0, 1, 2, ... So it diverges there if e <= 0.
        falloff: the ingoing field goes as rhat^falloff at the cylinder, and the strain as v^-falloff.
        past_falloff: the strain goes as |v|^-past_falloff in the far past.
        l: the degree of the harmonic. A method asks for it only if its blocks hold several.
    """

    m: int
    fields: Callable[[Real], Complex]
    wall: Callable[[Real], Complex] | None = None
    breaks: tuple[float, ...] = ()
    probes: tuple[float, ...] = ()
    edges: tuple[float, ...] = ()
    accuracy: float = 0.0
    error: tuple[float, ...] = (0.0, 0.0, 0.0)
    orders: tuple[float, ...] = ()
    falloff: float = np.inf
    past_falloff: float = np.inf
    l: int = 0

    def __call__(self, x: ArrayLike) -> Complex:
        """The fields (components, *x.shape)."""
        values = self.fields(np.ravel(x))
        return values.reshape(len(values), *np.shape(x))

    @property
    def inner_places(self) -> Real:
        """One between each two edges, and none of them round."""
        return 0.53 * np.array(self.edges[:-1]) + 0.47 * np.array(self.edges[1:])


def merged(ascending: Iterable[ArrayLike]) -> Real:
    """Places that lie everywhere as close as those of each signal, but are no more for many like signals.

    A place's step is the power of two below the distance to its own neighbours. Of those with one step, only
    one is kept in each interval of that width.
    """
    sets = [np.unique(own) for own in ascending]
    gaps = np.concatenate([np.minimum(np.diff(x, prepend=-np.inf), np.diff(x, append=np.inf)) for x in sets])
    places, steps = np.concatenate(sets), 2 ** np.floor(np.log2(np.where(gaps < np.inf, gaps, 2.0**-900)))
    return np.unique(places[np.unique(places // steps + 1j * steps, return_index=True)[1]])
