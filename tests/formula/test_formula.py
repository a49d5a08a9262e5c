import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from spin2.derive.symbols import r
from spin2.errors import InputError
from spin2.formula.parser import parse_formula

NAMES = {"r": r, "rhat": 1 - r}
HALF = sp.Rational(1, 2)

READ = {
    "(1-r)/(2-r)": (1 - r) / (2 - r),
    "-r^2": -(r**2),
    "2^3^2": 512,
    "2**-1*r": r / 2,
    "ln(r) + LOG(r)": 2 * sp.log(r),
    "1 − r – r": 1 - 2 * r,
    "cos(πr/2)": sp.cos(sp.pi * r / 2),
    "𝑟 · r̂": r * (1 - r),
    "r²(1−r)⁻¹": r**2 / (1 - r),
    "2r(1-r)(2-r)": 2 * r * (1 - r) * (2 - r),
    "r^2 sin(r)": r**2 * sp.sin(r),
    "sin^6(pi r)": sp.sin(sp.pi * r) ** 6,
    "sin²(r)": sp.sin(r) ** 2,
    "0.1 + 1e-3 + 1.0D-3 + .5": sp.Rational(602, 1000),
    "123456789012345678901234567890 r": 123456789012345678901234567890 * r,
    "10^300/10^299": 10,
    "r^(1/3) + r^0.5 + √r": r ** sp.Rational(1, 3) + 2 * sp.sqrt(r),
    "½r": r / 2,
    "e^(-r^2) + e^r": sp.exp(-(r**2)) + sp.exp(r),
    "1.5*^-3*sin(pi*rhat)^8": sp.Rational(3, 2000) * sp.sin(sp.pi * (1 - r)) ** 8,
    "E^(-rhat)*sin(pi*rhat)^8": sp.exp(r - 1) * sp.sin(sp.pi * (1 - r)) ** 8,
    "2.*^3 E^2 Sqrt[r]/E^r^2": 2000 * sp.exp(2) * sp.exp(-(r**2)) * sp.sqrt(r),
    "(1+2j)*[r+{1}]": (1 + 2 * sp.I) * (r + 1),
    "2|r| + Abs(r)": 3 * sp.Abs(r),
    "Piecewise((r, 0 < r ≤ 1/2), (0, True))": sp.Piecewise((r, (r > 0) & (r <= HALF)), (0, True)),
    "Piecewise((1, (r<0) | (r>1)), (0, true))": sp.Piecewise((1, (r < 0) | (r > 1)), (0, True)),
}

REFUSED = {
    "1/2r": "character 4: a/bc is ambiguous",
    "1/2(1-r)": "ambiguous",
    "r^2r": "ambiguous",
    "√2r": "ambiguous",
    "sin^-1(r)": "ambiguous",
    "2 × 10−3": "lost its raised exponent",
    "arccot(r)": r"atan\(1/x\)",
    "sin r": "brackets",
    "0,5*r": "decimal needs a point",
    "2 3": "operator is missing",
    "rhta": "Did you mean 'rhat'",
    "pir": r"Did you mean pi\*r",
    "E*r": "unknown",
    "e^2": "unknown",
    "r*^2": "expected a number",
    "gamma": "unknown",
    "(1-r": "at its end: expected '\\)'",
    "": "expected a number",
    "r < 1": "Piecewise",
    "Piecewise((1, r))": "expected a condition",
    "Piecewise((1, r < I))": "undefined",
    "1/0": "infinite",
    "r.real": "no meaning",
    "__import__(r)": "unknown",
    r"\frac{1}{2}": "LaTeX",
    "9^9^9^9": "digits",
    "1e999999999": "digits",
    "9" * 2000: "digits",
    "exp(exp(exp(100)))": "limits",
    "exp(10^900*ln(2))": "digits",
    "(1+r)^100000": "exponent",
    "2^(r+10^900)": "exponent",
    "((1+r)^100+1)^100": "degree",
    "(" * 500 + "r" + ")" * 500: "nested",
    "r^" * 500 + "r": "nested",
    "r+" * 6000 + "r": "characters",
}


@pytest.mark.parametrize("text", READ)
def test_reads_what_people_write(text):
    assert parse_formula(text, NAMES) == READ[text]


@pytest.mark.parametrize("text", REFUSED, ids=lambda text: text[:20])
def test_refuses_with_the_cause(text):
    with pytest.raises(InputError, match=REFUSED[text]):
        parse_formula(text, NAMES)


def test_parameters_may_have_sympys_names_and_greek_ones():
    parameters = {"beta": "2", "γ": "1/3", "E": "5", "N": "7", "lambda": "0.5"}
    assert parse_formula("β gamma E N λ r", NAMES, parameters) == sp.Rational(35, 3) * r
    for text in ("2E-3", "gamma(r)"):
        with pytest.raises(InputError, match="parameter"):
            parse_formula(text, NAMES, parameters)


@pytest.mark.parametrize("parameters", [{"r": "1"}, {"pi": "3"}, {"a b": "1"}, {"a": "r"}, {"a": "nan"}])
def test_refuses_bad_parameters(parameters):
    with pytest.raises(InputError, match="parameter"):
        parse_formula("1", NAMES, parameters)


def test_a_long_decimal_exponent_makes_no_huge_integers():
    value = parse_formula("(12r)^0.123456789", NAMES).subs(r, 2)
    assert float(value) == pytest.approx(24**0.123456789, rel=1e-15)


WORDS = [" ", *"r rhat pi I e E 0 1 2 9 999 0.37 1e300 + - * / ^ ^ *^ ( ( ) ) , < | ² √ π".split(" ")]  # noqa: SIM905
WORDS += ["sin(", "exp(", "ln(", "abs(", "max(", "sqrt(", "tan(", "Piecewise((", "True"]


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.lists(st.sampled_from(WORDS), max_size=14).map("".join) | st.text(max_size=12))
def test_any_text_is_read_or_refused(text):
    try:
        assert parse_formula(text, NAMES).free_symbols <= {r}
    except InputError as error:
        assert "in the formula" in str(error)


def _joined(pair):
    (left, x), (right, y) = pair
    return st.sampled_from(
        [
            (f"{left} + {right}", x + y),
            (f"{left} − ({right})", x - y),
            (f"({left})({right})", x * y),
            (f"({left})/(2 + cos({right})²)", x / (2 + math.cos(y) ** 2)),
            (f"-sin({left})^2*({right})", -(math.sin(x) ** 2) * y),
        ]
    )


LEAVES = st.sampled_from([("r", 0.3), ("2rhat", 1.4), ("π", math.pi), ("1.5e-1", 0.15)])


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.recursive(LEAVES, lambda inner: st.tuples(inner, inner).flatmap(_joined), max_leaves=6))
def test_values_agree_with_floating_point(case):
    text, value = case
    assert float(parse_formula(text, NAMES).subs(r, 0.3)) == pytest.approx(value, abs=1e-11)
