"""From the fields along a scri to its `Radiation`: piecewise polynomials in physical time, with their error.

Along scri the field equations make each component the time derivative of its neighbour. So every quantity is
read off a component of its own, and no constant of integration has to be guessed.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spin2.arrays import Complex, Integer, Real
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.block import Block
from spin2.formula.arithmetic import WIDE
from spin2.numerics.piecewise import Pieces, tail
from spin2.numerics.resolve import resolve
from spin2.records import Radiation, Scri
from spin2.signals import Signal, merged

Fields = Callable[[Real], Complex]  # from r, in long doubles, to (M, components, n) in the gauge of the data
Quantities = Callable[[Real], tuple[Complex, Real]]  # and to the radiation (M, Q, n), with its errors

NODES = 32
FEWEST_POINTS = 12  # every other point must still carry a spline of degree 5
_CELLS = 12  # of a grid, in one piece
_ROUNDING = 1e-14  # of a quantity's peak
_NARROWEST, _HALVINGS = 1e-7, 2000  # beyond these, in r and in number, no piece is halved
_SLIVER = 1e-11  # doubles cannot tell the nodes of a shorter piece apart
_MARGIN = 2.0  # an estimate over the difference of two runs
_GAIN = 10.0  # of the data's noise, with each integration
_UNFELT = 1e3  # a quantity is held so many times closer than the data are known
_MOST_SHARED = 1e-6  # a larger jump, relative to the peak, is a fault of its own place


def _physical(domain: Domain, l: int, side: int, r: Real, psi: Complex) -> Complex:
    """(M, quantities, n), from the fields (M, components, n) in the gauge of the data."""
    factors = domain.radiation_factors(r, l, side).astype(float)
    with np.errstate(invalid="ignore"):  # singular data are infinite at an end
        return psi[:, ::-side][:, : len(factors)] * factors


def _along(
    domain: Domain, side: int, m: ArrayLike, radiation: Quantities, edges: Real, nodes: int, noise: Any = 0.0
) -> Radiation:
    """Resolve the quantities in r, down to the share `noise` of their peaks, and then hold them in time."""
    edges = np.asarray(edges, WIDE)
    even = np.linspace(edges[0], edges[-1], 9)  # on a short piece the time's variable is nearly linear in r
    edges = np.union1d(edges, even[np.abs(even[:, None] - edges).min(axis=1) > np.ptp(edges) / 32])
    inner = edges[1:-1][(np.diff(edges)[:-1] > _SLIVER) & (edges[-1] - edges[1:-1] > _SLIVER)]
    limits = radiation(edges[[0, -1]])[0]
    bounded = np.isfinite(limits).all(axis=-1, keepdims=True)

    def sample(r: Real) -> tuple[Complex, Real]:
        values, errors = radiation(r.ravel())
        return values.reshape(shape := (*values.shape[:2], *r.shape)), errors.reshape(shape)

    found = resolve(
        sample,
        np.r_[edges[0], inner, edges[-1]],
        lambda _, sizes, peaks: np.maximum(_ROUNDING, noise) * np.where(bounded, peaks, sizes),
        limit=len(edges) + _HALVINGS * bool(np.any(noise < 1)),
        nodes=nodes,
        narrowest=_NARROWEST,
    )
    # The nodes in r lie close to those in time, so time need not be inverted.
    series, basis, onward = found.series, found.series.basis, np.s_[::-side]
    places = series.edges[onward], series.pieces.middles[onward]
    ends, middles = (domain.scri_time(r, side).astype(float) for r in places)
    pieces = Pieces.between(ends.astype(WIDE), middles.astype(WIDE))
    taken = pieces.along(np.s_[:, None], domain.scri_time(series.nodes[onward], side)).astype(float)
    shift = np.linalg.inv(basis.at(taken).reshape(-1, nodes, nodes))
    values = np.einsum("eij,mqej->mqei", shift, series.values[:, :, onward], optimize=True)
    errors = (found.bounds + found.errors)[..., onward] + np.sqrt(2 * nodes) * tail(values)
    record = Radiation(np.array(m), ends, middles, values, errors, limits=limits[..., onward])
    return replace(record, errors=errors + _ROUNDING * record.peaks[..., None])


def of_data(domain: Domain, l: int, signals: Sequence[Signal], extent: float) -> Radiation:
    """What comes in, between the cylinder and rhat = extent."""

    def radiation(r: Real) -> tuple[Complex, Real]:
        psi = np.array([one.fields(domain.coordinate_at(1 - r)) for one in signals])
        return (values := _physical(domain, l, -1, r, psi)), np.zeros(values.shape)

    places = np.concatenate([merged(one.edges for one in signals), *(one.breaks for one in signals)])
    edges = 1 - np.r_[0, extent, domain.rhat_at(places.astype(WIDE)).clip(0, extent)]
    noise = np.array([np.minimum(one.accuracy, np.divide(one.error, _UNFELT)) for one in signals])[..., None]
    return _along(domain, -1, [one.m for one in signals], radiation, np.unique(edges), NODES, noise)


def of_solution(block: Block, edges: Real, nodes: int, fields: Fields, check: Fields) -> Radiation:
    """What goes out. Between two ascending edges in r, so many nodes determine the fields.

    `check` gives those of the run whose difference is the estimate.
    """
    domain, l = block.domain, block.l

    def radiation(r: Real) -> tuple[Complex, Real]:
        psi = fields(r)
        values, error = (_physical(domain, l, 1, r, part) for part in (psi, psi - check(r)))
        return values, _MARGIN * np.abs(error)

    # The factors to physical quantities take a few nodes more.
    record = _along(domain, 1, block.modes[:, 1], radiation, edges, max(NODES, nodes + 8))
    # Both runs sample the data's noise, and may then agree by chance.
    noise = np.outer([one.accuracy for one in block.signals], _GAIN ** np.arange(domain.field.order + 1))
    unseen = noise + _shared_error(record) + _ROUNDING * l**3
    return replace(record, errors=record.errors + (unseen * record.peaks)[..., None])


def _shared_error(record: Radiation) -> Real:
    """(M, 1), relative: what is the same in both runs, as the data's rounding is, which grows with l.

    Their difference cannot show it. But it makes the integrated quantities jump between pieces, as no
    solution does, and by more than their estimates explain.
    """
    limits, errors = record.series[:, 1:].limits(), record.errors[:, 1:]
    jumps = np.abs(limits[..., 1:, 0] - limits[..., :-1, 1])
    explained = (errors[..., 1:] + errors[..., :-1]) / (2 * _MARGIN)
    excess = (jumps - explained) / (record.peaks[:, 1:, None] + 1e-300)
    return _MARGIN * excess.max(axis=(1, 2), where=excess < _MOST_SHARED, initial=0)[:, None]


def of_samples(
    domain: Domain, modes: Integer, scri: Scri, side: int, error: Real | None, check: Scri | None = None
) -> Radiation:
    """Of the modes of one l, from a spline through their values on a grid. It needs no compiled kernel.

    The estimate is the difference to `check`, a run on another grid. Without one it follows from `error`
    (M, components), which is relative to each mode's largest value, and without that it is NaN.
    """
    r, l = scri.r, modes[0, 0]
    if len(r) <= FEWEST_POINTS:
        raise InputError(f"a waveform needs {FEWEST_POINTS} points on scri, and this result has {len(r) - 1}")
    values, to_data = on_grid(domain, l, scri, side)
    for point in np.flatnonzero(~np.isfinite(values[..., 1:-1]).all(axis=(0, 1)))[:1]:
        raise InputError(f"the fields on scri are not finite at time {scri.time[point + 1]:.6g}")
    fine, bound = _spline(r, values), np.zeros(scri.psi.shape[:2])
    if check is not None:
        other, weight = _spline(check.r, on_grid(domain, l, check, side)[0]), 1.0
    else:
        halved = np.unique([*range(0, len(r), 2), len(r) - 1])
        other, weight = _spline(r[halved], values[..., halved]), 1 / 8  # order 6 would allow 1/64
        largest = np.abs(scri.psi).max(axis=(1, 2), where=np.isfinite(scri.psi), initial=0)
        bound += np.nan if error is None else error * largest[:, None]

    def radiation(places: Real) -> tuple[Complex, Real]:
        x = places.astype(float)
        of_run = np.abs(_physical(domain, l, side, places, bound[..., None] * np.interp(x, r, to_data)))
        return fine(x), of_run + weight * np.abs(fine(x) - other(x))

    edges = r[np.linspace(0, len(r) - 1, -(-len(r) // _CELLS) + 1).round().astype(int)]
    record = _along(domain, side, modes[:, 1], radiation, edges, NODES, noise=1.0)  # so no piece is halved
    return replace(record, limits=values[..., [0, -1]][..., ::-side])


def on_grid(domain: Domain, l: int, scri: Scri, side: int) -> tuple[Complex, Real]:
    """(M, quantities, n), and the factor from the run's gauge to that of the data: at the ends, its limit."""
    inner = scri.to_physical[1:-1] / domain.radiation_factors(scri.r[1:-1], l, side)[0].astype(float)
    to_data = _spline(scri.r[1:-1], inner)(scri.r)
    with np.errstate(invalid="ignore"):
        return _physical(domain, l, side, scri.r, scri.psi * to_data), to_data


def _spline(r: Real, values: Complex) -> Callable[[Real], Complex]:
    """Of degree 5. A singular end takes its neighbour's value."""
    from scipy.interpolate import make_interp_spline

    filled = np.where(np.isfinite(values), values, values[..., [1, *range(1, len(r) - 1), -2]])
    return make_interp_spline(r, filled, 5, axis=-1, check_finite=False)
