"""Where a formula or function of v starts and ends, and how its tails fall off."""

from dataclasses import dataclass

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.in_time.wave import Shaping
from spin2.data.search import LATEST
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.numerics.powers import power_law
from spin2.numerics.resolve import Sampler

LARGEST = 1e290  # a value above this is as good as undefined
_NEGLIGIBLE = 1e-17  # of a peak
_TAIL = 2.0**50  # widths: so far out, a tail is its leading power
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Extent:
    """Pairs hold the past, and then the future."""

    ends: tuple[float, float]
    falloffs: tuple[float, float]  # the potential settles as |v|^-falloff
    centre: float  # of the wave's bulk
    width: float  # half of that of its bulk

    @property
    def remote(self) -> float:
        """An end beyond this |v| is that of a power law, and stands for infinity."""
        return _TAIL * self.width / 2 if min(self.falloffs) < np.inf else np.inf


def undefined(shaping: Shaping, v: float) -> InputError:
    """The refusal of a wave that has no value at this time."""
    advice = "Give a support that leaves this out, and a taper."
    return InputError(f"the {shaping.name} is too large or undefined near v = {v:.6g}. {advice}")


def extent_of(sample: Sampler, times: Real, rows: Complex, shaping: Shaping) -> Extent | None:
    """From the rows that a search saw, which end with the given one. None if there is no wave.

    Tails count with the power of |v| by which the compactification magnifies them. Where a formula is
    undefined beyond its tails, as when a growing factor overflows under its window, the wave is zero.
    """
    row, gain, defined = shaping.row, shaping.field.size - shaping.row, abs(rows[-1]) < LARGEST
    if not defined.any():
        raise undefined(shaping, float(times[len(times) // 2]))
    index, t, y = np.flatnonzero(defined), times[defined], rows[-1, defined]
    levels = y[[0, -1], None] * shaping.is_potential
    motions = np.where(abs(y - levels) > 4 * _EPSILON * abs(levels), abs(y - levels), 0)
    if not (peak := motions[0].max()):
        return None
    passed = np.cumsum(abs(np.diff(y)) / peak + 1e-300)
    early, late = np.searchsorted(passed, np.array([0.02, 0.98]) * passed[-1])
    centre, width = float(t[early] + t[late + 1]) / 2, float(t[late + 1] - t[early]) / 2
    slopes = np.nan_to_num(abs(rows[:-1, defined]), posinf=0)  # a spike may show in these alone
    sharp = (slopes > 1e-14 * slopes.max(axis=1, keepdims=True)).any(axis=0)
    distance, ends, falloffs = 1 + abs(t - centre) / width, [], []
    for side, sign, motion, end in zip((0, -1), (-1, 1), motions / peak, shaping.support, strict=True):
        has_tail = np.isinf(end) and rows[0, sign * (times - centre) > 2**12 * width].any()
        falloffs.append(_falloff(sample, centre, sign * width, shaping, peak) if has_tail else np.inf)
        remote, power = np.isinf(end) & (sign * t > LATEST / 100), shaping.field.order - row if side else gain
        least = 0.01 if side else shaping.field.last - shaping.field.order
        if least <= falloffs[-1] < np.inf:  # a power law, which `chain` continues beyond the end
            ends.append(centre + sign * _TAIL * max(width, abs(centre) / 2**20))
            continue
        if (motion[remote] * distance[remote] ** power > 1e-6).any():
            law = f"as |v|^-{least + shaping.field.order - row} or faster as v goes to minus infinity"
            way = "as v goes to plus infinity" if side else law
            raise InputError(f"the {shaping.name} does not come to rest {way}. Give a support and a taper.")
        with np.errstate(over="ignore"):
            outermost = np.flatnonzero(sharp | (motion * distance**gain > _NEGLIGIBLE))[side]
        # The samples from there on, for as long as they are defined.
        run = times[index[outermost] :: sign][: np.append(defined[index[outermost] :: sign], False).argmin()]
        if len(run) == 1 and run[0] != times[side] and motion[outermost] > 1e-12:
            raise undefined(shaping, float(times[index[outermost] + sign]))
        edge = run[0] + sign * width / 4  # a margin puts the place where the wave sets in between two pieces
        cut = np.isfinite(end) and sign * (end - edge) < width / 4 and run[-1] == times[side]
        ends.append(end if cut else sign * float(np.clip(sign * edge, sign * run[:2][-1], sign * run[-1])))
    return Extent((ends[0], ends[1]), (falloffs[0], falloffs[1]), centre, width)


def _falloff(sample: Sampler, centre: float, width: float, shaping: Shaping, peak: float) -> float:
    """The p with which the potential settles as |v|^-p, on the side of `centre` to which `width` points."""
    rows, bounds = sample(centre + width * WIDE(2) ** np.arange(50)[:, None])
    derivatives, errors = len(rows) - 1, 2 * np.broadcast_to(bounds, rows.shape)[0, :-1, 0]
    steps, size = np.nan_to_num(np.diff(rows[0, :, 0]), posinf=0, neginf=0), peak / abs(width) ** derivatives
    return round(power_law(steps, errors, size) - (shaping.field.order - shaping.row + derivatives), 2)
