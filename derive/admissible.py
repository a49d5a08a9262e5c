"""From a gauge's text to its chart, refusing what is not admissible.

A semi-compactified gauge is checked here on 0 <= r <= 1, and by each run again out to its wall.
"""

from collections.abc import Callable
from functools import cache

import mpmath as mp
import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Chart
from spin2.derive.gauge import Gauge
from spin2.derive.removable import DIGITS, numeric, regular_form
from spin2.derive.symbols import r, rhat, t
from spin2.errors import InputError
from spin2.formula.parser import parse_formula

_SAMPLES = 600
_CORNERS = (sp.Piecewise, sp.Abs, sp.sign, sp.Min, sp.Max, sp.Heaviside, sp.floor, sp.ceiling)


def _refuse(condition: str) -> InputError:
    return InputError(f"the gauge is not admissible: {condition}")


@cache
def read_gauge(gauge: Gauge) -> Chart:
    parameters = dict(gauge.parameters)
    kappa = _read("kappa", gauge.kappa, {"r": 1 - rhat, "rhat": rhat}, parameters).subs(rhat, 1 - r)
    chart = Chart(family_named(gauge.family), kappa, _read("f", gauge.f, {"t": t}, parameters))
    if chart.family.clock == t and chart.f != t:
        raise _refuse(f"the {chart.family.title} family has no f; leave it out, or take the family 'full'")
    with mp.workdps(DIGITS):
        _check_zero_at_cylinder(kappa)
        _check_positive(kappa)
        _check_spacelike(kappa)
    last_time(chart)
    return chart


def _read(name: str, text: str, variables: dict[str, sp.Expr], parameters: dict[str, str]) -> sp.Expr:
    try:
        expression = parse_formula(text, variables, parameters)
    except InputError as error:
        raise InputError(f"in {name}: {error}") from None
    if expression.has(sp.I):
        raise _refuse(f"{name} must be real")
    if expression.has(*_CORNERS):
        raise _refuse(f"{name} must be smooth, so it cannot be given in pieces or through absolute values")
    return expression


def _radii() -> list[mp.mpf]:
    beside_cylinder = [1 - mp.mpf(2) ** -n for n in range(10, 24)]
    return [mp.mpf(j) / _SAMPLES for j in range(_SAMPLES)] + beside_cylinder


def _check_zero_at_cylinder(kappa: sp.Expr) -> None:
    ratio = numeric(kappa / (1 - r), r)
    near, nearer = (ratio(1 - mp.mpf(10) ** -n) for n in (15, 25))
    if not abs(near - nearer) < abs(nearer) * 1e-6:
        raise _refuse("kappa must have a simple zero at r = 1")
    if nearer < 0:
        raise _refuse("kappa must be positive for r < 1, but is negative next to the cylinder")
    if not (regular_form(kappa / (1 - r)) and regular_form(kappa.diff(r))):
        raise _refuse("kappa must be smooth at r = 1")


def _check_positive(kappa: sp.Expr) -> None:
    value = numeric(kappa, r)
    broken = [x for x in _radii() if not value(x) > 0]
    # Samples can step over a double zero or a double pole.
    for factor in sp.Mul.make_args(sp.factor(kappa)):
        base = factor.as_base_exp()[0].as_poly(r)
        if base is not None and (base.domain.is_ZZ or base.domain.is_QQ):
            broken += [root for root in base.real_roots() if 0 <= root < 1]
    if broken:
        place = float(max(broken))
        raise _refuse(f"kappa must be positive and finite for r < 1, but is not at r = {place:.4g}")


def _check_spacelike(kappa: sp.Expr) -> None:
    """On scri the metric's dr^2 term has the sign of this ratio squared, less one, in both families."""
    steepness = numeric((1 - r) * kappa.diff(r) / kappa, r)
    broken = [x for x in _radii() if not abs(steepness(x)) <= 1 + 1e-14]
    if broken:
        raise _refuse(
            "slices of constant t must be spacelike between the two scris, which needs "
            f"(1 - r) |kappa'| <= kappa; that fails at r = {float(broken[len(broken) // 2]):.4g}"
        )


@cache
def last_time(chart: Chart) -> float:
    """A time by which f, odd and increasing all the way, has reached all of future scri."""
    if chart.family.clock == t:
        return float("inf")
    clock, rate = numeric(chart.f, t), numeric(chart.f.diff(t), t)
    # f may diverge at a finite t, and reach scri only within 1e-50 of it.
    with mp.workdps(400):
        goal = numeric(chart.specialise(chart.family.scri), r)(mp.mpf(0))
        if not abs(clock(mp.mpf(10) ** -60)) < 1e-30:
            raise _refuse("f must be odd, so f(0) = 0")
        last = _time_at(clock, goal)
        times = [last * j / 200 for j in range(1, 201)]
        if any(not abs(clock(x) + clock(-x)) <= 1e-30 for x in times[::10]):
            raise _refuse("f must be odd")
        if flat := [x for x in [mp.mpf(10) ** -60, *times] if not rate(x) > 1e-25]:
            raise _refuse(f"f must be increasing, with f' > 0, but is not at t = {float(flat[0]):.4f}")
        return float(last)


def _time_at(clock: Callable[[mp.mpf], mp.mpf], goal: mp.mpf) -> mp.mpf:
    """Walk up the graph in steps short enough that no pole is passed."""
    now, value, step = mp.mpf(0), mp.mpf(0), mp.mpf(1) / 64
    for _ in range(3000):
        ahead = clock(now + step)
        if value < ahead <= value + goal / 8:
            now, value, step = now + step, ahead, step * 1.25
        else:
            step /= 2
        if value >= goal:
            return now
        if now > 1e12 or step < mp.mpf(10) ** -380:
            break
    if not abs(clock(now / 2) + clock(-now / 2)) <= 1e-30:
        raise _refuse("f must be odd")
    raise _refuse(
        f"f must be increasing until it reaches future scri, at f = {float(goal):.4g}; "
        f"it gets no further than {float(value):.4g}"
    )
