"""`spin2.observe` outside a spinning hole."""

import kerr_checks as checks
import numpy as np
import pytest
from kerr_reference import Packet, Scattering

import spin2


def test_psi_0_and_psi_4_against_the_frequency_domain():
    draw = np.random.default_rng(7)
    spin, radius, times = round(draw.uniform(0.4, 0.6), 2), draw.uniform(4, 8), draw.uniform(-15, 25, 9)
    packet = Packet(2, -2, 0.45, 3.0, 1.5, 0.6 + 0.8j)
    result = spin2.run_evolution(checks.run_of(spin, 2, [packet], until=0, tolerance=1e-7))
    psi = spin2.observe(result, [*times, 0, 0, -1e3], [*0 * times + radius, 1.2, 1e11, 5])
    assert np.isnan(psi[:, 1:4]).all() and np.isnan(psi[..., -3:-1]).all() and not psi[:, ::4, -1].any()
    for m in 2, -2:
        rows = [result.modes.tolist().index([l, m]) for l in (2, 3, 4)]
        expected = -np.array(Scattering(spin, 2, m, (packet,), 8, 0.25).components(times, radius))[:, :3]
        assert abs(psi[rows, ::4, :-3].swapaxes(0, 1) - expected).max() < 1e-8 * abs(expected).max()


@pytest.mark.parametrize(
    ("field", "l", "given"), [("gravitational", 3, [0, 4]), ("maxwell", 1, [0, 2]), ("scalar", 0, [1])]
)
def test_with_no_spin_it_is_that_of_schwarzschild(field, l, given):
    draw, mass = np.random.default_rng(l), 40.0
    wave = "(1 + I)*(1 + tanh((v - 900)/200)) + exp(-(v - 1000)^2/30000 - 0.01*I*v)"
    mode = {"l": l, "m": -l, "strain" if l > 1 else "potential": wave}
    run = {"field": field, "mass": mass, "until": 1000, "mode": mode}
    radii = mass * (2 + 10 ** draw.uniform(-1, 4, 12))
    times = 1000 + mass * draw.uniform(-10, 20, 12) + radii * draw.choice([-1, 1], 12)
    ours, theirs = (
        radii * spin2.observe(spin2.run_evolution(run | hole), times, radii)[:, given]
        for hole in ({"background": "kerr", "spin": 0}, {"background": "schwarzschild"})
    )
    lost = np.isnan(ours)  # Psi_0, far out behind the memory
    assert lost.any() == (l > 1) and not lost[:, 1:].any() and not lost[..., radii < 1e3 * mass].any()
    assert abs(ours - theirs)[~lost].max() < 1e-8 * abs(theirs).max()


def test_events_that_all_lie_far_out_on_the_incoming_wave():
    result = spin2.run_evolution(checks.run_of(0.7, 1, [Packet(1, 1, 0.4, 4.0)], until=-10, tolerance=1e-5))
    v, radius = np.array([-3.0, 0, 2]), 1e7
    far = radius * spin2.observe(result, v - radius - 2 * np.log(radius / 2), radius)[0, 0]
    rate = result.field.quantities[0]
    assert abs(far - spin2.waveform(result, "ingoing").at(v).quantities[rate][0]).max() < 1e-5


def test_psi_0_keeps_its_digits_far_out_on_an_outgoing_ray():
    run = {"until": 0, "mode": {"l": 2, "m": 1, "strain": "exp(-v^2/18 - 0.4*I*v)"}}
    radii = np.array([1e4, 1e6, 1e8])
    ours, theirs = (
        spin2.observe(spin2.run_evolution(run | hole), 5 + radii + 2 * np.log(radii / 2), radii)[0, 0]
        for hole in ({"background": "kerr", "spin": 0}, {"background": "schwarzschild"})
    )
    np.testing.assert_allclose(ours, theirs, rtol=1e-3)


def test_an_event_beyond_any_mesh_has_no_value():
    run = {"background": "schwarzschild", "until": 0, "mode": {"l": 2, "strain": "exp(-v^2/18)"}}
    psi = spin2.observe(spin2.run_evolution(run), 0, [1e200, 5])[0, 4]
    assert np.isnan(psi[0]) and abs(psi[1]) > 0
