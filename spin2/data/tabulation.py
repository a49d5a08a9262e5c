"""From what the user gave, in time or along scri, to polynomials that resolve it, and to its kinks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.search import distinct
from spin2.errors import InputError
from spin2.numerics.piecewise import Pieces
from spin2.numerics.resolve import NOISIEST, Allowance, Resolved, Sampler, resolve

_FLOORS = (0, 1e-13, 1e-11, 1e-9, 1e-7)  # of the peak: the sizes of steps in a function that are given up
_DEEP, _MANY = 12, 32  # halvings that close in on a point, and pieces that do so at once
_LOPSIDED = 2.0**20  # times wider than its neighbour: such a piece cannot see what spills over their edge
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
    """The polynomials, and the kinks: the places that halving closed in on, or where an edge saves pieces."""
    found = _calm(source)
    edges = found.series.edges[np.isfinite(found.series.edges)]
    before, after = np.diff(edges)[:-1], np.diff(edges)[1:]
    if (lopsided := np.maximum(before / after, after / before) > _LOPSIDED).any():
        steps = np.where(before < after, before, -after)[lopsided, None] * 4.0 ** np.arange(1, 32)
        steps[abs(steps) > np.maximum(before, after)[lopsided, None] / 2] = 0
        found = _calm(source := replace(source, edges=np.append(edges, edges[1:-1][lopsided, None] + steps)))
    if not len(kinks := found.kinks):
        return found, kinks
    again = _calm(replace(source, breaks=np.append(source.breaks, kinks)))
    if len(again.halvings) <= len(found.halvings) - _SAVED * len(kinks):
        return again, kinks
    # Beside a kink, half as many terms do nearly as well. On a narrow pulse they do far worse.
    piece, peaks = np.searchsorted(found.series.edges, kinks) - 1, abs(found.series.values).max(axis=(1, 2))
    coarse, fine = (
        (errors[:, piece].T / (peaks + 1e-300)).max(axis=1)
        for errors in (found.series.with_nodes(16).tail(), found.errors)
    )
    return found, kinks[(found.halvings[piece] >= _DEEP) & (coarse < 1e3 * fine)]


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
