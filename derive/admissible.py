"""From a gauge's text to its chart, refusing what is not admissible.

A gauge is checked here on 0 <= r <= 1, and by each run again out to its wall, if it has one.
That is done at _SAMPLES points with many digits, and exactly for the zeros and poles of rational factors.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath as mp
import sympy as sp

from spin2.derive.families import family_named
from spin2.derive.families.family import Chart, Family
from spin2.derive.gauge import Gauge
from spin2.derive.removable import DIGITS, numeric, regular_form
from spin2.derive.symbols import r, rhat, t
from spin2.errors import InputError
from spin2.formula.parser import parse_formula

_SAMPLES = 600
_SPACELIKE = "slices of constant t must be spacelike between the two scris"
CORNERS = (sp.Piecewise, sp.Abs, sp.sign, sp.Min, sp.Max, sp.Heaviside, sp.DiracDelta, sp.floor, sp.ceiling)
_FAR = mp.mpf(10) ** 60  # the f that stands for i^+, in a family that puts it at infinite f
_CLOCK, _KAPPA, _SLOPE = sp.Dummy("f", real=True), sp.Dummy("kappa", positive=True), sp.Dummy("slope")


def _refuse(condition: str) -> InputError:
    return InputError(f"the gauge is not admissible: {condition}")


@cache
def read_gauge(gauge: Gauge) -> Chart:
    """The gauge's formulas as expressions in r and t. An InputError names the condition that they break."""
    parameters = dict(gauge.parameters)
    kappa = _read("kappa", gauge.kappa, {"r": 1 - rhat, "rhat": rhat}, parameters).subs(rhat, 1 - r)
    chart = Chart(family_named(gauge.family), kappa, _read("f", gauge.f, {"t": t}, parameters))
    if chart.family.clock == t and chart.f != t:
        raise _refuse(f"the {chart.family.title} family has no f; leave it out, or take another family")
    with mp.workdps(DIGITS):
        _check_zero_at_cylinder(kappa)
        _check_positive(kappa)
        _check_spacelike(chart)
    last_time(chart)
    return chart


def _read(name: str, text: str, variables: dict[str, sp.Expr], parameters: dict[str, str]) -> sp.Expr:
    try:
        expression = parse_formula(text, variables, parameters)
    except InputError as error:
        raise InputError(f"in {name}: {error}") from None
    if expression.has(sp.I):
        raise _refuse(f"{name} must be real")
    if expression.has(*CORNERS):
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


@cache
def _spacelike_margins(family: Family) -> list[tuple[sp.Expr, sp.Expr]]:
    """Values of the clock at which a slice is closest to null, each with a margin that must not be negative.

    A slice is spacelike while the advanced time v changes along it as it does at t = 0; the retarded time
    mirrors that. The margin is d_r v / d_f v over its value at t = 0. It is least on scri or at an extremum.
    """
    general = Chart(family).kappa
    names = {general.diff(r): _SLOPE, general: _KAPPA}
    advanced = family.advanced.xreplace({family.clock: _CLOCK})
    tilt = sp.factor((advanced.diff(r) / advanced.diff(_CLOCK)).xreplace(names))
    margin = sp.factor(tilt / tilt.subs(_CLOCK, 0))
    scri = family.scri.xreplace(names)
    change = sp.numer(sp.factor(margin.diff(_CLOCK)))
    extrema = sp.solve(change, _CLOCK) if change.has(_CLOCK) else []
    return [(clock / scri, margin.subs(_CLOCK, clock)) for clock in (scri, -scri, *extrema)]


def _spacelike_test(chart: Chart) -> Callable[[mp.mpf], bool]:
    """Whether, at a given r, slices of constant t are spacelike all the way between the two scris."""
    kappa, slope = numeric(chart.kappa, r), numeric(chart.kappa.diff(r), r)
    margins = sp.lambdify((r, _KAPPA, _SLOPE), _spacelike_margins(chart.family), "mpmath")
    return lambda x: all(
        margin >= -1e-14 for share, margin in margins(x, kappa(x), slope(x)) if abs(share) <= 1
    )


def _check_spacelike(chart: Chart) -> None:
    is_spacelike = _spacelike_test(chart)
    if broken := [x for x in _radii() if not is_spacelike(x or 1 / _FAR)]:
        raise _refuse(
            f"{_SPACELIKE}, but kappa is too steep for that "
            f"at r = {float(broken[len(broken) // 2]):.4g}; (1 - r) |kappa'| <= kappa would do"
        )


