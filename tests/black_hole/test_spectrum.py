"""The shares and amplitudes at each frequency, against the frequency domain."""

import numpy as np
import pytest
from black_hole_reference import amplitudes
from kerr_reference import gain

import spin2
from spin2.numerics.piecewise import Pieces, Piecewise


@pytest.mark.parametrize("seed", range(3))
def test_a_drawn_packet_on_a_hole_of_any_mass(seed):
    draw = np.random.default_rng(seed)
    l, mass, delay = int(draw.integers(2, 5)), 10 ** draw.uniform(-5, 3), draw.uniform(-50, 50)
    m, omega = int(draw.integers(1, l + 1)) * (-1) ** seed, np.array([0.15, 0.3, 0.4, 0.6, 0.9])
    mode = {"l": l, "m": m, "strain": f"exp(-(v/{mass} - {delay})^2/18 - 0.5*I*v/{mass})"}
    keys = {"background": "schwarzschild", "mass": mass, "until": 450 * mass, "tolerance": 1e-10}
    result = spin2.run_evolution(keys | {"mode": mode})
    found = spin2.spectrum(result, omega / mass)
    (even, through), (odd, _) = (amplitudes(l, parity, omega) for parity in ("even", "odd"))
    assert (abs(found.reflected - abs(odd) ** 2) <= found.error.reflected).all()
    assert (abs(found.absorbed - abs(through) ** 2) <= found.error.absorbed + 1e-13).all()
    assert found.mode == (l, m) and found.error.reflected.max() < 1e-7
    given = mass * np.sqrt(18 * np.pi) * np.exp(-4.5 * (omega - 0.5) ** 2 + 1j * (omega - 0.5) * delay)
    expected = {"ingoing": [1, 0], "outgoing": [(even + odd) / 2, (even - odd) / 2], "absorbed": [through, 0]}
    for way, ratios in expected.items():
        for ours, ratio in zip(found.amplitudes[way], ratios, strict=True):
            assert abs(ours / given - ratio).max() < 1e-8, way
            assert (abs(ours - ratio * given) <= found.error.amplitudes[way] + 1e-12 * mass).all(), way
    lacking = spin2.spectrum(result, [0, 5 / mass])
    assert np.isnan([lacking.reflected, lacking.absorbed, *lacking.amplitudes["outgoing"]]).all()
    turning = spin2.waveform(result, "ingoing").angular_momentum[0]
    assert turning == pytest.approx(m * 0.5 * 3 * np.sqrt(np.pi) / (16 * np.pi), rel=1e-10)


@pytest.mark.parametrize(("field", "s", "l"), [("scalar", 0, 0), ("scalar", 0, 2), ("maxwell", 1, 1)])
def test_the_other_fields(field, s, l):
    mode, omega = {"l": l, "m": l, "potential": "exp(-v^2/8 - 0.2*I*v)"}, np.linspace(-0.65, 0.85, 16)
    run = {"background": "schwarzschild", "field": field, "until": 600, "tolerance": 1e-10, "mode": mode}
    found, expected = spin2.spectrum(spin2.run_evolution(run), omega), gain(0, s, l, l, omega)
    for name, share in ("reflected", 1 + expected), ("absorbed", -expected):
        errors = abs(getattr(found, name) - share)
        assert (errors <= getattr(found.error, name) + 1e-12).all()
        assert errors[abs(omega) > 0.1].max() < 1e-8  # slower waves lie partly in the tail beyond `until`


def test_slow_scalar_waves_see_the_area_of_a_charged_horizon():
    mode, omega = {"l": 0, "potential": "exp(-v^2/8)"}, np.array([0.002, 0.004, 0.006])
    result = spin2.run_evolution({"background": "charged", "field": "scalar", "until": 2000, "mode": mode})
    section = np.pi / omega**2 * spin2.spectrum(result, omega).absorbed
    assert section @ [3, -3, 1] == pytest.approx(4 * np.pi * 1.8**2, rel=1e-3)


def test_what_has_no_spectrum_says_so():
    mode = {"l": 2, "strain": "exp(-v^2)"}
    with pytest.raises(spin2.InputError, match="only a black hole"):
        spin2.spectrum(spin2.run_data({"gauge": "full-diagonal", "mode": mode}), [1])
    result = spin2.run_evolution(
        {"background": "schwarzschild", "until": 12, "tolerance": 1e-4, "mode": mode}
    )
    assert np.isnan(spin2.spectrum(result, 0.37).reflected).all()  # it still rings
    for arguments, words in (([np.nan],), "finite numbers"), (([1], (3, 0)), "no mode"):
        with pytest.raises(spin2.InputError, match=words):
            spin2.spectrum(result, *arguments)


def test_a_pulse_that_comes_after_until_counts_as_an_error():
    def shares(second):
        mode = {"l": 1, "potential": f"exp(-v^2/10) + {second}*exp(-(v - 500)^2/8)"}
        run = {"background": "schwarzschild", "field": "maxwell", "until": 350, "mode": mode}
        return spin2.spectrum(spin2.run_evolution(run), omega)

    omega = np.array([0.2, 0.3, 0.4])
    assert np.isnan(shares(1).reflected).all()
    faint = shares(1e-3)
    assert (abs(faint.reflected - 1 - gain(0, 1, 1, 0, omega)) <= faint.error.reflected).all()


def test_the_transform_of_long_and_of_skewed_pieces():
    edges = np.r_[-np.inf, 0, 2.0 ** np.arange(-2, 7), 1e6, np.inf]
    middles = Pieces.between(edges).middles
    middles[2:-2] = np.sqrt(edges[2:-3] * edges[3:-2])
    series = Piecewise(edges, np.zeros((len(middles), 20)), middles)
    omega = np.array([-30, -0.7, 0, 1e-3, 2, 500])
    values = np.exp(-abs(series.nodes) * (1 + 0.5j))
    assert series.holding(values).fourier(omega) == pytest.approx(1 / (1 + 0.5j - 1j * omega), abs=1e-12)
