"""Claims on the conformal Gauss family: its geodesics, where it is regular, and its closed forms.

A coefficient is called smooth where it is a polynomial in smooth functions, over a denominator whose sign is
known. These steps keep kappa and f general, and so hold in every admissible gauge.
"""

from collections.abc import Iterable, Mapping

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.full import FULL
from spin2.derive.solutions.potentials import whole_solution
from spin2.derive.symbols import f, kappa, r, rhat, t
from spin2.derive.system.geometry import cancelled, derivative_along, null_tetrad, slope
from spin2.derive.system.transform import boost
from spin2.derive.theorems.boundary import SIDES
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import Finding, holds, nonzero, zero
from spin2.derive.theorems.checking.limits import RATES, at_scri, leading_term, mu
from spin2.derive.theorems.checking.linear import coefficients
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.closed_forms import ANY, whole
from spin2.derive.theorems.laws import DEGREES, PHYSICAL, physical
from spin2.derive.theorems.printed import formulas as printed

COMPACT = sp.tan(t)  # the f that brings i^+- to t = +-pi/2

_K, _SINE, _SIGMA = sp.symbols("K sine sigma", positive=True)
_DK, _DDK, _COSINE, _F, _COT = sp.symbols("dK ddK cosine F cot", real=True)
_NEAR = sp.Symbol("near", nonnegative=True)  # goes to zero with rhat, or with r

# The functions that all coefficients are made of, with what is known of their signs.
_INSIDE = RATES | {f: _F, kappa.diff(r, 2): _DDK, kappa.diff(r): _DK, kappa: _K}
_INSIDE |= {sp.sin(sp.pi * r): _SINE, sp.cos(sp.pi * r): _COSINE}
_AT_CYLINDER = _INSIDE | {kappa: _NEAR * mu, sp.sin(sp.pi * r): _NEAR * _SIGMA}
_AT_ORIGIN = _INSIDE | {sp.sin(sp.pi * r): _NEAR}


def _smooth(label: str, expressions: Iterable[sp.Expr], names: Mapping[sp.Expr, sp.Expr]) -> Finding:
    plain = [cancelled(expression.xreplace(names)) for expression in set(expressions)]
    rational = not any(expression.has(t, r, rhat, sp.Function) for expression in plain)
    return holds(label, rational and all(sp.factor(sp.denom(each)).is_nonzero is True for each in plain))


def _coefficients(subject: SpecialisedSystem) -> list[sp.Expr]:
    """Of the five evolution equations and the three constraints."""
    rows = map(coefficients, (*subject.system.evolution, *subject.system.constraints))
    return [entry for row in rows for entry in (*row.dt, *row.dr, *row.value)]


def _with_inverse(plane: sp.Matrix, radius: sp.Expr) -> list[sp.Expr]:
    """All of these are smooth where a spherically symmetric metric is smooth and does not degenerate."""
    return [*plane, 1 / (plane[0, 0] * plane[1, 1] - plane[0, 1] ** 2), radius, 1 / radius]


@claim("gauss.lapse", "gauss", any_gauge=True)
def lapse(subject: SpecialisedSystem) -> Steps:
    """g_tt = 1: t is proper time along the curves of constant r, in the conformal metric."""
    family = subject.family
    v, u, factor = subject.each([family.advanced, family.retarded, family.conformal_factor])
    yield zero("in the derived metric", subject.tetrad.metric[0, 0] - 1)
    yield zero("from Minkowski's", factor**2 * slope(u, t) * slope(v, t) - 1)


def _geodesic_residual(chart: Chart) -> tuple[sp.Matrix, sp.Matrix]:
    """What the curves of constant r leave in the equations of a conformal geodesic x(t); and their tangent.

    The equations are conformally invariant, so they are taken in Minkowski's du dv, which has no curvature:
        x'' = -2 b(x') x' + g(x', x') b^#,      b' = b(x') b - g^-1(b, b) x'_flat / 2.
    The first gives the one-form b.
    """
    metric = sp.Matrix([[0, 1], [1, 0]]) / 2

    def rate(vector: sp.Matrix) -> sp.Matrix:
        return vector.applyfunc(lambda entry: cancelled(slope(entry, t)))

    def g(one: sp.Matrix, other: sp.Matrix) -> sp.Expr:
        return cancelled(one.dot(metric * other))

    tangent = rate(sp.Matrix([chart.family.retarded, chart.family.advanced]))
    bend, square = rate(tangent), g(tangent, tangent)
    b = ((bend - 2 * g(tangent, bend) / square * tangent) / square).applyfunc(cancelled)  # as a vector
    residual = rate(b) - g(b, tangent) * b + g(b, b) * tangent / 2
    return chart.specialise(residual), chart.specialise(tangent / square)


