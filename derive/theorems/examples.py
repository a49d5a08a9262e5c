"""Claims on the paper's data sets: exact ones, delta peaks, piecewise polynomials and bumps."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from spin2.derive.families.semi import SEMI
from spin2.derive.precise import compile_precise, working_digits
from spin2.derive.symbols import r
from spin2.derive.symbols import rhat as x
from spin2.derive.system.transform import field_factor
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import Finding, Level, holds, small, zero
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.past_scri import PastScri, past_scri
from spin2.derive.theorems.printed import appendix
from spin2.derive.theorems.printed import data as printed
from spin2.derive.theorems.printed.formulas import DIAGONAL, FAMILIES, HORIZONTAL

QUADRATURE = "quadrature with 30 digits"


@claim("examples.exact-data", FAMILIES)
def exact_data(subject: SpecialisedSystem) -> Steps:
    """The exact data sets for l = 2 solve the transport equations, and vanish at the ends of their
    supports."""
    scri = past_scri(subject.at(2))
    sets = {"the polynomial": (printed.POLYNOMIAL_DATA, 0), "sin^6": (printed.SINE_DATA, 1)}
    for name, (fields, start) in (
        sets if subject.family == SEMI else {"sin^2": (printed.FULL_DATA, 0)}
    ).items():
        yield zero(name, scri.residuals(fields))
        yield zero(f"{name} at its ends", [sp.Tuple(*fields).subs(scri.y, end) for end in (start, start + 1)])


def delta_moments(scri: PastScri, places: Sequence[sp.Expr], weights: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The four moments of a psi_0 made of delta peaks."""
    peaks = list(zip(places, weights, strict=True))
    return [sp.Add(*(size * w.subs(scri.y, place) for place, size in peaks)) for w in scri.weights]


def algebraic_zero(label: str, numbers: Sequence[sp.Expr]) -> Finding:
    """Nested roots have relations that the polynomial ring does not know, and the minimal polynomial does."""
    by_ring = zero(label, list(numbers))
    if by_ring.level != Level.CHECKED:
        return by_ring
    return holds(label, all(sp.minimal_polynomial(sp.expand(number), x) == x for number in numbers))


@claim("examples.deltas", FAMILIES)
def deltas(subject: SpecialisedSystem) -> Steps:
    """One delta peak has a first moment. Two, three and five peaks, with the weights of the paper's text,
    have one, two and four moments that vanish."""
    scri, p = past_scri(subject), sp.symbols("r_1:6", positive=True)
    yield holds("one peak", sp.solveset(scri.weights[0], scri.y, sp.Interval.open(0, 1)).is_empty)
    if subject.family != SEMI:
        for places, weights in printed.FULL_DELTAS.items():
            yield algebraic_zero(
                f"{len(places)} peaks", delta_moments(scri, places, weights)[: len(places) - 1]
            )
        return
    A = p[1] * (p[0] - p[2]) / (p[0] * (p[1] - p[2]))
    four = [(own / p[4]) ** 3 * sp.prod((q - p[4]) / (q - own) for q in p[:4] if q != own) for own in p[:4]]
    for weights in (1, -1), (1, -A, A - 1), (*four, -1):
        yield zero(
            f"{len(weights)} peaks", delta_moments(scri, p[: len(weights)], weights)[: len(weights) - 1]
        )
    yield zero(
        "the plotted three", A.subs(dict(zip(p, printed.THREE[::-1], strict=False))) - sp.Rational(4, 3)
    )


def polynomial_moments(weights: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The integrals of the paper's sum of five polynomial profiles with these weights."""
    profiles = [(j, A * appendix.zeta(j)) for j, A in enumerate(appendix.WEIGHTS, 1)]
    return [sum(_integral(sp.expand(w * zeta), j, j + 2) for j, zeta in profiles) for w in weights]


def _integral(powers: sp.Expr, start: int, end: int) -> sp.Expr:
    terms = (term.as_coeff_exponent(x) for term in sp.Add.make_args(powers))
    primitive = sp.Add(*(c * sp.log(x) if n == -1 else c * x ** (n + 1) / (n + 1) for c, n in terms))
    return primitive.subs(x, end) - primitive.subs(x, start)


def horizontal_piece(j: int, mended: bool = True) -> list[sp.Expr]:
    """The appendix's five fields on [j, j + 1], carried to the horizontal gauge."""
    factor = field_factor(DIAGONAL, HORIZONTAL).subs(r, 1 - x)
    return [sp.cancel(factor) * field for field in appendix.piece(j, mended)]


@claim("examples.polynomials", "semi")
def polynomials(subject: SpecialisedSystem) -> Steps:
    """The weights A_j make the four moments of the piecewise polynomial vanish, and the appendix's 30
    polynomials, two of them mended, are its data set in the diagonal gauge."""
    scri, before = past_scri(subject.at(2)), sp.zeros(5, 1)
    yield zero("the moments", polynomial_moments(scri.weights))
    for j in range(1, 7):
        fields = sp.Matrix(horizontal_piece(j))
        psi_0 = sum(appendix.WEIGHTS[i - 1] * appendix.zeta(i) for i in (j - 1, j) if 1 <= i <= 5)
        yield zero(f"on [{j}, {j + 1}]", fields[0] - psi_0, scri.residuals(fields))
        yield zero(f"continuity at {j}", (fields - before).subs(x, j))
        before = fields
    yield zero("the end of the support", before.subs(x, 7))


def bump_weights(scri: PastScri, places: Sequence[sp.Expr]) -> list[Any]:
    """The weights of all bumps after the first, which has weight 1, that make the leading moments vanish."""
    start = sp.Dummy()
    bump, count = sp.sin(8 * sp.pi * (scri.y - start)) ** 8, len(places) - 1
    integrands = [compile_precise([scri.y, start], [w * bump]) for w in scri.weights[:count]]
    with working_digits(30) as context:

        def moment(integrand: Any, place: Any) -> Any:
            return context.quad(
                lambda y: integrand(y, place)[0], [place, place + 0.125], method="gauss-legendre"
            )

        starts = [context.mpf(place.p) / place.q for place in places]
        table = context.matrix([[moment(integrand, place) for place in starts] for integrand in integrands])
        return list(context.lu_solve(table[:, 1:], -table[:, 0]))


def distance(value: Any, digits: str, sign: int = -1) -> float:
    """How far a computed weight is from printed digits, relatively. The paper's A stands after a minus."""
    with working_digits(30) as context:
        return float(abs(sign * value / context.mpf(digits) - 1))


@claim("examples.bumps", FAMILIES)
def bumps(subject: SpecialisedSystem) -> Steps:
    """The weight of three bumps (semi, taken from the outermost inwards) or of two (full) has the printed
    digits."""
    semi = subject.family == SEMI
    places, digits = (
        (printed.THREE[::-1], printed.SEMI_THREE_BUMPS) if semi else (printed.TWO, printed.FULL_TWO_BUMPS)
    )
    yield small("A", distance(bump_weights(past_scri(subject), places)[0], digits), 2e-16, QUADRATURE)
