"""A profile on pieces of scri that resolve it to rounding."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from spin2.arrays import Complex, Real
from spin2.data.profiles.profile import Profile
from spin2.data.scri_coordinate import (
    Quadrature,
    from_y,
    integrating_factors,
    to_cylinder,
    to_u,
    to_x,
    to_y,
)
from spin2.data.tabulation import Source, first_edges, tabulated
from spin2.domain import Domain
from spin2.errors import InputError
from spin2.formula.arithmetic import WIDE
from spin2.numerics.piecewise import Pieces, Piecewise, tail

_DEPTH, _SHALLOW = 64, 3  # halvings towards an end: after the first, a function is a power of the distance
_FAR = WIDE(2) ** _DEPTH  # stands for rhat = infinity
_PER_PIECE = 12  # so that the first samples find a narrow feature
_MOST_PIECES, _MOST_VALUES = 8000, 2**19  # that halving may add, and pieces times outputs
_MANY = 4096  # pieces, above which doubles take the place of long doubles, for speed
_TOLERANCE = max(1e-16, 8 * float(np.finfo(WIDE).eps))


@dataclass(frozen=True)
class Mesh:
    """A profile as polynomials in y."""

    domain: Domain
    series: Piecewise  # (outputs)
    size: float  # of the values where most of the wave is
    distance: float  # from there to the cylinder
    noise: float  # relative to that size: what the values showed beyond rounding
    kinks: tuple[Any, ...]  # in x

    @property
    def values(self) -> Complex:
        """(outputs, pieces, n), from the far past to the cylinder."""
        return self.series.values

    @cached_property
    def bounds(self) -> Real:
        """(2, pieces): the u at which each starts and ends."""
        return from_y(self.domain, np.array([self.series.edges[:-1], self.series.edges[1:]]))

    @cached_property
    def u(self) -> Real:
        """(pieces, n): the nodes."""
        return from_y(self.domain, self.series.nodes)

    @cached_property
    def integrating(self) -> Quadrature:
        return integrating_factors(self.domain, self.u, self.values.real.dtype.type)

    def edges(self) -> Real:
        """Those of the pieces, in x, but for the ones that merely close in on an end of scri."""
        u, sizes = self.bounds, abs(self.values).max(axis=(0, 2))
        needed = (u == 0) | (abs(u) > 1e-6) | (sizes > 1e-3 * self.size) & (abs(u) > 1e-3 * self.distance)
        return np.unique(to_x(self.domain, u[needed & (abs(u) < 1e9)]).astype(float))

    def largest(self, fields: Complex) -> float:
        """Of fields on these pieces, away from the ends of scri, where singular data grow without bound."""
        distance = abs(self.bounds).max(axis=0)
        return float(abs(fields[:, distance >= 1e-3 * min(1, distance.max())]).max())


@dataclass
class _Sampler:
    """A profile's values at places y, and what rounding explains of them.

    That is measured against where most of the wave is, as far as it has been seen.
    """

    profile: Profile
    power: int  # with which the weights rise towards the cylinder
    kind: type
    rounds: int = 0
    mass: Any = 0.0
    size: Any = 0.0
    distance: Any = 1.0  # to the cylinder

    def note(self, u: Real, sizes: Real) -> None:
        masses = (sizes * np.where(u < 0, -u, 8 * (u * u) ** 2)).ravel()  # as the first moment weighs them
        if masses[i := masses.argmax()] > self.mass:
            self.mass, self.size, self.distance = masses[i], sizes.flat[i], to_cylinder(u).flat[i]

    def scale(self, u: Real) -> Real:
        """It falls outwards, where pieces are wide, and inwards."""
        ratio = to_cylinder(u) / self.distance
        return self.size * np.minimum(ratio**self.power, 1 / ratio)

    def allowed(self, pieces: Pieces, sizes: Real, _: Real) -> Real:
        return _TOLERANCE * np.maximum(sizes, self.scale(from_y(self.profile.domain, pieces.middles)))

    def __call__(self, y: Real) -> tuple[Complex, Real]:
        profile, u = self.profile, from_y(self.profile.domain, y)
        scale = self.scale(u)
        if self.rounds and len(u) > 32 and not profile.in_doubles:  # no digits for what is halved anyway
            rough = profile(u, 1e9 * scale)[..., :-2]
            hopeless = tail(rough).max(axis=0) > 1e-4 * np.fmax(scale[:, 0], abs(rough).max(axis=(0, 2)))
            explained = np.maximum(scale, 1e16 * self.moved(y, u, rough))
            scale = np.where(hopeless[:, None], 1e9 * scale, explained)
        values, sizes = profile.sample(u, scale)
        if not (finite := sizes < 1e300).all():
            fault = "are too large, or undefined (as the root of a negative number is)"
            raise _refusal(profile, fault, y[~finite][np.argmin(abs(np.log(abs(u[~finite]))))])
        self.note(u, sizes)
        self.rounds += 1
        rounding = max(_TOLERANCE, 2 * self.epsilon) * sizes.max(axis=1, keepdims=True) + profile.noise
        kind = np.result_type(self.kind, 1j) if np.iscomplexobj(values) else self.kind
        return values.astype(kind), rounding + self.moved(y, u, values[..., :-2])

    @property
    def epsilon(self) -> Any:
        return np.finfo(float if self.profile.in_doubles else WIDE).eps

    def moved(self, y: Real, u: Real, values: Complex) -> Real:
        """(pieces, 1): by how much the values change if the places at which they are taken are rounded."""
        place = to_x(self.profile.domain, u[:, 0]) if self.profile.in_doubles else 2 * abs(u[:, 0])
        widths = np.ptp(y, axis=1) * to_cylinder(u[:, -2]) * to_cylinder(u[:, -1])
        return (2 * self.epsilon * place * abs(np.diff(values)).sum(axis=2).max(axis=0) / widths)[:, None]


def _edges(profile: Profile, extent: Any, graded: bool) -> tuple[Real, Real]:
    """Loose and fixed ones, in y: from where the wave begins, or from rhat = `extent`, to the cylinder.

    Graded pieces stop a rounding error short of a singular end. The others reach it.
    """
    domain, reach = profile.domain, _FAR if extent is None else extent
    marks = to_u(domain, [*profile.breaks, *(x for piece in profile.pieces for x in piece.marks)])
    first: Any = to_y(domain, to_u(domain, extent or np.minimum(profile.support, reach))).min()
    first = first if extent else max(first, min(part.alive[0] for part in profile.parts))
    nearest = min(filter(None, abs(np.append(marks, [from_y(domain, first), 1]))))
    depth = (_DEPTH if graded else _SHALLOW) - int(np.floor(np.log2(nearest)))
    powers, even = WIDE(2) ** np.arange(-depth if not first else np.floor(np.log2(first)), depth + 1), []
    for piece in profile.pieces:
        start, end = piece.start.value, min(piece.end.value, reach)
        shares, steps = np.arange(1, _PER_PIECE) / _PER_PIECE, 2.0 ** (np.arange(-12, 20) / 4)
        even += list(abs(start + (steps if end == _FAR else (end - start) * shares)))
    ends = [first or powers[0], powers[-1]] if graded else [first, np.inf]
    marks = to_y(domain, marks)
    return np.append(powers, to_y(domain, to_u(domain, even))), np.append(marks[marks > first], ends)


def survey(profile: Profile, extent: Any = None, graded: bool = False) -> Real:
    """A few values of u in each of the first pieces."""
    pieces = Pieces.between(first_edges(*_edges(profile, extent, graded)))
    return from_y(profile.domain, pieces.places(np.linspace(0.03, 0.97, 4)).ravel())


def tabulate(profile: Profile, extent: Any = None, graded: bool = True) -> Mesh:
    """Resolve the profile, to rounding or to its noise."""
    domain, (edges, breaks) = profile.domain, _edges(profile, extent, graded)
    if from_y(domain, breaks.min()) == -_FAR:
        _require_decay(profile)
    power, kind = 3 * (graded and not profile.in_doubles), float if len(breaks) > _MANY else WIDE
    sample = _Sampler(profile, power, kind)
    sights = np.unique(to_y(domain, to_u(domain, profile.sights)))
    sample.note(few := survey(profile, extent, graded), np.nan_to_num(profile.sample(few, None)[1], posinf=0))
    seen = (sights, profile.sample(from_y(domain, sights), None)[0]) if len(sights) else None
    too_quick = partial(_refusal, profile, "vary too quickly to be resolved")
    limit = min(_MOST_PIECES, _MOST_VALUES // profile.outputs)
    source = Source(sample, sample.allowed, edges, breaks, seen, too_quick, limit, profile.in_doubles)
    found, kinks = tabulated(source)
    series, sizes = found.series, abs(found.series.values).max(axis=(0, 2))
    shares = np.diff(series.edges) / np.maximum(series.edges[:-1], 1e-300)
    for y in series.edges[:-1][(shares < 2.0**-40) & (sizes > 10 * sizes[shares > 2.0**-24].max())]:
        raise _refusal(profile, "grow without bound", y)
    noise, kinks = found.noise, from_y(domain, kinks)
    if seen:  # near r = 1, a function's argument has few digits of a late time
        errors = found.errors.max(axis=0)
        widths = series.holding(to_cylinder(from_y(domain, series.nodes)) ** 2).totals()
        rounded = errors > 1e-15 * np.maximum(sizes, sample.size)
        noise = max(noise, float((errors * widths)[rounded].max(initial=0) / ((sizes * widths).max() or 1)))
    inner = tuple(to_x(domain, kinks[abs(kinks) > 1e-4]))
    return Mesh(domain, series, float(sample.size), float(sample.distance), noise, inner)


def _require_decay(profile: Profile) -> None:
    x = np.outer([2.0**20, 2.0**44], np.sqrt(np.array([2, 3, 5], WIDE)))
    near, far = (abs(profile(to_u(profile.domain, x))[0]) * x).max(axis=1)
    if not far <= near / 10 or not np.isfinite(near):
        raise InputError(
            "psi0 does not fall off faster than 1/rhat, so no data set vanishes before the wave. "
            "Give a support, or fix the fields at the cylinder with `constants`."
        )


def _refusal(profile: Profile, fault: str, y: Any) -> InputError:
    x = float(to_x(profile.domain, from_y(profile.domain, y)))
    advice = " Give a support that ends where the wave has died away." * (x > 100)
    return InputError(f"the data {fault} near {profile.domain.coordinate} = {x:.6g}.{advice}")
