"""From the fields along a scri to its `Radiation`: piecewise polynomials in physical time, with their error.

Along scri the Bianchi identity makes each Psi_k the time derivative of its neighbour. So the news and the
strain are read off the next two components, and no constant of integration has to be guessed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre

from spin2.arrays import Complex, Integer, Real
from spin2.data.dataset import DataSet
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.evolve.block import larger_of_partners
from spin2.evolve.problem import Evolution, ScriSolution, Settings
from spin2.formula.arithmetic import WIDE
from spin2.records import Radiation, Scri
from spin2.waveforms.pieces import Pieces, coefficients, gauss_nodes
from spin2.waveforms.times import peaks

SIDES = {"ingoing": -1, "outgoing": 1}
NODES = 32
FEWEST_POINTS = 12  # every other point must still carry a spline of degree 5
_CELLS = 12  # of a grid, in one piece
_ROUNDING, _RESOLVED = 1e-14, 1e-13  # of a quantity's peak
_NARROWEST, _MOST_PIECES = 1e-7, 2000  # beyond these, in r and in number, no piece is halved
_SLIVER = 1e-11  # doubles cannot tell the nodes of a shorter interval apart
_MARGIN = 2.0  # an estimate over the difference of two runs
_NOISE_GAINS = (1, 10, 100)  # of noise in the ingoing Weyl scalar, on its way to each outgoing quantity
_MOST_SHARED = 1e-6  # a larger jump, relative to the peak, is a fault of its own place
_NEAR = 1e3  # a quantity that grows without bound is measured within this time


@dataclass(frozen=True)
class _Source:
    """A scri, and what gives (M, 3, n) Weyl scalars, news and strains on it, and their errors, at r (n)."""

    domain: Domain
    side: int
    radiation: Callable[[Real], tuple[Complex, Real]]
    precision: type = WIDE  # in which it takes r

    def time(self, r: Real) -> Real:
        """Infinite at the cylinder and at the origin."""
        time = np.where(r == 1, -self.side * np.inf, self.domain.physical_time(r, self.side))
        return np.where((r == 0) & self.domain.has_origin, self.side * np.inf, time)


def radiation_of(
    settings: Settings, data: Sequence[DataSet], evolution: Evolution | None = None
) -> dict[str, Radiation]:
    """What a result stores for the modes of one l, by direction: of the data, and of their evolution."""
    domain, modes = settings.domain, np.array([(one.l, one.m) for one in data])
    own = np.array([one.error for one in data])
    if evolution is not None and evolution.radiation is not None:
        shared = larger_of_partners(own, modes, settings.mixes_orders)
        return {way: replace(record, data_error=shared) for way, record in evolution.radiation.items()}
    stored = {"ingoing": _of_data(domain, data, settings.extent)}
    if evolution is not None and evolution.on_future_scri is not None:
        noise = np.array([one.accuracy for one in data])
        stored["outgoing"] = _of_solution(domain, modes, evolution.on_future_scri, noise)
    elif evolution is not None and evolution.scri_plus is not None:
        stored["outgoing"] = of_samples(
            domain, modes, evolution.scri_plus, 1, evolution.error, evolution.check_scri
        )
    reflects = evolution is not None and settings.wall == "reflect"
    errors = {"ingoing": own, "outgoing": larger_of_partners(own, modes, reflects)}
    return {way: replace(record, data_error=errors[way]) for way, record in stored.items()}


def _physical(domain: Domain, l: int, side: int, r: Real, psi: Complex) -> Complex:
    """(M, 3, n), from the fields (M, components, n) in the gauge of the data."""
    with np.errstate(invalid="ignore"):  # singular data are infinite at an end
        return psi[:, ::-side][:, :3] * domain.radiation_factors(r, l, side).astype(float)


def _of_data(domain: Domain, data: Sequence[DataSet], extent: float) -> Radiation:
    def radiation(r: Real) -> tuple[Complex, Real]:
        places = domain.coordinate_at(1 - r).astype(float)
        values = _physical(domain, data[0].l, -1, r, np.array([one(places) for one in data]))
        return values, np.zeros(values.shape)

    places = np.concatenate([[*one.breaks, *one.edges] for one in data])
    inside = 1 - domain.rhat_at(places.astype(WIDE))
    edges = np.unique([1 - WIDE(extent), 1, *inside[(inside > 1 - WIDE(extent)) & (inside < 1)]])
    return _resolve(_Source(domain, -1, radiation, float), [one.m for one in data], edges, NODES)


def _of_solution(domain: Domain, modes: Integer, solution: ScriSolution, noise: Real) -> Radiation:
    def radiation(r: Real) -> tuple[Complex, Real]:
        fields = solution.fields(r)
        values, error = (
            _physical(domain, modes[0, 0], 1, r, psi) for psi in (fields, fields - solution.check(r))
        )
        return values, _MARGIN * np.abs(error)

    nodes = max(NODES, solution.nodes + 8)  # the factors to physical fields take a few more
    record = _resolve(_Source(domain, 1, radiation), modes[:, 1], solution.edges, nodes)
    # Both runs sample the data's noise, and may then agree by chance.
    unseen = _shared_error(record, modes[0, 0]) + noise[:, None] * _NOISE_GAINS * peaks(record)
    return replace(record, errors=record.errors + unseen[..., None])


def _shared_error(record: Radiation, l: int) -> Real:
    """(M, 3): what is the same in both runs, as the data's rounding is, which a crossing amplifies with l.

    Their difference cannot show it. But it makes the news and the strain jump between pieces, as no
    solution does, and by more than their estimates explain.
    """
    series, sizes = coefficients(record.values[:, 1:]), peaks(record)
    starts, ends = series @ (-1) ** np.arange(series.shape[-1]), series.sum(axis=-1)
    explained = (record.errors[:, 1:, 1:] + record.errors[:, 1:, :-1]) / (2 * _MARGIN)
    excess = (np.abs(starts[..., 1:] - ends[..., :-1]) - explained) / (sizes[:, 1:, None] + 1e-300)
    jump = excess.max(axis=(1, 2), where=excess < _MOST_SHARED, initial=0)
    return sizes * (_MARGIN * jump[:, None] + _ROUNDING * l**3)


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
    record = _resolve(_Source(domain, side, radiation, float), modes[:, 1], edges, NODES, spare=0)
    return replace(record, limits=values[..., [0, -1]][..., ::-side])


def on_grid(domain: Domain, l: int, scri: Scri, side: int) -> tuple[Complex, Real]:
    """(M, 3, n), and the factor from the run's gauge to that of the data, which at the ends is a limit."""
    inner = scri.to_physical[1:-1] / domain.radiation_factors(scri.r[1:-1], l, side)[0].astype(float)
    to_data = _spline(scri.r[1:-1], inner)(scri.r)
    with np.errstate(invalid="ignore"):
        return _physical(domain, l, side, scri.r, scri.psi * to_data), to_data


