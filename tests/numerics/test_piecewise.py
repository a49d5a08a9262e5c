"""Piecewise polynomials and their adaptive rule, against functions whose calculus is known."""

import numpy as np
import pytest
from scipy.special import erf

from spin2.numerics.basis import gauss_basis
from spin2.numerics.piecewise import Piecewise
from spin2.numerics.resolve import resolve

WIDE = np.longdouble


def exactly(function):
    return lambda x: (function(x.astype(float)), 0.0)


@pytest.mark.parametrize("n", [4, 16, 32])
def test_galerkins_integral_inverts_the_upwind_derivative(n):
    basis = gauss_basis(n)
    assert abs(basis.integral @ basis.upwind - np.eye(n)).max() < 1e-13
    assert abs(basis.primitive @ basis.nodes**2 - basis.nodes**3 / 3).max() < 1e-15


@pytest.mark.parametrize("seed", range(8))
def test_a_drawn_packet_keeps_its_digits_under_calculus(seed):
    rng = np.random.default_rng(seed)
    width, rate = 10 ** rng.uniform(-6, 6), rng.uniform(0, 20)
    centre = width * rng.choice([-1, 1]) * 10 ** rng.uniform(0, 8)

    def rows(x):
        y = (x - centre) / width
        return np.array([np.exp(-(y**2)), np.exp(-(y**2) + 1j * rate * y)])

    found = resolve(exactly(rows), centre + width * np.array([-9.0, 0.3, 8]), 1e-15, precision=float)
    series, x = found.series, centre + width * rng.uniform(-9, 8, 200)
    y = (x - centre) / width
    assert len(series.pieces) < 60 and not len(found.unresolved) and not len(found.kinks)
    assert abs(series(x) - rows(x)).max() < 3e-14
    assert abs(series.derivative()(x)[1] * width - (1j * rate - 2 * y) * rows(x)[1]).max() < 1e-10
    for from_end, start in ((False, -1), (True, 1)):
        assert abs(series[0].integral(from_end)(x) / width - np.pi**0.5 / 2 * (erf(y) - start)).max() < 1e-14
    finer = series.on(np.union1d(series.edges, x[:9]), 40)
    assert abs(finer(x) - rows(x)).max() < 1e-13
    assert abs(series.with_nodes(48)(x) - series(x)).max() < 1e-14


def test_infinite_pieces_hold_a_tail_that_falls_as_a_power():
    found = resolve(exactly(lambda x: 1 / (1 + x**2)), np.array([-np.inf, -1, 1, np.inf]), 1e-15)
    series, x = found.series, np.array([-1e3, -2, 0.5, 40, 1e4])
    assert abs(series(x) * (1 + x**2) - 1).max() < 1e-7
    assert series.totals().sum() == pytest.approx(np.pi, abs=1e-14)
    assert abs(series.integral()(x) - np.arctan(x) - np.pi / 2).max() < 1e-14
    assert series.integral()(np.inf) == pytest.approx(np.pi, abs=1e-13)


def test_long_doubles_keep_their_digits():
    series = resolve(lambda x: (np.exp(x), 0.0), np.array([0, 3], WIDE), 8 * np.finfo(WIDE).eps).series
    assert abs(series.totals().sum() - np.expm1(WIDE(3))) < 2000 * np.finfo(WIDE).eps


@pytest.mark.parametrize("level", [1e-13, 1e-10, 1e-7])
def test_noise_is_measured_and_not_chased(level):
    rng = np.random.default_rng(1)
    found = resolve(
        exactly(lambda x: np.sin(5 * x) + level * rng.normal(size=x.shape)), np.array([0.0, 4]), 1e-15
    )
    assert len(found.series.pieces) < 100 and level / 10 < found.noise < 3 * level


@pytest.mark.parametrize("seed", range(6))
def test_a_kink_is_found_even_beside_an_edge(seed):
    rng = np.random.default_rng(seed)
    place, power = 0.5 + rng.choice([-1, 1]) * 10 ** rng.uniform(-4, -0.5), rng.integers(0, 3)

    def kinked(x):
        return np.cos(x) + (x > place) * (x - place) ** power

    found, x = resolve(exactly(kinked), np.array([0, 0.5, 1]), 1e-14), rng.uniform(0, 1, 100)
    assert abs(found.series(x) - kinked(x)).max() < 1e-12
    assert found.kinks == pytest.approx([place], abs=1e-3)


def test_a_pulse_between_the_nodes_counts_once_it_was_seen():
    def spiked(x):
        return np.cos(x) + 1e-6 * np.exp(-(((x - 0.3137) * 1e7) ** 2))

    edges, at = np.array([0.0, 1]), np.array([0.3137])
    assert abs(resolve(exactly(spiked), edges, 1e-14).series(at) - spiked(at)) > 1e-7
    assert abs(resolve(exactly(spiked), edges, 1e-14, seen=(at, spiked(at))).series(at) - spiked(at)) < 1e-12


def test_what_the_limit_leaves_unresolved_is_reported():
    found = resolve(exactly(lambda x: np.sin(1e5 * x)), np.array([0.0, 1]), 1e-12, limit=50)
    assert len(found.series.pieces) <= 50 and len(found.unresolved) and found.errors.max() > 0.01


def test_a_far_origin_costs_no_digits():
    series = Piecewise(np.array([1e9, 1e9 + 1]), gauss_basis(8).nodes[None] ** 2)
    assert series(1e-3, origin=1e9) == pytest.approx(1e-6, abs=1e-15)
