"""Claims on the field equations: the printed ones, hyperbolicity, the constraints, and the origin."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import sympy as sp

from spin2.derive.families.semi import SEMI
from spin2.derive.scri.transport import future_transport, past_transport
from spin2.derive.symbols import psi, r, rhat, t
from spin2.derive.system.geometry import derivative_along, null_tetrad, slope
from spin2.derive.system.origin import origin_reduction
from spin2.derive.theorems.boundary import SIDES
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, zero
from spin2.derive.theorems.checking.limits import RATES, at_cylinder, at_scri
from spin2.derive.theorems.checking.linear import coefficients, mismatch, residuals
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.geometry import frame_of
from spin2.derive.theorems.printed import formulas as printed


def matrices(equations: Sequence[sp.Expr], size: int = len(psi)) -> tuple[sp.Matrix, sp.Matrix, sp.Matrix]:
    """What multiplies d_t psi, d_r psi and psi."""
    rows = [coefficients(equation, size) for equation in equations]
    return (
        sp.Matrix([e.dt for e in rows]),
        sp.Matrix([e.dr for e in rows]),
        sp.Matrix([e.value for e in rows]),
    )


@claim("equations.evolution", printed.FAMILIES, any_gauge=True)
def evolution(subject: SpecialisedSystem) -> Steps:
    """The five evolution equations are the printed ones, term by term, for any l."""
    for k, pair in enumerate(zip(subject.evolution, printed.evolution(subject.chart), strict=True)):
        yield zero(f"psi_{k}", mismatch(*pair))
    if subject.family == SEMI:
        yield zero(
            "the radial form", mismatch(subject.evolution[4], printed.radial_psi4(subject.chart.kappa))
        )


@claim("equations.constraints", printed.FAMILIES, any_gauge=True)
def constraints(subject: SpecialisedSystem) -> Steps:
    """The three constraints are the printed ones, term by term, for any l."""
    for k, pair in enumerate(zip(subject.constraints, printed.constraints(subject.chart), strict=True), 1):
        yield zero(f"psi_{k}", mismatch(*pair))


@claim("equations.transport", any_gauge=True)
def transport(subject: SpecialisedSystem) -> Steps:
    """On each scri, the transport ODEs are the four equations that are intrinsic to it. In the paper's
    families, D_1 .. D_4 are the printed ones."""
    family, components = subject.family, subject.system.components
    if family.name in printed.FAMILIES:
        frame = printed.frame(subject.chart)
        for k in components.along_l:
            theirs = printed.intrinsic(frame, k, 1 / frame.radius)
            yield zero(f"D_{k}", mismatch(subject.eight[f"D_{k}"], theirs))
    for name, side in SIDES.items():
        equations = components.along_n if side > 0 else components.along_l
        for k, ode in (future_transport if side > 0 else past_transport)(components).items():
            row = coefficients(equations[k])
            along = row.dr[k] * (psi[k].diff(r) - ode.diagonal * psi[k] - ode.source * psi[k + side])
            tangency = row.dt[k] * family.clock.diff(t) - row.dr[k] * side * family.scri.diff(r)
            rest = equations[k] - row.dt[k] * psi[k].diff(t) - along
            yield zero(f"psi_{k} on {name} scri", subject.each([at_scri(family, tangency, side), rest]))


@claim("equations.hyperbolicity", any_gauge=True)
def hyperbolicity(subject: SpecialisedSystem) -> Steps:
    """The principal matrices are real and diagonal, and that of d/dt is positive exactly where slices of
    constant t are spacelike. In the paper's families that is while |clock kappa'| < 1 (semi) or pi (full); so
    between the scris where (1 - r) |kappa'| <= kappa."""
    family, chart, metric = subject.family, subject.chart, subject.tetrad.metric
    (A, B, C, *_), (dt, dr, _) = frame_of(subject), matrices(subject.evolution)
    mean = (A + C) / 2
    yield zero("the principal matrices", dt - sp.diag(C, mean, mean, mean, A), dr - sp.diag(-B, 0, 0, 0, B))
    yield zero("A C has the sign of -g_rr", A * C * metric[0, 0] + B**2 * metric[1, 1])
    yield holds("A + C is positive", _pace(subject).is_positive)
    if family.name in printed.FAMILIES:
        clock, span = subject.specialise(family.clock), printed.SPAN[family.name]
        tilt, steepness = clock * chart.kappa.diff(r) / span, (1 - r) * chart.kappa.diff(r) / chart.kappa
        yield zero("d/dt", dt * clock.diff(t) - sp.diag(1 + tilt, 1, 1, 1, 1 - tilt), B - chart.kappa / span)
        yield zero("on future scri", tilt / clock * subject.specialise(family.scri) - steepness)


