"""Claims on data on past scri: the paper's proposition, lemma and five theorems."""

from itertools import combinations_with_replacement

import sympy as sp

from spin2.derive.symbols import r
from spin2.derive.symbols import rhat as x
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import Finding, holds, nonzero, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.conditions import ANY
from spin2.derive.theorems.past_scri import past_scri
from spin2.derive.theorems.printed import data as printed
from spin2.derive.theorems.printed.data import CONSTANTS, I1, INTEGRALS
from spin2.derive.theorems.printed.formulas import LADDER, a0, a1, a2, a3


@claim("theorems.proposition-1", "semi", assumes="derivatives of C^n fields are bounded; l'Hopital's rule")
def proposition_1(subject: SpecialisedSystem) -> Steps:
    """C^1 data have psi_0 = psi_1 = 0, psi_3 = a_2 psi_2 and psi_4 = a_3 psi_3 / 2 at I^-. C^2 data have
    psi_0 and psi_1 of order rhat^2, and C^3 data of order rhat^3."""
    scri, values = past_scri(subject), sp.symbols("v:5")
    poles = sp.Matrix([sp.expand(x * residual).subs(x, 0) for residual in scri.residuals(values)])
    yield zero("the values at I^-", poles.xreplace(dict(zip(values, printed.AT_CYLINDER, strict=True))))
    yield nonzero("no others", poles.jacobian([v for v in values if v != values[2]]).det())
    field = ANY(x)
    yield zero(
        "psi_1 from psi_3", scri.previous(2, scri.previous(3, field)) - x**2 * field.diff(x, 2) / (a1 * a2)
    )
    from_last = scri.previous(2, scri.previous(3, scri.previous(4, field)))
    yield zero("psi_1 from psi_4", from_last + x**3 * field.diff(x, 3) / (a1 * a2 * a3))
    yield zero("psi_0 from psi_1", scri.previous(1, field) + (field + x * field.diff(x)) / a0)


@claim("theorems.lemma-1", "semi", assumes="a bound on an integrand bounds its integral")
def lemma_1(subject: SpecialisedSystem) -> Steps:
    """Integrated from the cylinder, a psi_0 of order rhat^n, n >= 3, gives psi_k of the same order."""
    scri, n = past_scri(subject), 3 + sp.Symbol("m", nonnegative=True)
    for k in range(1, 5):
        front, weight = printed.iterated_integral("semi", k, LADDER[k - 1])
        exponent = n + sp.cancel(x * weight.diff(x) / weight)
        yield holds(f"the integrand of psi_{k} is bounded", exponent.is_nonnegative)
        field = front * weight * x * x**n / (exponent + 1)
        yield zero(f"psi_{k}", sp.expand_power_exp(scri.residual(k, field, x**n)))
        yield zero(f"the order of psi_{k}", sp.expand_power_exp(x * field.diff(x) - n * field))


@claim("theorems.lemma-1-limit", "semi")
def lemma_1_limit(subject: SpecialisedSystem) -> Steps:
    """The lemma's n >= 3 cannot be relaxed: for l = 2 and psi_0 = rhat^2, psi_4 is 4 rhat^2 log(rhat)."""
    scri, size = past_scri(subject.at(2)), sp.Symbol("size")
    fields = [x**2, -2 * x**2 / 3, sp.sqrt(6) * x**2 / 3, -2 * x**2, 4 * x**2 * sp.log(x)]
    yield zero("the transport equations", scri.residuals(fields))
    yield zero("a constant of integration adds only rhat^2", scri.residual(4, size * x**2, sp.S.Zero))


def _solves(subject: SpecialisedSystem) -> Finding:
    """The step that the theorems share: the printed solution, with the derived weights, solves the ODEs."""
    scri = past_scri(subject)
    return zero(
        "the transport equations", scri.residuals([ANY(scri.y), *printed.SOLUTION[subject.family.name]])
    )


@claim("theorems.theorem-1", "semi", assumes="the integrals converge at the cylinder, by Lemma 1")
def theorem_1(subject: SpecialisedSystem) -> Steps:
    """For any psi_0, the printed single integrals with C_2, C_3 and C_4 are the general regular solution."""
    yield _solves(subject)
    fields = sp.Matrix(printed.SOLUTION["semi"])
    # A constant added to I_1 is the fourth constant of a system of four ODEs.
    yield nonzero("four independent constants", fields.jacobian([I1, *CONSTANTS]).det())
    yield nonzero("the one left out is singular", (x * fields[0].diff(I1)).subs(x, 0))


@claim("theorems.theorem-2", "semi", assumes="the integrals' terms vanish at the cylinder, by Lemma 1")
def theorem_2(subject: SpecialisedSystem) -> Steps:
    """Regular data vanish beyond the support exactly when the first moment does and the C_k are the printed
    ones. They vanish at I^- exactly when the second moment does too."""
    yield _solves(subject)
    fields = sp.Matrix(printed.SOLUTION["semi"])  # beyond the support, the I_j are the moments
    conditions = [c for field in fields for c in sp.Poly(sp.expand(x * field), x).coeffs()]
    (solution,) = sp.solve(conditions, [I1, *CONSTANTS], dict=True, simplify=False, check=False)
    yield zero("the first moment", solution[I1])
    yield zero("the constants", [solution[C] - value for C, value in printed.COMPACT_CONSTANTS.items()])
    at_cylinder = fields.xreplace(dict.fromkeys(INTEGRALS, 0)).subs(x, 0).xreplace(solution)
    yield zero("the values at I^-", at_cylinder + a0 * a1 * INTEGRALS[1] * sp.Matrix(printed.AT_CYLINDER[1:]))


