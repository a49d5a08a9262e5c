"""Elements and slabs that suit the data.

In a level gauge a feature at rhat = x0 on past scri moves along x (1 - t) = 2 x0. It leaves along
x (1 + t) = 2 (X - x0), where X is the wall or the origin. Its width, carried along, says how fine the mesh
must be at each x and t.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from spin2.arrays import Real
from spin2.evolve.cauchy.elements import NODES, POINTS

_CELLS = 1024
_NARROWEST = 1 / 400  # of X
_SLABS_PER_WIDTH = 1.5  # a slab has fewer nodes than an element
_END_SHARE = 0.25  # the slabs at scri must be implicit: thin ones need fewer stages
_TO_LEGENDRE = np.linalg.inv(legvander(NODES, POINTS - 1))


@dataclass(frozen=True)
class Mesh:
    r_edges: Real
    t_edges: Real

    @property
    def elements(self) -> int:
        return len(self.r_edges) - 1

    @property
    def slabs(self) -> int:
        return len(self.t_edges) - 1


def _misfits(
    function: Callable[[Real], Real], places: Real, values: Real, starts: Real, width: float
) -> Real:
    """For each place, the most by which an element from its start misses the values at the places in it."""
    starts, window = np.unique(starts, return_inverse=True)
    at_nodes = function((starts[:, None] + width * (1 + NODES) / 2).ravel()).reshape(-1, len(starts), POINTS)
    basis = legvander(2 * (places - starts[window]) / width - 1, POINTS - 1)
    fitted = np.einsum("qnp,np->qn", (at_nodes @ _TO_LEGENDRE.T)[:, window], basis)
    worst = np.zeros(len(starts))
    np.maximum.at(worst, window, np.abs(fitted - values).max(axis=0))
    return worst[window]


def feature_widths(function: Callable[[Real], Real], feature_points: Real, tolerance: float) -> Real:
    """At the centres of even cells on [0, 1], the width of an element that fits the function's rows."""
    places = np.append((np.arange(_CELLS) + 0.5) / _CELLS, feature_points)
    values = function(places).reshape(-1, len(places))
    widths, width = np.zeros(len(places)), 1.0
    while width > _NARROWEST and not widths.all():
        fits = widths == 0
        for shift in (0, 0.5):  # two tilings, so that no kink hides at an edge
            starts = np.clip((np.floor(places / width + shift) - shift) * width, 0, 1 - width)
            near = np.isin(starts, starts[widths == 0])
            misfits = _misfits(function, places[near], values[:, near], starts[near], width)
            fits[near] &= misfits <= tolerance * np.abs(values).max()
        widths[fits], width = width, width / 1.3
    return np.where(widths > 0, widths, _NARROWEST)[:_CELLS]


@dataclass(frozen=True)
class Densities:
    """Elements in each of even cells of rhat / X, and slabs in each of even cells of t."""

    extent: float
    elements: Real
    slabs: Real

    def mesh(self, count: int) -> Mesh:
        """With so many elements, and slabs in proportion."""
        slabs = max(2, int(np.ceil(self.slabs.sum() * count / self.elements.sum())))
        r_edges = 1 - self.extent * _equal_shares(self.elements, count)[::-1]
        inner = 2 * _equal_shares(self.slabs, slabs)[1:-1] - 1
        ends = (inner[[0, -1]] - [-1, 1]) * _END_SHARE + [-1, 1]
        return Mesh(r_edges, np.concatenate([[-1, ends[0]], inner, [ends[1], 1]]))


def _equal_shares(density: Real, count: int) -> Real:
    total = np.append(0, np.cumsum(density))
    return np.interp(np.linspace(0, total[-1], count + 1), total, np.linspace(0, 1, len(total)))


def densities(extent: float, l: int, ingoing: Real, outgoing: Real) -> Densities:
    """From the widths of the features that come in and that go out, each by its place on scri."""
    x = (np.arange(_CELLS) + 0.5) / _CELLS
    # Whatever the data, the fields oscillate in proportion to l, and on the scale 1 / l^2 next to scri.
    widest = 1 / (1 + l / 8 + (l - 2) / 16 / (x + 30 / l**2))
    ingoing, outgoing = (np.maximum.accumulate(x / np.minimum(w, widest)) / x for w in (ingoing, outgoing))
    slabs = _SLABS_PER_WIDTH * np.maximum(ingoing[::-1], outgoing)
    return Densities(extent, np.maximum(ingoing, outgoing) / _CELLS, slabs / _CELLS)
