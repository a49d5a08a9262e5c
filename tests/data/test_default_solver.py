"""The default solver against printed data sets, mpmath's quadrature and the transport equations."""

import pickle
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest

from spin2.codegen.kernel import load_kernel
from spin2.data.sets import data_sets, zero_data
from spin2.domain import domain_of

X = np.linspace(0, 1, 1001)


def one(family="semi", l=2, rhat_max=3, **keys):
    (data,) = data_sets({"l": l, **keys}, family, rhat_max)
    return data


def error(computed, expected):
    return abs(computed - expected).max() / abs(expected).max()


def polynomial_set(x):
    return np.array(
        [
            3 * (x - 1) ** 2 * x**3 * (42 * x**3 - 56 * x**2 + 21 * x - 2),
            -((x - 1) ** 3) * x**3 * (28 * x**2 - 21 * x + 3),
            np.sqrt(1.5) * (x - 1) ** 4 * x**3 * (7 * x - 2),
            -3 * (x - 1) ** 5 * x**3,
            (x - 1) ** 6 * x**2,
        ]
    )


def trigonometric_set(r):
    front, (c1, c2, c3) = (
        np.sin(np.pi * r / 2) ** 2 * np.cos(np.pi * r / 2) ** 4,
        np.cos(np.pi * np.outer([1, 2, 3], r)),
    )
    return np.array(
        [
            15 / 64 * front * (115 * c1 + 38 * c2 + 77 * c3 + 26),
            front / 8 * (32 * c1 + 77 * c2 + 51),
            np.sqrt(1.5) * front * (7 * c1 + 1),
            3 / 4 * np.sin(np.pi * r) ** 2 * (c1 + 1),
            np.sin(np.pi * r) ** 2,
        ]
    )


def sine_set(x):
    """From psi_{k-1} = ((k - 2) psi_k - x psi_k') / a_{k-1}, with sin^6 as a sum of cosines."""
    waves = [(10, 0), (-15, 2 * np.pi), (6, 4 * np.pi), (-1, 6 * np.pi)]
    d = [sum(c * w**n * np.cos(w * x + n * np.pi / 2) for c, w in waves) / 3200 for n in range(5)]
    return np.array(
        [
            (4 * x**3 * d[3] + x**4 * d[4]) / 24,
            -(x**3) * d[3] / 12,
            (2 * d[0] - 2 * x * d[1] + x**2 * d[2]) / (2 * np.sqrt(6)),
            d[0] - x * d[1] / 2,
            d[0],
        ]
    )


SINE_PSI0 = """pi^3*rhat^3/100 * (sin(pi*rhat)^3*cos(pi*rhat)*(20*cot(pi*rhat)^2 - 16)*sin(pi*rhat)^2
    + pi*rhat*sin(pi*rhat)^2*(15*cos(pi*rhat)^4 - 35*sin(pi*rhat)^2*cos(pi*rhat)^2 + 4*sin(pi*rhat)^4))"""
PAPER = {
    "polynomial": (
        "semi", [0, 1], polynomial_set, "rhat^2*(rhat-1)^6",
        "3*(rhat-1)^2*rhat^3*(42*rhat^3 - 56*rhat^2 + 21*rhat - 2)",
    ),
    "trigonometric": (
        "full", [0, 1], trigonometric_set, "sin(pi*r)^2",
        "15/64*sin(pi*r/2)^2*cos(pi*r/2)^4*(115*cos(pi*r) + 38*cos(2*pi*r) + 77*cos(3*pi*r) + 26)",
    ),
    "sine": ("semi", [1, 2], sine_set, "sin(pi*rhat)^6/100", SINE_PSI0),
}  # fmt: skip


@pytest.mark.parametrize("given", ["psi0", "psi4", "function"])
@pytest.mark.parametrize("name", PAPER)
def test_the_exact_data_sets_of_the_paper(name, given):
    family, support, exact, psi4, psi0 = PAPER[name]
    keys = {"psi0": {"psi0": psi0}, "psi4": {"psi4": psi4}, "function": {"psi0": lambda x: exact(x)[0]}}[
        given
    ]
    beside = np.logspace(-17, -3, 15)
    x = support[0] + np.concatenate([X, beside, 1 - beside])
    data = one(family, support=support, **keys)
    assert error(data(x), exact(x)) < 1e-13
    assert data.regularity.kind == ("compact" if name == "sine" else "vanishing")


