"""`spin2.cauchy`, and method = "cauchy". test_any_gauge.py holds the latter to the closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from drawn_gauges import DRAWN, to_level, top
from evolve.running import errors, evolve
from references import Reflected, gaussian, paper, piecewise, whole_fields

import spin2
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.evolve.cauchy import first_slice, refinement, stepping
from spin2.evolve.cells import posing
from spin2.evolve.settings import Settings
from spin2.gauge_files import as_gauge
from spin2.signals import Signal

STEEP = DRAWN["semi"][0]
PULSE = {"l": 2, "psi4": "exp(-16*(rhat - 3/2)**2)"}
RUN = {"gauge": "diagonal", "t_start": -0.5, "t_end": 0.7, "tolerance": 1e-5, "slices": 5, "points": 101}


@pytest.mark.parametrize("gauge", ["full-diagonal", "full-horizontal", DRAWN["full"][0], "gauss"], ids=str)
def test_through_the_origin(gauge):
    gauge, (potential, _), r = as_gauge(gauge), gaussian(2), np.linspace(0, 1, 21)
    start, t_end = piecewise(2, potential, 0.0), load_kernel(gauge).time(0.2 * top(gauge)).item()
    run = spin2.cauchy(gauge, 2, lambda r: to_level(gauge, 0, r)[1] * start(r), 0, t_end, r=r, tolerance=1e-7)
    times, factors = to_level(gauge, t_end, r)
    exact = np.hstack([whole_fields(2, potential, t, [x]) for t, x in zip(times, r, strict=True)])
    assert run.converged and errors(run.psi, factors * exact).max() < run.error < 1e-7


def echo_fields(gauge, t, r, sign=-1):
    times, factors = to_level(gauge, t, r)
    return factors * Reflected(sign=sign).fields(times, 1 - r)


@pytest.mark.parametrize("boundary", ["reflect", "given"])
def test_off_the_wall(boundary):
    def exact(t, r):
        return echo_fields(STEEP, t, r) + 2j * echo_fields(STEEP, t, r, sign=1)

    first, last = top(STEEP) * np.array([-0.8, 0.6])
    given = np.polynomial.Chebyshev.interpolate(lambda t: exact(t, 0 * t - 2)[4], 100, (first, last))
    wall = boundary if boundary == "reflect" else given
    run = spin2.cauchy(STEEP, 2, lambda r: exact(first, r), first, last, boundary=wall, tolerance=1e-7)
    assert errors(run.psi, exact(last, run.r)).max() < run.error < 1e-7


@pytest.mark.parametrize(
    ("fields", "t_end", "message"),
    [
        (lambda r: np.zeros((5, len(r))), 1.0, r"between I\^- and I\^\+"),
        (lambda r: r, 0.5, "shape"),
        (lambda r: np.full((5, len(r)), np.nan), 0.5, "finite"),
    ],
)
def test_bad_input(fields, t_end, message):
    with pytest.raises(spin2.InputError, match=message):
        spin2.cauchy("diagonal", 2, fields, 0.0, t_end)


def test_a_late_and_complex_pulse_at_the_wall_is_not_stepped_over():
    def pulse(t):
        return 1j * np.exp(-(((t - 0.5) / 0.02) ** 2)) if t > 0.35 else 0

    early, late = (
        spin2.cauchy(
            "diagonal", 2, lambda r: np.zeros((5, len(r))), t, 0.6, boundary=pulse, rhat_max=1, tolerance=1e-3
        )
        for t in (-0.9, 0.4)
    )
    assert np.abs(late.psi.imag).max() > 0.5 and np.abs(early.psi - late.psi).max() < 1e-3


def test_l_is_a_whole_number():
    with pytest.raises(spin2.InputError, match="whole number"):
        spin2.cauchy("diagonal", 2.5, lambda r: np.zeros((5, len(r))), 0, 0.1)


@pytest.mark.parametrize("seed", range(6))
def test_the_steps_are_stable_for_any_l_and_up_to_the_ends_of_the_cylinder(seed):
    """Unstable steps would blow up, or make the meshes disagree."""
    random = np.random.default_rng(seed)
    gauge = as_gauge(["full-diagonal", "horizontal", "gauss-compact", "diagonal", "gauss", STEEP][seed])
    l, amplitudes = int(random.integers(3, 40)), random.normal(size=5)
    span = load_kernel(gauge).time(top(gauge) * np.array([-1, 1]) * (1 - 10 ** random.uniform(-3, -1, 2)))

    def fields(r):
        return np.outer(amplitudes, np.exp(-(((r - 0.55) / 0.1) ** 2)))

    assert spin2.cauchy(gauge, l, fields, *span, tolerance=1e-4, rhat_max=1).converged


def test_a_fractional_power_at_the_cylinder_is_resolved():
    def fields(r):
        return np.outer([1, 0, 1, 0, 0], (1 - r) ** 1.5 * np.exp(-40 * (1 - r) ** 2))

    assert spin2.cauchy("horizontal", 2, fields, 0, 0.3, rhat_max=1, tolerance=1e-7).converged


def test_fields_with_a_jump_do_not_converge(monkeypatch):
    monkeypatch.setattr(refinement, "_MOST_ELEMENTS", 100)
    with pytest.warns(UserWarning, match="NOT CONVERGED"):
        run = spin2.cauchy("diagonal", 2, lambda r: np.outer(np.ones(5), r > -0.31), 0, 0.1)
    assert not run.converged and run.error > 0.01 and "NOT CONVERGED" in repr(run)


def test_a_run_that_blows_up_says_so(monkeypatch):
    monkeypatch.setattr(stepping, "_STABLE", 30)
    with pytest.raises(spin2.RunError, match="blew up"):
        spin2.cauchy("diagonal", 2, lambda r: np.outer(np.ones(5), np.exp(-900 * r**2)), -0.9, 0.9)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda dr, t, r: dr * (r - 0.1), "each component travels one way"),
        (lambda dr, t, r: dr + 1e-6 * np.sign(dr[:, :1]), "nothing crosses the cylinder"),
        (lambda dr, t, r: dr + np.eye(5)[3][:, None] * dr[4], "the last alone enters"),
        (lambda dr, t, r: dr * np.nan, "every speed is finite"),
        (lambda dr, t, r: dr + np.eye(5)[1][:, None] * dr[0] * (t > 0.05), "no component turns round"),
    ],
)
def test_equations_of_another_shape_are_refused(fault, message, monkeypatch):
    coefficients = Kernel.coefficients

    def faulty(kernel, l, t, r, origin):
        terms = coefficients(kernel, l, t, r, origin)
        return replace(terms, dr=fault(terms.dr, t, r))

    monkeypatch.setattr(Kernel, "coefficients", faulty)
    with pytest.raises(spin2.RunError, match=message):
        spin2.cauchy("diagonal", 2, lambda r: np.ones((5, len(r))), 0, 0.1)


def test_the_method_steps_the_equations_of_its_own_gauge(monkeypatch):
    stepped, address = set(), Kernel.rhs_address
    monkeypatch.setattr(Kernel, "rhs_address", lambda k, origin: stepped.add(k) or address(k, origin))
    spin2.run_evolution({**RUN, "gauge": STEEP, "t_start": 0, "t_end": 0.01, "mode": PULSE})
    assert stepped == {load_kernel(STEEP)}


def evolve_waves(waves, workspace=None, progress=lambda _: None, **keys):
    keys = {"t_start": -0.5, "t_end": 0.7, "tolerance": 1e-6, "points": 101, **keys}
    return evolve("diagonal", "cauchy", 2, waves, workspace, progress, **keys)


def test_a_reflecting_wall_sends_a_complex_wave_of_m_into_minus_m():
    amplitude = 0.3 + 2j
    run = evolve_waves([Reflected().wave(1, amplitude), Reflected().wave(-1, 0)])
    psi, gauge = run.slices.read()[0], as_gauge("diagonal")
    for row, t in enumerate(run.slices.t):
        even, odd = (echo_fields(gauge, t, run.slices.r, sign) for sign in (-1, 1))
        exact = [amplitude * (even + odd) / 2, -np.conj(amplitude) * (even - odd) / 2]
        assert np.abs(psi[:, row] - exact).max() < 1e-6 * np.abs(psi).max()
    assert run.converged and np.abs(psi[1, -1]).max() > 0.1 * np.abs(psi).max()


def test_an_absorbing_wall_agrees_with_the_spectral_method_for_several_modes():
    modes = [{"l": 3, "m": 2, "psi4": "(1 + I)*rhat*exp(-16*(rhat - 3/2)**2)"}, PULSE]
    keys = {"gauge": "diagonal", "boundary": "absorb", "mode": modes}
    run = spin2.run_evolution(RUN | keys)
    other = spin2.evaluate(
        spin2.run_evolution(keys | {"slices": 1, "points": 41, "method": "spectral"}),
        run.slices.t[:, None],
        run.slices.r,
    )
    gaps = np.abs(run.slices.psi - other.swapaxes(1, 2)).max(axis=(1, 2, 3))
    assert run.converged and (gaps < run.error.max(axis=1) * np.abs(other).max(axis=(1, 2, 3))).all()


def test_the_error_of_the_first_slice_counts(monkeypatch):
    """The Cauchy run's own meshes agree on a first slice that is wrong by a constant factor."""
    crossing = posing.Problem.crossing

    def spoilt(problem, mesh, n, neglect):
        right = crossing(problem, mesh, n, neglect)
        return replace(right, data=right.data * (1 + 1e-2 / n))

    monkeypatch.setattr(posing.Problem, "crossing", spoilt)
    monkeypatch.setattr("spin2.evolve.cells.estimate.Cells.finer", lambda *_: None)
    run = evolve_waves([Reflected().wave()])
    assert not run.converged and run.error.max() > 1e-5


