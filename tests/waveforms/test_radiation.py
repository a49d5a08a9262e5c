from dataclasses import replace

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from waveforms.closed_forms import CHIRP, GAUSSIAN, derivative, result_of, whole_result

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.derive.families.family import Chart
from spin2.derive.families.semi import SEMI
from spin2.derive.solutions.potentials import whole_solution, z
from spin2.derive.symbols import r, t

DIRECTIONS = ("ingoing", "outgoing")


def assert_waveform(wave, l, G, tolerance=1e-12):
    """Far from the origin, R Psi_0 is the (l+2)-th derivative of G at v, and R Psi_4 is +- that at u."""
    sign = 1 if wave.direction == "ingoing" else (-1) ** (l + 1)
    for computed, factor, order in ((wave.weyl, 1, l + 2), (wave.news, -1, l + 1), (wave.strain, -1, l)):
        exact = sign * factor * derivative(G, order)(wave.time)
        assert np.abs(computed[0] - exact).max() < tolerance * np.abs(exact).max()


def exact_energy(l, G, start=-np.inf, stop=np.inf):
    news = derivative(G, l + 1)
    edges = np.clip([start, -2, 0, 2, stop], start, stop)
    return float(mpmath.quad(lambda time: abs(news([time])[0]) ** 2, edges.tolist())) / (16 * np.pi)


@pytest.mark.parametrize("gauge", ["full-diagonal", "full-horizontal"])
@pytest.mark.parametrize(("l", "G"), [(2, CHIRP), (3, GAUSSIAN)])
def test_energy_in_is_energy_out_and_the_waveforms_are_the_exact_ones(gauge, l, G):
    result = whole_result({(l, 1): G}, gauge)
    for direction in DIRECTIONS:
        wave = spin2.waveform(result, direction)
        assert_waveform(wave, l, G)
        assert wave.energy[0] == pytest.approx(exact_energy(l, G), rel=1e-8)
        assert np.all(np.diff(wave.time) > 0)
        assert wave.notes == ()


@pytest.mark.parametrize(("gauge", "kappa"), [("horizontal", 1 - r), ("diagonal", (1 - r) / (2 - r))])
def test_the_semi_compactified_family_sees_the_same_wave_up_to_its_wall(gauge, kappa):
    chart = Chart(SEMI, kappa, t)
    fields = sp.lambdify((t, r), list(whole_solution(2, GAUSSIAN, chart)), "mpmath", cse=True)
    top = sp.lambdify(r, (1 - r) / kappa * (1 - sp.Rational(1, 10**30)), "mpmath")
    grid = np.linspace(-2, 1, 301)
    with mpmath.workdps(250):
        inside = [mpmath.mpf(x) - mpmath.mpf(10) ** -30 for x in grid]
        past, future = (np.array([fields(side * top(x), x) for x in inside], complex).T for side in (-1, 1))
    result = result_of(gauge, [(2, 0)], grid, [past], [future])
    for direction, span in zip(DIRECTIONS, ((1 / 6, np.inf), (-np.inf, -1 / 6)), strict=True):
        wave = spin2.waveform(result, direction)
        assert_waveform(wave, 2, GAUSSIAN)
        assert wave.energy[0] == pytest.approx(exact_energy(2, GAUSSIAN, *span), rel=1e-7)
        assert "the wall cuts scri off" in wave.notes[0]
        assert "0.166667" in wave.notes[0]


def test_the_energy_converges_at_order_six():
    part = exact_energy(2, CHIRP, stop=-1)
    errors = []
    for points in (101, 201):
        wave = spin2.waveform(whole_result({(2, 1): CHIRP}, points=points))
        errors.append(abs(wave.radiated[0, np.argmin(abs(wave.time + 1))] - part))
    assert np.log2(errors[0] / errors[1]) > 5.5


def test_memory_is_kept_and_reported():
    # The second derivative of this potential rises from 0 to 4.
    G = (z**2 + sp.S.Half) * (1 + sp.erf(z)) + z * sp.exp(-(z**2)) / sp.sqrt(sp.pi)
    result = whole_result({(2, 0): G}, points=101)
    ingoing, outgoing = (spin2.waveform(result, direction) for direction in DIRECTIONS)
    assert_waveform(ingoing, 2, G)
    assert ingoing.memory[0] == pytest.approx(-4)
    assert outgoing.memory[0] == pytest.approx(4)
    # The strain passes through spatial infinity, and is zero again after the wave has left.
    assert outgoing.strain[0, 0] == pytest.approx(ingoing.strain[0, -1])
    assert abs(outgoing.strain[0, -1]) < 1e-12
    assert outgoing.energy[0] == pytest.approx(ingoing.energy[0], rel=1e-10)
    assert "the memory is 4" in str(outgoing)


def power_law_data(exponent):
    """l = 2 data of the horizontal gauge with psi_1 = rhat^exponent, as far as a waveform reads them."""
    grid = np.linspace(0, 1, 101)
    psi = np.zeros((1, 5, len(grid)))
    with np.errstate(divide="ignore"):
        psi[0, 1] = (1 - grid) ** exponent
        psi[0, 0] = -(1 + exponent) / 2 * psi[0, 1] if exponent > -1 else 0
        psi[0, 2] = -np.sqrt(6) / exponent * psi[0, 1]
    return result_of("horizontal", [(2, 0)], grid, psi)


@pytest.mark.parametrize(
    ("exponent", "energy", "words"), [(-1, "inf", "diverges"), (-0.3, "nan", "cannot give the energy")]
)
def test_singular_data_get_no_finite_energy(exponent, energy, words):
    wave = spin2.waveform(power_law_data(exponent), "ingoing")
    assert str(wave.energy[0]) == energy
    assert np.isnan(wave.memory[0])
    assert np.isfinite(wave.radiated).all()
    assert words in str(wave)
    assert "memory is not defined" in str(wave)


def test_a_grid_that_misses_the_wave_is_reported():
    notes = " ".join(spin2.waveform(whole_result({(2, 1): CHIRP}, points=17)).notes)
    assert "only on its grid" in notes and "does not resolve the wave" in notes


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.complex_numbers(min_magnitude=1e-6, max_magnitude=1e6))
def test_the_energy_is_quadratic_and_never_falls(amplitude):
    result = whole_result({(2, 1): CHIRP})
    scaled = replace(result, scri_plus=replace(result.scri_plus, psi=amplitude * result.scri_plus.psi))
    wave = spin2.waveform(scaled)
    assert wave.energy[0] == pytest.approx(abs(amplitude) ** 2 * spin2.waveform(result).energy[0], rel=1e-12)
    assert np.diff(wave.radiated).min() > -1e-9 * wave.energy[0]
    assert wave.notes == ()


def test_what_has_no_waveform_is_refused():
    result = whole_result({(2, 1): CHIRP})
    broken = result.scri_plus.psi.copy()
    broken[0, 3, 50] = np.nan
    time = load_kernel(result.gauge).geometry(result.scri_plus.r).retarded[50]
    for bad, direction, words in [
        (replace(result, scri_plus=None), "outgoing", "data set"),
        (result, "future", "'outgoing' or 'ingoing'"),
        (whole_result({(2, 1): CHIRP}, points=9), "outgoing", "needs 12 points"),
        (replace(result, scri_plus=replace(result.scri_plus, psi=broken)), "outgoing", f"at time {time:.6g}"),
    ]:
        with pytest.raises(spin2.InputError, match=words):
            spin2.waveform(bad, direction)