def _spline(r: Real, values: Complex) -> Callable[[Real], Complex]:
    """Of degree 5. A singular end takes its neighbour's value."""
    from scipy.interpolate import make_interp_spline

    filled = np.where(np.isfinite(values), values, values[..., [1, *range(1, len(r) - 1), -2]])
    return make_interp_spline(r, filled, 5, axis=-1, check_finite=False)


def _resolve(
    source: _Source, m: Sequence[int] | Integer, edges: Real, nodes: int, spare: int = _MOST_PIECES
) -> Radiation:
    """Halve the intervals between `edges` until their series end below rounding, or below their error."""
    edges = np.asarray(edges, WIDE)
    even = np.linspace(edges[0], edges[-1], 9)[1:-1]  # on a short interval x is nearly linear in r
    room = np.abs(even[:, None] - edges).min(axis=1) > (edges[-1] - edges[0]) / 32
    edges = np.unique(np.concatenate([edges, even[room]]).astype(source.precision)).astype(WIDE)
    inner = edges[1:-1][(np.diff(edges)[:-1] > _SLIVER) & (edges[-1] - edges[1:-1] > _SLIVER)]
    edges = np.r_[edges[0], inner, edges[-1]]
    limits = source.radiation(edges[[0, -1]])[0]
    bounds, parts = np.array([edges[:-1], edges[1:]]), []
    values, errors = _sample(source, bounds, nodes)
    near = np.abs(source.time(bounds.mean(axis=0))) < _NEAR
    bounded: Real = np.asarray(np.isfinite(limits).all(axis=-1, keepdims=True))
    counted = bounded | near
    peak, before = np.zeros((*values.shape[:2], 1)), np.array(np.inf)
    while True:
        size, tail = np.abs(values).max(axis=-1), np.abs(coefficients(values)[..., -3:]).sum(axis=-1)
        peak = np.maximum(peak, (size * counted).max(axis=-1, keepdims=True))
        # Noise does not shrink with the interval, and is not chased.
        noisy = (tail > before / 2) & (tail < 1e-7 * peak)
        rough = ((tail > _RESOLVED * np.maximum(peak, size) + errors) & ~noisy).any(axis=(0, 1))
        rough &= (bounds[1] - bounds[0] > _NARROWEST) & (rough.sum() <= spare)
        parts.append((bounds[:, ~rough], values[:, :, ~rough], (errors + tail)[..., ~rough]))
        if not rough.any():
            break
        (low, high), spare, before = bounds[:, rough], spare - rough.sum(), np.tile(tail[..., rough], 2)
        middle = ((low + high) / 2).astype(source.precision)
        bounds = np.array([np.r_[low, middle], np.r_[middle, high]])
        values, errors = _sample(source, bounds, nodes)
        counted = bounded
    bounds, values, errors = (
        np.concatenate(part, axis) for part, axis in zip(zip(*parts, strict=True), (1, 2, 2), strict=True)
    )
    pieces = _pieces(source, bounds)
    order = np.argsort(pieces.middles)
    return Radiation(
        m=np.array(m),
        edges=np.append(pieces.starts[order], pieces.ends.max()).astype(float),
        middles=pieces.middles[order].astype(float),
        values=values[:, :, order],
        errors=errors[..., order] + _ROUNDING * peak,
        limits=limits[..., :: -source.side],
    )


def _pieces(source: _Source, bounds: Real) -> Pieces:
    """Of intervals (2, E) in r. Their times are doubles, as they will be stored."""
    times = source.time(np.array([bounds[0], bounds.mean(axis=0), bounds[1]])[:: -source.side])
    return Pieces(*times.astype(float).astype(WIDE))


def _sample(source: _Source, bounds: Real, nodes: int) -> tuple[Complex, Real]:
    """The values (M, 3, E, nodes) at each piece's own nodes, and their largest errors (M, 3, E).

    They are taken at the Gauss nodes in r, which lie close to those, so that time need not be inverted.
    """
    r = bounds.mean(axis=0)[:, None] + (bounds[1] - bounds[0])[:, None] / 2 * gauss_nodes(nodes)
    r = r.astype(source.precision).astype(WIDE)
    values, errors = (part.reshape(-1, 3, *r.shape) for part in source.radiation(r.ravel()))
    x = _pieces(source, bounds).variable(source.time(r)).astype(float)
    shift = legendre.legvander(gauss_nodes(nodes), nodes - 1) @ np.linalg.inv(
        legendre.legvander(x, nodes - 1)
    )
    return np.einsum("eij,mqej->mqei", shift, values, optimize=True), errors.max(axis=-1)
