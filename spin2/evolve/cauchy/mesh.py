"""Elements that suit the fields on the first slice."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spin2.arrays import Real
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

POINTS = 16  # of an element
_SAMPLES = 1024
_MOST_TO_START = 60  # elements of the coarsest mesh
_GRADED_PART = 0.05  # of the slice: next to a rough cylinder, elements shrink in proportion to rhat
_NARROWEST = 1e-7  # of the slice: r would round the nodes of a narrower element


def nodes_between(edges: Real) -> Real:
    """(elements, POINTS)."""
    return Pieces.between(edges).places(gauss_basis(POINTS).nodes)


def fitted(function: Callable[[Real], Real], edges: Real) -> Piecewise:
    """The polynomials through a function's values at the elements' nodes."""
    values = function(nodes_between(edges).ravel())
    return Piecewise(edges, values.reshape(*values.shape[:-1], -1, POINTS))


def fitting_count(function: Callable[[Real], Real], places: Real, values: Real, allowed: float) -> int:
    """How many equal elements, from the first place to the last, fit the function's values at the places."""
    count = 1
    while count < _MOST_TO_START:
        if (
            np.abs(fitted(function, np.linspace(places[0], places[-1], count + 1))(places) - values).max()
            <= allowed
        ):
            break
        count = min(int(np.ceil(1.3 * count)), _MOST_TO_START)
    return count


@dataclass(frozen=True)
class Meshes:
    """A family of meshes, from the inner end to the cylinder."""

    extent: float  # rhat at the inner end
    coarsest: int  # elements, before any grading
    rough_within: float  # the fraction of the slice next to the cylinder that one element can fit

    def edges(self, refinement: float) -> Real:
        """Values of r, with elements so many times narrower than the coarsest."""
        x = np.append(0, np.geomspace(_NARROWEST / 100, 1, 4096))
        graded = self.rough_within * self.coarsest < 0.5
        share = x + graded * _GRADED_PART * np.log1p(x / self.rough_within)
        count = int(np.ceil(self.coarsest * refinement * share[-1]))
        return 1 - self.extent * np.interp(np.linspace(share[-1], 0, count + 1), share, x)


def survey_places(extent: float, probes: Real) -> Real:
    """Values of r, ascending, on which two solutions are compared."""
    x = np.append(np.linspace(0, 1, _SAMPLES + 1), 0.5 ** np.arange(11, 24))
    return np.union1d(1 - extent * x, probes)


def meshes_for(fields: Callable[[Real], Real], r: Real, values: Real, tolerance: float) -> Meshes:
    """For fields with these values at the `survey_places` r. A logarithm at the cylinder is graded into."""
    extent, allowed, width = 1 - r[0], 10 * max(tolerance, 1e-12) * np.abs(values).max(), 1.0
    while width > _NARROWEST:
        last, near = fitted(fields, np.array([1 - extent * width, 1])), r >= 1 - extent * width
        if np.abs(last(r[near]) - values[..., near]).max() <= allowed:
            break
        width /= 4
    far = r <= 1 - extent * _GRADED_PART
    return Meshes(extent, max(2, fitting_count(fields, r[far], values[..., far], allowed)), width)
