"""Data from the exact solutions, against their evaluation in mpmath."""

import pickle

import numpy as np
import pytest
import sympy as sp
from precise_solutions import evaluate_semi, evaluate_whole

from spin2.data.sets import data_sets
from spin2.derive.solutions.potentials import z

X = np.array([0, 1e-6, 0.21, 0.5, 0.83, 1])


def assert_close(computed, expected):
    expected = np.array(expected, complex).T
    assert abs(computed - expected).max() < 1e-13 * abs(expected).max()


def test_the_exact_solution_of_the_paper():
    (data,) = data_sets({"l": 2, "exact": "paper", "amplitude": "2*I"}, "semi", 1, "exact")
    assert_close(data(X), [[0, 0, 0, 0, 32j * x**2] for x in X])
    assert_close(data.exact_scri_plus(X), [[32j * x**2, 0, 0, 0, 0] for x in X])
    assert_close(data.wall(X), 2j * (1 - X) ** 4)


@pytest.mark.parametrize("l", [2, 8])
def test_potentials_in_the_semi_compactified_family(l):
    H, J = z ** (l + 1) * sp.exp(-z), sp.I * z ** (l + 3) * sp.cos(z)
    (data,) = data_sets({"l": l, "exact": {"H": str(H), "J": str(J)}}, "semi", 1.5, "exact")
    data = pickle.loads(pickle.dumps(data))
    assert_close(data(X), [evaluate_semi(l, H, J, -1, x) for x in X])
    assert_close(data.exact_scri_plus(X), [evaluate_semi(l, H, J, 1, x) for x in X])
    times = np.append(2 * X - 1, 1.01)
    steps = np.append(times, np.linspace(-1, 1, 50_000))  # as many as a fine run asks for at once
    assert_close(data.wall(steps)[:7], [evaluate_semi(l, H, J, t, 1.5)[4] for t in times])


@pytest.mark.parametrize("l", [2, 3])
def test_a_potential_in_the_whole_spacetime(l):
    G, r = sp.exp(-((z - sp.Rational(1, 3)) ** 2)), X[2:-1]
    (data,) = data_sets({"l": l, "exact": {"G": str(G)}}, "full")
    from_level = (np.cos(np.pi * r / 2) / (np.pi * (1 - r))) ** 3
    assert_close(data(r) / from_level, [evaluate_whole(l, G, -1, x) for x in r])
    assert_close(data.exact_scri_plus(r) / from_level, [evaluate_whole(l, G, 1, x) for x in r])
    assert not data([0, 1]).any() and not data.exact_scri_plus(np.array([0.0, 1.0])).any()


@pytest.mark.parametrize("l, H, power", [(2, "z^(11/2)", 3.5), (3, "z^6*log(z)", 3)])
def test_data_that_do_not_stay_smooth_keep_their_digits_towards_the_cylinder(l, H, power):
    (data,), x = data_sets({"l": l, "exact": {"H": H}}, "semi", 1, "exact"), 10.0 ** -np.arange(13)
    assert data(x)[0] / x**power == pytest.approx(data(1)[0], rel=1e-11)
