"""Elements that suit the fields on the first slice."""

from collections.abc import Callable

import numpy as np

from spin2.arrays import Real
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise

Meshes = Callable[[float], Real]

POINTS = 16  # of an element
_SAMPLES = 1024
_COUNTS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 34, 45, 59, 60)  # of elements, that the coarsest mesh may have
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
    for count in _COUNTS:
        fit = fitted(function, np.linspace(places[0], places[-1], count + 1))
        if np.abs(fit(places) - values).max() <= allowed:
            break
    return count


def survey_places(extent: float, probes: Real) -> Real:
    """Values of r, ascending, on which two solutions are compared."""
    x = np.append(np.linspace(0, 1, _SAMPLES + 1), 0.5 ** np.arange(11, 24))
    return np.union1d(1 - extent * x, probes)


def meshes_for(fields: Callable[[Real], Real], r: Real, values: Real, tolerance: float) -> Meshes:
    """For fields with these values at the `survey_places` r. A logarithm at the cylinder is graded into.

    The meshes are a function from the factor by which the coarsest is refined to its edges in r.
    """
    extent, allowed, width = 1 - r[0], 10 * max(tolerance, 1e-12) * np.abs(values).max(), 1.0
    while width > _NARROWEST:
        last, near = fitted(fields, np.array([1 - extent * width, 1])), r >= 1 - extent * width
        if np.abs(last(r[near]) - values[..., near]).max() <= allowed:
            break
        width /= 4
    far = r <= 1 - extent * _GRADED_PART
    coarsest = max(2, fitting_count(fields, r[far], values[..., far], allowed))
    x = np.append(0, np.geomspace(_NARROWEST / 100, 1, 4096))
    share = x + (width * coarsest < 0.5) * _GRADED_PART * np.log1p(x / width)

    def edges(refinement: float) -> Real:
        count = int(np.ceil(coarsest * refinement * share[-1]))
        return 1 - extent * np.interp(np.linspace(share[-1], 0, count + 1), share, x)

    return edges
