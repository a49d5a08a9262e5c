"""Cells in time, halved until a Chebyshev series resolves a wave on each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.waveforms.ingoing.series import DERIVATIVE, NODES, TERMS, TO_TERMS, nodes_between, polynomials

# From times (cells, n) to values (rows, cells, n), and their errors.
Sampler = Callable[[Real], tuple[Complex, Real]]

MAX_CELLS = 40_000
_WORST_NOISE = 1e-5  # of the peak
_NARROWEST = 2.0**-49  # of |v|
_INSIDE = 2.0**-24  # of a cell's width
_BESIDE_EDGES = polynomials(np.array([2 * _INSIDE - 1, 1 - 2 * _INSIDE])).T
_SLOPE = TO_TERMS @ DERIVATIVE @ polynomials(NODES).T  # from values at the nodes to their derivatives
_LARGEST_SHIFT = 1e-3  # of a node, in half widths of its cell, that can be made up for
_UNSEEN = 1e-12  # of the peak: a feature between the nodes that is smaller is left out


class Restless(Exception):
    """The values have too many small jumps for this tolerance."""


@dataclass(frozen=True)
class TimeMesh:
    """A wave's Chebyshev series, cell by cell."""

    edges: Real  # (cells + 1)
    terms: Complex  # (rows, cells, TERMS)
    noise: float  # relative to the peak: what halving did not reduce

    def narrowest(self) -> Real:
        """The middles of the cells that halving closed in on, as it does on a kink."""
        widths = np.pad(np.diff(self.edges), 8, mode="edge")
        around = np.lib.stride_tricks.sliding_window_view(widths, 17)
        sides = np.minimum(around[:, :8].max(axis=1), around[:, 9:].max(axis=1))
        chosen = (around.argmin(axis=1) == 8) & (widths[8:-8] < sides / 15)
        return (self.edges[:-1] + widths[8:-8] / 2)[chosen]


def resolve(
    sample: Sampler,
    edges: Real,
    tolerance: float,
    weight: Callable[[Real], Real] = np.ones_like,
    seen: tuple[Real, Complex] | None = None,
    impatient: bool = False,
    precision: type = WIDE,
) -> TimeMesh:
    """Each row to `tolerance` of its peak over `weight`, or of its size in the cell if that is larger.

    `seen` are times, ascending, and the last row's values then: the series must agree with those too.
    If it is `impatient`, it raises `Restless` where halving closes in on a great many places.
    `sample` takes its times in this `precision`.
    """
    low, high = edges[:-1], edges[1:]
    done: list[tuple[Real, Complex]] = []
    before, noise, shortest = None, 0.0, 1e-13 * np.diff(edges).min()
    peaks = np.zeros((1, 1))
    while len(low):
        if len(low) + sum(len(cells) for cells, _ in done) > MAX_CELLS:
            raise InputError(
                f"the wave varies too quickly to be resolved near v = {np.median(low):.6g}. Give a support, "
                "and a taper."
            )
        if impatient and len(done) >= 14 and len(low) > 32:
            raise Restless
        times: Real = nodes_between(low, high).astype(precision)
        values, bounds = sample(times)
        values = _at_the_nodes(values, 2 * (times - low[:, None].astype(WIDE)) / (high - low)[:, None] - 1)
        terms, sizes = values @ TO_TERMS, abs(values).max(axis=2)
        peaks = np.maximum(peaks, sizes.max(axis=1, keepdims=True))
        errors = abs(terms[..., -4:]).max(axis=2)
        allowed = tolerance * np.maximum(sizes, peaks / weight((low + high) / 2)) + bounds.max(axis=2)
        resolved = errors <= allowed
        if before is not None:  # halving gains nothing on noise, in either half
            stalled = (errors > before / 3).reshape(len(errors), -1, 2).all(axis=2).repeat(2, axis=1)
            resolved |= stalled & (errors < np.maximum(_WORST_NOISE * sizes, 10 * tolerance * peaks))
        kept = resolved.all(axis=0)
        if kept.any():  # a kink or a pulse may hide from the nodes
            cells, limits = (
                (low[kept], high[kept], terms[-1, kept]),
                30 * np.maximum(errors, allowed)[-1, kept],
            )
            agrees = _agrees_at_edges(sample, *cells, limits)
            kept[kept] = agrees & (
                seen is None or _agrees(sample, seen, *cells, limits + _UNSEEN * peaks[-1])
            )
        noise = max(noise, float((errors[:, kept] / np.where(peaks, peaks, 1)).max(initial=0)))
        kept |= high - low < np.maximum(_NARROWEST * abs(low), shortest)
        done.append((low[kept], terms[:, kept]))
        low, high, before = low[~kept], high[~kept], errors[:, ~kept].repeat(2, axis=1)
        middle = (low + high) / 2
        low, high = np.stack([low, middle], 1).ravel(), np.stack([middle, high], 1).ravel()
    order = np.argsort(low := np.concatenate([cells for cells, _ in done]))
    terms = np.concatenate([terms for _, terms in done], axis=1)[:, order]
    return TimeMesh(np.append(low[order], edges[-1]), terms, noise)


def _at_the_nodes(values: Complex, x: Real) -> Complex:
    """From values at x (cells, TERMS), to which the nodes were rounded. A late wave would feel that."""
    shifts = (x - NODES).astype(float)
    small = abs(shifts).max(axis=1, keepdims=True) < _LARGEST_SHIFT
    moved = values
    for _ in range(3):
        slope = moved @ _SLOPE
        moved = values - small * shifts * (slope + shifts / 2 * (slope @ _SLOPE))
    return moved


def _agrees_at_edges(sample: Sampler, low: Real, high: Real, terms: Complex, limits: Real) -> Real:
    ends = np.array([low, high], WIDE).T
    values = sample(ends + (high - low)[:, None] * [_INSIDE, -_INSIDE])[0][-1]
    rounding = 1e-15 * abs(low) / (high - low) * (abs(terms) @ np.arange(TERMS))  # of a function's argument
    return abs(values - terms @ _BESIDE_EDGES).max(axis=1) <= limits + rounding


def members(places: Real, low: Real, high: Real) -> tuple[Real, Real]:
    """For each of the ascending places that lies well inside a cell: the index of that cell, and its own."""
    margin = (high - low) / TERMS**2
    first, last = np.searchsorted(places, [low + margin, high - margin])
    cell = np.repeat(np.arange(len(low)), last - first)
    return cell, np.arange(len(cell)) + (last - np.cumsum(last - first))[cell]


def _agrees(
    sample: Sampler, seen: tuple[Real, Complex], low: Real, high: Real, terms: Complex, limits: Real
) -> Real:
    times, values = seen
    cell, chosen = members(times, low, high)
    x = 2 * (times[chosen] - low[cell]) / (high - low)[cell] - 1
    expected = np.einsum("nj,nj->n", terms[cell], polynomials(x))
    if (off := abs(expected - values[chosen]) > limits[cell]).any():  # a search may have had fewer digits
        again = sample(times[chosen][off, None])[0][-1, :, 0]
        off[off] = abs(expected[off] - again) > limits[cell][off]
    return np.bincount(cell[off], minlength=len(low)) == 0
