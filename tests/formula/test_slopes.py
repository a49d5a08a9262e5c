"""A tape's own derivatives, against SymPy's."""

import numpy as np
import pytest
import sympy as sp

from spin2.formula.tape import ExpressionTape
from spin2.formula.translate import translate

X = sp.Symbol("x", real=True)
NAMES = "exp log sin cos tan cot sinh cosh tanh sech asin acos atan asinh acosh atanh erf erfc sqrt"


@pytest.mark.parametrize("name", [*NAMES.split(), "re", "im", "conjugate", "Abs", "power", "branches"])
def test_two_derivatives_of_each_function_of_a_drawn_argument(name):
    a, b = (sp.Rational(int(n), 17) for n in np.random.default_rng(len(name)).integers(2, 9, 2))
    special = {"power": lambda z: z**X / X**a, "branches": lambda z: sp.Piecewise((z**3, a > X), (b, True))}
    given = X * (special.get(name) or getattr(sp, name))(a * X**2 + b * sp.I * X + a)
    x = np.array([0.05, 0.4, 0.9])
    own = ExpressionTape.from_json(translate([given], [X], derivatives=2))(x)
    exact = [[complex(given.diff(X, k).subs(X, sp.Rational(at)).evalf(20)) for at in x] for k in range(3)]
    assert own.astype(complex) == pytest.approx(np.array(exact), rel=1e-13, abs=1e-15)


@pytest.mark.parametrize("window", [sp.sech(X), 1 / (1 + sp.exp(-2 * X)), 1 / (3 + sp.exp(X)) ** 2])
def test_a_windows_derivatives_need_no_more_digits_where_its_parts_overflow(window):
    x = np.array([-1e6, -0.7, 1.3, 1e6])
    values, bounds = ExpressionTape.from_json(translate([window], [X], 2)).estimate(x)
    exact = [[float(window.diff(X, k).evalf(20, {X: at})) for at in x] for k in range(3)]
    assert values.astype(float) == pytest.approx(np.array(exact), rel=1e-14) and bounds.max() < 1e-16


def test_a_constant_and_a_line_have_derivatives_too():
    for given, slope in (sp.pi, 0), (X, 1):
        assert ExpressionTape.from_json(translate([given], [X], 2)).values(np.ones(1))[1:] == [slope, 0]