def single_integral(family, psi0, support, k, x):
    """psi_k / (a_0 ... a_{k-1}), by Theorems 1 and 4."""
    x = mp.mpf(x)
    if family == "semi":
        integral = mp.quad(
            lambda y: (1 - x / y) ** (k - 1) * psi0(y), mp.linspace(max(x, support[0]), support[1], 3)
        )
        return integral / x / mp.factorial(k - 1)
    s, c = (lambda y: mp.sinpi(y / 2)), mp.cospi(x / 2)
    integral = mp.quad(lambda y: (mp.sinpi(x - y) / mp.sinpi(y)) ** (k - 1) * s(y) ** 3 * psi0(y), [0, x])
    return mp.pi * integral / (2 * s(x) ** 4 * c) / mp.factorial(k - 1)


@pytest.mark.parametrize(
    "family, text, psi0, support",
    [
        (
            "semi",
            "exp(3*I*rhat)*(rhat-1/5)*sin(rhat)",
            lambda y: mp.expj(3 * y) * (y - mp.mpf(1) / 5) * mp.sin(y),
            ["1/5", 2],
        ),
        (
            "full",
            "(1-r)^3*exp(2*r)*(1 + I*cos(7*r))",
            lambda y: (1 - y) ** 3 * mp.exp(2 * y) * (1 + 1j * mp.cos(7 * y)),
            [0, 1],
        ),
    ],
)
def test_every_degree_against_mpmath(family, text, psi0, support):
    x = [0.001, 0.13, 0.5, 0.77, 0.999]
    with mp.workdps(22):
        ends = [mp.mpf(end) for end in support]
        unit = np.array(
            [[complex(single_integral(family, psi0, ends, k, y)) for y in x] for k in range(1, 5)]
        )
    sets = data_sets({"l": list(range(2, 13)), "psi0": text, "support": support}, family)
    assert [data.l for data in sets] == list(range(2, 13))
    for data in sets:
        products = np.cumprod([np.sqrt(data.l * (data.l + 1) - (k - 1) * (k - 2)) for k in range(4)])
        assert abs(data(x)[1:] / (products[:, None] * unit) - 1).max() < 1e-12


@pytest.mark.parametrize("family", ["semi", "full"])
def test_random_data_solve_the_generated_transport_equations(family):
    random = np.random.default_rng(3)
    for _ in range(4):
        l, (low, high) = int(random.integers(2, 13)), np.sort(random.uniform(0.05, 0.95, 2))
        c = random.normal(size=5) + 1j * random.normal(size=5)
        data = one(family, l, psi0=lambda x, c=c: np.polyval(c, np.cos(5 * x)), support=[low, high])
        x, h = np.array([low / 2, (low + high) / 2, (high + 1) / 2]), 1e-4
        slope = (8 * (data(x + h) - data(x - h)) - data(x + 2 * h) + data(x - 2 * h)) / (12 * h)
        own, source = load_kernel(domain_of(family).data).transport(l, 1 - x if family == "semi" else x)
        expected = (own * data(x)[1:] + source * data(x)[:4]) * (-1 if family == "semi" else 1)
        assert error(slope[1:], expected) < 1e-7
        assert not data(high + 0.01 if family == "semi" else low - 0.01).any()


def test_a_wave_without_a_support_is_integrated_from_infinity():
    x = np.array([0, 1e-9, 0.3, 3, 50, 1e6])
    assert error(one(psi0="rhat^3*(4 - rhat)*exp(-rhat)")(x)[1], -2 * x**3 * np.exp(-x)) < 1e-14
    slow = one(psi0="3*rhat^3*(8 - rhat)/(1 + rhat)^(11/2)")  # falls off as rhat^(-3/2)
    assert abs(slow(x[1:])[1] / (-12 * x[1:] ** 3 / (1 + x[1:]) ** 4.5) - 1).max() < 1e-13


def test_the_limits_at_both_ends_of_scri():
    data = one("full", 3, psi0="cos(pi*r/2)^4", correct="regular")
    a = np.sqrt([10, 12, 12, 10])
    assert error(data(0), np.cumprod([1, *(a / [4, 3, 2, 1])])) < 1e-14
    assert error(data(1) / data(1)[2], np.array([0, 0, 1, a[2], a[2] * a[3] / 2])) < 1e-14
    assert error(data([1e-15, 1 - 1e-15]), data([0, 1])) < 1e-13


