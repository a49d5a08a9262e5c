"""Halve pieces until a polynomial on each resolves a function, or only its noise is left.

Three rules decide on a piece.

- It is resolved if the tail of its series is within what is allowed.
- It is noisy, and is kept, if the last halving gained little on either half. What is smooth gains a great
  deal from halving, and a kink or a pulse lies in one half only.
- Either way it must be faithful: its polynomial agrees with the function beside both edges, where a jump
  could hide from the nodes, and at every place where the function has been seen.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spin2.arrays import Complex, Integer, Real
from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Pieces, Piecewise, applied, basis_of, interpolated, tail

# From places (pieces, k) to values (..., pieces, k), and bounds on their errors that broadcast against those.
Sampler = Callable[[Real], tuple[Complex, Real | float]]
# From pieces, the functions' sizes on them (..., pieces) and their peaks so far (..., 1), to absolute errors.
Allowance = Callable[[Pieces, Real, Real], Real]

NOISIEST = 1e-5  # of a function's peak: a larger tail is a feature, however little halving gains on it
_GAIN = 3  # halving that gains less has met noise
_FAITHFUL = 30  # at a single place, a polynomial may be off by so many times its tail
_BESIDE = np.array([2.0**-24, 1 - 2.0**-24])  # the s beside each edge
_NARROWEST = 2.0**-48  # of its distance from 0: in doubles, such a piece has no room for nodes
_SHIFTS = 1.4e-17, 1e-12, 1e-9  # of a piece: beyond each, moving values to its nodes takes one more round
_DEEPEST = 64  # halvings


@dataclass(frozen=True)
class Resolved:
    """What `resolve` finds."""

    series: Piecewise
    errors: Real  # (..., pieces), absolute: each tail, or what was missed where the function was seen
    bounds: Real  # (..., pieces): the largest of those that came with the samples
    noise: float  # relative to its function's peak, the largest error that halving did not reduce
    halvings: Integer  # (pieces): how often each was halved
    unresolved: Real  # the middles of the pieces that were still due when the limit was reached

    @property
    def kinks(self) -> Real:
        """The places that halving closed in on: pieces far deeper than some nearby on each side."""
        around = sliding_window_view(np.pad(self.halvings, 8, mode="edge"), 17)
        sides = np.maximum(around[:, :8].min(axis=1), around[:, 9:].min(axis=1))
        return self.series.pieces.middles[(around.argmax(axis=1) == 8) & (self.halvings >= sides + 4)]


def resolve(
    sample: Sampler,
    edges: Real | Pieces,
    allowed: float | Allowance,
    *,
    seen: tuple[Real, Complex] | None = None,
    limit: int = 40_000,
    nodes: int = 32,
    narrowest: float = 0.0,
    noisiest: float | Allowance = NOISIEST,
    precision: type = np.longdouble,
    where: Callable[[Pieces], Real] = lambda pieces: pieces.middles,
) -> Resolved:
    """Some functions as one `Piecewise`.

    Args:
        sample: the functions. It is called once a round, for all pieces that are due.
        edges: ascending, or the pieces between them. Every break must be one.
        allowed: the error on a piece; a number is relative to each function's peak.
        seen: ascending places (N), and the values there (..., N). NaN stands for a value that is not known.
        limit: the most pieces.
        nodes: on each.
        narrowest: no piece is halved that is as narrow as this.
        noisiest: the largest tail that may be noise, in the same way. A faint, fast wave looks like it.
        precision: in which `sample` takes its places.
        where: gives the place at which each piece is split.
    """
    pieces = edges if isinstance(edges, Pieces) else Pieces.between(edges)
    done: list[tuple[Real, ...]] = []
    peaks, before, noise, count = np.zeros(1), np.array(np.inf), 0.0, len(pieces)
    while True:
        values, beside, bounds = _sampled(sample, pieces, nodes, precision)
        sizes, tails = np.abs(values).max(axis=-1), tail(values)
        peaks = np.maximum(peaks, sizes.max(axis=-1, keepdims=True))
        within = bounds + (allowed(pieces, sizes, peaks) if callable(allowed) else allowed * peaks)
        loudest = noisiest(pieces, sizes, peaks) if callable(noisiest) else noisiest * peaks
        stalled = (tails > before / _GAIN) & (tails < loudest)
        noisy = stalled.reshape(*sizes.shape[:-1], -1, 2).all(axis=-1).repeat(2, axis=-1) if done else stalled
        missed = beside if seen is None else np.fmax(beside, _missed(pieces, values, *seen))
        fine = ((tails <= within) | noisy) & (missed <= _FAITHFUL * np.maximum(tails, within))
        due = ~fine.reshape(-1, len(pieces)).all(axis=0) & (len(done) < _DEEPEST)
        halves = np.minimum(pieces.ends - pieces.middles, pieces.middles - pieces.starts)
        due &= halves > np.maximum(narrowest / 2, _NARROWEST * np.abs(pieces.middles))
        count += int(due.sum())
        kept = ~due | (count > limit)
        left = (tails * (noisy & (tails > within)) / np.where(peaks > 0, peaks, 1))[..., kept]
        noise, errors = max(noise, float(left.max(initial=0))), np.maximum(tails, missed)[..., kept]
        own, depths, values = pieces[kept], np.full(kept.sum(), len(done)), values[..., kept, :]
        done.append((own.starts, own.middles, own.ends, errors, bounds[..., kept], depths, values))
        if kept.all():
            return _joined(done, noise, pieces.middles[due])
        pieces, before = pieces[due].split(where(pieces[due])), tails[..., due].repeat(2, axis=-1)


def _sampled(sample: Sampler, pieces: Pieces, n: int, precision: type) -> tuple[Complex, Real, Real]:
    """The values at the nodes, by how much their polynomials miss beside the edges, and their bounds.

    The places are rounded to the `precision`, which far from 0 is a visible part of a piece. So the values
    are moved back to the nodes, by Taylor's formula.
    """
    s = np.append(gauss_basis(n, np.longdouble).nodes, _BESIDE)
    places: Real = pieces.places(s).astype(precision)
    found, bounds = sample(places)
    taken = found[..., :n]
    basis = basis_of(taken)
    shifts = (pieces.along(np.s_[:, None], places.astype(np.longdouble)) - s).astype(float)
    rounding = np.abs(shifts).max(axis=1, keepdims=True)
    shifts, values, derivative = shifts * (rounding < 1 / n**2), taken, gauss_basis(n).derivative
    for _ in range(np.searchsorted(_SHIFTS, rounding.max())):
        slope = applied(derivative, values.astype(complex if np.iscomplexobj(values) else float))
        values = taken - shifts[:, :n] * (slope + shifts[:, :n] / 2 * applied(derivative, slope))
    beside = basis.at((_BESIDE + shifts[:, n:]).astype(basis.nodes.dtype)).reshape(len(pieces), 2, n)
    ends = (values[..., None, :] * beside).sum(axis=-1)
    bounds = np.broadcast_to(bounds, found.shape)[..., :n].max(axis=-1)
    return values, np.abs(ends - found[..., n:]).max(axis=-1), bounds


def _missed(pieces: Pieces, values: Complex, places: Real, seen: Complex) -> Real:
    """(..., pieces): the most by which each polynomial is off the values that were seen inside its piece."""
    first, last = np.searchsorted(places, pieces.starts, "right"), np.searchsorted(places, pieces.ends)
    counts = np.maximum(last - first, 0)
    piece, starts = np.repeat(np.arange(len(pieces)), counts), np.cumsum(counts) - counts
    inside = np.arange(len(piece)) + (first - starts)[piece]
    off = np.abs(interpolated(values, piece, pieces.along(piece, places[inside])) - seen[..., inside])
    missed = np.zeros(values.shape[:-1])
    missed[..., counts > 0] = np.fmax.reduceat(off, starts[counts > 0], axis=-1)
    return missed


def _joined(done: list[tuple[Real, ...]], noise: float, unresolved: Real) -> Resolved:
    *flat, nodal = zip(*done, strict=True)
    starts, middles, ends, errors, bounds, halvings = (np.concatenate(part, axis=-1) for part in flat)
    order = np.argsort(middles)
    values = np.concatenate(nodal, -2)[..., order, :]
    series = Piecewise(np.append(starts[order], ends.max()), values, middles[order])
    return Resolved(series, errors[..., order], bounds[..., order], noise, halvings[order], unresolved)
