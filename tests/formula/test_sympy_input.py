"""Wherever a formula is taken, so is a SymPy expression, as its text would be."""

import numpy as np
import pytest
import sympy as sp

import spin2
from spin2 import Gauge, InputError
from spin2.formula.branches import require_default
from spin2.formula.parser import parse_formula
from spin2.values import formula

x = sp.Symbol("r", real=True)
r, rhat, t, z, a = sp.symbols("r rhat t z a")  # a user's own, with no assumptions


@pytest.mark.parametrize(
    "expression",
    [
        sp.E * x + sp.E**2 * sp.exp(-x) * sp.I,
        x ** sp.Rational(-2, 3) / 7 - 2 ** (-x) + sp.sqrt(2) * sp.cot(sp.pi * x / 3),
        sp.Max(x, 1 - x) + sp.Abs(x - sp.S.Half) + sp.erf(x),
        sp.Heaviside(x - sp.S.Half) + sp.Heaviside(x - sp.S.Half, 1),
        sp.Piecewise((x, (x > 0.2) & (x < 0.6)), (2, (x < 0.15) | (x > 0.8)), (0, True)),
        sp.Piecewise((1, sp.Eq(x, sp.S.Half)), (x, ~((x > 0.2) & (x < 0.4))), (3, sp.Ne(x, 2))),
        sp.Derivative(sp.sin(x) ** 3, x),
        sp.Float(1 / 3) * x + sp.Float(-1e-21) * x**2 + x ** sp.Float(0.1),
    ],
    ids=str,
)
def test_the_text_of_an_expression_has_its_values(expression):
    read = parse_formula(formula("psi0", expression), {"r": x})
    for point in (sp.Rational(n, 10) for n in (1, 3, 5, 7, 9)):
        assert complex(read.subs(x, point)) == pytest.approx(complex(expression.doit().subs(x, point)), 3e-16)


@pytest.mark.parametrize("number", [0.1, 1 / 3, 2.0**-70, -1e22 / 7])
def test_a_float_keeps_all_its_digits(number):
    assert float(formula("weight", sp.Float(number))) == number


@pytest.mark.parametrize("symbol", [rhat, sp.Dummy("rhat"), sp.Symbol(r"\hat{r}", positive=True)])
def test_a_symbol_counts_by_its_name(symbol):
    given = Gauge("full", symbol / (a + symbol), sp.sinh(t), parameters={a: sp.Rational(1, 2)})
    assert parse_formula(given.kappa, {"rhat": x}, dict(given.parameters)) == x / (x + sp.S.Half)
    assert (given.f, given.parameters) == ("sinh(t)", (("a", "1/2"),))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (sp.Symbol("1 + r"), "cannot stand in a formula"),
        (sp.Symbol("I") * r, "cannot stand in a formula"),
        (sp.Eq(r, 1), "one expression"),
        (sp.ImmutableMatrix([r]), "one expression"),
        (sp.besselj(0, r), "'besselj' is unknown"),
        (sp.Symbol("x"), "'x' is unknown"),
    ],
    ids=str,
)
def test_what_is_no_formula_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        parse_formula(value, {"r": x})


def fields(**keys):
    return spin2.data_sets({"l": 2, "m": 0, "support": [0, 1]} | keys)[0](np.linspace(0.1, 0.9, 5))


def test_data_as_sympy_or_mathematica_write_them_are_those_of_the_plain_text():
    plain = fields(psi4="0.0015*exp(-rhat)*sin(pi*rhat)^8")
    expression = 0.0015 * sp.exp(-rhat) * sp.sin(sp.pi * rhat) ** 8
    assert abs(plain).max() > 1e-4
    np.testing.assert_array_equal(fields(psi4="1.5*^-3*E^(-rhat)*sin(pi*rhat)^8"), plain)
    np.testing.assert_array_equal(fields(psi4=expression, support=[sp.S.Zero, sp.S.One]), plain)


def test_a_run_of_expressions_is_stored_so_that_it_can_be_run_again(tmp_path):
    mode = {"l": sp.Integer(2), "m": 0, "psi4": a * sp.E * sp.sin(sp.pi * rhat) ** 8, "support": [0, 1]}
    run = {"gauge": {"family": "semi", "kappa": 1 - r}, "parameters": {a: sp.Float(1 / 3)}, "mode": [mode]}
    scri = spin2.run_data(run, tmp_path / "data.h5").scri_minus
    psi = scri.psi
    np.testing.assert_allclose(psi[0, 4], np.e / 3 * np.sin(np.pi * scri.r) ** 8 * (scri.r > 0), atol=1e-14)
    np.testing.assert_array_equal(spin2.run_data(tmp_path / "data.h5").scri_minus.psi, psi)


def test_an_exact_solution_takes_expressions():
    given = spin2.exact_solution("horizontal", H=a * z**3, parameters={a: sp.Rational(1, 2)})
    assert given.psi == spin2.exact_solution("horizontal", H="z^3/2").psi


def test_a_piecewise_with_no_default_is_refused_for_that_unless_the_support_ends_first():
    with pytest.raises(InputError, match=r"no condition of its Piecewise holds at rhat = 1\.\d+\. End it"):
        fields(psi4="Piecewise((sin(pi*rhat)^8, rhat < 1))", support=[0, 2])
    assert fields(psi4="Piecewise((sin(pi*rhat)^8, rhat <= 1))")[4, 2] == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "covered"),
    [
        ("Piecewise((1, v < 700), (2, v > 700.001))", False),
        ("Piecewise((1, v < 700), (2, v > 700))", True),
        ("1 + Piecewise((Piecewise((1, v > 5)), v > 3), (0, True))", False),
        ("1 + Piecewise((Piecewise((1, v > 3)), v > 5), (0, True))", True),
        ("Piecewise((1, v^2 < 4))", False),
    ],
)
def test_a_gap_is_found_however_narrow_or_nested(text, covered):
    v = sp.Symbol("v", real=True)
    if covered:
        assert require_default(parse_formula(text, {"v": v}), v, -np.inf, np.inf) is None
    else:
        with pytest.raises(InputError, match="default"):
            require_default(parse_formula(text, {"v": v}), v, -np.inf, np.inf)
