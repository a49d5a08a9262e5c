"""From a user's F(r) to the mass, the horizon and the tortoise coordinate, refusing what is no black hole.

r* seldom has a closed form. In units of the mass, with x = r - horizon and surface gravity k,

    r* = r + 2 ln(r/2) + ln(x/r) / 2k + rest,
    F = (x/r) shape,    U = (F/r^2) (barrier(l) + extra/r).

`rest`, which vanishes far away, `shape` and `extra` tend to constants at both ends and are smooth in ln x.
They are given as Chebyshev series on even pieces of it, so one kernel serves every hole.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import ceil, cos, pi
from typing import Any

import mpmath as mp
import sympy as sp

from spin2.derive.admissible import CORNERS
from spin2.derive.families.static import STATIC, F
from spin2.derive.fields import field_named
from spin2.derive.removable import DIGITS, numeric
from spin2.derive.symbols import l, r
from spin2.derive.system.chain import chain_on
from spin2.errors import InputError
from spin2.formula.parser import parse_formula

TERMS = 16  # of a series
ROUNDING = 2.0**-52
_FAR, _LEAST_MASS = 100, 1e-70  # the decade of r at which the mass is read off, whatever the units
_DECADES, _SAMPLES = 8, 40  # around the mass in which a horizon is sought, and points in each
_NEAREST, _FARTHEST = -44, 110  # ln x. Nearer, r is the horizon's radius to rounding.
_WIDEST, _NARROWEST = 1 / 2, 1 / 32  # piece
_LEAST_GRAVITY = 1e-3  # times the mass; Schwarzschild's is 1/4. A run must reach 40/k behind the barrier.

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Hole:
    """A user's F, with lengths in units of its mass."""

    mass: mp.mpf
    F: sp.Expr
    horizon: mp.mpf
    surface_gravity: mp.mpf


def _refuse(reason: str) -> InputError:
    return InputError(f"this background is no black hole that spin2 can take: {reason}")


def _root(function: Function, low: Any, high: Any) -> mp.mpf:
    """Between two places where the function has opposite signs."""
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(middle) > 0) == (function(low) > 0) else (low, middle)
    return mp.findroot(function, (low, high), solver="anderson", verify=False)


def _mass(given: sp.Expr) -> mp.mpf:
    value = numeric(given, r)
    with mp.workdps(5 * _FAR):  # terms may cancel, as in Gauss-Bonnet's r^2 (1 - sqrt(1 + M/r^3))
        far, farther = (x * (1 - value(x)) / 2 for x in (mp.mpf(10) ** (_FAR - 10), mp.mpf(10) ** _FAR))
    if not abs(far - farther) <= 1e-18 * abs(farther) + _LEAST_MASS:
        raise _refuse("it has no flat infinity, since F does not tend to 1 - 2M/r, or does so too slowly")
    if not farther > _LEAST_MASS:
        raise _refuse("it has no horizon, or no positive mass M in F = 1 - 2M/r far away")
    return farther


def _horizon(scaled: sp.Expr) -> mp.mpf:
    """The outermost zero. A pair of them may hide between two samples, around a minimum."""
    value, slope = numeric(scaled, r), numeric(scaled.diff(r), r)
    radii = (
        mp.mpf(10) ** ((j + 0.37) / _SAMPLES) for j in range(_DECADES * _SAMPLES, -_DECADES * _SAMPLES, -1)
    )
    for outer, inner in pairwise(radii):
        if slope(inner) < 0 < slope(outer) and value(inner) > 0:
            if abs(value(least := _root(slope, inner, outer))) < ROUNDING:
                return least
            inner = least
        if mp.isnan(value(inner)):
            raise _refuse(f"F is not real and finite at r = {float(inner):.3g} M, outside any horizon")
        if value(inner) < 0:
            if not abs(value(zero := _root(value, inner, outer))) < ROUNDING:
                raise _refuse(f"F has a pole at r = {float(zero):.4g} M, outside any horizon")
            return zero
    raise _refuse("it has no horizon, since F is positive for all r")


@cache
def read_hole(text: str, parameters: tuple[tuple[str, str], ...]) -> Hole:
    """An InputError says why a formula describes no black hole."""
    try:
        given = parse_formula(text, {"r": r}, dict(parameters))
    except InputError as error:
        raise InputError(f"in F: {error}") from None
    if given.has(sp.I, *CORNERS):
        raise _refuse("F must be real and smooth, without pieces or absolute values")
    with mp.workdps(DIGITS):
        scaled = given.subs(r, sp.Float(mass := _mass(given), DIGITS) * r)
        gravity = numeric(scaled.diff(r), r)(horizon := _horizon(scaled)) / 2
    if not gravity >= _LEAST_GRAVITY:
        found = f"{abs(float(gravity)):.0e}" if abs(gravity) > 1e-7 else "0"
        raise _refuse(
            f"its horizon is extremal, with a surface gravity of {found}/M, below {_LEAST_GRAVITY}/M"
        )
    return Hole(mass, scaled, horizon, gravity)


def _read(text: str, parameters: list[list[str]]) -> Hole:
    return read_hole(text, tuple((name, value) for name, value in parameters))


def require_low_spin(field: str) -> None:
    """Beyond spin 2 the zero-rest-mass equation is consistent only where the Weyl curvature vanishes."""
    if field_named(field).spin > 2:
        raise InputError(f"the {field} field has a spin above 2, and so can live on flat space alone")