def test_the_noise_of_the_data_bounds_the_digits_that_are_sought():
    run = evolve_waves([replace(Reflected().wave(), accuracy=1e-6)], tolerance=1e-12)
    assert run.converged and 1e-12 < run.error.max() < 1e-4 and "lack more digits" in run.notes[-1]


@pytest.mark.filterwarnings("ignore:.*the strain (rises|settles)")
def test_a_component_that_diverges_on_past_scri_has_no_value_there():
    keys = {"gauge": "full-diagonal", "t_start": -0.3, "t_end": 0.3, "tolerance": 1e-3, "points": 41}
    result = spin2.run_evolution(keys | {"slices": 3, "mode": {"l": 2, "strain": "1/(1 + v^2)"}})
    assert np.isnan(result.scri_minus.psi[0]).sum(axis=1).tolist() == [1, 1, 1, 1, 41]  # all diverge at i^-
    assert result.converged and np.isfinite(result.slices.psi).all()


def test_an_exact_wall_costs_no_digits(monkeypatch):
    """Given its exact values at the stages, the wall would leave an error of 1e-8 on these few elements."""
    monkeypatch.setattr(refinement, "_MOST_ELEMENTS", 10)
    wave, span = paper(1.0)[0], {"t_start": -0.4 * top(STEEP), "t_end": 0.5 * top(STEEP)}
    run = evolve(STEEP, "cauchy", 2, [wave], boundary="exact", rhat_max=1, tolerance=1e-11, points=41, **span)
    assert run.converged and run.error.max() < 1e-11