def _needs_every_moment(fields: sp.Matrix) -> Steps:
    """Past the support, psi_k holds the moments up to the k-th, and that one does not drop out."""
    dependence = fields.jacobian(INTEGRALS)
    yield zero("no moments, no fields", fields.xreplace(dict.fromkeys(INTEGRALS, 0)))
    for k in range(4):
        yield zero(f"psi_{k + 1} holds no later moment", 0, dependence[k, k + 1 :])
        yield nonzero(f"psi_{k + 1} holds moment {k + 1}", dependence[k, k])


@claim("theorems.theorem-3", "semi", assumes="the uniqueness of solutions of linear ODEs")
def theorem_3(subject: SpecialisedSystem) -> Steps:
    """All five fields keep to a support that stays away from the cylinder exactly when the four moments
    vanish."""
    yield _solves(subject)
    fields = sp.Matrix(printed.SOLUTION["semi"])
    yield nonzero("between cylinder and support, no constants", fields.jacobian([I1, *CONSTANTS]).det())
    yield from _needs_every_moment(fields.xreplace(dict.fromkeys(CONSTANTS, 0)))


def _laurent(coefficient: sp.Expr) -> sp.Expr:
    """The terms in 1/r and 1 of a function with a simple pole, in sines and cosines."""
    return sp.expand(coefficient).nseries(r, 0, 1).removeO()


@claim("theorems.timelike-infinity", "full", assumes="the fields are C^1 at i^-, by l'Hopital's rule")
def timelike_infinity(subject: SpecialisedSystem) -> Steps:
    """At i^-, psi_k = a_(k-1) psi_(k-1) / (5 - k) and psi_k' = a_(k-1) psi_(k-1)' / (6 - k). Any constant of
    integration is singular there."""
    scri, (value, rise) = past_scri(subject), sp.symbols("value rise")
    for k in range(1, 5):
        field = LADDER[k - 1] * (value / (5 - k) + rise * r / (6 - k))
        diagonal, source = (_laurent(part[k]) for part in (scri.diagonal, scri.source))
        left = sp.expand(r * (field.diff(r) - diagonal * field - source * (value + rise * r)))
        yield zero(f"psi_{k}", left.coeff(r, 0), left.coeff(r, 1))
        yield zero(
            f"the free solution of psi_{k} goes as r^{k - 5}", sp.expand(r * diagonal).subs(r, 0) - (k - 5)
        )


@claim("theorems.theorem-4", "full", assumes="a bound on an integrand bounds its integral")
def theorem_4(subject: SpecialisedSystem) -> Steps:
    """For any psi_0, the printed combinations of four single integrals are the solution that is regular
    at i^-."""
    yield _solves(subject)
    weights, dependence = past_scri(subject).weights, sp.Matrix(printed.SOLUTION["full"]).jacobian(INTEGRALS)
    for j, k in combinations_with_replacement(range(4), 2):
        # I_j is of the order of r times its weight.
        order = (r * dependence[k, j] * weights[j]).as_leading_term(r).as_coeff_exponent(r)[1]
        yield holds(f"the term of I_{j + 1} in psi_{k + 1} is bounded", order >= 0)


@claim("theorems.theorem-5", "full", assumes="the estimates of the integrals at r = 1, by l'Hopital's rule")
def theorem_5(subject: SpecialisedSystem) -> Steps:
    """Data are regular at the cylinder exactly when the first moment vanishes, and zero there when the second
    does too. They keep to the support of psi_0 exactly when all four vanish."""
    yield _solves(subject)
    fields = sp.Matrix(printed.SOLUTION["full"])
    leading = fields.jacobian(INTEGRALS).subs(r, 1 - x).applyfunc(lambda e: sp.expand(e).as_leading_term(x))
    yield nonzero("the first moment brings a pole", sp.cancel(x * leading[0, 0]).subs(x, 0))
    yield zero("and no worse", [sp.cancel(x**2 * entry).subs(x, 0) for entry in leading[:, 0]])
    for j, weight in enumerate(past_scri(subject).weights):
        # I_(j+1) enters as rhat^(j-1) times an integral of rhat^-j psi_0, as in Theorem 1.
        order = weight.subs(r, 1 - x).as_leading_term(x).as_coeff_exponent(x)[1]
        orders = [entry.as_coeff_exponent(x)[1] for entry in leading[j:, j]]
        yield holds(f"the order of the terms of I_{j + 1}", order == -j and min(orders) >= j - 1)
    at_cylinder = leading[:, 1:].subs(x, 0) * sp.Matrix(INTEGRALS[1:])
    yield zero(
        "the values at I^-",
        at_cylinder - sp.pi * a0 * a1 / 2 * INTEGRALS[1] * sp.Matrix(printed.AT_CYLINDER[1:]),
    )
    yield from _needs_every_moment(fields)
