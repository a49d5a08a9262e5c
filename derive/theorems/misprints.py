"""Claims on the paper's misprints: in each, the printed form fails and the mended one holds."""

import sympy as sp

from spin2.derive.symbols import r, t
from spin2.derive.symbols import rhat as x
from spin2.derive.theorems.checking.claims import Steps, claim
from spin2.derive.theorems.checking.findings import holds, large, nonzero, small, zero
from spin2.derive.theorems.checking.linear import mismatch
from spin2.derive.theorems.checking.specialised import SpecialisedSystem
from spin2.derive.theorems.conditions import iterated_residual
from spin2.derive.theorems.equations import matrices, time_coefficients
from spin2.derive.theorems.examples import (
    QUADRATURE,
    algebraic_zero,
    bump_weights,
    delta_moments,
    distance,
    horizontal_piece,
    polynomial_moments,
)
from spin2.derive.theorems.geometry import product_errors
from spin2.derive.theorems.past_scri import past_scri
from spin2.derive.theorems.printed import appendix
from spin2.derive.theorems.printed import data as printed_data
from spin2.derive.theorems.printed import formulas as printed
from spin2.derive.theorems.printed.formulas import LADDER

PRINTED, MENDED = "the printed form fails", "the mended form holds"
a, b, c, gr = sp.symbols("a b c gr", positive=True)
SIZE_OF_M = 1 / (sp.sqrt(2) * gr)


def _tetrad_errors(radial: sp.Expr = b**2, size_of_m: sp.Expr = SIZE_OF_M) -> sp.Matrix:
    return product_errors(
        printed.line_element(a**2, -c, -radial, gr), printed.general_tetrad(a, b, c, size_of_m)
    )


@claim("misprints.line-element", "none")
def line_element(subject: SpecialisedSystem) -> Steps:
    """The general line element needs b^2 dr^2, not b dr^2, for its tetrad to be null."""
    yield nonzero(PRINTED, _tetrad_errors(radial=b))
    yield zero(MENDED, _tetrad_errors())


@claim("misprints.tetrad-m", "none")
def tetrad_m(subject: SpecialisedSystem) -> Steps:
    """In m, the root covers the 2 alone, and not g r."""
    yield nonzero(PRINTED, _tetrad_errors(size_of_m=1 / sp.sqrt(2 * gr)))
    yield zero(MENDED, _tetrad_errors())


@claim("misprints.intrinsic-source", printed.FAMILIES)
def intrinsic_source(subject: SpecialisedSystem) -> Steps:
    """The source of the equations intrinsic to past scri is a_(k-1) psi_(k-1) / (g r), not 2 a_(k-1)
    psi_(k-1)."""
    frame = printed.frame(subject.chart)
    for k in range(1, 5):
        yield nonzero(PRINTED, mismatch(subject.eight[f"D_{k}"], printed.intrinsic(frame, k, 2)))
        yield zero(MENDED, mismatch(subject.eight[f"D_{k}"], printed.intrinsic(frame, k, 1 / frame.radius)))


@claim("misprints.kappa-prime", "semi")
def kappa_prime(subject: SpecialisedSystem) -> Steps:
    """In the semi-compactified equations intrinsic to past scri, kappa' means d kappa / d rhat, where
    elsewhere it is d kappa / dr."""
    kappa = subject.chart.kappa
    for k in range(1, 5):
        yield nonzero(
            PRINTED, mismatch(subject.eight[f"D_{k}"], printed.semi_intrinsic(kappa, kappa.diff(r), k))
        )
        yield zero(
            MENDED, mismatch(subject.eight[f"D_{k}"], printed.semi_intrinsic(kappa, -kappa.diff(r), k))
        )


@claim("misprints.integral-index", "semi")
def integral_index(subject: SpecialisedSystem) -> Steps:
    """The horizontal gauge's integral for psi_k carries a_(k-1), not a_k."""
    scri = past_scri(subject)
    yield from (nonzero(PRINTED, iterated_residual(scri, "semi", k, LADDER[k])) for k in (1, 3, 4))
    yield zero(MENDED, [iterated_residual(scri, "semi", k, LADDER[k - 1]) for k in range(1, 5)])


def _caption(subject: SpecialisedSystem, places: tuple[sp.Expr, ...]) -> Steps:
    scri, weights, count = past_scri(subject), printed_data.FULL_DELTAS[places], len(places) - 1
    yield nonzero(PRINTED, delta_moments(scri, places[::-1], weights)[:count])
    yield algebraic_zero(MENDED, delta_moments(scri, places, weights)[:count])


@claim("misprints.two-deltas", "full")
def two_deltas(subject: SpecialisedSystem) -> Steps:
    """The caption of the two fully compactified peaks has their places exchanged."""
    return _caption(subject, printed_data.TWO)


