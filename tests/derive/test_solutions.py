"""The closed forms in numbers, where their terms cancel."""

import mpmath
import pytest
import sympy as sp
from precise_solutions import LEVEL_CHART, evaluate_semi, evaluate_whole

from spin2.derive.solutions.potentials import horizontal_solution, whole_solution, z
from spin2.derive.symbols import r, t

PULSE = sp.exp(-(z**2))


def at(fields, time, radius):
    return [complex(field.xreplace({t: time, r: radius}).evalf(30)) for field in fields]


def test_numbers_agree_with_the_formulas():
    time, radius = sp.Rational(1, 4), sp.Rational(3, 8)
    semi, whole = evaluate_semi(3, PULSE, z**5, 0.25, 0.625), evaluate_whole(2, PULSE, 0.25, 0.375)
    assert list(map(complex, semi)) == pytest.approx(
        at(horizontal_solution(3, PULSE, z**5), time, radius), 1e-14
    )
    assert list(map(complex, whole)) == pytest.approx(
        at(whole_solution(2, PULSE, LEVEL_CHART), time, radius), 1e-14
    )


def test_the_cylinder_gets_its_limit():
    limits = [sp.cancel(field) for field in horizontal_solution(2, z**2, 3 * z**2)]
    numbers = evaluate_semi(2, z**2, 3 * z**2, 0.5, 0.0)
    assert list(map(complex, numbers)) == pytest.approx(at(limits, sp.S.Half, sp.S.One), 1e-14)


def test_the_origin_gets_its_limit_and_global_precision_is_left_alone():
    digits = mpmath.mp.dps
    on, beside = (list(map(complex, evaluate_whole(2, PULSE, 0.25, radius))) for radius in (0.0, 1e-9))
    assert on == pytest.approx(beside, rel=1e-6) and abs(on[2]) > 0.01
    assert mpmath.mp.dps == digits
