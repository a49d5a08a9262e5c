"""From what the user gave, in time or along scri, to polynomials that resolve it, and to its kinks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.search import distinct
from spin2.errors import InputError
from spin2.numerics.piecewise import Pieces, Piecewise, tail
from spin2.numerics.resolve import NOISIEST, Allowance, Resolved, Sampler, resolve

_FLOORS = (0, 1e-13, 1e-11, 1e-9, 1e-7)  # of the peak: the sizes of steps in a function that are given up
_DEEP, _MANY = 12, 32  # halvings that close in on a point, and pieces that do so at once
_LOPSIDED = 2.0**20  # times wider than its neighbour: such a piece cannot see what spills over their edge
_ROUGH = 1e3  # times the error of a polynomial: what stands clear of it
_UNSEEN = 1e-14  # of the peak: a feature between the nodes that is smaller is left out
_ROUNDING = 1e-11  # of the peak: a larger tail is no rounding. In a spline it is the table's own wiggles
_SAVED = 4  # pieces, by an edge on a kink


def _too_quick(v: float) -> InputError:
    return InputError(f"the wave varies too quickly near v = {v:.6g}. Give a support, and a taper.")


@dataclass(frozen=True)
class Source:
    """Functions of one variable, and where to look at them."""

    sample: Sampler
    allowed: Allowance
    edges: Real  # to start from
    breaks: Real  # which must be edges; the outermost two are the ends
    seen: tuple[Real, Complex] | None  # ascending places, and the values that a search found there
    too_quick: Callable[[Any], InputError] = _too_quick  # the refusal, where `limit` pieces do not suffice
    limit: int = 40_000
    is_function: bool = False  # then it is known by values in doubles, which may rise in small steps
    is_rough: bool = False  # `seen` has fewer digits than `sample`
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
    if not len(kinks := found.kinks):
        return found, kinks
    again = _calm(replace(source, breaks=np.append(source.breaks, kinks)))
    if len(again.halvings) <= len(found.halvings) - _SAVED * len(kinks):
        return again, kinks
    # Beside a kink, half as many terms do nearly as well. On a narrow pulse they do far worse.
    series, piece = found.series, np.searchsorted(found.series.edges, kinks) - 1
    errors = np.array([tail(series.with_nodes(16).values), found.errors])[..., piece]
    coarse, fine = (errors / (abs(series.values).max(axis=(1, 2))[:, None] + 1e-300)).max(axis=1)
    return found, kinks[(found.halvings[piece] >= _DEEP) & (coarse < _ROUGH * fine)]


def _grading(edges: Real) -> Real:
    """More edges in each piece that is too much wider than its neighbour."""
    before, after = np.diff(edges)[:-1, None], np.diff(edges)[1:, None]
    wide, narrow = np.nan_to_num(np.maximum(before, after), posinf=0), np.minimum(before, after)
    steps = narrow * 4.0 ** np.arange(1, 32)
    added = edges[1:-1, None] + np.where(before < after, steps, -steps)
    return added[(wide > _LOPSIDED * narrow) & (steps < wide / 2)]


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
        rounding = np.minimum(100 * source.allowed(pieces, sizes, peaks), _ROUNDING * peaks)
        return np.maximum(rounding, NOISIEST * sizes * source.is_function)

    rules: Any = {"limit": len(edges) + source.limit, "precision": source.precision, "noisiest": noisiest}
    found = resolve(source.sample, edges, allowed, **rules)
    if seen := _overlooked(found.series, source):
        rounds = iter(range(source.limit))
        found = resolve(source.sample, edges, allowed, seen=seen, **rules)
    if len(found.unresolved):
        if floor < _FLOORS[-1] and most < np.inf:
            raise _Restless
        raise source.too_quick(found.unresolved[len(found.unresolved) // 2])
    return found


def _overlooked(series: Piecewise, source: Source) -> tuple[Real, Complex] | None:
    """What was seen at those places where the polynomials are off, if there are any."""
    if not source.seen:
        return None
    inside = (series.edges[0] < source.seen[0]) & (source.seen[0] < series.edges[-1])
    places, seen = (part[..., inside] for part in source.seen)
    taken = series(places)
    least = _UNSEEN * abs(series.values).max(axis=(1, 2))[:, None]
    if (off := (abs(taken - seen) > least).any(axis=0)).any() and source.is_rough:
        seen[:, off] = source.sample(places[off, None])[0][..., 0]
        off = (abs(taken - seen) > least).any(axis=0)
    return (places[off], seen[:, off]) if off.any() else None
