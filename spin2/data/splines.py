"""A table as a spline, in time or along scri, with coarser ones that show how far it can be trusted."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spin2.arrays import Complex, Real
from spin2.errors import InputError

COARSE = 1e-2  # of the wave: a misfit that earns a warning, and refuses a gap
_NOISIEST = 1e-3  # of the wave: a larger misfit is not taken for noise
_JUDGED = 64  # samples that show a level of noise
_GAP, _HIDING = 4, 16  # times the steps around it: a gap, and one that could hide a pulse
_AT_REST = 1e-12  # of the wave


@dataclass(frozen=True, eq=False)
class Spline:
    """A power of the distance from `zero`, times B-splines. It is known only between a table's ends."""

    degree: int
    at_rest: bool = False  # at both ends it has no slope, nor further derivatives up to half its degree
    zero: float = 0.0
    power: int = 0
    start: float = 0.0
    step: float = 1.0  # the unit of the B-splines' argument
    rows: tuple[Any, ...] = ()  # of scipy.interpolate.BSpline

    def __call__(self, x: Real, origin: Any = 0.0) -> Complex:
        """(rows, *x.shape), at origin + x."""
        steps = ((x - (self.start - np.longdouble(origin))) / self.step).astype(float)
        values = np.array([row(steps) for row in self.rows])
        return values * abs(x - self.zero) ** self.power if self.power else values

    def through(self, x: Real, values: Complex, knots: Real | None = None) -> "Spline":
        """One of this kind through the samples; or nearest to them, with knots at these of their x."""
        from scipy.interpolate import BSpline, make_interp_spline
        from scipy.sparse.linalg import spsolve

        used = (weights := abs(x - self.zero) ** self.power) > 0
        x, values, step = x[used], values[used] / weights[used], np.ptp(x) / (len(x) - 1)
        steps, flat = (x - x[0]) / step, self.degree // 2 + 1
        if knots is not None:
            inner = (knots[(x[flat] <= knots) & (knots <= x[-1 - flat])] - x[0]) / step
            knots = np.pad(np.r_[0, inner, steps[-1]], self.degree, mode="edge")
            design = BSpline.design_matrix(steps, knots, self.degree)  # make_lsq_spline takes quadratic time
            weighted = design.multiply(weights[used, None] ** 2).T
            spline = BSpline(knots, spsolve((weighted @ design).tocsc(), weighted @ values), self.degree)
            if self.at_rest:
                spline.c[:flat], spline.c[-flat:] = values[0], values[-1]
        elif self.at_rest:
            rest = [(k, 0.0) for k in range(1, flat)]
            spline = make_interp_spline(steps, values, self.degree, bc_type=(rest, rest))
        else:
            spline = make_interp_spline(steps, values, min(self.degree, len(x) - 1))
        return replace(self, start=float(x[0]), step=float(step), rows=(spline,))

    def integrated(self, orders: range) -> "Spline":
        """With a row for each number of integrals from the start. A negative one counts derivatives."""
        (own,) = self.rows
        rows = {k: own.derivative(-k) if k < 0 else own.antiderivative(k) for k in orders}
        return replace(self, rows=tuple(type(own)(s.t, s.c * self.step**k, s.k) for k, s in rows.items()))

    def thinned(self, x: Real, values: Complex) -> "Spline":
        """One of this kind through every other sample, and the last."""
        kept = np.append(np.arange(0, len(x) - 1, 2), len(x) - 1)
        return self.through(x[kept], values[kept])


@dataclass(frozen=True)
class Fit:
    """A table's spline. Its error is taken to be its difference from the `checks`, at the `places`."""

    spline: Spline
    checks: tuple[Spline, ...]  # with half as many knots, and with gaps twice as wide
    places: Real  # the samples, and the middles between them
    knots: Real
    misfit: float  # the largest such difference, or by how much it misses a sample


