"""Claims on the field equations: the printed ones, hyperbolicity, the constraints, and the origin."""

from collections.abc import Sequence
from functools import partial

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.scri.transport import future_transport, on_scri, past_transport
from spin2.derive.symbols import psi, r, t
from spin2.derive.system.origin import origin_reduction
from spin2.derive.theorems.boundary import mu
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import zero
from spin2.derive.theorems.checking.linear import coefficients, mismatch, residuals, slope
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.printed import formulas as printed


def matrices(equations: Sequence[sp.Expr]) -> tuple[sp.Matrix, sp.Matrix, sp.Matrix]:
    """What multiplies d_t psi, d_r psi and psi."""
    rows = [coefficients(equation) for equation in equations]
    return (
        sp.Matrix([e.dt for e in rows]),
        sp.Matrix([e.dr for e in rows]),
        sp.Matrix([e.value for e in rows]),
    )


@claim("equations.evolution", any_gauge=True)
def evolution(subject: SpecialisedSystem) -> Steps:
    """The five evolution equations are the printed ones, term by term, for any l."""
    semi = subject.family == SEMI
    theirs = (
        printed.semi_evolution(subject.chart.kappa)
        if semi
        else printed.full_evolution(printed.frame(subject.chart))
    )
    for k, pair in enumerate(zip(subject.evolution, theirs, strict=True)):
        yield zero(f"psi_{k}", mismatch(*pair))
    if semi:
        yield zero(
            "the radial form", mismatch(subject.evolution[4], printed.radial_psi4(subject.chart.kappa))
        )


@claim("equations.constraints", any_gauge=True)
def constraints(subject: SpecialisedSystem) -> Steps:
    """The three constraints are the printed ones, term by term, for any l."""
    semi, kappa = subject.family == SEMI, subject.chart.kappa
    theirs = (
        printed.semi_constraints(kappa) if semi else printed.full_constraints(printed.frame(subject.chart))
    )
    for k, pair in enumerate(zip(subject.constraints, theirs, strict=True), 1):
        yield zero(f"psi_{k}", mismatch(*pair))


@claim("equations.transport", any_gauge=True)
def transport(subject: SpecialisedSystem) -> Steps:
    """D_1 .. D_4 are the paper's equations intrinsic to past scri. On each scri, the transport ODEs are the
    four equations that are intrinsic to it."""
    frame, components = printed.frame(subject.chart), subject.system.components
    for k in range(1, 5):
        yield zero(f"D_{k}", mismatch(subject.eight[f"D_{k}"], printed.intrinsic(frame, k, 1 / frame.radius)))
    sides = (-1, components.along_l, past_transport), (1, components.along_n, future_transport)
    for side, equations, derive in sides:
        for k, ode in derive(components).items():
            found = coefficients(equations[k])
            along = found.dr[k] * (psi[k].diff(r) - ode.diagonal * psi[k] - ode.source * psi[k + side])
            across = on_scri(subject.family, sp.cancel(found.dt[k] * subject.family.clock.diff(t)), side)
            tangency = across - found.dr[k] * side * subject.family.scri.diff(r)
            rest = equations[k] - found.dt[k] * psi[k].diff(t) - along
            yield zero(f"psi_{k} on {'past' if side < 0 else 'future'} scri", subject.each([tangency, rest]))


@claim("equations.hyperbolicity", any_gauge=True)
def hyperbolicity(subject: SpecialisedSystem) -> Steps:
    """The principal matrices are real and diagonal. That of d/dt is positive exactly while |clock kappa'| < 1
    (semi) or pi (full); so between the scris where (1 - r) |kappa'| <= kappa. With kappa' < 0, psi_0 loses it
    in the future and psi_4 in the past."""
    clock, span = subject.specialise(subject.family.clock), 1 if subject.family == SEMI else sp.pi
    tilt, speed = clock * subject.chart.kappa.diff(r) / span, subject.chart.kappa / span
    dt, dr, _ = matrices(subject.evolution)
    yield zero("d/dt", dt * clock.diff(t) - sp.diag(1 + tilt, 1, 1, 1, 1 - tilt))
    yield zero("d/dr", dr - sp.diag(-speed, 0, 0, 0, speed))
    steepness = (1 - r) * subject.chart.kappa.diff(r) / subject.chart.kappa
    yield zero("on future scri", tilt / clock * subject.specialise(subject.family.scri) - steepness)


def time_coefficients(subject: SpecialisedSystem, side: int) -> list[sp.Expr]:
    """What multiplies d psi_k / d clock at the bottom (side = -1) or top of the cylinder, for any kappa."""
    family, chart = subject.family, Chart(subject.family, (1 - r) * mu, t)
    height = sp.cancel(chart.specialise(side * family.scri))
    return list(matrices(subject.within(chart).evolution)[0].diagonal().subs(t, height).subs(r, 1))


