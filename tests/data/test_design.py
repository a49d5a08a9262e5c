"""Designed weights against their values in 20 digits, exact integration, and the smallest correction."""

import re

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

from spin2.data.sets import data_sets
from spin2.derive.symbols import rhat
from spin2.derive.theorems.printed.appendix import CHI, PREFACTORS
from spin2.errors import InputError
from spin2.formula.parser import parse_formula
from spin2.paper.data_sets import designed_data, polynomial_data

A_DOWN, A_UP = 1.3837878553899126521, 3.6056061596426525585
CONSTANTS = {
    ("semi", "two", "delta", True): (1, -1),
    ("semi", "three", "delta", True): (1, -4 / 3, 1 / 3),
    ("semi", "five", "delta", False): (-1 / 27, 16 / 81, -20 / 27, 128 / 81, -1),
    ("full", "two", "delta", False): (1, -0.19245008972987525484),
    ("full", "three", "delta", False): (1, -0.31702533556221442534, 0.071067811865475244008),
    ("full", "five", "delta", False): (
        -14.071067811865475244, 18.925932179393700241, -8.9217699895506531359, 3.6422973461458511498, -1,
    ),
    ("semi", "two", "bump", False): (1, -1),
    ("semi", "three", "bump", True): (1, -A_DOWN, A_DOWN - 1),
    ("semi", "three", "bump", False): (1, -A_UP, A_UP - 1),
    ("semi", "five", "bump", False): (
        -0.056036654067734089946, 0.25769751044376142729, -0.82639283967092411897, 1.6247319832948967816, -1,
    ),
    ("full", "two", "bump", False): (1, -0.26209394496745761375),
    ("full", "three", "bump", False): (1, -0.37822387452554510623, 0.079450137840909067537),
    ("full", "five", "bump", False): (
        -29.230663938569527039, 37.223709696356724430, -15.195330542982707520, 4.7655789162518613744, -1,
    ),
}  # fmt: skip


def one(family="semi", **keys):
    return data_sets({"l": 2, **keys}, family)[0]


@pytest.mark.parametrize("case", CONSTANTS, ids=str)
def test_the_constants_of_the_deltas_and_bumps(case):
    data = designed_data(*case)
    assert data.weights == pytest.approx(CONSTANTS[case], rel=1e-13, abs=0)
    assert data.regularity.kind == {"two": "regular", "three": "vanishing", "five": "compact"}[case[1]]
    assert bool(data.exact_weights) == (case[2] == "delta")


def test_the_weights_of_deltas_are_exact():
    assert designed_data("semi", "five", "delta").exact_weights == (
        "-1/27",
        "16/81",
        "-20/27",
        "128/81",
        "-1",
    )
    computed = parse_formula(designed_data("full", "three", "delta").exact_weights[2], {})
    assert sp.minimal_polynomial(computed - (sp.sqrt(2) - 1) ** 3, rhat) == rhat  # tan(pi/8)^3


def test_the_thirty_polynomials_of_the_appendix():
    data = polynomial_data("exact")
    assert data.exact_weights == ("-1/20", "3/5", "-9/5", "2", "-1")
    printed = re.findall(r"on \[(\d), \w+\]: psi_(\d) = (.*)", str(data.regularity))  # all that are not zero
    forms = {(int(start), int(k)): text for start, k, text in printed}
    assert sorted(forms) == [(j + 1, k) for j, k in np.ndindex(6, 5)]
    for k, j in np.ndindex(5, 6):
        chi = sp.Poly(CHI[k][j], rhat).as_expr()
        if k == 2 and j in (0, 5):  # printed without the brackets that follow their first sign
            chi = 2 * CHI[k][j][0] * rhat**8 - chi
        assert sp.expand(parse_formula(forms[j + 1, k], {"rhat": rhat}) - PREFACTORS[k] * chi) == 0
    x = np.linspace(0, 8, 801)
    assert abs(polynomial_data()(x) - data(x)).max() < 1e-14 * abs(data(x)).max()


@pytest.mark.parametrize(
    "family, keys",
    [
        ("semi", {"deltas": ["1/3", "2/3"], "design": "regular"}),
        ("full", {"deltas": ["1/4", "1/2", "3/4"], "design": "vanishing"}),
        ("full", {"psi0": "cos(pi*r/2)^4", "support": ["1/3", 1]}),
    ],
)
def test_exact_integration_agrees_with_the_default_solver(family, keys):
    x = np.linspace(0, 1, 98)[1:-1]
    exact = one(family, solver="exact", **keys)
    assert "]: psi_1 = " in str(exact.regularity)
    assert abs(one(family, **keys)(x) - exact(x)).max() < 1e-14 * abs(exact(x)).max()