def test_the_constants_are_those_of_theorem_1():
    x, (a0, a1, a2, a3), (C2, C3, C4) = 3 * X, np.sqrt([10, 12, 12, 10]), (1, 2j, -3)
    own = np.cumprod([1, -a0 / 5, -a1 / 4, -a2 / 3, -a3 / 2])[:, None] * x**4
    free = [0 * x, 0 * x, C2 + 0 * x, C3 * x + a2 * C2, C4 * x**2 + a3 * C3 * x + a3 * a2 / 2 * C2]
    for solver in ("chebyshev", "exact"):
        assert error(one(l=3, psi0="rhat^4", constants=[1, "2*I", -3], solver=solver)(x), own + free) < 1e-14


def test_one_delta_is_regular_if_the_fields_may_extend_beyond_it():
    data, x = one(deltas=[[0.5, 1]], constants=[0, 0, 0]), np.array([0.6, 1, 3])
    assert not data([0, 0.3]).any() and data.peaks == ((0.5, 1),)
    assert error(data(x)[[1, 4]], np.array([-2 / x, 4 * (2 * x - 1) ** 3 / x])) < 1e-14


@pytest.mark.parametrize(
    "keys, breaks",
    [
        (
            {"psi0": "Piecewise((rhat - 1, 1 < rhat < 10/7), ((2 - rhat)*3/4, 10/7 <= rhat < 2), (0, True))"},
            1e-15,
        ),
        ({"psi0": "min(rhat - 1, (2 - rhat)*3/4)", "support": [1, 2]}, 1e-15),
        ({"psi0": lambda x: min(x - 1, (2 - x) * 0.75), "support": [1, 2]}, 1e-9),
    ],
)
def test_break_points_cost_no_accuracy(keys, breaks):
    pieces = [
        {"psi0": "rhat - 1", "support": [1, "10/7"]},
        {"psi0": "2 - rhat", "support": ["10/7", 2], "weight": 0.75},
    ]
    data, x = one(**keys), 0.1 + 2 * X
    assert error(data(x), one(pieces=pieces, solver="exact")(x)) < 1e-13
    assert data.breaks == pytest.approx((1, 10 / 7, 2), abs=breaks) and data.regularity.smoothness == 0


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("exp(-((rhat - 1.3)/1e-5)^2)", np.sqrt(np.pi)),
        ("exp(-(rhat^2 - 2.6*rhat + 1.69)/1e-10)", np.sqrt(np.pi)),
        ("sech((rhat^3 - 2)/1e-5)^2 * 3*rhat^2", 2),
    ],
)
def test_a_narrow_pulse_beside_a_broad_wave_is_found(pulse, area):
    moment = one(psi0=f"rhat^3*exp(-rhat) + {pulse}").regularity.moments[0]
    assert moment - 6 == pytest.approx(1e-5 * area, rel=1e-9)


def test_a_formula_that_cancels_keeps_its_digits():
    x = np.array([1e-12, 1e-6, 0.5])
    stable = one(psi0="2*rhat*sin(rhat/2)^2", support=[0, 1])
    assert abs(one(psi0="rhat*(1 - cos(rhat))", support=[0, 1])(x) / stable(x) - 1).max() < 1e-13


def test_data_sets_are_plain_values():
    data = one(psi0=lambda x: np.sin(np.pi * x) ** 4, support=[1, 2], correct="compact", amplitude=2j)
    assert (pickle.loads(pickle.dumps(data))(3 * X) == data(3 * X)).all()
    assert data(np.ones((2, 3))).shape == (5, 2, 3) and data([]).shape == (5, 0)
    assert not pickle.loads(pickle.dumps(zero_data(domain_of("full"), 2, 1)))(X).any()


def test_a_formula_that_was_read_before_needs_no_sympy():
    entry = {
        "l": 2,
        "pieces": [{"bump": ["1/3", "1/3 + 1/8"]}, {"bump": ["2/3", "2/3 + 1/8"]}],
        "design": "regular",
    }
    data_sets(entry)
    script = f"import spin2, sys; spin2.data_sets({entry}); print('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_a_condition_may_hold_abs():
    branched = one(psi0="Piecewise((sin(2*pi*rhat)^9, abs(rhat - 1.5) < 0.5), (0, True))")
    assert abs(branched(3 * X) - one(psi0="sin(2*pi*rhat)^9", support=[1, 2])(3 * X)).max() < 1e-13