@claim("equations.degeneracy")
def degeneracy(subject: SpecialisedSystem) -> Steps:
    """In every gauge, the equation of psi_4 alone degenerates at I^-, and that of psi_0 alone at I^+. In the
    semi family hyperbolicity ends at t = +-(1 + rhat)^2 (diagonal gauge), or on scri (horizontal gauge)."""
    for name, side, expected in ("I^-", -1, (2, 1, 1, 1, 0)), ("I^+", 1, (0, 1, 1, 1, 2)):
        yield zero(name, sp.Matrix(time_coefficients(subject, side)) - sp.Matrix(expected))
    if subject.family == SEMI:
        for name, chart, end in (
            ("diagonal", printed.DIAGONAL, (2 - r) ** 2),
            ("horizontal", printed.HORIZONTAL, 1),
        ):
            dt = matrices(subject.within(chart).evolution)[0]
            yield zero(name, dt[0, 0].subs(t, end), dt[4, 4].subs(t, -end))


@claim("equations.propagation", any_gauge=True)
def propagation(subject: SpecialisedSystem) -> Steps:
    """By the evolution equations, d/dt of the constraints is linear in the constraints, with no radial
    derivative. So they propagate, and need no boundary condition."""
    dt, dr, value = matrices(subject.evolution)
    inverse = sp.diag(*(1 / entry for entry in dt.diagonal()))
    U, W = -inverse * dr, -inverse * value  # d_t psi = U d_r psi + W psi
    no_dt, P, V = matrices(subject.constraints)  # Q = P d_r psi + V psi
    yield zero("no time derivative", no_dt, dt - sp.diag(*dt.diagonal()))
    yield zero("second radial derivatives", P * U)
    P_t, V_t, U_r, W_r = (m.applyfunc(partial(slope, x=x)) for m, x in ((P, t), (V, t), (U, r), (W, r)))
    slopes, values = P_t + P * (U_r + W) + V * U, V_t + P * W_r + V * W
    mixing = slopes[:, 1:4] * sp.diag(*(1 / P[k, k + 1] for k in range(3)))
    yield zero("d_t Q = M Q", slopes - mixing * P, values - mixing * V)
    bend, a1 = 2 if subject.family == SEMI else -2 * sp.cos(sp.pi * r), printed.a1
    pace = subject.specialise(subject.family.clock).diff(t) / (2 * subject.tetrad.radius)
    regular = pace * sp.Matrix([[bend, -a1, 0], [a1, 0, -a1], [0, a1, -bend]])
    yield zero("M is regular where hyperbolicity is lost", mixing - regular)


@claim("equations.origin-equivalence", any_gauge=True)
def origin_equivalence(subject: SpecialisedSystem) -> Steps:
    """The reduction for the origin is (k/4) D_k + (1 - k/4) N_k for radius * psi_k. It differs from multiples
    of the paper's evolution equations by the constraints alone, so both have the same solutions."""
    reduction, radius = subject.each(origin_reduction(subject.system.components)), subject.tetrad.radius
    A, _, C, *_ = printed.frame(subject.chart)
    for k, found in enumerate(residuals(reduction, [radius * p for p in psi])):
        D, N = (subject.eight.get(f"{name}_{k}", 0) for name in "DN")
        yield zero(f"psi_{k}", found - radius * (k * D + (4 - k) * N) / 4)
        # Between the scris A and C are positive, and so is the multiple.
        multiple = radius * (k * A + (4 - k) * C) / (4 * coefficients(subject.evolution[k]).dt[k])
        constraint = sp.Rational(k - 2, 4) * subject.constraints[k - 1] if 0 < k < 4 else 0
        yield zero(f"psi_{k} under the constraints", found - multiple * subject.evolution[k] - constraint)


@claim("equations.origin-symmetry", any_gauge=True)
def origin_symmetry(subject: SpecialisedSystem) -> Steps:
    """With the binomial weights C(4, k) that reduction is symmetric, and its terms in 1/radius are
    antisymmetric, so that they drop out of the energy estimate."""
    reduction = subject.each(origin_reduction(subject.system.components))
    weights = sp.diag(*(sp.binomial(4, k) for k in range(5)))
    dt, dr, value = (weights * matrix for matrix in matrices(reduction))
    yield zero("the principal part", dt - dt.T, dr - dr.T)
    # What is left is a multiple of kappa', which is bounded at the origin.
    tilt = subject.chart.kappa.diff(r) / (1 if subject.family == SEMI else sp.pi)
    yield zero("the terms in 1/radius", value + value.T - 2 * tilt * weights * sp.diag(2, 1, 0, -1, -2))
