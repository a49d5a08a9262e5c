"""The regularity report, its warnings, and what is refused."""

import numpy as np
import pytest

from spin2.data.sets import data_sets
from spin2.errors import InputError

BUMP = {"psi0": "sin(pi*rhat)^8", "support": [1, 2]}
ODD = {"psi0": "sin(2*pi*rhat)^5", "support": [1, 2]}


def one(family="semi", rhat_max=3, boundary="reflect", **keys):
    return data_sets(keys if "l_max" in keys else {"l": 2} | keys, family, rhat_max, boundary)[0]


def warnings(**keys):
    return " ".join(one(**keys).regularity.warnings)


def test_the_moments_are_those_of_the_theorems():
    assert one(psi0="rhat^3*exp(-rhat)").regularity.moments == pytest.approx((6, 2, 1, 1), rel=1e-14)
    s, c, C = np.sin(0.15 * np.pi), np.cos(0.15 * np.pi), np.cos(0.3 * np.pi)
    expected = (s**3, s**2 * C / c, s / c**2, C / c**3)
    assert one("full", deltas=[0.3]).regularity.moments == pytest.approx(expected, rel=1e-14)
    slow = one(psi0="sqrt(rhat)*exp(-rhat)").regularity
    assert slow.moments[:2] == pytest.approx((np.sqrt(np.pi) / 2, np.sqrt(np.pi)), rel=1e-13)
    assert np.isnan(slow.moments[2:]).all() and slow.falloff == 0.5


def test_the_report_says_all_of_it():
    report = str(one("full", psi4="1").regularity)
    assert report.startswith("The data are regular at the cylinder.")
    assert "moment 1, the integral of sin(pi*r/2)^3 psi_0 dr: 0\n" in report and "moment 4" in report
    assert "at I^-: 0, 0, 0.408248, 1, 1" in report and "at i^-: 1, 0.5, 0.408248, 0.5, 1" in report
    assert "psi_0 ~ rhat^4 at the cylinder" in report


@pytest.mark.parametrize(
    "keys, message",
    [
        (BUMP, r'moment 1, the integral of psi_0 drhat, is 0.273438 .* design = "regular"'),
        ({**ODD, "support": [1, 1.9]}, 'moment 1.* correct = "regular"'),
        ({"psi0": "(1 - rhat)*exp(-rhat)"}, "psi_0 does not vanish there"),
        ({"psi4": "1/rhat"}, "singular at the cylinder"),
        ({"deltas": [1, 2], "design": "regular"}, "narrow bump"),
        ({"family": "full", "psi0": "(1-r)^4/sqrt(r)", "correct": "regular"}, r"singular at i\^-"),
        ({**ODD, "boundary": "exact"}, "needs an exact solution"),
    ],
)
def test_data_that_can_be_given_but_not_evolved(keys, message):
    with pytest.raises(InputError, match=message):
        one(**keys).require_evolvable()


def test_a_support_may_be_written_as_branches():
    assert one(psi4="Piecewise((sin(pi*rhat)^6, 1 < rhat < 2), (0, True))").regularity.kind == "compact"
    assert one(psi4="exp(-100*(rhat - 3/2)^2)").regularity.kind == "vanishing"


def test_a_field_that_diverges_has_no_value_at_the_cylinder():
    data = one(**BUMP)
    assert data.regularity.kind == "singular" and data(0)[0] == 0 and np.isnan(data(0)[1:]).all()
    assert data(1e-12)[1] == pytest.approx(2 * 35 / 128 * 1e12, rel=1e-14)


def test_a_moment_of_ten_digits_less_is_not_zero():
    pieces = [{"bump": [1, 2]}, {"bump": [2, 3], "weight": -1 + 1e-10}]
    assert one(pieces=pieces).regularity.kind == "singular"


@pytest.mark.parametrize(
    "psi0", ["(rhat-3/2)*exp(-30*(rhat-3/2)^2)", lambda x: (x - 1.5) * np.exp(-30 * (x - 1.5) ** 2)]
)
def test_the_tail_of_a_gaussian_is_no_singularity(psi0):
    regularity = one(l=4, psi0=psi0).regularity
    assert regularity.kind == "regular" and not regularity.obstacles and not regularity.warnings


