"""From what the user gave, in time or along scri, to polynomials that resolve it, and to its kinks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.search import distinct
from spin2.errors import InputError
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, applied, tail
from spin2.numerics.resolve import NOISIEST, Allowance, Resolved, Sampler, resolve

_FLOORS = (0, 1e-13, 1e-11, 1e-9, 1e-7)  # of the peak: the sizes of steps in a function that are given up
_DEEP, _MANY = 12, 32  # halvings that close in on a point, and pieces that do so at once
_LOPSIDED = 2.0**20  # times wider than its neighbour: such a piece cannot see what spills over their edge
_ROUGH = 1e3  # times the error of a polynomial: what stands clear of it
_SAVED = 4  # pieces, by an edge on a kink


@dataclass(frozen=True)
class Source:
    """Functions of one variable, and where to look at them."""

    sample: Sampler
    allowed: Allowance
    edges: Real  # to start from
    breaks: Real  # which must be edges; the outermost two are the ends
    seen: tuple[Real, Complex] | None  # ascending places, and the values that a search found there
    too_quick: Callable[[Any], InputError]  # the refusal, for a place that `limit` pieces do not resolve
    limit: int
    is_function: bool = False  # then it is known by values in doubles, which may rise in small steps
    precision: type = np.longdouble  # in which `sample` takes its places


class _Restless(Exception):
    """Halving closes in on a great many places."""


def first_edges(edges: Real, breaks: Real) -> Real:
    """The breaks, and the edges between them that leave no sliver, on which derivatives would be noise."""
    edges, breaks = np.unique(edges), distinct(breaks)
    after, steps = np.searchsorted(breaks, edges).clip(1, len(breaks) - 1), np.diff(edges, prepend=-np.inf)
    room = np.min([edges - breaks[after - 1], breaks[after] - edges, steps], axis=0)
    return np.union1d(edges[room > np.gradient(edges) / 10], breaks)


def tabulated(source: Source) -> tuple[Resolved, Real]:
    """The polynomials, and the kinks that are no breaks yet. An edge is put on those if that saves pieces."""
    found = _calm(source)
    if len(graded := _grading(found.series.edges)):
        found = _calm(source := replace(source, edges=np.append(found.series.edges[:-1], graded)))
    if len(kinks := found.kinks):
        again = _calm(replace(source, breaks=np.append(source.breaks, kinks)))
        if len(again.halvings) <= len(found.halvings) - _SAVED * len(kinks):
            return again, np.union1d(kinks, _singular(again, kinks[:0], source))
    return found, _singular(found, kinks, source)


def _grading(edges: Real) -> Real:
    """More edges in each piece that is too much wider than its neighbour."""
    before, after = np.diff(edges)[:-1, None], np.diff(edges)[1:, None]
    wide, narrow = np.nan_to_num(np.maximum(before, after), posinf=0), np.minimum(before, after)
    steps = narrow * 4.0 ** np.arange(1, 32)
    return (edges[1:-1, None] + np.where(before < after, steps, -steps))[
        (wide > _LOPSIDED * narrow) & (steps < wide / 2)
    ]


def _singular(found: Resolved, closed_in: Real, source: Source) -> Real:
    """The edges at which the polynomials jump, and those places that halving closed in on which are kinks.

    Beside a kink, half as many terms do nearly as well. On a narrow pulse they do far worse.
    """
    series, peaks = found.series, abs(found.series.values).max(axis=(1, 2))[:, None] + 1e-300
    piece, limits = np.searchsorted(series.edges, closed_in) - 1, series.limits()
    fine = (found.errors / peaks).max(axis=0)
    coarse = (tail(applied(series.basis.at(gauss_basis(16).nodes), series.values[:, piece])) / peaks).max(
        axis=0
    )
    steps = (abs(limits[:, 1:, 0] - limits[:, :-1, 1]) / peaks).max(axis=0)
    jumps = series.edges[1:-1][steps > NOISIEST + _ROUGH * (fine[1:] + fine[:-1])]
    kinks = closed_in[(found.halvings[piece] >= _DEEP) & (coarse < _ROUGH * fine[piece])]
    return np.union1d(kinks, np.setdiff1d(jumps, source.breaks))


def _calm(source: Source) -> Resolved:
    """With the least floor of noise that hides a function's steps: in doubles, 1 + tanh rises by many."""
    for floor in _FLOORS if source.is_function else ():
        with suppress(_Restless):
            found = _resolved(source, floor, _MANY)
            return replace(found, noise=max(found.noise, floor))
    return _resolved(source, 0, np.inf)


def _resolved(source: Source, floor: float, most: float) -> Resolved:
    edges, rounds = first_edges(source.edges, source.breaks), iter(range(source.limit))

    def allowed(pieces: Pieces, sizes: Real, peaks: Real) -> Real:
        if next(rounds) > _DEEP and len(pieces) > most:
            raise _Restless
        return np.maximum(source.allowed(pieces, sizes, peaks), floor * peaks)

    def noisiest(pieces: Pieces, sizes: Real, peaks: Real) -> Real:
        """Not a share of the peak, or the tails of a fast wave would pass for noise."""
        return np.maximum(100 * source.allowed(pieces, sizes, peaks), NOISIEST * sizes * source.is_function)

    rules: dict[str, Any] = {
        "seen": source.seen,
        "limit": len(edges) + source.limit,
        "precision": source.precision,
    }
    found = resolve(source.sample, edges, allowed, noisiest=noisiest, **rules)
    if len(found.unresolved):
        if floor < _FLOORS[-1] and most < np.inf:
            raise _Restless
        raise source.too_quick(found.unresolved[len(found.unresolved) // 2])
    return found