@claim("misprints.three-deltas", "full")
def three_deltas(subject: SpecialisedSystem) -> Steps:
    """The caption of the three fully compactified peaks has their places reversed."""
    return _caption(subject, printed_data.THREE)


@claim("misprints.matrix-weights", "semi")
def matrix_weights(subject: SpecialisedSystem) -> Steps:
    """The matrix for the piecewise polynomials takes the weights rhat^(1-i), not rhat^(-i)."""
    weights = past_scri(subject).weights
    yield nonzero(PRINTED, polynomial_moments([x**-i for i in range(1, 5)]))
    yield zero(MENDED, polynomial_moments(weights), [w - x**-i for i, w in enumerate(weights)])


@claim("misprints.zeta-constant", "none")
def zeta_constant(subject: SpecialisedSystem) -> Steps:
    """Multiplied out, the profile zeta_j ends in j^2 (j+2)^2, not j^2 (j+1)."""
    j = sp.Symbol("j")
    rest = x**4 - 4 * (j + 1) * x**3 + 2 * (3 * (j + 1) ** 2 - 1) * x**2 - 4 * j * (j + 1) * (j + 2) * x
    constant = (x - j - 2) ** 2 * (x - j) ** 2 - rest
    yield nonzero(PRINTED, constant - j**2 * (j + 1))
    yield zero(MENDED, constant - j**2 * (j + 2) ** 2)


@claim("misprints.appendix-brackets", "semi")
def appendix_brackets(subject: SpecialisedSystem) -> Steps:
    """In the appendix, the leading minus of chi_2 on [1, 2] and on [6, 7] applies to the whole polynomial."""
    scri = past_scri(subject.at(2))
    for _, j in appendix.MISPRINTED:
        yield nonzero(f"{PRINTED} on [{j}, {j + 1}]", scri.residuals(horizontal_piece(j, mended=False)))
        yield zero(f"{MENDED} on [{j}, {j + 1}]", scri.residuals(horizontal_piece(j)))


@claim("misprints.three-bumps-order", "semi")
def three_bumps_order(subject: SpecialisedSystem) -> Steps:
    """The A of the three semi-compactified bumps is for the reverse order; the printed order needs
    3.6056..."""
    scri, places = past_scri(subject), printed_data.THREE
    forwards, backwards = (bump_weights(scri, order)[0] for order in (places, places[::-1]))
    yield large(PRINTED, distance(forwards, printed_data.SEMI_THREE_BUMPS), 1, QUADRATURE)
    errors = (
        distance(backwards, printed_data.SEMI_THREE_BUMPS),
        distance(forwards, printed_data.SEMI_THREE_BUMPS_RISING),
    )
    yield small(MENDED, max(errors), 2e-16, QUADRATURE)


@claim("misprints.three-bumps-digits", "full")
def three_bumps_digits(subject: SpecialisedSystem) -> Steps:
    """The weights of the three fully compactified bumps are wrong from about the eleventh digit on."""
    weights = bump_weights(past_scri(subject), printed_data.THREE)
    mended = printed_data.FULL_THREE_BUMPS_MENDED
    for value, sign, theirs, ours in zip(
        weights, (-1, 1), printed_data.FULL_THREE_BUMPS, mended, strict=True
    ):
        yield large(PRINTED, distance(value, theirs, sign), 1e-11, QUADRATURE)
        yield small(MENDED, distance(value, ours, sign), 1e-19, QUADRATURE)


@claim("misprints.bump-smoothness", "none")
def bump_smoothness(subject: SpecialisedSystem) -> Steps:
    """The bump sin^8 has seven continuous derivatives, not eight."""
    jumps = [(sp.sin(x) ** 8).diff(x, n).subs(x, 0) for n in range(9)]
    yield nonzero(PRINTED, jumps[8])
    yield zero(MENDED, jumps[:8])


@claim("misprints.hyperbolic-range", "semi")
def hyperbolic_range(subject: SpecialisedSystem) -> Steps:
    """The system is symmetric hyperbolic for |t| < 1/|kappa'|. The printed bound 1/kappa' is negative."""
    for chart in printed.DIAGONAL, printed.HORIZONTAL:
        dt, bound = matrices(subject.within(chart).evolution)[0], 1 / chart.kappa.diff(r)
        yield holds(PRINTED, sp.factor(bound.subs(r, 1 - x)).is_negative)
        yield zero(MENDED, dt.det() - (1 - (t / bound) ** 2))


@claim("misprints.degenerate-component", printed.FAMILIES)
def degenerate_component(subject: SpecialisedSystem) -> Steps:
    """It is psi_4 that degenerates at I^- and psi_0 at I^+, and not the other way round."""
    bottom, top = time_coefficients(subject, -1), time_coefficients(subject, 1)
    yield from (nonzero(PRINTED, coefficient) for coefficient in (bottom[0], top[4]))
    yield zero(MENDED, bottom[4], top[0])