def _pace(subject: SpecialisedSystem) -> sp.Expr:
    """(A + C) / sqrt(2) for any kappa and f, in symbols that know their signs."""
    tetrad = null_tetrad(subject.family)
    return sp.factor(tetrad.l[0] + tetrad.n[0]).xreplace(RATES).subs(r, 1 - rhat)


def time_coefficients(subject: SpecialisedSystem, side: int) -> list[sp.Expr]:
    """What multiplies d_t psi_k, over that of psi_2, at I^- (side = -1) or I^+, for any kappa and f."""
    dt = matrices(subject.system.evolution)[0].diagonal()
    return [at_cylinder(sp.factor(at_scri(subject.family, entry / dt[2], side))) for entry in dt]


@claim("equations.degeneracy")
def degeneracy(subject: SpecialisedSystem) -> Steps:
    """In every gauge, the equation of psi_4 alone degenerates at I^-, and that of psi_0 alone at I^+. In the
    semi family hyperbolicity ends at t = +-(1 + rhat)^2 (diagonal gauge), or on scri (horizontal gauge)."""
    for name, side, expected in ("I^-", -1, (2, 1, 1, 1, 0)), ("I^+", 1, (0, 1, 1, 1, 2)):
        yield zero(name, sp.Matrix(time_coefficients(subject, side)) - sp.Matrix(expected))
    for name, (chart, end) in printed.DEGENERACY_TIMES.items():
        if chart.family == subject.family:
            dt = matrices(subject.within(chart).evolution)[0]
            yield zero(name, dt[0, 0].subs(t, end), dt[4, 4].subs(t, -end))


class _Subsidiary(NamedTuple):
    """d_t Q = speeds d_r Q + mixing Q follows from the evolution equations where the remainders vanish."""

    speeds: sp.Matrix
    mixing: sp.Matrix
    remainders: list[sp.Matrix]


def subsidiary(evolution: Sequence[sp.Expr], constraints: Sequence[sp.Expr]) -> _Subsidiary:
    """What the evolution equations make of the constraints."""
    dt, dr, value = matrices(evolution, len(evolution))
    inverse = sp.diag(*(1 / entry for entry in dt.diagonal()))
    U, W = -inverse * dr, -inverse * value  # d_t psi = U d_r psi + W psi
    no_dt, P, V = matrices(constraints, len(evolution))  # Q = P d_r psi + V psi
    P_t, V_t, P_r, V_r, U_r, W_r = (
        m.applyfunc(partial(slope, x=x)) for m, x in ((P, t), (V, t), (P, r), (V, r), (U, r), (W, r))
    )
    speeds = U[1:-1, 1:-1]
    slopes = P_t + P * (U_r + W) + V * U - speeds * (P_r + V)
    values = V_t + P * W_r + V * W - speeds * V_r
    mixing = slopes[:, 1:-1] * sp.diag(*(1 / P[k, k + 1] for k in range(P.rows)))
    shape = [no_dt, dt - sp.diag(*dt.diagonal()), dr - sp.diag(*dr.diagonal())]
    return _Subsidiary(speeds, mixing, [*shape, P * U - speeds * P, slopes - mixing * P, values - mixing * V])


