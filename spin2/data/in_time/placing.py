"""Data sets from a wave in physical time.

The transport equations say that F_k = mu_k psi_k is a multiple of the integral of F_{k-1} over V, and V is
linear in v. So the components are multiples of the rows of the wave's history.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet, features
from spin2.data.in_time.wave import History, Wave
from spin2.data.keys import Context
from spin2.data.regularity.report import Regularity, shown
from spin2.data.scri_coordinate import (
    ladder_products,
    places_at,
    scri_end,
    time_constants,
    times_and_factors,
    to_u,
)
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.signals import Signal

_BESIDE = 1e-40  # a distance from an end of scri at which the fields have their limits
_AT_WALL = 1e-10  # of the wave's largest value
_ROUNDING = 4e-16  # of a time of the compactification
_LASTING = 1e-4  # the share of that which long doubles leave in the news, to add up in the strain
_NOTICED, _BLURRED = 1e-11, 1e-6  # of a peak: rounding that counts, and the most that it may cost
_FARTHEST, _CLEAR = 1e7, 1e-4  # no method looks beyond this time: a larger feature there is refused


@dataclass(frozen=True)
class TimeFrame:
    """The user's time is origin + unit * that of the compactification. Every length scales by `unit`."""

    origin: float = 0.0
    unit: float = 1.0

    @classmethod
    def around(cls, waves: Sequence[Wave]) -> "TimeFrame":
        """One that puts these waves between v = -1 and 1, where scri is least stretched. It is round.

        A translation and a dilation are symmetries of Minkowski space, but not of a wall. Waves that are
        near there as they stand keep their place.
        """
        spans = np.array([wave.span for wave in waves if wave.fields.parts] or [(-1, 1)])
        low, high = spans.min(), spans.max()
        if low >= -4 and high <= 4 and high - low >= 1:
            return cls()
        unit = 2.0 ** math.ceil(math.log2((high - low) / 2))
        return cls(round(4 * (low + high) / unit) * unit / 8 + 0.0, unit)


@lru_cache(maxsize=2)
def _times(domain: Domain, u: bytes, kind: type) -> tuple[Real, Real]:
    """The modes of a block are sampled at the same places, one after the other."""
    v, mu = times_and_factors(domain, np.frombuffer(u, kind), kind)
    return v, mu.astype(float)


@dataclass(frozen=True)
class _OnScri:
    """The components as functions of x."""

    domain: Domain
    history: History
    frame: TimeFrame
    factors: Real  # F_k over the history's row k
    nearest: float  # the r at which fields that do not vanish at i^- have their limits; else 0
    kind: type  # of float, in which a place becomes a time

    def __call__(self, x: Real) -> Complex:
        u: Real = to_u(self.domain, x).astype(self.kind)
        u = np.where(np.signbit(u), u, np.maximum(u, self.nearest))
        at_end = abs(u) < _BESIDE
        v, mu = _times(self.domain, np.where(at_end, np.copysign(_BESIDE, u), u).tobytes(), self.kind)
        values = self.history(self.frame.unit * v, self.frame.origin) * (self.factors[:, None] / mu)
        values[:, at_end] *= bool(self.history.final[self.domain.field.order])  # only a memory reaches an end
        return values


def wave_set(wave: Wave, frame: TimeFrame, context: Context) -> DataSet:
    """The data set in which the wave has its place and scale by `frame`. On a hole it is the wave itself."""
    domain, final, falloffs = context.domain, wave.fields.final, (wave.falloff, wave.past_falloff)
    memory = [f"the {domain.field.titles[-1]} keeps a memory of {shown(wave.memory)}"] * bool(wave.memory)
    kind = "regular" if wave.memory else "vanishing" if final.any() or min(falloffs) < np.inf else "compact"
    report = Regularity(domain, kind, (), (), None, wave.falloff, np.nan, in_time=True)
    signal = {key.name: getattr(wave, key.name) for key in fields(Signal)}
    data = DataSet(**signal, domain=domain, regularity=report, wave=wave)
    data = data.remarked([*wave.source, *wave.notes, *memory], wave.warnings)
    if domain.coordinate != "v":
        return _on_scri(data, wave, frame, context)
    if not wave.fields.parts:
        return replace(data, fields=wave.radiation, edges=()).remarked(["Nothing comes in."])
    when = "The wave comes in from v = {:.6g} to {:.6g}.".format(*wave.span)
    return replace(data, fields=wave.radiation).remarked([when])