def _schwarzian(function: sp.Expr) -> sp.Expr:
    first, second, third = (function.diff(t, n) for n in (1, 2, 3))
    return third / first - 3 * (second / first) ** 2 / 2


@claim("gauss.geodesics", "gauss", any_gauge=True)
def geodesics(subject: SpecialisedSystem) -> Steps:
    """For f = t the curves of constant r solve the equations of a conformal geodesic, with t as parameter.
    For another f they are the same curves, and miss those equations by the Schwarzian derivative of f: so for
    f = tan t, t is no conformal parameter."""
    residual, direction = _geodesic_residual(Chart(subject.family))
    yield zero("f = t", Chart(subject.family, subject.chart.kappa, t).specialise(residual))
    yield zero("any f", subject.specialise(residual + _schwarzian(f) * direction))
    yield nonzero("f = tan t", Chart(subject.family, subject.chart.kappa, COMPACT).specialise(residual))


@claim("gauss.full-family", "gauss", any_gauge=True)
def full_family(subject: SpecialisedSystem) -> Steps:
    """No fully compactified gauge is conformal Gauss, and so neither of the paper's two. Their curves miss
    the equations of a conformal geodesic by the Schwarzian derivative of f plus (kappa f')^2 / 2, which
    cannot vanish at every r, since kappa is not constant."""
    residual, direction = _geodesic_residual(Chart(FULL))
    miss = _schwarzian(f) + (kappa * f.diff(t)) ** 2 / 2
    yield zero("any kappa and f", residual + miss * direction)
    for name, (chart, *_) in printed.scri_curves(FULL.name, _F).items():
        yield nonzero(name, chart.specialise(miss))


@claim("gauss.scri", "gauss", any_gauge=True)
def scri(subject: SpecialisedSystem) -> Steps:
    """For 0 < r < 1, on and beyond both scris, the metric is smooth and does not degenerate, and the
    coefficients of the equations are smooth. On scri Theta has a simple zero."""
    family, tetrad = subject.family, null_tetrad(subject.family)
    yield _smooth("the metric", _with_inverse(tetrad.metric[:2, :2], tetrad.radius), _INSIDE)
    yield _smooth("the equations", _coefficients(subject), _INSIDE)
    for name, side in SIDES.items():
        rate = at_scri(family, slope(family.conformal_factor, t), side)
        yield zero(f"d_t Theta on {name} scri", rate + side * sp.sin(sp.pi * r))


@claim("gauss.cylinder", "gauss", any_gauge=True)
def cylinder(subject: SpecialisedSystem) -> Steps:
    """Up to r = 1 the coefficients of the equations are smooth, and there the evolution has no d/dr. g_rr has
    a double pole, as in the paper's families; in the basis d/dt, kappa d/dr the metric is smooth and does not
    degenerate."""
    tetrad, basis = null_tetrad(subject.family), sp.diag(1, kappa)
    plane = basis * tetrad.metric[:2, :2] * basis
    yield _smooth("the metric", _with_inverse(plane, tetrad.radius), _AT_CYLINDER)
    yield holds("g_rr has a double pole", leading_term(tetrad.metric[1, 1])[1] == -2)
    yield _smooth("the equations", _coefficients(subject), _AT_CYLINDER)
    speeds = [entry / kappa for equation in subject.system.evolution for entry in coefficients(equation).dr]
    yield _smooth("d/dr comes with kappa", speeds, _AT_CYLINDER)