def test_exact_integration_gives_up_where_there_is_no_closed_form(monkeypatch):
    monkeypatch.setattr("spin2.derive.scri.integrals.MAX_CALLS", 100_000)
    with pytest.raises(InputError, match="no closed form"):
        one(psi0="exp(sin(rhat^3))", support=[1, 2], solver="exact")


@pytest.mark.parametrize("family", ["semi", "full"])
def test_random_profiles_are_made_compact(family):
    random = np.random.default_rng(5)
    starts = np.sort(random.uniform(0.1, 0.7, 5))
    pieces = [
        {"psi0": lambda x, w=w: np.exp(1j * w * x), "support": [start, start + 0.2]}
        for start, w in zip(starts, random.uniform(-9, 9, 5), strict=True)
    ]
    data = one(family, pieces=pieces, design="compact")
    again = one(family, pieces=[piece | {"weight": w} for piece, w in zip(pieces, data.weights, strict=True)])
    assert again.regularity.kind == "compact" and not again([0, 0.05, 0.95, 1]).any()


@pytest.mark.parametrize(
    "keys, message",
    [
        ({"deltas": [0.5, 1, 1], "design": "vanishing"}, "singular"),
        (
            {
                "pieces": [{"bump": [1, 2]}, {"psi0": "sin(2*pi*rhat)", "support": [1, 2]}],
                "design": "regular",
            },
            "singular",
        ),
        ({"bump": [1, 2], "correct": "regular"}, "takes the whole wave away"),
        ({"deltas": [0.5, 1], "design": "compact"}, "Give 5 pieces"),
        ({"psi0": "rhat^3", "support": [0, 1], "correct": "compact"}, "keeps away from the cylinder"),
        ({"psi0": "1", "support": [0, 1], "correct": "regular"}, "no weight can mend"),
    ],
)
def test_what_cannot_be_designed_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        one(**keys)


def test_no_other_correction_is_smaller():
    """The least change is orthogonal, in its norm, to every change that leaves the moments alone."""
    wave = {"psi0": lambda x: np.sin(np.pi * x) ** 4 * np.exp(x), "support": [1, 2]}
    before, after = one(**wave), one(**wave, correct="vanishing")
    assert (before.regularity.kind, after.regularity.kind) == ("singular", "vanishing")
    pieces = [{"bump": ends} for ends in ([1.2, 1.5], [1.3, 1.7], [1.45, 1.8])]
    neutral = one(pieces=pieces, design="vanishing")

    def product(x):
        return ((after(x) - before(x)) * neutral(x))[0].real / np.sin(np.pi * x) ** 8

    x, weights = np.polynomial.legendre.leggauss(200)
    assert abs(weights @ product(1.5 + 0.3 * x)) < 1e-10 * (weights @ abs(product(1.5 + 0.3 * x)))
    assert abs(quad(lambda x: after(x)[0].real / x, 1, 2)[0]) < 1e-13
    assert "another wave" in after.regularity.warnings[0]


@pytest.mark.parametrize("family", ["semi", "full"])
def test_a_corrected_table_converges_at_order_six(family):
    exact, errors, x = one(family, psi4="sin(pi*r)^12", support=[0, 1]), [], np.linspace(0, 1, 301)
    for rows in (101, 201):
        places = np.linspace(0, 1, rows)
        data = one(family, table=(places, exact(places)[0]), correct="regular")
        data.require_evolvable()
        errors.append(abs(data(x) - exact(x)).max() / abs(exact(x)).max())
    assert np.log2(errors[0] / errors[1]) > 5.5 and errors[1] < 1e-7


def test_a_table_keeps_the_fall_off_that_its_samples_show():
    x = np.linspace(0, 3, 200)
    assert one(table=(x, x**4 * np.exp(-4 * x**2)), correct="regular").regularity.falloff == 4


def test_regular_data_need_no_correction():
    wave = {"psi0": "sin(2*pi*rhat)^5", "support": [1, 2]}
    assert (one(**wave, correct="regular")([0, 1.3]) == one(**wave)([0, 1.3])).all()


@pytest.mark.parametrize(("count", "accuracy"), [(21, 3e-2), (51, 3e-5), (201, 1e-8)])
def test_a_table_with_a_tail_at_the_cylinder_is_as_good_as_a_plain_spline_and_says_how_good(count, accuracy):
    def wave(x):
        return np.exp(-20 * (x - 1.5) ** 2) * (x - 1.5)

    x, between = np.linspace(0, 3, count), np.linspace(0, 3, 1001)
    data = one(table=(x, wave(x)), correct="regular")
    assert abs(data(between)[0] - wave(between)).max() < accuracy * wave(between).max()
    said = data.regularity.warnings if count < 100 else data.regularity.notes
    assert any("every other sample" in line for line in said)