@pytest.mark.parametrize("power", range(1, 7))
def test_logarithms_are_foretold_for_powers_from_three_to_l(power):
    def psi0(x):
        return x**power * (power + 1 - x) * np.exp(-x)

    for data in data_sets({"l": [2, 3, 4], "psi0": psi0}, rhat_max=90):
        said = " ".join(data.regularity.warnings)
        assert data.regularity.falloff == power
        assert ("ln(1 - t)" in said) == (power <= data.l) and ("Proposition 1" in said) == (power < 3)
        assert ("do not peel" in str(data.regularity)) == (power < 3) == (min(data.orders) <= 0)
        assert ("are regular" in str(data.regularity)) == (power > data.l)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"family": "full", "strain": "(1+tanh(v))/(1+v^2)"}, "scri psi_0 diverges as ln(1 - t), in"),
        ({"psi0": "rhat^2*(1-rhat)^8*(3-12*rhat)", "support": [0, 1]}, "psi_0 diverges as ln(1 - t), in"),
        ({"psi0": "rhat*(1-rhat)^8*(2-11*rhat)", "support": [0, 1]}, "1/(1 - t) and psi_1 diverges as ln("),
        ({"l": 3, "psi0": "rhat^3*(1-rhat)^8*(4-13*rhat)", "support": [0, 1]}, "holds (1 - t) ln(1 - t)"),
        ({"exact": {"H": "z^(7/2)"}}, "psi_0 diverges as (1 - t)^-0.5"),
    ],
)
def test_the_report_says_what_diverges_and_how(keys, words):
    report = str(one(**keys).regularity)
    assert words in report and "regular" not in report


def test_the_tails_of_drawn_waves_are_measured():
    random = np.random.default_rng(20)
    for p in (0.5, 1, 1.5, 2, 3, 4):
        centre, width, memory = random.normal(0, 30), 10 ** random.uniform(-1, 2), random.integers(2)

        def strain(v, p=p, centre=centre, width=width, memory=memory):
            x = (v - centre) / width
            return (memory + (1 + x * x) ** (-p / 2)) / (1 + np.exp(-x))

        assert one("full", strain=strain).falloff == pytest.approx(p, abs=0.02 * (p > 3))


@pytest.mark.parametrize("end", ["exp(-(v/10^6)^2)", "1/(1 + exp(v/1000))"])
def test_a_tail_that_ends_peels(end):
    assert one("full", strain=f"(1+tanh(v))/(1+v^2)*{end}").regularity.kind == "vanishing"


@pytest.mark.parametrize("strain, width", [("1/(v+I)^3", 1), ("1/(v+10^4*I)^3", 1e4)])
def test_a_cubic_tail_is_regular_at_timelike_infinity(strain, width):
    data = one("full", strain=strain)
    assert data.regularity.kind == "vanishing" and not data.regularity.warnings
    assert data(0) == pytest.approx([3, 1.5, 1.5**0.5, 1.5, 3], rel=1e-10)
    assert data(1e-9 / width) == pytest.approx(data(0), rel=1e-7)
    with pytest.raises(InputError, match="or faster"):
        one("full", strain="1/(1 + v^2)^(4/5)")


def test_data_that_do_not_fit_the_wall():
    assert not warnings(**ODD) and not warnings(**ODD, rhat_max=2)
    assert "do not fit the wall" in warnings(**ODD, rhat_max=1.8)
    assert "do not fit the wall" in warnings(exact="paper") and not warnings(exact="paper", boundary="exact")


@pytest.mark.parametrize("power, expected", [(0, -1), (1, 0), (2, 1), (2.5, 2), (4, 3), (8, 7)])
def test_smoothness_is_measured_at_the_breaks(power, expected):
    assert one(psi0=f"((rhat - 1)*(2 - rhat))^{power}", support=[1, 2]).regularity.smoothness == expected


def test_a_smooth_joint_is_no_break_in_smoothness():
    pieces = [{"psi0": "rhat^3*exp(-rhat)", "support": ends} for ends in ([0, 1], [1, "inf"])]
    assert one(pieces=pieces).regularity.smoothness == np.inf


def test_a_noisy_function_is_reported():
    assert "noisy" in warnings(
        psi0=lambda x: np.float32(np.sin(np.pi * x) ** 4), support=[1, 2], correct="regular"
    )


