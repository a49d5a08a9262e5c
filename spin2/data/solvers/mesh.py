"""A profile sampled on cells that are halved until each resolves it to rounding."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import to_cylinder, to_u, to_x
from spin2.data.solvers.chebyshev import ORDER, Cells, coefficients, remainder
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.waveforms.ingoing.mesh import members
from spin2.waveforms.ingoing.series import polynomials

DEPTH = 64  # halvings towards an end, after which a function is a power of the distance, to rounding
FAR = WIDE(2) ** DEPTH  # stands for rhat = infinity
_PER_PIECE = 12  # cells, so that the first samples find a narrow feature
_SHALLOW = 3
MAX_CELLS = 8000  # that halving may add
MAX_VALUES = 2**24  # on all cells together
_TOLERANCE = max(1e-16, 8 * float(np.finfo(WIDE).eps))
_WORST_NOISE = {False: 100 * _TOLERANCE, True: 1e-5}  # of formulas, and of functions in doubles
_NARROW, _NARROWEST = 2.0**-24, 2.0**-48  # relative to u
_PROBED_CELLS = 128


@dataclass(frozen=True)
class Mesh:
    """A profile's values at the Chebyshev nodes of cells that resolve it."""

    domain: Domain
    cells: Cells
    values: Complex  # (outputs, cells, ORDER)
    size: float  # of the values where most of the wave is
    distance: float  # from there to the cylinder
    noise: float  # relative to that size: what the values showed beyond rounding
    kinks: tuple[Any, ...]  # the x that halving closed in on

    def edges(self) -> tuple[float, ...]:
        """Those of the cells, in x, but for the ones that merely close in on an end of scri."""
        u = np.append(self.cells.low, self.cells.high)
        sizes = np.tile(abs(self.values).max(axis=(0, 2)), 2)
        needed = (u == 0) | (abs(u) > 1e-6) | (sizes > 1e-3 * self.size) & (abs(u) > 1e-3 * self.distance)
        return tuple(np.unique(to_x(self.domain, u[needed & (abs(u) < 1e9)]).astype(float)).tolist())

    def probes(self) -> tuple[float, ...]:
        """Values of x in the narrowest cells. Whoever samples these too overlooks no narrow pulse."""
        cells = self.cells[(abs(self.cells.low) > 1e-6) & (abs(self.cells.low) < 1e3)]
        narrowest = np.argsort(cells.half / abs(cells.low), kind="stable")[:_PROBED_CELLS]
        return tuple(to_x(self.domain, cells[narrowest].nodes[:, 7:26:6]).astype(float).ravel().tolist())


@dataclass(frozen=True)
class _Peak:
    """Where most of the wave is. Errors are measured against it."""

    mass: Any = 0.0
    size: Any = 0.0
    distance: Any = 1.0  # to the cylinder

    def or_higher(self, u: Real, sizes: Real) -> "_Peak":
        mass = (sizes * np.where(u < 0, -u, 8 * (u * u) ** 2)).ravel()  # as the first moment weighs it
        i = np.argmax(mass)
        return _Peak(mass[i], sizes.flat[i], to_cylinder(u).flat[i]) if mass[i] > self.mass else self

    def scale(self, u: Real, power: int) -> Real:
        """It falls outwards, where cells are wide, and with `power` inwards, as the weights rise."""
        ratio = to_cylinder(u) / self.distance
        return self.size * np.minimum(ratio**power, 1 / ratio)


def first_cells(profile: Profile, extent: Any, graded: bool) -> Cells:
    """From where the wave begins, or from rhat = `extent`, to the cylinder.

    Graded cells stop a rounding error short of a singular end. The others reach it.
    """
    wall, (start, end) = profile.domain.has_wall, profile.support
    first = to_u(profile.domain, (min(end, FAR) if extent is None else extent) if wall else start)
    fixed = to_u(profile.domain, [*profile.breaks, *(x for piece in profile.pieces for x in piece.marks)])
    fixed = np.append(fixed, first)
    nearest = abs(fixed[fixed != 0]).min(initial=1)
    lowest = int(np.floor(np.log2(nearest))) - (DEPTH if graded else _SHALLOW)
    powers = WIDE(2) ** np.arange(lowest, DEPTH if wall else 0)
    ends = np.array([] if graded else [-0.0, 0.0], WIDE)
    even = to_u(profile.domain, _even_places(profile, extent))
    edges = np.concatenate([fixed, -powers, powers, even])
    edges = edges[edges != 0]
    near = np.append(np.unique(edges[(edges < 0) & (edges >= (first if first < 0 else -1))]), ends[:1])
    if first < 0:
        return Cells(near[:-1], near[1:])
    far = np.append(ends[1:] if first == 0 else [], np.unique(edges[(edges > 0) & (edges >= first)]))
    return Cells(np.append(far[:-1], near[:-1]), np.append(far[1:], near[1:]))


def _even_places(profile: Profile, extent: Any) -> Real:
    places = [np.zeros(0, WIDE)]
    for piece in profile.pieces:
        start, end = piece.start.value, min(piece.end.value, np.inf if extent is None else extent)
        if np.isfinite(end):
            places.append(start + (end - start) * np.arange(1, _PER_PIECE) / _PER_PIECE)
        else:
            places.append(start + 2.0 ** (np.arange(-12, 20) / 4))
    return abs(np.concatenate(places))


