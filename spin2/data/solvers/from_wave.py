"""Data sets from a wave in physical time.

The transport equations say that F_k = mu_k psi_k is a multiple of the integral of F_{k-1} over V, and V is
linear in v. So the five fields are multiples of the five rows of the wave's history.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.dataset import DataSet
from spin2.data.keys import Context
from spin2.data.regularity.report import Regularity, shown
from spin2.data.scri_coordinate import (
    factors_and_potential,
    ladder_products,
    places_at,
    scri_end,
    time_constants,
    to_u,
)
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.waveforms.ingoing.series import NEWS, ROWS, STRAIN, History
from spin2.waveforms.ingoing.wave import IngoingWave

_BESIDE = 1e-40  # a distance from an end of scri at which the fields have their limits
_AT_WALL = 1e-10  # of the wave's largest value
_PROBES = 512


@dataclass(frozen=True)
class TimeFrame:
    """The user's time is origin + unit * that of the compactification. Every length scales by `unit`."""

    origin: float = 0.0
    unit: float = 1.0

    @classmethod
    def around(cls, waves: Sequence[IngoingWave]) -> "TimeFrame":
        """One that puts these waves between v = -1 and 1, where scri is least stretched. It is round.

        A translation and a dilation are symmetries of Minkowski space, but not of a wall. Waves that are
        near there as they stand keep their place.
        """
        spans = np.array([wave.span for wave in waves if wave.history.parts] or [(-1, 1)])
        low, high = spans.min(), spans.max()
        if low >= -4 and high <= 4 and high - low >= 1:
            return cls()
        unit = 2.0 ** math.ceil(math.log2((high - low) / 2))
        return cls(round(4 * (low + high) / unit) * unit / 8 + 0.0, unit)


@dataclass(frozen=True)
class WaveFields:
    """psi_0 .. psi_4 as functions of x."""

    domain: Domain
    history: History
    frame: TimeFrame
    factors: Real  # (5): F_k over the history's row k
    nearest: float  # the r at which fields that do not vanish at i^- have their limits; else 0

    def __call__(self, x: Real) -> Complex:
        u = to_u(self.domain, x).astype(float)
        u = np.where(np.signbit(u), u, np.maximum(u, self.nearest))
        at_end = abs(u) < _BESIDE
        mu, V = factors_and_potential(self.domain, np.where(at_end, np.copysign(_BESIDE, u), u))
        pace, offset, _ = time_constants(self.domain)
        values = self.history(self.frame.unit * ((V - offset) / pace), self.frame.origin)
        values *= self.factors[:, None] / mu
        values[:, at_end] *= bool(self.history.final[STRAIN])  # only a memory reaches the cylinder
        return values


def wave_set(wave: IngoingWave, frame: TimeFrame, context: Context) -> DataSet:
    """The data set in which the wave has its place and scale by `frame`."""
    domain, final = context.domain, wave.history.final
    pace, _, weyl = time_constants(domain)
    steps = (pace / frame.unit) ** np.arange(ROWS) * ladder_products(domain, wave.l).astype(float)
    nearest = 2.0**-47 * frame.unit / np.ptp(wave.span) * (wave.falloffs[0] == 3)
    fields = WaveFields(domain, wave.history, frame, -weyl * frame.unit * steps, nearest)
    edges, breaks = (
        places_at(domain, (np.array(v) - frame.origin) / frame.unit) for v in (wave.edges, wave.breaks)
    )
    edges, breaks = (
        np.unique(x[(x > 0) & (x < min(scri_end(domain), 1e9))].astype(float)) for x in (edges, breaks)
    )
    probes = (edges[:-1, None] + np.diff(edges)[:, None] * [0.13, 0.38, 0.62, 0.87]).ravel()
    if not abs(fields(probes)).max(initial=0) < 1e290:
        raise InputError("the data are too large for double precision")
    memory = [f"the strain keeps a memory of {shown(wave.memory)}"] * bool(wave.memory)
    is_compact = not final[NEWS:].any() and min(wave.falloffs) == np.inf
    regularity = Regularity(
        domain,
        "regular" if final[STRAIN] else "compact" if is_compact else "vanishing",
        (),
        tuple(map(complex, fields(domain.coordinate_at(np.zeros(1)))[:, 0])),
        tuple(map(complex, fields(np.zeros(1))[:, 0] * bool(nearest))) if domain.has_origin else None,
        wave.falloffs[1],
        wave.smoothness,
        notes=(*wave.source, *wave.notes, *memory),
        warnings=(*wave.warnings, *(_wall_warnings(wave, frame, context) if domain.has_wall else ())),
        in_time=True,
        past_falloff=wave.falloffs[0],
    )
    return DataSet(
        wave.m,
        fields,
        family=domain.name,
        l=wave.l,
        regularity=regularity,
        breaks=tuple(breaks[(breaks > 1e-9) & (abs(1 - breaks) > 1e-9 * domain.has_origin)].tolist()),
        probes=tuple(probes[:: len(probes) // _PROBES + 1].tolist()),
        edges=tuple(edges.tolist()),
        accuracy=wave.accuracy,
        error=wave.errors,
        wave=wave,
    )


def _wall_warnings(wave: IngoingWave, frame: TimeFrame, context: Context) -> list[str]:
    first = frame.origin + frame.unit * float(context.domain.physical_time(1 - WIDE(context.rhat_max)))
    cause = f"the wall at rhat_max = {context.rhat_max:g} cuts past scri off before v = {first:.6g}"
    remedy = "Send the wave in later, or set the run's time_origin earlier, or take a gauge with an origin."
    if wave.history.parts and wave.span[0] < first:
        raise InputError(f"{cause}, and the wave is there from v = {wave.span[0]:.6g}. {remedy}")
    sizes = abs(
        wave.history(v := np.append(np.linspace(*wave.span, 1001), [*wave.edges, first]))[: STRAIN + 1]
    )
    spill = (sizes[:, v <= first].max(axis=1) / np.maximum(sizes.max(axis=1), 1e-300)).max()
    kink = f"{cause}, where the wave has {spill:.1g} of its largest value. A kink runs from there. {remedy}"
    return [kink] if spill > _AT_WALL else []
