"""Waves that scatter off a black hole, against the frequency domain and against what is known of them."""

import numpy as np
import pytest
from black_hole_reference import Reference, packet
from scipy.linalg import hankel

import spin2
from spin2.codegen.build import BACKGROUND_EMITTER
from spin2.codegen.modules import load_module
from spin2.numerics.basis import gauss_basis

DIRECTIONS = ("ingoing", "outgoing", "absorbed")
ORDERS = {"strain": (0, 1), "news": (1, 1), "weyl": (2, -1)}  # the derivative of the strain, and its sign


def scatter(*modes, **keys):
    return spin2.run_evolution({"background": "schwarzschild", "slices": 1, "mode": list(modes), **keys})


def energies(result):
    return np.array([spin2.waveform(result, direction).energy.sum() for direction in DIRECTIONS])


def drawn_packet(seed, l, mass):
    """It has most of its energy near the top of the barrier, so that much is reflected and much absorbed."""
    rng = np.random.default_rng(seed)
    centre, width = mass * rng.uniform(-300, 300), mass * rng.uniform(3.3, 6)
    frequency = rng.choice([-1, 1]) * rng.uniform(0.8, 1.1) * l / (5.2 * mass)
    amplitude = 10 ** rng.uniform(-22, 5) * np.exp(1j * rng.uniform(0, 6))
    return float(centre), *packet(float(centre), float(width), float(frequency), amplitude)


@pytest.mark.parametrize(
    ("seed", "l", "m", "mass", "tolerance"),
    [
        (1, 2, 2, 1.0, 1e-11),
        (2, 2, -1, 3e-4, 1e-11),
        (3, 3, 3, 61.0, 1e-11),
        (4, 8, -5, 0.37, 1e-11),
        (5, 2, 1, 2.5, 1e-4),
        (6, 3, 2, 1.0, 1e-8),
    ],
)
def test_drawn_packets_against_the_frequency_domain(seed, l, m, mass, tolerance):
    centre, strain, spectrum = drawn_packet(seed, l, mass)
    keys = {"mass": mass, "until": centre + 100 * mass, "tolerance": tolerance}
    result, reference = scatter({"l": l, "m": m, "strain": strain}, **keys), Reference(spectrum, l, mass)
    assert result.converged and result.modes.tolist() == [[l, m], [l, -m]]
    times = centre + mass * np.linspace(-60, 99.9, 200)
    outgoing, absorbed = (spin2.waveform(result, direction).at(times) for direction in DIRECTIONS[1:])
    for name, (order, sign) in ORDERS.items():
        out = sign * np.array([reference.outgoing(times, order), (-1) ** m * reference.echo(times, order)])
        through = sign * np.outer([1, 0], reference.absorbed(times, order))
        for wave, right in (outgoing, out), (absorbed, through):
            error, peak = np.abs(getattr(wave, name) - right), np.abs(right).max()
            assert error.max() < tolerance * peak, (name, wave.direction)
            assert (error < getattr(wave.error, name) + 3e-13 * peak).all(), (name, wave.direction)
    assert len(absorbed.notes) == 1, "it says only where it ends"
    assert np.abs(outgoing.weyl[1]).max() > 1e-3 * np.abs(outgoing.weyl[0]).max()
    assert np.allclose(result.scri_plus.psi[:, 1], -outgoing.at(result.scri_plus.time).weyl, 0, 1e-12 * peak)


@pytest.fixture(scope="module")
def gaussian():
    return scatter({"l": 2, "m": 0, "strain": "exp(-v^2/18)"}, until=1010, tolerance=1e-11)


def test_the_energy_is_accounted_for(gaussian):
    given, out, absorbed = energies(gaussian)
    assert abs(given - out - absorbed) < 1e-11 * given
    assert np.allclose([given, out, absorbed], Reference(packet(0.0, 3.0, 0.0)[1], 2).energies(), 1e-11, 0)


def test_the_tail_falls_as_the_fourth_power(gaussian):
    wave = spin2.waveform(gaussian).at([995, 1005])
    assert (wave.error.weyl < 1e-5 * np.abs(wave.weyl)).all()
    assert np.diff(np.log(np.abs(wave.weyl[0]))) / np.log(1005 / 995) == pytest.approx(-4, rel=0.02)