@claim("gauss.origin", "gauss", any_gauge=True, assumes="a smooth even function of r is a smooth one of r^2")
def origin(subject: SpecialisedSystem) -> Steps:
    """At r = 0 the spheres close without a cone, and the coefficients of the equations have only the simple
    poles of polar coordinates. If kappa is even in r, the metric is smooth in Cartesian coordinates. If
    kappa'(0) is not zero, the slices of constant t have a tip there."""
    tetrad, sine = null_tetrad(subject.family), sp.sin(sp.pi * r)
    metric, radius = tetrad.metric, tetrad.radius
    yield _smooth("the metric", _with_inverse(metric[:2, :2], radius / sine), _AT_ORIGIN)
    yield _smooth("the equations, times the radius", [radius * c for c in _coefficients(subject)], _AT_ORIGIN)
    gradient = 2 * derivative_along(tetrad.l, radius) * derivative_along(tetrad.n, radius)
    yield zero(
        "the radius has a unit gradient", gradient.xreplace(_AT_ORIGIN).subs({_NEAR: 0, _COSINE: 1}) + 1
    )
    plain, mirror = metric[:3, :3].xreplace(_INSIDE), sp.diag(1, -1, 1)
    yield zero("r -> -r", plain.xreplace({_DK: -_DK, _SINE: -_SINE}) - mirror * plain * mirror)
    yield holds("g_tr is a multiple of f kappa'", cancelled(plain[0, 1] / (_F * _DK)).is_positive)


@claim("gauss.timelike-infinity", "gauss", any_gauge=True)
def timelike_infinity(subject: SpecialisedSystem) -> Steps:
    """i^+- lie at infinite f. For f = tan t they are the points t = +-pi/2, r = 0, and regular: the metric
    and the equations are as smooth there as elsewhere on the origin, Theta and its gradient vanish, and its
    Hessian is a positive multiple of the metric."""
    family, tetrad = subject.family, null_tetrad(subject.family)
    yield holds("infinite f", sp.limit(family.scri.xreplace({kappa: _K}), r, 0) == sp.oo)

    def compact(expression: sp.Expr) -> sp.Expr:
        """In cot t, which is smooth at t = +-pi/2."""
        return Chart(family, kappa, COMPACT).specialise(expression).xreplace({sp.tan(t): 1 / _COT})

    plane, radius = compact(tetrad.metric[:2, :2]), compact(tetrad.radius)
    yield _smooth("the metric", _with_inverse(plane, radius / sp.sin(sp.pi * r)), _AT_ORIGIN)
    yield _smooth("the equations", [radius * compact(c) for c in _coefficients(subject)], _AT_ORIGIN)
    factor = cancelled(compact(family.conformal_factor)).xreplace({_COT: sp.cot(t)})
    jets = factor, sp.Matrix([factor]).jacobian([t, r]), sp.hessian(factor, [t, r])
    for name, side in ("i^-", -1), ("i^+", 1):
        value, gradient, hessian, metric = (
            part.xreplace({x: _INSIDE[x] for x in (kappa.diff(r, 2), kappa.diff(r), kappa)}).subs(
                {t: side * sp.pi / 2, r: 0, _COT: 0}
            )
            for part in (*jets, plane.applyfunc(cancelled))
        )
        yield zero(f"Theta at {name}", value, gradient, hessian - 4 / _K * metric)


@claim("gauss.closed-forms", "gauss", any_gauge=True, degrees=DEGREES)
def closed_forms(subject: SpecialisedSystem) -> Steps:
    """The closed form on all of Minkowski space, carried to this family, solves its eight equations for any
    potential G."""
    family = subject.family
    v, u, factor, L = subject.each([family.advanced, family.retarded, family.conformal_factor, boost(family)])
    yield from physical.steps(subject)
    yield from whole.steps(subject)
    for l in DEGREES:
        there = (
            field.xreplace({t: (v + u) / 2, r: (v - u) / 2}) for field in whole_solution(l, ANY, PHYSICAL)
        )
        pairs = enumerate(zip(whole_solution(l, ANY, subject.chart), there, strict=True))
        yield zero(
            f"l = {l}, carried over", [ours - L ** (2 - k) * flat / factor**3 for k, (ours, flat) in pairs]
        )
