"""Intervals of a null coordinate, and polynomials on them. Edges descend, as p does towards the future."""

import numpy as np

from spin2.arrays import Integer, Real
from spin2.numerics.basis import gauss_basis


def nodes_between(edges: Real, n: int) -> Real:
    """(intervals, n), in the precision of the edges."""
    return edges[1:, None] - np.diff(edges)[:, None] * gauss_basis(n).nodes[::-1]


def locate(edges: Real, base: Real, offset: Real | float = 0.0) -> tuple[Integer, Real]:
    """The interval of each place base - offset, and how far along it. The two parts keep its digits."""
    index = np.searchsorted(-edges[1:-1], np.asarray(offset - base, float), "right")
    start = edges[index]
    return index, np.asarray(((start - base) + offset) / (start - edges[index + 1]), float).clip(0, 1)


def interpolated(edges: Real, values: Real, base: Real, offset: Real | float = 0.0) -> Real:
    """(places, ...): the polynomials through `values` (intervals, ..., n), at the places base - offset."""
    index, along = locate(edges, base, offset)
    weights = gauss_basis(values.shape[-1]).at(along)
    flat = values.reshape(len(values), -1, values.shape[-1])
    parts = np.array_split(np.arange(len(index)), 1 + len(index) * flat[0].size // 2**20)
    rows = np.concatenate([flat[index[part]] @ weights[part, :, None] for part in parts])
    return rows.reshape(len(index), *values.shape[1:-1])


def node_parts(edges: Real, n: int) -> tuple[Real, Real]:
    """All nodes, as the `base` and `offset` of `locate`."""
    return np.repeat(edges[:-1], n), np.outer(-np.diff(edges), gauss_basis(n).nodes).ravel()


def resampled(edges: Real, values: Real, other: Real) -> Real:
    """From values (intervals, ..., n) at the nodes between `edges` to those between `other` edges."""
    n = values.shape[-1]
    rows = interpolated(edges, values, *node_parts(other, n))
    return np.ascontiguousarray(np.moveaxis(rows.reshape(-1, n, *rows.shape[1:]), 1, -1))


def middles(high: Real, low: Real) -> Real:
    """Where to split: at the roundest binary number in the middle third, so that many end up equal."""
    step = 2 ** np.floor(np.log2((high - low) / 3))
    fine, coarse = (np.round((high + low) / 2 / size) * size for size in (step, 2 * step))
    return np.where(np.abs(coarse - (high + low) / 2) <= (high - low) / 6, coarse, fine)


def joined(*edges: Real) -> Real:
    """All of these edges, descending."""
    return np.unique(np.concatenate(edges))[::-1].copy()
