"""The methods know no spin: Maxwell's field and the scalar go through them as gravity does."""

import numpy as np
import pytest
from evolve.drawn_packets import Packet
from evolve.exact_waves import PI, WIDE, packet
from evolve.running import evolve

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.errors import InputError
from spin2.evolve.expansion import evaluate
from spin2.field import field_of
from spin2.gauge_files import as_gauge
from spin2.signals import Signal

FIELDS = ("maxwell", "scalar")


def on_scri(name, l, profile, r, side):
    """The three components, for kappa = cos(pi r / 2), of the regular solution whose Q is the profile.

    That is R^2 Phi_1 or R phi. It obeys the wave equation, and so comes out with the sign (-1)^(l+1). Its
    neighbours are its derivative and its integral along scri.
    """
    r = np.clip(np.asarray(r, WIDE), 1e-17, 1 - WIDE(1e-17))
    k, (s, c) = np.arange(3)[:, None], np.sin(PI / 2 * np.array([r, 1 - r]))
    time = side * np.cos(PI * r) / np.sin(PI * np.minimum(r, 1 - r))
    psi = c**2 * (2 * s * c) ** (k - 3) * profile(time, 3)[::-1]
    psi *= (l * (l + 1)) ** (k / 2) if name == "maxwell" else np.c_[[1, 2, l * (l + 1)]] * s
    return psi if side < 0 else ((-1) ** (l + k) * psi)[::-1]


def drawn_pulse(name, l, seed):
    centre, width, frequency = np.random.default_rng([l, seed]).uniform([-1, 0.3, 0], [1, 1, 8])
    profile = packet(centre, width, frequency)
    wave = Signal(0, lambda r: on_scri(name, l, profile, r, -1).astype(complex), error=(0, 0))
    return wave, lambda r: on_scri(name, l, profile, r, 1)


@pytest.mark.parametrize(
    "name, l", [("maxwell", 1), ("maxwell", 7), ("scalar", 0), ("scalar", 1), ("scalar", 8)]
)
def test_a_pulse_through_the_origin(name, l):
    (wave, future), field = drawn_pulse(name, l, 0), field_of(name)
    run = evolve(
        "full-horizontal", "spectral", l, [wave], field=field, tolerance=1e-11, points=101, dense=True
    )
    r = run.scri_plus.r
    geometry = load_kernel("full-horizontal", field).geometry(r)
    exact = future(r) * geometry.from_data
    size = np.abs(exact).max()
    assert run.converged and run.scri_plus.psi.shape == (1, 3, 101)
    assert np.abs(run.scri_plus.psi[0] - exact).max() < 1e-11 * size
    assert np.abs(run.expansion.at(np.ones(101), 1 - r)[0] * geometry.from_level - exact).max() < 1e-11 * size
    assert np.nanmax(np.abs(run.slices.read()[1])) < 1e-8 * size


def same_slices(gauge, name, l, waves, **options):
    """The spectral run. A Cauchy run, which steps the gauge's own equations, must agree with it."""
    options |= {"field": field_of(name), "points": 41, "tolerance": 1e-7}
    run = evolve(gauge, "spectral", l, waves, dense=True, **options)
    steps = evolve(gauge, "cauchy", l, waves, t_start=-0.6, t_end=0.6, **options)
    psi = steps.slices.read()[0][:, -1]
    ours = evaluate(as_gauge(gauge), run.expansion, 0.6, steps.slices.r)
    assert steps.converged and np.abs(ours - psi).max() < 1e-7 * np.abs(psi).max()
    return run


@pytest.mark.parametrize("name, l", [("maxwell", 2), ("scalar", 0), ("scalar", 3)])
def test_a_cauchy_run_through_the_origin(name, l):
    same_slices("full-horizontal", name, l, [drawn_pulse(name, l, 1)[0]])


@pytest.mark.parametrize("name, l", [("maxwell", 1), ("scalar", 0), ("scalar", 2)])
def test_a_cauchy_run_off_a_wall(name, l):
    mode = {"l": l, "m": 0, "potential": "exp(-400*(v-0.6)^2 - 9*I*v)"}
    same_slices("horizontal", name, l, spin2.data_sets(mode, "semi", field=name))


@pytest.mark.parametrize("name", FIELDS)
def test_finite_differences_say_that_they_are_the_papers_scheme(name):
    with pytest.raises(InputError, match="the paper's scheme"):
        evolve("diagonal", "fd", 2, [], field=field_of(name))


@pytest.mark.parametrize("name, l", [("maxwell", 4), ("scalar", 5)])
def test_a_drawn_packet_as_an_observer_sees_it(name, l):
    wave = Packet.drawn(name, l, random := np.random.default_rng(l))
    result, events = spin2.run_evolution(wave.run("full-horizontal", tolerance=1e-11)), wave.events(random)
    exact = wave.components(*events)
    assert np.abs(spin2.observe(result, *events)[0] - exact).max() < 1e-11 * np.abs(exact).max()


@pytest.mark.parametrize("name, l, wall", [("maxwell", 2, "reflect"), ("scalar", 0, "absorb")])
def test_a_packet_on_its_way_to_a_wall(name, l, wall):
    """The wall absorbs all of a spherical wave, and that is no failure to converge."""
    wave, u, v = Packet(name, l, 1.0, 0.1, 1.5), -np.geomspace(0.6, 30, 7), np.linspace(0.7, 1.3, 7)
    result = spin2.run_evolution(wave.run("horizontal", boundary=wall))
    exact = wave.components(*(events := ((v + u) / 2, (v - u) / 2)))
    assert np.abs(spin2.observe(result, *events)[0] - exact).max() < 1e-9 * np.abs(exact).max()
    assert result.converged and ("nothing leaves" in " ".join(result.notes)) == (l == 0)