@pytest.mark.parametrize(
    "keys, message",
    [
        ({**BUMP, "l": 1}, "l must be at least 2"),
        ({**BUMP, "l": 2.5}, "whole number"),
        ({**BUMP, "l": 10**9}, "limit of 1000"),
        ({**BUMP, "l": list(range(2, 999)), "m": "all"}, "at most 20,000 modes"),
        ({**BUMP, "m": 3}, "between -l and l"),
        ({**BUMP, "suport": 1}, "Did you mean 'support'"),
        ({}, "the wave is missing"),
        ({**BUMP, "psi4": "1"}, "exclude each other"),
        ({**BUMP, "amplitude": float("nan")}, "finite"),
        ({**BUMP, "support": [2, 1]}, "must rise"),
        ({**BUMP, "support": [-1, 1]}, "outside the domain"),
        ({**BUMP, "support": [3, 4]}, "outside the domain"),
        ({**BUMP, "support": [1, float("nan")]}, "finite"),
        ({**BUMP, "support": [1e-30, 1]}, "on an end of scri, or 1e-09 off"),
        ({**BUMP, "support": 1}, "must be a list"),
        ({**BUMP, "family": "full"}, "outside the domain"),
        ({**BUMP, "psi0": "sin(theta)*rhat"}, "l_max"),
        ({**BUMP, "psi0": "a*rhat"}, "'a' is unknown"),
        ({**BUMP, "psi0": "tan(rhat)"}, "without bound near rhat = 1.5708"),
        ({**BUMP, "psi0": "sqrt(rhat - 3/2)"}, "undefined"),
        ({**BUMP, "psi0": "sin(10^7*rhat)"}, "too quickly"),
        ({**BUMP, "psi0": lambda x: x * np.nan}, "undefined"),
        ({**BUMP, "psi0": lambda x: "one"}, "function for psi0 failed"),
        ({"psi0": "sin(pi*rhat)^8"}, "Give a support"),
        ({"psi0": "exp(rhat)"}, "Give a support"),
        ({"psi0": "(1-r)^4/r^2", "family": "full"}, "too large in the far past"),
        ({"psi0": "rhat^2", "constants": [0, 0, 0]}, r"O\(rhat\^3\)"),
        ({"psi0": "r", "constants": [0, 0, 0], "family": "full"}, "singular at i"),
        ({"psi4": "sin(pi*rhat)^3", "support": [1, 2]}, "psi_1 jumps at rhat = 1"),
        ({"psi4": "rhat", "correct": "regular"}, "does not apply"),
        ({"pieces": [BUMP, {"psi4": "1"}]}, "all must"),
        ({"pieces": [BUMP, {"psi": "1"}]}, "piece 2: the key 'psi' is unknown"),
        ({"pieces": [BUMP] * 201}, "limit is 200"),
        ({"deltas": [0]}, "between the ends"),
        ({"exact": "paper", "l": 3}, "has l = 2"),
        ({"exact": {"G": "1"}}, "given by H and J"),
        ({"exact": {"G": "tanh(z)"}, "family": "full"}, "die away"),
        ({"table": ([1, 2, 3], [1, 2])}, "two arrays of one length"),
        ({**BUMP, "solver": "spere"}, "Did you mean 'sphere'"),
        ({**BUMP, "solver": {"cfl": 1e-9}}, "above the limit"),
        ({**BUMP, "l_max": 1000}, "limit of 48"),
    ],
)
def test_nonsense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        one(**keys)


def test_no_value_is_made_up_outside_the_domain():
    with pytest.raises(InputError, match="known for 0 <= rhat <= 3"):
        one(exact="paper")([1, 4])


def test_entries_with_values_of_any_kind_give_data_or_a_refusal():
    random = np.random.default_rng(8)
    keys = [
        "l",
        "m",
        "support",
        "amplitude",
        "design",
        "correct",
        "constants",
        "solver",
        "pieces",
        "deltas",
        "table",
    ]
    values = [
        None,
        True,
        0,
        -1,
        2,
        1e308,
        10**400,
        1j,
        "",
        "all",
        "regular",
        [],
        [[]],
        [1],
        [1, 2],
        [0, 0, 0],
        [None, {}],
    ]
    values += [
        {},
        {"to": 1},
        {"file": 1},
        [{}],
        [{"delta": []}],
        np.ones(2),
        np.ones((2, 2)),
        np.array(2),
        len,
    ]
    for key in keys:
        for value in values:
            wave = (
                {}
                if key in ("pieces", "deltas", "table")
                else {"deltas": [1, 2]}
                if random.random() < 0.5
                else BUMP
            )
            try:
                assert all(np.isfinite(data(1.5)).all() for data in data_sets({"l": 2, **wave, key: value}))
            except InputError as error:
                assert len(str(error)) < 400


def test_a_narrow_branch_is_kept_beyond_a_tail_that_has_died():
    data = one(psi0="exp(-400*(rhat - 2)^2) + Piecewise((1, abs(rhat - 1/7) < 1e-6), (0, True))")
    assert data(1 / 7)[0] == pytest.approx(1)