def test_psi_4_towards_the_cylinder(gaussian):
    """u^4 R Psi_4 tends to 12 M Int h dv, with a correction of order ln|u| / u."""
    u = -np.array([1e5, 1e4, 1e3])
    excess = u**4 * spin2.waveform(gaussian).at(u).weyl[0] / (12 * np.sqrt(18 * np.pi)) - 1
    assert (np.abs(excess) < 20 * np.log(-u) / -u).all()


@pytest.mark.parametrize(("given", "power", "factor"), [("strain", 4, 12), ("news", 3, -4)])
def test_both_tails_of_another_mode(given, power, factor):
    """They are set by M Int h dv; or, if there is one, by M times the memory."""
    l, mass, integral = 3, 2.0, (1 + 2j) * np.sqrt(72 * np.pi)
    result = scatter({"l": l, "m": 1, given: "(1 + 2*I)*exp(-v^2/72)"}, mass=mass, until=4000)
    u = np.array([-4000.0, 4000.0])
    limit = -np.sign(u) * (-1) ** l * factor * mass * integral
    assert np.abs(u**power * spin2.waveform(result).at(u).weyl[0] / limit - 1).max() < 0.06


def test_the_ringdown():
    """A matrix pencil fits damped sinusoids. The data's low moments vanish, so that there is little tail."""
    strain = "(v^6 - 60*v^4 + 720*v^2 - 960)*exp(-v^2/8)"
    result = scatter({"l": 2, "m": 0, "strain": strain}, until=150, tolerance=1e-11)
    samples = spin2.waveform(result).at(np.arange(50.0, 150.0)).weyl[0]
    rows = np.linalg.svd(hankel(samples[:50], samples[49:]))[2][:10].T
    omegas = 1j * np.log(np.linalg.eigvals(np.linalg.pinv(rows[:-1]) @ rows[1:]).astype(complex))
    assert np.abs(omegas - (0.3736716844 - 0.0889623157j)).min() < 1e-8


def test_each_parity_keeps_to_itself():
    """For m = 0 a real strain is even, and an imaginary one odd. Their phases differ."""
    strain, spectrum = packet(0.0, 4.0, 0.0)
    u, reference = np.linspace(-30, 60, 50), Reference(spectrum, 3)
    even, odd = (
        spin2.waveform(scatter({"l": 3, "m": 0, "strain": f"{unit}*{strain}"}, until=60)).at(u).news[0]
        for unit in ("1", "I")
    )
    same, echo = reference.outgoing(u, 1), reference.echo(u, 1)
    assert np.abs(even - (same + echo)).max() < 1e-9 and np.abs(odd - 1j * (same - echo)).max() < 1e-9


@pytest.mark.parametrize("factor", [1, -1, 0.3 - 2j])
def test_waves_in_both_m_and_minus_m(factor):
    """The second is a multiple of the first's conjugate: together they are odd, or even, or neither."""
    waves = packet(0.0, 4.0, 0.5, 1 + 2j), packet(0.0, 4.0, -0.5, factor * (1 - 2j))
    result = scatter(
        *({"l": 3, "m": m, "strain": wave[0]} for m, wave in zip((1, -1), waves, strict=True)), until=60
    )
    u, references = np.linspace(-30, 60, 50), [Reference(wave[1], 3) for wave in waves]
    for news, own, other in zip(spin2.waveform(result).at(u).news, references, references[::-1], strict=True):
        assert np.abs(news - own.outgoing(u, 1) + other.echo(u, 1)).max() < 1e-9


def test_the_errors_hold_what_the_mesh_leaves_out():
    """At a loose tolerance the start cuts off some of the data, and a memory reaches the cylinder."""
    mode = {"l": 2, "m": 0, "news": "exp(-v^2/200)*cos(0.2*v)"}
    loose, tight = (spin2.waveform(scatter(mode, until=60, tolerance=x)) for x in (1e-3, 1e-10))
    tight = tight.at(loose.time)
    for name in ORDERS:
        error = np.abs(getattr(loose, name) - getattr(tight, name))
        assert (error <= getattr(loose.error, name) + getattr(tight.error, name)).all(), name


