"""The exact test for zero, and the findings that are built on it."""

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Rational, cos, exp, log, pi, sin, sqrt, tan, tanh

from spin2.derive.symbols import kappa, l, r, t
from spin2.derive.system.geometry import slope
from spin2.derive.theorems.checking.claims import Claim, examine
from spin2.derive.theorems.checking.exact import reduces_to_zero
from spin2.derive.theorems.checking.findings import Level, holds, large, nonzero, small, zero
from spin2.derive.theorems.checking.points import excludes_zero

ONE = sin(r) ** 2 + cos(r) ** 2
ATOMS = (
    r,
    t,
    kappa,
    sin(pi * r / 2),
    cos(pi * r),
    tan(r),
    exp(r / 3),
    tanh(t),
    sqrt(1 + r),
    sqrt(6),
    I,
    Rational(2, 3),
)
expressions = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(
        lambda a, b, pick: (a + b, a * b, a - b, a / (b + 7))[pick], inner, inner, st.integers(0, 3)
    ),
    max_leaves=5,
)
seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize(
    "identity",
    [
        sin(pi * r) - 2 * sin(pi * r / 2) * cos(pi * r / 2),
        tan(r + t) - (tan(r) + tan(t)) / (1 - tan(r) * tan(t)),
        tanh(2 * r) - 2 * tanh(r) / (1 + tanh(r) ** 2),
        cos(pi * (1 - r) / 2) - sin(pi * r / 2),
        (sqrt(2) + sqrt(3)) ** 2 - 5 - 2 * sqrt(6),
        sqrt(l**2 + l) - sqrt(l) * sqrt(l + 1),
        1 / (1 + sqrt(1 + sqrt(r))) - (sqrt(1 + sqrt(r)) - 1) / sqrt(r),
        (1 / kappa).diff(r) * ONE + kappa.diff(r) / kappa**2,
    ],
)
def test_identities_are_proved(identity):
    assert zero("", identity).level == Level.PROVED


@pytest.mark.parametrize(
    "impostor",
    [
        ONE - 1 + r / sp.S(10) ** 200,
        sqrt(r**2 - 2 * r + 1) - (r - 1),
        sqrt(r * (r - 1)) - sqrt(r) * sqrt(r - 1),
        (ONE - 1) / (sin(2 * r) - 2 * sin(r) * cos(r)),
        0.1 * (ONE - 1),
        kappa - kappa.subs(r, t),
    ],
)
def test_what_is_not_an_identity_is_not_proved(impostor):
    assert not reduces_to_zero(impostor)


@seeded
@given(expressions, expressions)
def test_a_rearrangement_is_proved_and_a_changed_one_is_not(one, other):
    same = (one + other) ** 2 * ONE - sp.expand((one + other) ** 2)
    assert reduces_to_zero(same) and not excludes_zero(same)
    assert zero("", same + t / 10**20).level == Level.FAILED


@seeded
@given(expressions)
def test_the_quick_derivative_is_the_derivative(expression):
    assert reduces_to_zero(slope(expression, r) - expression.diff(r))


def test_an_identity_beyond_the_algebra_is_only_checked():
    assert zero("", log(r * (1 + r)) - log(r) - log(1 + r)).level == Level.CHECKED


def test_a_failure_names_a_point():
    finding = zero("", r - sin(r), points=[{r: 1.0}])
    assert (finding.level, finding.method) == (Level.FAILED, "leaves 0.159 at r = 1")


def test_each_kind_of_finding_can_fail():
    assert nonzero("", I * sin(r) / sqrt(l)).level == Level.PROVED
    assert nonzero("", sp.erf(r)).level == Level.CHECKED
    failures = nonzero("", ONE - 1), holds("", False), small("", float("nan"), 1, ""), large("", 0.5, 1, "")
    assert {finding.level for finding in failures} == {Level.FAILED}


@pytest.mark.parametrize("degree", [2, 3, 7, 50])
def test_what_vanishes_for_one_l_is_not_nonzero(degree):
    for expression in l - degree, (l - degree) * sqrt(l + 1) * sin(r), l**2 - degree**2:
        finding = nonzero("", expression)
        assert finding.level == Level.FAILED and f"l = {degree}" in finding.method
    assert nonzero("", sqrt(l) - sqrt(degree)).level != Level.PROVED
    assert nonzero("", sin(pi * l / degree / 7) * r).level != Level.PROVED
    assert nonzero("", (l - 1) * r / (sqrt(l + degree) - sqrt(l))).level == Level.PROVED


@pytest.mark.parametrize(
    "steps",
    [
        lambda _: [],
        lambda _: [zero("")],
        lambda _: [zero("", 0), holds("", None)],
        lambda _: [zero("", sp.zoo * r)],
        lambda _: [zero("", sp.mathieuc(r, 1, t))],
        lambda _: (zero("", 1 // n - 1) for n in (1, 0)),
    ],
)
def test_undecided_is_never_a_pass(steps):
    outcome = examine(Claim("name", "statement", steps), None)
    assert (outcome.result, outcome.passed) == ("undecided", False)


def test_a_claim_is_as_good_as_its_weakest_step():
    def result(*findings, **scope):
        return examine(Claim("name", "statement", lambda _: findings, **scope), None).result

    exact, numerical = zero("", 0), small("", 0, 1, "")
    assert result(exact) == "proved"
    assert result(exact, degrees=range(2, 4)) == "proved for some l"
    assert result(exact, assumes="a limit") == "identities proved"
    assert result(exact, numerical, assumes="a limit") == "checked"
    assert result(exact, numerical, zero("", 1)) == "failed"