@claim("equations.propagation", any_gauge=True)
def propagation(subject: SpecialisedSystem) -> Steps:
    """By the evolution equations, d/dt of the constraints is linear in the constraints, with no radial
    derivative. So they propagate, and need no boundary condition."""
    speeds, mixing, remainders = subsidiary(subject.evolution, subject.constraints)
    yield zero("no radial derivative", speeds)
    yield zero("d_t Q = M Q", remainders)
    if subject.family.name in printed.FAMILIES:
        bend, a1 = 2 if subject.family == SEMI else -2 * sp.cos(sp.pi * r), printed.a1
        pace = subject.specialise(subject.family.clock).diff(t) / (2 * subject.tetrad.radius)
        regular = pace * sp.Matrix([[bend, -a1, 0], [a1, 0, -a1], [0, a1, -bend]])
        yield zero("M is regular where hyperbolicity is lost", mixing - regular)


@claim(
    "equations.origin-equivalence",
    any_gauge=True,
    assumes="symmetric hyperbolic systems have unique solutions",
)
def origin_equivalence(subject: SpecialisedSystem) -> Steps:
    """The reduction for the origin is (k/4) D_k + (1 - k/4) N_k for radius * psi_k. It differs from positive
    multiples of the paper's evolution equations by the constraints alone. Under it the constraints obey a
    homogeneous system with a diagonal principal part. So both reductions have the same solutions for data,
    on a slice and at a boundary, that obey the constraints."""
    reduction, radius = subject.each(origin_reduction(subject.system.components)), subject.tetrad.radius
    A, _, C, *_ = frame_of(subject)
    plain = [equation / radius for equation in residuals(reduction, [radius * p for p in psi])]
    for k, equation in enumerate(plain):
        D, N = (subject.eight.get(f"{name}_{k}", 0) for name in "DN")
        yield zero(f"psi_{k}", equation - (k * D + (4 - k) * N) / 4)
        # Where slices are spacelike A and C are positive, and so is the multiple.
        multiple = (k * A + (4 - k) * C) / (2 * (A + C)) if 0 < k < 4 else 1
        constraint = sp.Rational(k - 2, 4) * subject.constraints[k - 1] / radius if 0 < k < 4 else 0
        yield zero(f"psi_{k} under the constraints", equation - multiple * subject.evolution[k] - constraint)
    mixed = [
        (k * subject.eight.get(f"D_{k}", 0) + (4 - k) * subject.eight.get(f"N_{k}", 0))
        for k in range(len(psi))
    ]
    yield zero("the constraints propagate", subsidiary(mixed, subject.constraints).remainders)


@claim("equations.origin-symmetry", any_gauge=True)
def origin_symmetry(subject: SpecialisedSystem) -> Steps:
    """With the binomial weights C(4, k) that reduction is symmetric, and its terms in 1/radius are
    antisymmetric, so that they drop out of the energy estimate."""
    reduction = subject.each(origin_reduction(subject.system.components))
    weights = sp.diag(*(sp.binomial(4, k) for k in range(len(psi))))
    dt, dr, value = (weights * matrix for matrix in matrices(reduction))
    yield zero("the principal part", dt - dt.T, dr - dr.T)
    # What is left holds epsilon, gamma and d_t log(radius), which are bounded at the origin.
    tetrad, spin = subject.tetrad, subject.spin
    growth = derivative_along(tetrad.l + tetrad.n, tetrad.radius) / tetrad.radius
    left = [
        k * (4 - k) * growth / 2 - (2 - k) * (k * spin.epsilon + (4 - k) * spin.gamma)
        for k in range(len(psi))
    ]
    yield zero("the terms in 1/radius", value + value.T - sp.sqrt(2) * weights * sp.diag(*left))
