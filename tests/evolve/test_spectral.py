import numpy as np
import pytest
from evolve.running import DAMPED, STEEP, errors, evolve, in_gauge
from references import Reflected, gaussian, paper, whole_fields

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.data.sets import data_sets
from spin2.domain import domain_of
from spin2.evolve import expansion
from spin2.evolve.cauchy.elements import level_operator
from spin2.evolve.problem import ModeData
from spin2.evolve.spectral import refinement
from spin2.evolve.spectral.taylor import largest_steps
from spin2.gauge_files import as_gauge

GAUSSIAN = "exp(-4*z**2)"


def assert_honest(true, estimate):
    assert (true <= 10 * estimate).all()


@pytest.mark.parametrize("l", [2, 3, 8])
def test_analytic_solutions_to_rounding(l):
    potentials = {"H": f"z**{l}*exp(-z) + z**{l + 2}*sin(2*z)", "J": f"z**{l + 3}*cos(z)"}
    (data,) = data_sets({"l": l, "m": 0, "exact": potentials}, "semi", 1.0, "exact")
    options = {"boundary": "exact", "rhat_max": 1, "tolerance": 1e-9, "points": 41}
    run = evolve("diagonal", "spectral", l, [ModeData(0, data, data.wall)], **options)
    r = run.scri_plus.r
    true = errors(run.scri_plus.psi[0], in_gauge("diagonal", r, data.exact_scri_plus(1 - r)))
    assert run.converged and true[4] < 1e-12 and true[0] < 1e-9
    assert_honest(true, run.error[0])


@pytest.mark.parametrize("gauge", ["horizontal", STEEP], ids=["horizontal", "custom"])
def test_a_reflected_wave_follows_the_walls_ode(gauge):
    real, imaginary = Reflected(sign=-1), Reflected(sign=1)
    run = evolve(gauge, "spectral", 2, [real.wave(amplitude=1 + 2j)], tolerance=1e-9, slices=9)

    def exact(t, r):
        return in_gauge(gauge, r, real.fields(t, 1 - r) + 2j * imaginary.fields(t, 1 - r))

    true = errors(run.scri_plus.psi[0], exact(1, run.scri_plus.r))
    assert run.converged and true.max() < 1e-9
    assert_honest(true, run.error[0])
    (psi, constraints), r = run.slices.read(), run.slices.r
    times = run.slices.t[:, None] / load_kernel(gauge).geometry(r).scri
    for row, time in enumerate(times):
        inside = np.abs(time) <= 1 + 1e-12
        assert np.isnan(psi[0, row][:, ~inside]).all()
        assert np.abs(psi[0, row][:, inside] - exact(time[inside], r[inside])).max() < 1e-8 * np.nanmax(
            np.abs(psi)
        )
    assert np.nanmax(np.abs(constraints)) < 1e-6 * np.nanmax(np.abs(psi))


def scattered(run, l):
    """psi_4 on future scri by the exact scattering map, for kappa = cos(pi r / 2)."""
    return ((-1) ** (l + 1) * np.tan(np.pi * run.scri_minus.r / 2) ** 3 * run.scri_minus.psi[0, 0])[::-1]


def scattering_error(run, l):
    far, psi = run.scri_plus.r > 0.05, run.scri_plus.psi[0]
    return np.abs(psi[4] - scattered(run, l))[far].max() / np.abs(psi[:, far]).max()


@pytest.mark.parametrize("l", [2, 3, 8])
def test_smooth_data_scatter_through_the_origin(l):
    mode = {"l": l, "m": 0, "exact": {"G": GAUSSIAN}}
    run = spin2.run_evolution({"gauge": "full-diagonal", "tolerance": 1e-8, "slices": 1, "mode": [mode]})
    assert run.converged and scattering_error(run, l) < 1e-8
    assert_honest(scattering_error(run, l), run.error[0, 4])


@pytest.mark.parametrize("l", [2, 3, 8])
@pytest.mark.parametrize("bumps", ["two", "three", "five"])
def test_the_papers_bumps_scatter_through_the_origin(bumps, l, example):
    keys = example(f"full-{bumps}-bumps") | {"tolerance": 1e-6, "slices": 1, "dense": False}
    keys["mode"][0]["l"] = l
    run = spin2.run_evolution(keys)
    assert run.converged and scattering_error(run, l) < 1e-6
    assert_honest(scattering_error(run, l), run.error[0, 4])