def tabulate(profile: Profile, extent: Any = None, graded: bool = True) -> Mesh:
    """Halve the `first_cells` until each resolves the profile, to rounding or to its noise."""
    cells = first_cells(profile, extent, graded)
    if cells.low[0] == -FAR:
        _require_decay(profile)
    few = cells.nodes[:, ORDER // 8 :: ORDER // 4]
    peak = _Peak().or_higher(few, np.nan_to_num(profile.sample(few, None)[1], posinf=0))
    power = 3 if graded and not profile.in_doubles else 0
    budget = min(len(cells) + MAX_CELLS, MAX_VALUES // (ORDER * profile.outputs))
    done: list[tuple[Cells, Complex]] = []
    before, noise, bulk = np.full(len(cells), np.inf), 0.0, 0.0
    sights = np.sort(to_u(profile.domain, np.concatenate([[], *(piece.sights for piece in profile.pieces)])))
    seen, rounding, area = profile.sample(sights, None)[0], 0.0, 0.0
    while len(cells):
        if sum(len(kept) for kept, _ in done) + len(cells) > budget:
            raise _refusal(profile, cells.low[len(cells) // 2], "vary too quickly to be resolved")
        u = cells.nodes
        values, sizes = _sample(
            profile, cells, peak.scale(u, power), oscillating=bool(done) and len(cells) > 32
        )
        peak, largest = peak.or_higher(u, sizes), sizes.max(axis=1)
        narrow = cells.half < _NARROW * abs(cells.low)
        bulk = max(bulk, largest[~narrow].max(initial=0))
        if (pole := narrow & (largest > 10 * bulk)).any():
            raise _refusal(profile, cells.low[pole][0], "grow without bound")
        errors, scale = remainder(values), np.maximum(largest, peak.scale(u, power).min(axis=1))
        kept = errors <= (allowed := _allowance(profile, cells, values, scale))
        faithful = ~_misses(cells, values, sights, seen, 20 * np.maximum(errors, allowed) + 1e-13 * scale)
        if done:  # halving gains nothing on noise, in either half
            stalled = (errors > before / 3).reshape(-1, 2).all(axis=1).repeat(2)
            stalled &= faithful & ~kept & (errors < _WORST_NOISE[profile.in_doubles] * scale)
            noise = max(noise, float((errors[stalled] / scale[stalled]).max(initial=0)))
            kept |= stalled
        kept &= faithful
        if len(sights):  # near r = 1, a function's argument has few digits of a late time
            rounding = max(rounding, (errors * cells.half)[kept & (errors > 1e-15 * scale)].max(initial=0))
            area = max(area, (largest * cells.half)[kept].max(initial=0))
        kept |= cells.half < np.maximum(_NARROWEST * abs(cells.low), 2.0**-DEPTH * (not graded))
        done.append((cells[kept], values[:, kept]))
        cells, before = cells[~kept].halved(), errors[~kept].repeat(2)
    return _assemble(profile, done, peak, max(noise, float(rounding / (area or 1))))


def _misses(cells: Cells, values: Complex, u: Real, seen: Complex, limits: Real) -> Real:
    """Whether each cell's series is off the values (outputs, n) that were `seen` at the ascending u."""
    if not len(u):
        return np.zeros(len(cells), bool)
    cell, inside = members(u, cells.low, cells.high)
    basis = polynomials((u[inside] - cells.low[cell]) / cells.half[cell] - 1)
    with np.errstate(invalid="ignore"):
        off = abs((coefficients(values)[:, cell] * basis).sum(axis=2) - seen[:, inside]).max(axis=0)
    return np.bincount(cell[off > limits[cell]], minlength=len(cells)) > 0


def _sample(profile: Profile, cells: Cells, scale: Real, oscillating: bool) -> tuple[Complex, Real]:
    u = cells.nodes
    if oscillating and not profile.in_doubles:  # no digits are spent on a cell that will be halved anyway
        rough = profile(u, 1e9 * scale)
        hopeless = remainder(rough) > 1e-4 * np.maximum(scale.max(axis=1), abs(rough).max(axis=(0, 2)))
        explained = _allowance(profile, cells, rough, np.zeros(len(cells))) * 1e16
        scale = np.where(hopeless[:, None], 1e9 * scale, np.maximum(scale, explained[:, None]))
    values, sizes = profile.sample(u, scale)
    if not (finite := sizes < 1e300).all():
        fault = "are too large, or undefined (as the root of a negative number is)"
        raise _refusal(profile, u[~finite][np.argmin(abs(np.log(abs(u[~finite]))))], fault)
    return values, sizes


def _allowance(profile: Profile, cells: Cells, values: Complex, scale: Real) -> Real:
    """What rounding explains: that of the values, and that of the places at which they were taken."""
    epsilon = np.finfo(float if profile.in_doubles else WIDE).eps
    place = abs(to_x(profile.domain, cells.low)) if profile.in_doubles else abs(cells.low)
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
        x = to_x(profile.domain, cells.high[i])[()]
        if (
            all(abs(x - known) > 1e-3 * x for known in (*profile.breaks, *kinks))
            and abs(cells.high[i]) > 1e-4
        ):
            kinks.append(x)
    return Mesh(profile.domain, cells, values, float(peak.size), float(peak.distance), noise, tuple(kinks))


def _require_decay(profile: Profile) -> None:
    x = np.outer([2.0**20, 2.0**44], np.sqrt(np.array([2, 3, 5], WIDE)))
    near, far = (abs(profile(to_u(profile.domain, x))[0]) * x).max(axis=1)
    if not far <= near / 10 or not np.isfinite(near):
        raise InputError(
            "psi0 does not fall off faster than 1/rhat, so no data set vanishes before the wave. "
            "Give a support, or fix the fields at the cylinder with `constants`."
        )


def _refusal(profile: Profile, u: Any, fault: str) -> InputError:
    x = float(to_x(profile.domain, u))
    advice = " Give a support that ends where the wave has died away." * (x > 100)
    return InputError(f"the data {fault} near {profile.domain.coordinate} = {x:.6g}.{advice}")