def require_vacuum(field: str, hole: Hole | None) -> None:
    """Only spins 0 and 1 can live on any F. None stands for a general one."""
    if field_named(field).spin < 2:
        return
    with mp.workdps(DIGITS):
        value = hole and numeric(hole.F, r)
        if value and all(
            abs(x * (1 - value(x)) - 2) < ROUNDING for x in map(mp.mpf(1.1).__pow__, range(8, 200))
        ):
            return
    raise InputError(
        f"the {field} field needs a vacuum, F = 1 - 2M/r, since any matter would be perturbed with it: "
        'take field = "scalar" or "maxwell"'
    )


def describe_hole(text: str, parameters: list[list[str]], field: str) -> dict[str, Any]:
    """The content of a `spin2.domain.Hole`, if the field can live on this background."""
    hole = _read(text, parameters)
    with mp.workdps(DIGITS):
        value, slope = numeric(hole.F, r), numeric((hole.F / r**2).diff(r), r)
        radii = [hole.horizon * mp.mpf(1.1) ** j for j in range(200)]
        peaks = [_root(slope, *pair) for pair in pairwise(radii) if slope(pair[0]) > 0 > slope(pair[1])]
        peak = max(value(x) / x**2 for x in peaks)
    require_vacuum(field, hole)
    constants = {
        "horizon": hole.horizon,
        "surface_gravity": hole.surface_gravity,
        "peak": peak,
        "mass": hole.mass,
        "photon_sphere": peaks[-1],
    }
    return {key: float(x) for key, x in constants.items()}


@cache
def potential_parts(spin: int) -> tuple[sp.Expr, sp.Expr]:
    """`barrier`, a function of l, and `extra`, for a general F."""
    whole = sp.expand(chain_on(STATIC, spin).U * r**2 / F)
    extra = whole.subs(l, 0)
    return sp.factor(whole - extra), sp.expand(r * extra)


_NODES = [cos(pi * (j + 0.5) / TERMS) for j in range(TERMS)]
_COSINES = [
    [float(mp.cospi(mp.mpf(k * (2 * j + 1)) / (2 * TERMS))) for j in range(TERMS)] for k in range(TERMS)
]


def _series(values: Any) -> list[float]:
    """From the values at Chebyshev's nodes. Their mean is taken out, so that it costs no digits."""
    mean = mp.fsum(values) / TERMS
    rest = [float(value - mean) for value in values]
    return [
        float(mean),
        *(2 / TERMS * sum(c * x for c, x in zip(row, rest, strict=True)) for row in _COSINES[1:]),
    ]


def _integrated(rate: list[float], width: float, end: float) -> list[float]:
    """The series of the integral, which has the value `end` where its piece ends."""
    padded = [2 * rate[0], *rate[1:], 0.0]
    terms = [width / 2 * (padded[k - 1] - padded[k + 1]) / (2 * k) for k in range(1, TERMS)]
    return [end - sum(terms), *terms]


def hole_table(text: str, parameters: list[list[str]], field: str) -> list[float]:
    """What templates/tabulated.pyx.j2 reads: five constants, and then the three series of each piece."""
    hole = _read(text, parameters)
    extra = potential_parts(field_named(field).spin)[1].subs(F, hole.F).doit()
    evaluate, horizon = sp.lambdify(r, [hole.F, extra], "mpmath", cse=True), hole.horizon

    def row(z: Any) -> list[Any]:
        """d rest / d ln x, shape and extra."""
        radius = horizon + (x := mp.exp(z))
        value, own = evaluate(radius)
        return [
            x / value - x - (2 * x + horizon / (2 * hole.surface_gravity)) / radius,
            value * radius / x,
            own,
        ]

    with mp.workdps(DIGITS):
        ends = (z for z in range(40, _FARTHEST, 5) if abs(row(z)[0]) < ROUNDING / 16)
        if (last := next(ends, None)) is None:
            raise _refuse("it has no flat infinity, since F tends to 1 - 2M/r too slowly")
        width, pieces = 2 * _WIDEST, None
        while pieces is None:
            if (width := width / 2) < _NARROWEST:
                raise _refuse("F changes too sharply outside the horizon")
            pieces = _pieces(row, width, ceil((last - _NEAREST) / width))
    table, end = [], 0.0
    for rate, *others in reversed(pieces):
        rest = _integrated(rate, width, end)
        end = sum(term * (-1) ** k for k, term in enumerate(rest))
        table.append([*rest, *others[0], *others[1]])
    constants = [horizon, 1 / (2 * hole.surface_gravity), _NEAREST, 1 / width, len(pieces)]
    return [*map(float, constants), *(term for piece in reversed(table) for term in piece)]


def _pieces(row: Function, width: float, count: int) -> list[list[list[float]]] | None:
    """The three series on each, or None if one is not right to rounding. The likeliest to fail go first."""
    pieces = {}
    for i in sorted(range(count), key=lambda i: abs(_NEAREST + i * width)):
        rows = [row(_NEAREST + width * (i + (1 + mp.mpf(node)) / 2)) for node in _NODES]
        pieces[i] = [_series(column) for column in zip(*rows, strict=True)]
        if any(max(map(abs, one[-2:])) > 8 * ROUNDING * max(1, *map(abs, one)) for one in pieces[i]):
            return None
    return [pieces[i] for i in range(count)]