def fit(kind: Spline, x: Real, values: Complex, name: str) -> Fit:
    """The spline of this kind for samples at ascending values x of the coordinate `name`."""
    check, peak = kind.thinned(x, values), abs(values).max()
    fine, coarse = _knots(kind, x, values, abs(check(x)[0] - values))
    spline = kind.through(x, values, fine)
    checks = [check if fine is None else kind.through(x, values, coarse)]
    places = np.append(x, (x[:-1] + x[1:]) / 2)
    own = spline(places)[0]
    if len(gaps := _gaps(x, values)):
        checks.append(_bridged(spline, x, values, gaps, fine, name))
    if abs(own).max() > 3 * peak:
        raise InputError(
            "the table's samples are too uneven or too rough: a spline through them swings wildly near "
            f"{name} = {places[abs(own).argmax()]:.6g}"
        )
    misses = [own[: len(x)] - values, *(check(places)[0] - own for check in checks)]
    misfit = float(max(abs(miss).max() for miss in misses))
    return Fit(spline, tuple(checks), places, x if fine is None else fine, misfit)


def _knots(kind: Spline, x: Real, values: Complex, misses: Real) -> tuple[Real, Real] | tuple[None, None]:
    """Those of a spline that does not follow the noise, and half of them. None if it needs most samples.

    Noise is what more knots do not reduce. So an interval is halved until its samples are missed by no more
    than by the spline through every other one, whose `misses` are given, and then once more.
    """
    if len(x) < 4 * _JUDGED or not 0 < misses.max() < _NOISIEST * abs(values).max():
        return None, None

    def off(knots: Real) -> Real:
        return abs(kind.through(x, values, x[knots])(x)[0] - values) / misses.max()

    excess = off(np.arange(0, len(x), 4)) ** 2 - 2 * (misses / misses.max()) ** 2  # half of those are zero
    if np.mean(np.add.reduceat(excess, range(0, len(x), _JUDGED)) > 0) > 0.75:  # it is mostly not noise
        return None, None
    knots = np.linspace(0, len(x) - 1, 65).astype(int)
    while (due := (np.maximum.reduceat(off(knots), knots[:-1]) > 1) & (np.diff(knots) > 2)).any():
        knots = np.union1d(knots, (knots[:-1] + np.diff(knots) // 2)[due])
    fine = np.union1d(knots, knots[:-1] + np.diff(knots) // 2)
    return (x[fine], x[knots]) if 2 * len(fine) < len(x) else (None, None)


def _gaps(x: Real, values: Complex) -> Real:
    """(gaps, 2): the sample before each, and its width in the steps around it. A wave at rest has none."""
    from scipy.ndimage import median_filter

    widths = np.diff(x) / median_filter(np.diff(x), 33, mode="mirror")
    gaps, around = np.flatnonzero(widths > _GAP), sliding_window_view(np.pad(values, 3, mode="edge"), 8)
    gaps = gaps[abs(around[gaps] - values[gaps, None]).max(axis=1) > _AT_REST * abs(values).max()]
    return np.column_stack([gaps, widths[gaps]])


def _bridged(spline: Spline, x: Real, values: Complex, gaps: Real, knots: Real | None, name: str) -> Spline:
    """The spline without the samples beside each gap. If it does not find them again, the gap is refused."""
    before, kept = gaps[:, 0].astype(int), np.ones(len(x), bool)
    low, high = x[before], x[before + 1]
    doubled = np.column_stack([1.5 * low - high / 2, 1.5 * high - low / 2])
    reach = np.searchsorted(x, doubled).clip(1, len(x) - 1)
    for first, last in reach:
        kept[first:last] = False
    wider = spline.through(x[kept], values[kept], None if knots is None else np.intersect1d(knots, x[kept]))
    misses, inside = abs(wider(x)[0] - values), abs(wider((low + high) / 2) - spline((low + high) / 2))[0]
    for i, (first, last) in enumerate(reach):
        beside = values[first - 1 : last + 1]
        scale = abs(beside - beside[0] if gaps[i, 1] > _HIDING else values).max()
        if max(inside[i], misses[first - 1 : last + 1].max()) > COARSE * scale:
            raise InputError(
                f"the table has a gap from {name} = {low[i]:.6g} to {high[i]:.6g}, and the samples beside it "
                "do not tell what lies there. Supply the missing rows, or give a support on one side of it."
            )
    return wider
