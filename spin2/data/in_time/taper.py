"""The window that brings a wave to rest at its ends, and what to say of one that is not at rest."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.in_time.wave import Shaping
from spin2.data.regularity.report import shown
from spin2.errors import InputError

LEVEL_NOISE = 1e-10  # of its peak: a strain's level below this may be a function's rounding
_AT_REST = 1e-3  # of its level: a strain that varies less has settled


@dataclass(frozen=True)
class Taper:
    """Planck's window, 1/(1 + exp(1/x - 1/(1 - x))) for 0 < x < 1, at each end."""

    start: float
    end: float
    lengths: tuple[float, float]
    levels: tuple[complex, complex]  # towards which it takes the wave: zero, unless a strain has settled
    removed: tuple[float, float]  # the integral of the modulus of what it takes away

    @classmethod
    def of(cls, wave: Callable[[Real], Complex], start: float, end: float, shaping: Shaping) -> "Taper":
        if not any(shaping.taper):
            return cls(start, end, (0.0, 0.0), (0.0, 0.0), (0.0, 0.0))
        if sum(shaping.taper) > (end - start) * (1 + 1e-12):
            raise InputError(f"the taper is too long: both windows must fit in {start:.6g} < v < {end:.6g}")
        x, levels, removed = (np.arange(512) + 0.5) / 512, [], []
        for at, sign, length in zip((start, end), (1, -1), shaping.taper, strict=True):
            values = wave(at + sign * length * x) if length else np.zeros(len(x))
            inward = wave(at + sign * min((end - start) / 2, 20 * length) * x) if length else values
            levels.append(_level(values[:256], inward) if shaping.is_potential else 0.0)
            removed.append(float(length * np.mean((1 - _planck(x)[2]) * abs(values - levels[-1]))))
        return cls(start, end, shaping.taper, (levels[0], levels[1]), (removed[0], removed[1]))

    @property
    def windows(self) -> list[tuple[float, float]]:
        return [(self.start, self.start + self.lengths[0]), (self.end - self.lengths[1], self.end)]

    def __call__(self, v: Real, rows: Complex) -> Complex:
        """`rows` (1 to 3, *v.shape) ends with the wave; before it stand its derivatives."""
        ends = zip((self.start, self.end), (1, -1), self.lengths, self.levels, strict=True)
        for at, sign, length, level in ends:
            if length and (inside := sign * (v - at) < length).any():
                ddw, dw, w = _planck((sign * (v[inside] - at) / length).astype(float))
                dw, ddw = dw * sign / length, ddw / length**2
                h, dh, ddh = [rows[-1, inside] - level, *rows[-2::-1, inside], 0, 0][:3]
                rows = rows.astype(np.result_type(rows, level))
                tapered = [w * ddh + 2 * dw * dh + ddw * h, w * dh + dw * h, level + w * h]
                rows[:, inside] = tapered[-len(rows) :]
        return rows


def _planck(x: Real) -> tuple[Real, Real, Real]:
    """The window's second and first derivative, and itself."""
    x = x.clip(1 / 700, 1 - 1 / 700)
    y, z = 1 / x, 1 / (1 - x)
    window, rest, rate = 1 / (1 + np.exp(y - z)), 1 / (1 + np.exp(z - y)), y**2 + z**2
    return window * rest * ((rest - window) * rate**2 + 2 * (z**3 - y**3)), window * rest * rate, window


def _level(strain: Complex, inward: Complex) -> complex:
    """Where a strain has settled, from samples that start at its end; zero if it still swings.

    It may drift or ring about its level. A part of a slow swing would do neither, and would cross zero
    in the longer stretch `inward`.
    """
    mean = np.average(strain, weights=np.hanning(len(strain)))
    spread = abs(strain - mean).max()
    if spread < _AT_REST * abs(mean):
        return strain[0]
    rings = np.count_nonzero(np.diff(((strain - mean) * mean.conjugate()).real > 0)) > 2
    one_sided = (inward * mean.conjugate()).real.min() > 0
    return mean if spread < (0.5 if rings or one_sided else 0.02) * abs(mean) else 0.0


def abrupt(shaping: Shaping, v: float, where: str, size: float) -> str:
    """The message for a wave that is not at rest at one end, by `size` of a peak."""
    moving = f"its {shaping.field.titles[-2]}" if shaping.is_potential else "it"
    return (
        f"the {shaping.name} {where} abruptly: at v = {v:.6g} {moving} is {size:.1g} of its peak. Add a "
        "taper, the length of a smooth window at each end, which should hold two cycles or more."
    )


def offset_notes(shaping: Shaping, first: complex, peak: float) -> tuple[str, ...]:
    """What to say of a potential's value in the far past."""
    note = f"the {shaping.name} starts at {shown(first)}, which no field carries: that is subtracted"
    return (note,) if abs(first) > LEVEL_NOISE * peak else ()