def _on_scri(data: DataSet, wave: Wave, frame: TimeFrame, context: Context) -> DataSet:
    """The same data set, with the coordinate of a compactification in place of v."""
    domain, field, (pace, _, weyl) = context.domain, wave.field, time_constants(context.domain)
    steps = (pace / frame.unit) ** np.arange(field.size) * ladder_products(domain, wave.l).astype(float)
    factors = field.signs[0] * weyl * frame.unit ** (field.order - 1) * steps
    nearest = 2.0**-47 * frame.unit / np.ptp(wave.span) * (wave.past_falloff == -field.conformal_weight)
    rounding, obstacles = _on_the_grid(wave, frame)
    psi = _OnScri(domain, wave.fields, frame, factors, nearest, WIDE if rounding.any() else float)
    x = places_at(domain, (np.array([*wave.edges, *wave.breaks]) - frame.origin) / frame.unit).astype(float)
    edges, breaks, end = x[: len(wave.edges)], x[len(wave.edges) :], min(scri_end(domain), 1e9)
    data = replace(data, **features(np.unique(edges[(edges > 0) & (edges < end)])))
    if not abs(values := psi(np.r_[data.probes, 0, domain.coordinate_at(np.zeros(1))])).max() < 1e290:
        raise InputError("the data are too large for double precision")
    past = tuple((values[:, -2] * bool(nearest) + 0).tolist()) if np.isinf(context.wall) else None
    report = replace(data.regularity, at_cylinder=tuple(values[:, -1].tolist()), at_timelike_infinity=past)
    inner = tuple(np.unique(breaks[(breaks > 1e-9) & (breaks < end - 1e-9)]).tolist())
    accuracy, error = max(wave.accuracy, rounding.max() / 10), tuple((wave.error + rounding).tolist())
    data = replace(data, fields=psi, breaks=inner, accuracy=accuracy, error=error, regularity=report)
    return data.remarked(warnings=_at_the_wall(wave, frame, context), obstacles=obstacles)


def _on_the_grid(wave: Wave, frame: TimeFrame) -> tuple[Real, list[str]]:
    """What the rounding of its places does to each quantity, and the obstacle of a feature out of reach."""
    edges = (np.array(wave.edges) - frame.origin) / frame.unit
    times = edges[:-1, None] + np.diff(edges)[:, None] * [0.01, 0.2, 0.45, 0.77, 0.99]
    values = wave.fields(frame.unit * times, frame.origin)[: wave.field.order + 1]
    peaks = abs(values).max(axis=(1, 2)) + 1e-300
    swings, distances = abs(np.diff(values)).sum(axis=2) / peaks[:, None], 1 + abs(times).min(axis=1)
    rounding = swings * np.minimum(_ROUNDING * distances / (np.diff(edges) + 1e-300), 1)
    if wave.field.order > 1:
        rounding[-1] += _LASTING * rounding[-2] * peaks[-2] * np.ptp(wave.span) / peaks[-1]
    lost = swings * ((rounding > _BLURRED) | ((swings > _CLEAR) & (distances > _FARTHEST)))
    obstacle = (
        f"the wave spans too many scales: with {frame.unit:g} as the unit of time, no grid holds its feature "
        f"at v = {frame.origin + frame.unit * times[lost.max(axis=0).argmax(), 2]:.6g}. Send its parts in by "
        "separate runs, each with its own formula or support, and add their waveforms."
    )
    return rounding.max(axis=1) * (rounding.max() > _NOTICED), [obstacle] * bool(lost.any())


def _at_the_wall(wave: Wave, frame: TimeFrame, context: Context) -> list[str]:
    """A warning if the wall cuts a tail off. If it cuts more, the wave is refused."""
    if np.isinf(context.wall) or not wave.fields.parts:
        return []
    first = frame.origin + frame.unit * float(context.domain.physical_time(1 - WIDE(context.wall)))
    cause = f"the wall at rhat_max = {context.wall:g} cuts past scri off before v = {first:.6g}"
    remedy = "Send the wave in later, or set the run's time_origin earlier, or take a gauge with an origin."
    if wave.span[0] < first:
        raise InputError(f"{cause}, and the wave is there from v = {wave.span[0]:.6g}. {remedy}")
    v = np.append(np.linspace(*wave.span, 1001), [*wave.edges, first])
    sizes = abs(wave.radiation(v))
    spill = (sizes[:, v <= first].max(axis=1) / (sizes.max(axis=1) + 1e-300)).max()
    kink = f"{cause}, where the wave has {spill:.1g} of its largest value. A kink runs from there. {remedy}"
    return [kink] * bool(spill > _AT_WALL)
