"""Claims on the transport equations on past scri, and on the integral conditions that follow from them."""

import sympy as sp

from spin2.derive.families.semi import SEMI
from spin2.derive.scri.moments import data_chart
from spin2.derive.scri.transport import on_scri, past_transport
from spin2.derive.symbols import a, r
from spin2.derive.system.geometry import slope
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import nonzero, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.past_scri import PastScri, in_variable, past_scri
from spin2.derive.theorems.printed import data as printed
from spin2.derive.theorems.printed.formulas import LADDER, c, s

ANY = sp.Function("psi")


def iterated_residual(scri: PastScri, family: str, k: int, ladder: sp.Expr) -> sp.Expr:
    """What the printed solution by one integrating factor leaves in the transport equation."""
    front, weight = printed.iterated_integral(family, k, ladder)
    integral, previous = sp.Symbol("integral"), ANY(scri.y)
    return scri.residual(k, front * integral, previous) + front * weight * previous


@claim("theorems.transport")
def transport(subject: SpecialisedSystem) -> Steps:
    """The ODEs on past scri, and their solutions by iterated integrals, are the printed ones."""
    scri, family = past_scri(subject), subject.family.name
    for k in range(1, 5):
        diagonal, source = printed.transport(family, k)
        yield zero(f"the ODE of psi_{k}", scri.diagonal[k] - diagonal, scri.source[k] - source)
        yield zero(f"the integral for psi_{k}", iterated_residual(scri, family, k, LADDER[k - 1]))


@claim("theorems.moments")
def moments(subject: SpecialisedSystem) -> Steps:
    """Integrating factors turn those ODEs into d F_k = a_(k-1) F_(k-1) dV. So psi_k depends on psi_0 through
    its moments with polynomials in V up to degree k - 1, and their weights are the printed ones."""
    scri, found = past_scri(subject), subject.derivation.quadrature(subject.family)
    *factors, V = (in_variable(subject, part) for part in (*found.factors, found.potential))
    y, rate = scri.y, in_variable(subject, found.rate) * (-1 if subject.family == SEMI else 1)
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


@claim("theorems.single-integrals")
def single_integrals(subject: SpecialisedSystem) -> Steps:
    """The data that vanish before the wave are psi_k(r) = a_0 ... a_(k-1) / (k-1)! times the integral of
    (V(r) - V(y))^(k-1) F_0(y) dV(y) / mu_k(r), whose kernel has a closed form."""
    scri, found, y = past_scri(subject), subject.derivation.quadrature(subject.family), sp.Symbol("y")
    V, before = found.potential, sp.S.Zero
    there, density = V.subs(r, y), (found.factors[0] * found.rate).subs(r, y)
    for k in range(1, 5):
        size = sp.prod(subject.ladder[a[j]] for j in range(k)) / sp.factorial(k - 1)
        kernel = size * (V - there) ** (k - 1) * density / found.factors[k]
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
    return [factor / scale for factor in subject.derivation.quadrature(subject.family).factors]


@claim("theorems.any-gauge", any_gauge=True)
def any_gauge(subject: SpecialisedSystem) -> Steps:
    """In any gauge the integrating factors are those of the data's gauge over the cube of the ratio of the
    kappas, with the same V. So the theorems hold there too, with the weights divided likewise."""
    factors, rate = gauge_factors(subject), subject.derivation.quadrature(subject.family).potential.diff(r)
    for k, ode in past_transport(subject.system.components).items():
        diagonal, source = (
            subject.specialise(on_scri(subject.family, part, -1)) for part in (ode.diagonal, ode.source)
        )
        drive = source * factors[k] - subject.ladder[a[k - 1]] * factors[k - 1] * rate
        yield zero(f"the factor of psi_{k}", factors[k].diff(r) + diagonal * factors[k], drive)
