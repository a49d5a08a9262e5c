"""Claims on the transport equations on past scri, and on the integral conditions that follow from them."""

import sympy as sp

from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.transport import past_transport
from spin2.derive.symbols import a, r
from spin2.derive.system.geometry import slope
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import nonzero, zero
from spin2.derive.theorems.checking.limits import along_scri, at_scri
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.past_scri import PastScri, in_variable, past_scri
from spin2.derive.theorems.printed import data as printed
from spin2.derive.theorems.printed.formulas import FAMILIES, LADDER, c, s

ANY = sp.Function("psi")


def iterated_residual(scri: PastScri, family: str, k: int, ladder: sp.Expr) -> sp.Expr:
    """What the printed solution by one integrating factor leaves in the transport equation."""
    front, weight = printed.iterated_integral(family, k, ladder)
    integral, previous = sp.Symbol("integral"), ANY(scri.y)
    return scri.residual(k, front * integral, previous) + front * weight * previous


@claim("theorems.transport", FAMILIES)
def transport(subject: SpecialisedSystem) -> Steps:
    """The ODEs on past scri, and their solutions by iterated integrals, are the printed ones."""
    scri, family = past_scri(subject), subject.family.name
    for k in range(1, 5):
        diagonal, source = printed.transport(family, k)
        yield zero(f"the ODE of psi_{k}", scri.diagonal[k] - diagonal, scri.source[k] - source)
        yield zero(f"the integral for psi_{k}", iterated_residual(scri, family, k, LADDER[k - 1]))


@claim("theorems.moments", FAMILIES)
def moments(subject: SpecialisedSystem) -> Steps:
    """With integrating factors mu_k and F_k = mu_k psi_k, those ODEs become d F_k = a_(k-1) F_(k-1) dV, for
    one function V(r): 1/rhat (semi), or -2 cot(pi r) (full). So psi_k depends on psi_0 through
    its moments with polynomials in V up to degree k - 1, and their weights are the printed ones."""
    scri, derived = past_scri(subject), subject.quadrature
    *factors, V = (in_variable(subject, part) for part in (*derived.factors, derived.potential))
    y, rate = scri.y, in_variable(subject, derived.rate) * (-1 if subject.family == SEMI else 1)
    yield zero("the rate of V", V.diff(y) - rate)
    for k in range(1, 5):
        drive = scri.source[k] * factors[k] - subject.ladder[a[k - 1]] * factors[k - 1] * rate
        yield zero(f"the factor of psi_{k}", factors[k].diff(y) + scri.diagonal[k] * factors[k], drive)
        polynomial = scri.weights[k - 1] / (factors[0] * rate)
        for _ in range(k - 1):
            polynomial = slope(polynomial, y) / rate
        yield zero(f"the degree of weight {k}", slope(polynomial, y))
        yield nonzero(f"the leading term of weight {k}", polynomial)
        yield zero(
            f"the printed weight {k}", scri.weights[k - 1] - printed.WEIGHTS[subject.family.name][k - 1]
        )


@claim("theorems.single-integrals", FAMILIES)
def single_integrals(subject: SpecialisedSystem) -> Steps:
    """The data that vanish before the wave are psi_k(r) = a_0 ... a_(k-1) / (k-1)! times the integral of
    (V(r) - V(y))^(k-1) F_0(y) dV(y) / mu_k(r), whose kernel has a closed form. V, F_0 and mu_k are
    those of theorems.moments."""
    scri, derived, y = past_scri(subject), subject.quadrature, sp.Symbol("y")
    V, before = derived.potential, sp.S.Zero
    there, density = V.subs(r, y), (derived.factors[0] * derived.rate).subs(r, y)
    for k in range(1, 5):
        size = sp.prod(subject.ladder[a[j]] for j in range(k)) / sp.factorial(k - 1)
        kernel = size * (V - there) ** (k - 1) * density / derived.factors[k]
        if subject.family == SEMI:
            closed, sign = (1 - (1 - r) / (1 - y)) ** (k - 1) / (1 - r), -1
        else:
            turn = sp.sin(sp.pi * (r - y)) / sp.sin(sp.pi * y)
            closed, sign = sp.pi / (2 * s**4 * c) * turn ** (k - 1) * s.subs(r, y) ** 3, 1
        yield zero(f"the kernel of psi_{k}", kernel - size * closed)
        # Differentiating the integral gives a term from its end, and one from under the sign.
        end, kernel = in_variable(subject, sign * kernel.subs(y, r)), in_variable(subject, kernel)
        yield zero(f"psi_{k}", end - (scri.source[1] if k == 1 else 0), scri.residual(k, kernel, before))
        before = kernel


def gauge_factors(subject: SpecialisedSystem) -> list[sp.Expr]:
    """The integrating factors mu_0 .. mu_4 of the subject's own gauge."""
    scale = field_factor(data_chart(subject.family), subject.chart)
    return [factor / scale for factor in subject.quadrature.factors]


@claim("theorems.any-gauge", any_gauge=True)
def any_gauge(subject: SpecialisedSystem) -> Steps:
    """In any gauge the integrating factors are those of the data's gauge over the factor between the two
    gauges, with the same V of theorems.moments. So the theorems hold there too, with the weights divided
    likewise."""
    family, rate = subject.family, subject.quadrature.potential.diff(r)
    factors = gauge_factors(subject.within(Chart(family)))
    for k, ode in past_transport(subject.system.components).items():
        free = along_scri(family, factors[k], -1) + at_scri(family, ode.diagonal * factors[k], -1)
        drive = at_scri(family, ode.source * factors[k] - a[k - 1] * factors[k - 1] * rate, -1)
        yield zero(f"the factor of psi_{k}", subject.each([free, drive]))