def test_the_features_of_the_data_are_carried_to_the_first_slice():
    """They keep their advanced time 1/(2 x) on the way in, and the wall mirrors it."""
    settings, t = Settings(as_gauge("diagonal"), "cauchy"), 0.3
    rhat = 1 - first_slice.carried_features(settings, [Signal(0, None, probes=(0.9, 2.0))], t)
    time = t * rhat / (1 + rhat)
    np.testing.assert_allclose(np.append((rhat - time)[:1], (rhat + time)[-1]), [1.8, 6 - 4], atol=1e-7)


def test_a_feature_that_every_mesh_overlooks_is_not_called_converged(monkeypatch):
    def fields(r):
        return np.outer(np.ones(5), np.exp(-9 * r**2) + np.exp(-1e12 * (r - 0.123) ** 2))

    monkeypatch.setattr(refinement, "_MOST_ELEMENTS", 100)
    with pytest.warns(UserWarning, match="NOT CONVERGED"):
        assert spin2.cauchy("diagonal", 2, fields, 0, 0.01, r=[0.123], tolerance=1e-3).error > 0.1


def test_an_interrupted_run_resumes_to_the_same_bits(tmp_path, monkeypatch):
    waves, steps, advance = [Reflected().wave()], [], stepping.Stepper.advance
    monkeypatch.setattr(stepping.Stepper, "advance", lambda *a: steps.append(a[3] - a[2]) or advance(*a))
    whole, total = evolve_waves(waves, slices=5), sum(steps)

    def interrupt(_):
        if sum(steps) > 1.6 * total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        evolve_waves(waves, tmp_path, interrupt, slices=5, checkpoint_seconds=0)
    resumed = evolve_waves(waves, tmp_path, slices=5)
    assert sum(steps) == 2 * total
    np.testing.assert_array_equal(resumed.slices.read()[0], whole.slices.read()[0])
    np.testing.assert_array_equal(resumed.error, whole.error)


def test_a_result_is_an_ordinary_one(tmp_path):
    result = spin2.run_evolution({**RUN, "mode": PULSE}, tmp_path / "run.h5")
    assert result.attributes["settings"]["method"] == "cauchy" and result.slices.psi.shape == (1, 5, 5, 101)
    psi = result.slices.psi[0]  # the cylinder evaluates the same polynomials, in another order of rounding
    assert np.abs(result.cylinder.psi[0] - psi[..., -1].T).max() < 1e-17 * np.abs(psi).max()
    np.testing.assert_array_equal(spin2.run_evolution(tmp_path / "run.h5").slices.psi, result.slices.psi)
    written = (tmp_path / "run.h5").stat().st_mtime_ns
    spin2.run_evolution({**RUN, "mode": PULSE}, tmp_path / "run.h5", resume=True)
    assert (tmp_path / "run.h5").stat().st_mtime_ns == written
    with pytest.raises(spin2.InputError, match="no outgoing radiation"):
        spin2.waveform(result)


def test_converge_compares_the_slices():
    table = spin2.converge({**RUN, "tolerance": 1e-7, "mode": PULSE}, 3)
    assert "Error on the slices" in str(table)
    assert (table.errors["psi_0"][:2] < table.estimates[:2]).all() and (
        table.estimates < table.resolutions
    ).all()
    assert table.errors["Q_1"][2] < table.errors["Q_1"][0] / 100


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"t_end": None}, "needs -1 < t_start < t_end < 1"),
        ({"t_start": 0.8}, "needs -1 < t_start < t_end < 1"),
        ({"gauge": STEEP}, "needs -0.200803 < t_start"),
        ({"method": "spectral"}, "t_start applies only to method = 'cauchy'"),
    ],
)
def test_bad_times_are_refused(keys, message):
    with pytest.raises(spin2.InputError, match=message):
        spin2.run_evolution({key: x for key, x in {**RUN, "mode": PULSE, **keys}.items() if x is not None})
