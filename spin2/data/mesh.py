"""A profile sampled on cells that are halved until each resolves it to rounding."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.arithmetic import WIDE
from spin2.data.cells import DEPTH, FAR, first_cells
from spin2.data.chebyshev import ORDER, Cells, remainder
from spin2.data.line import COORDINATE, to_cylinder, to_u, to_x
from spin2.data.profile import Profile
from spin2.errors import InputError

MAX_CELLS = 8000  # that halving may add
MAX_VALUES = 2**24  # on all cells together
_TOLERANCE = max(1e-16, 8 * float(np.finfo(WIDE).eps))
_WORST_NOISE = 1e-5
_NARROWEST = 2.0**-48  # relative to u


@dataclass(frozen=True)
class Mesh:
    family: str
    cells: Cells
    values: Complex  # (outputs, cells, ORDER)
    size: float  # of the values where most of the wave is
    noise: float  # relative to that size: what a Python function's values showed beyond rounding
    kinks: tuple[Any, ...]  # the x that halving closed in on


@dataclass(frozen=True)
class _Peak:
    """Where most of the wave is. Errors are measured against it."""

    mass: Any = 0.0
    size: Any = 0.0
    distance: Any = 1.0  # to the cylinder

    def or_higher(self, u: Real, sizes: Real) -> "_Peak":
        mass = (sizes * abs(u)).ravel()
        i = np.argmax(mass)
        return _Peak(mass[i], sizes.flat[i], to_cylinder(u).flat[i]) if mass[i] > self.mass else self

    def scale(self, u: Real, power: int) -> Real:
        """It falls outwards, where cells are wide, and with `power` inwards, where the moments' weights rise."""
        ratio = to_cylinder(u) / self.distance
        return self.size * np.minimum(ratio**power, 1 / ratio)


def tabulate(profile: Profile, extent: Any = None, graded: bool = True) -> Mesh:
    cells = first_cells(profile, extent, graded)
    if cells.low[0] == -FAR:
        _require_decay(profile)
    few = cells.nodes[:, ORDER // 8 :: ORDER // 4]
    peak = _Peak().or_higher(few, np.nan_to_num(profile.sample(few, None)[1], posinf=0))
    power = 3 if graded and not profile.in_doubles else 0
    budget = min(len(cells) + MAX_CELLS, MAX_VALUES // (ORDER * profile.outputs))
    done: list[tuple[Cells, Complex]] = []
    before, noise = np.full(len(cells), np.inf), 0.0
    while len(cells):
        if sum(len(kept) for kept, _ in done) + len(cells) > budget:
            raise _refusal(profile, cells.low[len(cells) // 2], "vary too quickly to be resolved", _ADVICE)
        u = cells.nodes
        values, sizes = profile.sample(u, peak.scale(u, power))
        if not (finite := sizes < 1e300).all():
            raise _refusal(profile, u[~finite][np.argmin(abs(np.log(abs(u[~finite]))))], "are not finite")
        peak = peak.or_higher(u, sizes)
        errors, scale = remainder(values), peak.scale(u, power).min(axis=1)
        resolved = errors <= _allowance(profile, cells, values, np.maximum(sizes.max(axis=1), scale))
        if profile.in_doubles and done:  # halving gains nothing on noise, in either half
            stalled = (errors > before / 3).reshape(-1, 2).all(axis=1).repeat(2)
            stalled &= ~resolved & (errors < _WORST_NOISE * scale)
            noise = max(noise, float((errors[stalled] / scale[stalled]).max(initial=0)))
            resolved |= stalled
        narrowest = cells.half < np.maximum(_NARROWEST * abs(cells.low), 2.0**-DEPTH * (not graded))
        inner = narrowest & (cells.low * cells.high != 0)
        if (pole := inner & (errors * cells.half > 1e-12 * peak.mass)).any():
            raise _refusal(profile, cells.low[pole][0], "are not finite")
        kept = resolved | narrowest
        done.append((cells[kept], values[:, kept]))
        cells, before = cells[~kept].halved(), errors[~kept].repeat(2)
    return _assemble(profile, done, peak, noise)


_ADVICE = " Give a support that ends where the wave has died away."


def _allowance(profile: Profile, cells: Cells, values: Complex, scale: Real) -> Real:
    """What rounding explains: that of the values, and that of the places at which they were taken."""
    epsilon = np.finfo(float if profile.in_doubles else WIDE).eps
    place = abs(to_x(profile.family, cells.low)) if profile.in_doubles else abs(cells.low)
    variation = abs(np.diff(values)).sum(axis=2).max(axis=0)
    return max(_TOLERANCE, 2 * epsilon) * scale + epsilon * place * variation / cells.half + profile.noise


def _assemble(profile: Profile, done: list[tuple[Cells, Complex]], peak: _Peak, noise: float) -> Mesh:
    low, high = (np.concatenate([getattr(cells, edge) for cells, _ in done]) for edge in ("low", "high"))
    order = np.lexsort((low, np.signbit(low)))
    cells, values = Cells(low, high)[order], np.concatenate([values for _, values in done], axis=1)[:, order]
    rounds = np.concatenate([np.full(len(kept), n) for n, (kept, _) in enumerate(done)])[order]
    padded = np.pad(rounds, 1, mode="edge")
    deepest = (rounds >= 12) & (rounds > padded[:-2]) & (rounds >= padded[2:])
    kinks: list[Any] = []
    for i in sorted(np.flatnonzero(deepest), key=lambda i: -rounds[i]):
        x = to_x(profile.family, cells.high[i])[()]
        if (
            all(abs(x - known) > 1e-3 * x for known in (*profile.breaks, *kinks))
            and abs(cells.high[i]) > 1e-4
        ):
            kinks.append(x)
    return Mesh(profile.family, cells, values, float(peak.size), noise, tuple(kinks))


def _require_decay(profile: Profile) -> None:
    x = np.outer([FAR**0.5, FAR], [0.6173, 0.7391, 0.9137])
    near, far = (abs(profile(to_u("semi", x))[0]) * x).max(axis=1)
    if not far <= near / 10 or not np.isfinite(near):
        raise InputError(
            "psi0 does not fall off faster than 1/rhat, so no data set vanishes before the wave. "
            "Give a support, or fix the fields at the cylinder with `constants`."
        )


def _refusal(profile: Profile, u: Any, fault: str, advice: str = "") -> InputError:
    place = f"{COORDINATE[profile.family]} = {float(to_x(profile.family, u)):.6g}"
    real = " A root or logarithm of a negative number counts as undefined." * (fault == "are not finite")
    return InputError(f"the data {fault} near {place}.{real}{advice if profile.support[1] > 1e3 else ''}")