@pytest.mark.parametrize("gauge", ["full-horizontal", DAMPED], ids=["full-horizontal", "custom"])
def test_the_solution_at_any_event_of_the_gauge_asked_for(gauge):
    potential, wave = gaussian(2)
    run = evolve(gauge, "spectral", 2, [wave], tolerance=1e-7, dense=True, points=41, slices=5)
    kernel, dense = load_kernel(gauge), run.expansion
    np.testing.assert_allclose(run.scri_plus.f, kernel.geometry(run.scri_plus.r).scri)
    r, size = run.scri_plus.r, np.abs(run.scri_plus.psi).max()
    assert errors(run.scri_plus.psi[0], in_gauge(gauge, r, whole_fields(2, potential, 1.0, r))).max() < 1e-6

    def at(t, r, **clock):
        return expansion.evaluate(as_gauge(gauge), dense.r_edges, dense.t_edges, dense.read(), t, r, **clock)[
            0
        ]

    for time, r in [*np.random.default_rng(1).uniform([-1, 0], [1, 1], (8, 2)), (0.1, 0.0), (0.5, 1.0)]:
        exact = in_gauge(gauge, [r], whole_fields(2, potential, time, [r]))
        assert np.abs(at(None, [r], f=time * kernel.geometry([r]).scri) - exact).max() < 1e-6 * size
    np.testing.assert_allclose(
        at(run.slices.t[2], run.slices.r), run.slices.read()[0][0, 2], atol=1e-12 * size
    )
    np.testing.assert_allclose(at(None, 1.0, f=run.cylinder.f), run.cylinder.psi[0], atol=1e-12 * size)
    assert np.isnan(at(None, [0.5, -0.1, 1.1], f=[10, 0, 0])).all()


@pytest.mark.parametrize("l", [2, 32])
def test_no_growth_at_the_origin_as_the_resolution_rises(l):
    def spectrum(elements):
        operator = level_operator(
            load_kernel(domain_of("full").level), l, np.linspace(0, 1, elements + 1), origin=True
        )
        units = np.eye(80 * elements).reshape(-1, 5, elements, 16)
        rates = np.linalg.eigvals(operator(units, np.zeros(len(units))).reshape(len(units), -1))
        assert np.abs(rates).max() * largest_steps(operator, l, np.zeros(1))[0] < 3.3
        return rates.real.max()

    growth = [spectrum(elements) for elements in (1, 2, 4, 8)]
    assert max(growth) < 1.3 and growth[-1] < growth[0] + 0.1


def test_high_l_scatters_through_the_origin():
    mode = {"l": 32, "m": 0, "psi4": "exp(-4*cot(pi*r)**2)"}
    run = spin2.run_evolution({"gauge": "full-diagonal", "tolerance": 1e-3, "slices": 1, "mode": [mode]})
    assert scattering_error(run, 32) < min(1e-3, 10 * run.error[0, 4])


@pytest.mark.parametrize("name", ["reflected-wave", "semi-two-bumps"])
def test_the_methods_agree_on_the_papers_waves(name, example, monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_SECONDS", 1.0)
    keys = example(name) | {"points": 3201, "slices": 1}
    fd = spin2.run_evolution(keys | {"method": "fd"})
    spectral = spin2.run_evolution(keys | {"method": "spectral", "tolerance": 3e-3, "dense": False})
    assert errors(fd.scri_plus.psi[0], spectral.scri_plus.psi[0]).max() < 3e-3


def test_a_tolerance_below_rounding_is_reported_as_out_of_reach():
    run = evolve("diagonal", "spectral", 2, [paper()[0]], boundary="exact", tolerance=1e-15)
    assert not run.converged and "rounding" in run.notes[1] and 1e-15 < run.error.max() < 1e-9


def test_a_logarithm_stops_the_refinement_and_is_named(monkeypatch):
    """psi_0 = rhat^3 gives a logarithm for l = 3."""
    monkeypatch.setattr(refinement, "_MOST_SECONDS", 0.5)
    mode = {"l": 3, "m": 0, "psi0": "rhat**3*exp(-16*rhat**2)", "correct": "regular"}
    with pytest.warns(UserWarning):
        run = spin2.run_evolution({"gauge": "diagonal", "method": "spectral", "slices": 1, "mode": [mode]})
    assert not run.converged and "logarithm" in " ".join(run.notes)


def test_a_pulse_that_every_mesh_overlooks_does_not_pass_for_no_wave(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_SECONDS", 0.3)
    mode = {"l": 2, "psi4": "exp(-1e10*(r - 0.43213)**2)"}
    with pytest.warns(UserWarning, match="NOT CONVERGED"):
        run = spin2.run_evolution({"gauge": "full-diagonal", "slices": 1, "mode": [mode]})
    assert run.error.min() > 0.5 and "vary too fast near r = 0.4321" in run.notes[-1]