def test_a_strain_with_memory():
    """The spectrum of a step has a pole at 0, where the hole reflects all with the sign of flat space."""
    result = scatter({"l": 2, "m": 1, "news": "exp(-v^2/32)"}, until=100, tolerance=1e-10)
    of_news, u = Reference(packet(0.0, 4.0, 0.0)[1], 2), np.linspace(-100, 100, 60)
    wave, memory = spin2.waveform(result).at(u), np.sqrt(32 * np.pi)
    assert np.abs(wave.news[0] - of_news.outgoing(u, 0)).max() < 1e-10
    assert np.abs(wave.strain[0] - (of_news.outgoing(u, -1) - memory / 2)).max() < 1e-10 * memory


def test_kinks_narrow_pulses_and_several_l_keep_the_energy():
    modes = [
        {"l": 2, "m": 1, "strain": "(1 + I*v)*(1 - (v/7.3)^2)^3", "support": [-7.3, 7.3]},
        {"l": 3, "m": 0, "strain": "exp(-((v - 31.7)/0.004)^2)/50 + exp(-(v + 40)^2/20)"},
        {"l": 2, "m": -1, "weyl": "(3 - 2*((v - 20)/3)^2)*(v - 20)*exp(-((v - 20)/3)^2)"},
    ]
    result = scatter(*modes, until=400, tolerance=1e-10)
    waves = [spin2.waveform(result, direction) for direction in DIRECTIONS]
    assert result.converged
    for l in 2, 3:
        given, out, absorbed = (wave.energy[result.modes[:, 0] == l].sum() for wave in waves)
        assert abs(given - out - absorbed) < 1e-10 * given and min(out, absorbed) > 1e-3 * given


def test_a_high_l_with_the_fewest_nodes():
    """Its cells towards the cylinder are the stiffest. A wave far below the barrier's top all comes back."""
    result = scatter({"l": 70, "m": 0, "strain": "exp(-v^2/18)*cos(6*v)"}, until=30, tolerance=1e-3)
    given, out, absorbed = energies(result)
    assert result.converged and abs(out / given - 1) < 1e-6 and absorbed < 1e-12 * given


@pytest.mark.parametrize("n", [8, 16])
def test_the_stiffest_cells_converge_though_rounding_keeps_their_iterates_apart(n):
    """Those towards the cylinder at l = 100."""
    kernel, basis, l = load_module(*BACKGROUND_EMITTER, "schwarzschild"), gauss_basis(n), 100
    for distance in 10 ** np.random.default_rng(n).uniform(2, 15, 40):
        side, matrix = 2 * distance * np.sqrt(24 / (l * (l + 1))), np.empty((1, 2, 2 * n, 2 * n))
        v, sides = distance + side * basis.nodes, np.full(n, side)
        u = v - 2 * distance - side
        assert kernel.transfer_matrices(l, basis, np.arange(2), u, sides, v[None], sides[None], matrix)


def test_data_after_until_still_reach_scri():
    """Future scri lies at infinite v, so all that comes in later has its say there."""
    strain, spectrum = packet(0.0, 4.0, 0.3)
    later, late_spectrum = packet(70.0, 3.3, 0.5)
    result = scatter({"l": 2, "m": 2, "strain": f"{strain} + {later}"}, until=30, tolerance=1e-10)
    reference, u = Reference(lambda w: spectrum(w) + late_spectrum(w), 2), np.linspace(-20, 30, 40)
    assert np.abs(spin2.waveform(result).at(u).news[0] - reference.outgoing(u, 1)).max() < 1e-11


def test_a_tolerance_below_rounding_is_not_reached():
    with pytest.warns(UserWarning, match="NOT CONVERGED"):
        result = scatter({"l": 2, "m": 0, "strain": "exp(-v^2/18)"}, until=10, tolerance=1e-15)
    assert not result.converged and "rounding" in result.notes[-1]


@pytest.mark.parametrize(("width", "omega", "until"), [(0.0103, 0.23, 51.08), (0.0123, 0.63, 22.4)])
def test_the_errors_on_the_horizon_hold_at_the_foot_of_a_narrow_pulse(width, omega, until):
    mode = {"l": 3, "m": 1, "strain": f"exp(-v^2/{width} - {omega}*I*v)"}
    run = {"background": "schwarzschild", "until": until, "mode": mode}
    rough, fine = (
        spin2.waveform(spin2.run_evolution(run | {"tolerance": x}), "absorbed") for x in (1e-2, 1e-9)
    )
    fine = fine.at(rough.time)
    assert (abs(rough.weyl - fine.weyl) <= rough.error.weyl + fine.error.weyl).all()