@cache
def admissible_reach(chart: Chart, rhat_max: float) -> tuple[float, str]:
    """How far in rhat the chart is admissible, and the condition that fails there; or (rhat_max, "")."""
    kappa, is_spacelike = numeric(chart.kappa, r), _spacelike_test(chart)

    def broken(x: mp.mpf) -> str:
        if not 1e-300 < kappa(1 - x) < 1e300:
            return "kappa must be positive and finite"
        return "" if is_spacelike(1 - x) else f"{_SPACELIKE}, which needs (1 - r) |kappa'| <= kappa"

    with mp.workdps(30):
        good = mp.mpf(1)
        while good < rhat_max and not broken(bad := min(good * (1 + 1 / _SAMPLES), mp.mpf(rhat_max))):
            good = bad
        if good >= rhat_max:
            return rhat_max, ""
        for _ in range(50):
            middle = (good + bad) / 2
            good, bad = (good, middle) if broken(middle) else (middle, bad)
        return float(good), broken(bad)


def gauge_reach(fields: list[Any], rhat_max: float) -> tuple[float, str]:
    """`admissible_reach` for `cached_symbolic`, which gives the gauge as the list of its fields."""
    return admissible_reach(read_gauge(Gauge(*fields)), rhat_max)


@cache
def last_time(chart: Chart) -> float:
    """A time by which f, odd and increasing all the way, has reached all of future scri. It may be inf."""
    if chart.family.clock == t:
        return float("inf")
    clock = numeric(chart.f, t)
    # f may diverge at a finite t, and reach scri only within 1e-50 of it.
    with mp.workdps(400):
        # Slices are spacelike, so scri is latest at r = 0.
        latest = numeric(chart.specialise(chart.family.scri), r)(mp.mpf(0))
        if not abs(clock(1 / _FAR)) < 1e-30:
            raise _refuse("f must be odd, so f(0) = 0")
        goal = latest if mp.isfinite(latest) else _FAR
        walked = _walk(clock, goal)
        last = walked[-1]
        times = sorted({*walked[1 :: 1 + len(walked) // 100], *(last * j / 200 for j in range(1, 201))})
        if any(not abs(clock(x) + clock(-x)) <= 1e-30 * abs(clock(x)) for x in times[::10] if x):
            raise _refuse("f must be odd")
        if not (clock(last) >= goal or _diverges(clock, last)):
            where = f"at f = {float(goal):.4g}" if goal == latest else "whose end lies at infinite f"
            raise _refuse(
                f"f must be increasing until it reaches future scri, {where}; "
                f"it gets no further than {float(clock(last)):.4g}"
            )
        _check_increasing(chart.f, times)
        has_pole = last - walked[-2] < 1e-9 * last
        return float(last) if has_pole or (goal == latest and last < 1e300) else float("inf")


def _walk(clock: Callable[[mp.mpf], mp.mpf], goal: mp.mpf) -> list[mp.mpf]:
    """Times up the graph as far as the goal or as f rises, in steps short enough that no pole is passed."""
    times, value, step = [mp.mpf(0)], mp.mpf(0), mp.mpf(1) / 64
    for _ in range(6000):
        if value >= goal or times[-1] > 1e301 or step < mp.mpf(10) ** -350:
            break
        ahead = clock(times[-1] + step)
        if value < ahead <= value + min(goal / 8, max(1, value)):
            times.append(times[-1] + step)
            value, step = ahead, step * (1.25 if len(times) < 100 else 2)
        else:
            step /= 2
    return times


def _diverges(clock: Callable[[mp.mpf], mp.mpf], end: mp.mpf) -> bool:
    """Whether f still grows as a logarithm does where the walk had to stop, as artanh t and arsinh t do."""
    hundreds = [mp.mpf(10) ** n for n in (100, 200, 300)]
    early, middle, late = (clock(x if end > 1e300 else end * (1 - 1 / x)) for x in hundreds)
    return bool(late - middle > (middle - early) / 2 > 0)


def _check_increasing(f: sp.Expr, times: list[mp.mpf]) -> None:
    """f' may also touch zero between two samples, where f'' changes sign."""
    rate, bend = numeric(f.diff(t), t), numeric(f.diff(t, 2), t)
    flat = [x for x in times if not rate(x) > 0] if rate(1 / _FAR) > 1e-25 else [mp.mpf(0)]
    with mp.workdps(50):
        for (before, left), (after, right) in pairwise((x, bend(x)) for x in times):
            if left < 0 < right:
                least = mp.findroot(bend, (before, after), solver="anderson", verify=False)
                flat += [least] * (before <= least <= after and not rate(least) > 1e-20 * rate(before))
    if flat:
        raise _refuse(f"f must be increasing, with f' > 0, but is not at t = {float(min(flat)):.4f}")
