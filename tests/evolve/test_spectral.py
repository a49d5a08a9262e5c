import pickle
from dataclasses import replace

import numpy as np
import pytest
from drawn_gauges import DRAWN
from evolve.exact_waves import (
    OffWall,
    ThroughOrigin,
    bump,
    drawn,
    drawn_rough,
    from_data,
    logarithm,
    packet,
    power,
    product,
    true_errors,
)
from evolve.running import errors, evolve, in_gauge
from references import Reflected, gaussian, whole_fields

import spin2
from spin2.codegen.kernel import load_kernel
from spin2.evolve import expansion
from spin2.evolve.cells import crossing, sweep
from spin2.gauge_files import as_gauge
from spin2.signals import Signal

STEEP, DAMPED = DRAWN["semi"][0], DRAWN["full"][0]
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LONG = ThroughOrigin(2, packet(0, 0.5, 160))  # it has several tiles


def solved(wave, tolerance, modes=None, **options):
    options = {"tolerance": tolerance, "points": 201, "dense": True, **wave.options, **options}
    return evolve(wave.gauge, "spectral", wave.l, modes or wave.modes(), **options)


def check(wave, tolerance, modes=None):
    """It converges, to the tolerance, and no error is above three times its estimate."""
    run = solved(wave, tolerance, modes)
    true = true_errors(wave, run)
    assert run.converged, run.notes
    assert true.max() < tolerance and (true <= 3 * run.error[0]).all(), (true, run.error)
    return run


@pytest.mark.parametrize("l", [2, 3, 8])
def test_smooth_waves_to_eleven_digits(l):
    check(ThroughOrigin(l, packet(0, 0.5, 0)), 1e-11)
    check(OffWall(l, packet(3, 0.35, 0)), 1e-11)


@pytest.mark.parametrize(
    "name, support, wall",
    [
        ("full-two-bumps", (0.3, 0.9), None),
        ("full-five-bumps", (0.01, 0.97), None),
        ("semi-two-bumps", (0.3, 1), 1.0),
        ("semi-three-bumps", (0.05, 1), 1.0),
        ("reflected-wave", (0.5, 2), 3.0),
        ("piecewise-polynomial", (0.5, 7), 8.0),
    ],
)
def test_the_papers_rough_waves_to_ten_digits(name, support, wall, example):
    (data,) = spin2.data_sets(example(name)["mode"][0], name.startswith("full") * "full" or "semi")
    check(from_data(data, *support, **({"wall": wall} if wall else {})), 1e-10, [data])


def test_a_psi_0_that_is_merely_continuous_to_ten_digits():
    check(ThroughOrigin(5, bump(-1, 0.7, 5, 3), (-1, 0.7)), 1e-10)
    check(OffWall(5, bump(2, 4.2, 8, 3), (2, 4.2)), 1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_logarithms_and_fractional_powers_off_a_wall_to_nine_digits(seed):
    wave, p = drawn_rough(seed)
    assert true_errors(wave, _peeling_fails(wave, p, 1e-9)).max() < 1e-9


def test_a_logarithm_that_the_data_do_not_announce():
    check(OffWall(3, product(power(6), power(13, 4, -4), logarithm), (4,)), 1e-9)


def _peeling_fails(wave, p, tolerance=1e-8):
    """The run of a wave whose psi_0 falls off as rhat^p. It converges where it is finite, and only there."""
    orders = tuple(p - 2 + k for k in range(5))
    run = solved(wave, tolerance, [replace(wave.modes()[0], orders=orders)])
    r, psi = run.scri_plus.r, run.scri_plus.psi[0]
    with np.errstate(all="ignore"):
        exact = wave.future(1 - r if wave.options else r) * load_kernel(wave.gauge).geometry(r).from_data
    assert run.converged, run.notes
    assert np.array_equal(np.isnan(psi[:, 1:]).all(axis=1), np.less_equal(orders, 0))
    assert np.array_equal(np.isnan(run.expansion.at(np.ones(len(r)), 1 - r)[0]), np.isnan(psi))
    assert np.nanmax(np.abs(psi - exact)[:, not wave.options :]) < 3 * run.error.max() * np.nanmax(
        np.abs(psi)
    )
    return run


@pytest.mark.parametrize("l, p", [(2, 1), (3, 1.5), (4, 2)])
def test_a_component_that_diverges_has_no_value_and_the_others_converge(l, p):
    factors = power(l + p), power(l + 10, 4, -4), *[logarithm] * (p == int(p))
    wave = OffWall(l, product(*factors), (4,), boundary="absorb")
    run = _peeling_fails(wave, p)
    assert (
        f"psi_0 of m = 0: no value on future scri, but a divergence as {'ln' * (p == 2)}(1 - t)"
        in run.notes[1]
    )
    t, rhat = 1 - 10.0 ** -np.arange(1, 8), np.full(7, 0.4)
    exact = wave.fields(t, rhat).astype(float)
    assert (np.abs(run.expansion.at(t, rhat)[0] - exact) < 1e-7 * np.abs(exact).max(axis=0)).all()


@pytest.mark.parametrize("l, p", [(2, 2), (3, 1.5)])
def test_slow_tails_through_the_origin_have_no_value_at_timelike_infinity(l, p):
    run = _peeling_fails(falling_off(l, p), p)
    assert np.isnan(run.scri_plus.psi[0, :, 0]).all() and f"^{p - 3:g}" in run.notes[-1]


@pytest.mark.parametrize("l, q", [(2, 2), (3, 3)])
def test_a_wave_that_rises_as_a_power_from_the_far_past(l, q):
    wave = ThroughOrigin(l, product(power(12, 1, -1), power(-10 - q, 2, -1)), (1,))
    run = solved(wave, 1e-7, [replace(wave.modes()[0], past_falloff=q)])  # far out, its derivatives cancel
    assert run.converged and true_errors(wave, run).max() < 1e-8
    on_past_scri = np.isnan(run.expansion.at(-np.ones(2), np.array([0.5, 1]))[0])
    assert on_past_scri.tolist() == [[False, q < 3]] * 4 + [[q < 3, q < 3]]


def test_a_wall_reflects_a_divergence_and_the_file_keeps_it(tmp_path):
    modes = [
        {"l": 2, "m": 1, "psi0": "rhat*(1-rhat)^8*(2-11*rhat)*(1+I)", "support": [0, 1]},
        {"l": 2, "m": 2, "psi0": "rhat^2*(1-rhat)^8*(3-12*rhat)", "support": [0, 1]},
    ]
    run = {"gauge": "diagonal", "rhat_max": 2, "points": 41, "slices": 3, "mode": modes}
    with pytest.warns(UserWarning, match="do not peel"):
        spin2.run_evolution(run, tmp_path / "run.h5", workers=1)
    result = spin2.load(tmp_path / "run.h5")
    scri, missing = result.scri_plus, np.isnan(result.scri_plus.psi).sum(axis=2).tolist()
    assert result.converged
    assert missing == [[41, 41, 0, 0, 1], [41, 0, 0, 0, 0], [41, 0, 0, 1, 1], [0, 0, 0, 0, 1]]
    np.testing.assert_allclose(spin2.evaluate(result, scri.t, scri.r), scri.psi, atol=1e-9)
    wave = spin2.waveform(result)
    end = wave.at(wave.span[1])
    assert np.isfinite(wave.weyl).all() and np.isfinite(wave.energy).all() and wave.time[-1] < wave.span[1]
    assert np.isnan([end.weyl, end.news])[..., 0].tolist() == (np.transpose(missing)[:2:-1] > 0).tolist()


@pytest.mark.parametrize("l, tolerance", [(2, 1e-10), (6, 1e-7)])
def test_a_jump_in_the_weyl_scalar_converges(l, tolerance):
    wave = ThroughOrigin(l, bump(-1, 0.7, 4, 3), (-1, 0.7))
    run = solved(wave, tolerance, points=200)
    assert run.converged and true_errors(wave, run).max() < tolerance


def test_a_tighter_tolerance_never_gives_a_worse_answer():
    wave = OffWall(2, product(power(5.5), power(12, 4, -4)), (4,))
    true = [true_errors(wave, solved(wave, tolerance)).max() for tolerance in (1e-4, 1e-7, 1e-10)]
    assert true == sorted(true, reverse=True) and true[-1] < 1e-10


def test_a_tolerance_that_is_out_of_reach_costs_no_digits():
    (data,) = spin2.data_sets({"l": 2, "exact": {"H": "z^(9/2)", "J": "z^5"}}, "semi", 1.0, "exact")
    run = evolve(
        "horizontal", "spectral", 2, [data], boundary="exact", rhat_max=1, tolerance=1e-12, points=41
    )
    assert errors(run.scri_plus.psi[0], data.exact_scri_plus(1 - run.scri_plus.r)).max() < 2e-9


def test_an_error_in_the_data_at_the_cylinder_is_not_magnified_by_refining():
    """At a distance x from the cylinder it reaches future scri over x^2: by 1e30 on the finest mesh."""
    wave = OffWall(2, product(power(5.5), power(12, 4, -4)), (4,))
    (clean,) = wave.modes()
    size = 1e-14 * np.abs(clean(np.linspace(0.1, 2, 20))).max()
    run = solved(wave, 1e-8, [replace(clean, fields=lambda x: clean.fields(x) + size * np.exp(-100 * x))])
    assert not run.converged and true_errors(wave, run).max() / 3 < run.error.max() < 1e-2


@pytest.mark.parametrize("slices", [1, 2])
def test_slices_that_hold_no_event_to_compare(slices):
    wave = ThroughOrigin(2, packet(0, 0.5, 0))
    assert true_errors(wave, solved(wave, 1e-8, slices=slices)).max() < 1e-8


def falling_off(l, p):
    return ThroughOrigin(l, product(power(12, -1), power(-10 - p, -2)), (-1,))


def test_a_logarithm_through_the_origin_to_nine_digits():
    wave = falling_off(3, 3)
    assert true_errors(wave, _peeling_fails(wave, 3, 1e-9)).max() < 1e-9


def test_a_root_at_timelike_infinity_vanishes_there():
    assert not _peeling_fails(falling_off(2, 3.5), 3.5).scri_plus.psi[0, :, 0].any()


def test_a_root_that_the_data_do_not_announce_is_named_and_spoils_nothing_else():
    """psi_4 goes as the square root of r."""
    wave = falling_off(2, 3.5)
    run = solved(wave, 1e-9)
    assert not run.converged and "not smooth at r = 0 " in run.notes[-1]
    assert (true_errors(wave, run) <= 3 * run.error[0]).all()
    r = run.scri_plus.r[1:]
    exact = wave.future(r) * load_kernel(wave.gauge).geometry(r).from_data
    assert errors(run.scri_plus.psi[0, :, 1:], exact).max() < 1e-9


@pytest.mark.parametrize("l, centre, width", [(3, 8, 0.05), (6, 20, 1), (3, -20, 1)])
def test_pulses_beside_the_ends_of_scri(l, centre, width):
    features = tuple(centre + width * np.linspace(-5, 5, 50))
    check(ThroughOrigin(l, packet(centre, width, 0), (), features), 1e-8)


def test_high_l():
    wave = ThroughOrigin(32, packet(0, 0.5, 0))
    assert true_errors(wave, check(wave, 1e-8)).max() < 1e-9
    check(ThroughOrigin(24, packet(0.3, 0.3, 25)), 1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_drawn_waves_converge_with_an_honest_estimate(seed):
    check(*drawn(seed))


@pytest.mark.parametrize("l", [2, 8])
def test_an_exact_wall_and_fields_that_do_not_vanish_on_the_cylinder(l):
    potentials = {"H": f"z**{l}*exp(-z) + z**{l + 2}*sin(2*z)", "J": f"z**{l + 3}*cos(z)"}
    (data,) = spin2.data_sets({"l": l, "m": 0, "exact": potentials}, "semi", 1.0, "exact")
    options = {"boundary": "exact", "rhat_max": 1, "tolerance": 1e-10, "points": 41}
    run = evolve("diagonal", "spectral", l, [data], **options)
    r = run.scri_plus.r
    true = errors(run.scri_plus.psi[0], in_gauge("diagonal", r, data.exact_scri_plus(1 - r)))
    assert run.converged and true.max() < 1e-10 and (true <= 3 * run.error[0]).all()


@pytest.mark.parametrize("gauge", ["horizontal", STEEP], ids=["horizontal", "custom"])
def test_the_slices_of_a_complex_wave_follow_the_walls_ode(gauge):
    real, imaginary = Reflected(sign=-1), Reflected(sign=1)
    run = evolve(gauge, "spectral", 2, [real.wave(amplitude=1 + 2j)], tolerance=1e-10, slices=9, points=101)
    (psi, constraints), r = run.slices.read(), run.slices.r
    size = np.nanmax(np.abs(psi))
    for row, time in enumerate(run.slices.t[:, None] / load_kernel(gauge).geometry(r).scri):
        inside = np.abs(time) <= 1 + 1e-12
        events = time[inside], 1 - r[inside]
        exact = in_gauge(gauge, r[inside], real.fields(*events) + 2j * imaginary.fields(*events))
        assert np.isnan(psi[0, row][:, ~inside]).all()
        assert np.abs(psi[0, row][:, inside] - exact).max() < 1e-10 * size
    assert run.converged and np.nanmax(np.abs(constraints)) < 1e-7 * size


@pytest.mark.parametrize("gauge, l", [("full-horizontal", 5), (DAMPED, 2)], ids=["full-horizontal", "custom"])
def test_the_solution_at_any_event_of_the_gauge_asked_for(gauge, l):
    potential, wave = gaussian(l)
    run = evolve(gauge, "spectral", l, [wave], tolerance=1e-8, dense=True, points=41, slices=5)
    kernel, size = load_kernel(gauge), np.abs(run.scri_plus.psi).max()

    def at(t, r, **clock):
        return expansion.evaluate(as_gauge(gauge), run.expansion, t, r, **clock)[0]

    edges = [(0.1, 0.0), (0.5, 1.0), (1.0, 0.4), (0.0, 0.7), (0.3, 0.9)]
    for time, r in [*np.random.default_rng(1).uniform([-1, 0], [1, 1], (8, 2)), *edges]:
        exact = in_gauge(gauge, [r], whole_fields(l, potential, time, [r]))
        assert np.abs(at(None, [r], f=time * kernel.geometry([r]).scri) - exact).max() < 1e-8 * size
    scri, slices, close = run.scri_plus, run.slices, {"atol": 1e-11 * size, "rtol": 0}
    np.testing.assert_allclose(at(slices.t[2], slices.r), slices.read()[0][0, 2], **close)
    np.testing.assert_allclose(at(None, scri.r, f=scri.f), scri.psi[0], **close)
    np.testing.assert_allclose(at(None, 1.0, f=run.cylinder.f), run.cylinder.psi[0], **close)
    assert np.isnan(at(None, [0.5, -0.1, 1.1], f=[1.01 * kernel.geometry([0.5]).scri[0], 0, 0])).all()


def test_a_later_evaluation_solves_one_tile_and_the_expansion_still_pickles(monkeypatch):
    dense, events = solved(LONG, 1e-4, dense=True).expansion, (np.array([0.1]), np.array([0.6]))
    first, tiles, solve = dense.at(*events), [], sweep.Sweep.solve
    monkeypatch.setattr(sweep.Sweep, "solve", lambda self, tile: tiles.append(self.size) or solve(self, tile))
    assert np.array_equal(dense.at(*events), first) and len(tiles) == 1 and tiles[0] < 8
    assert np.array_equal(pickle.loads(pickle.dumps(dense)).at(*events), first)


def test_modes_of_one_l_are_as_if_each_were_alone():
    waves = [ThroughOrigin(3, packet(centre, 0.4, 5)) for centre in (-1, 0, 0.7)]
    modes = [replace(wave.modes()[0], m=m) for m, wave in enumerate(waves)]
    modes.append(Signal(3, lambda r: 1e-20j * modes[0].fields(r)))
    run = solved(waves[0], 1e-9, modes)
    r = run.scri_plus.r
    exact = [wave.future(r) * load_kernel(wave.gauge).geometry(r).from_data for wave in waves]
    for psi, own in zip(run.scri_plus.psi, [*exact, 1e-20j * exact[0]], strict=True):
        assert errors(psi, own).max() < 1e-9


def same_bits(one, other):
    pairs = zip(*((run.scri_plus.psi, run.error, *run.slices.read()) for run in (one, other)), strict=True)
    return one.notes == other.notes and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)


@pytest.fixture(scope="module")
def long_run():
    run = solved(LONG, 1e-4)
    assert int(run.notes[0].split()[0]) > 2 * sweep.TILE and true_errors(LONG, run).max() < 1e-4
    return run


def test_threads_give_the_same_bits(long_run):
    assert same_bits(solved(LONG, 1e-4, threads=3), long_run)


@pytest.mark.parametrize("reports", [2, 8, 11])
def test_a_resumed_run_skips_what_was_done_and_gives_the_same_bits(reports, long_run, tmp_path):
    done, later = [], []

    def stop(fraction):
        done.append(fraction)
        if len(done) == reports:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solved(LONG, 1e-4, workspace=tmp_path, progress=stop, checkpoint_seconds=0)
    assert same_bits(solved(LONG, 1e-4, workspace=tmp_path, progress=later.append), long_run)
    assert later[0] > done[-1]


def test_resuming_in_a_later_round_of_a_wave_that_reaches_the_cylinder(tmp_path):
    (data,) = spin2.data_sets(
        {"l": 2, "psi0": "sin(4*pi*r)**3", "support": [0.25, 0.75], "correct": "regular"}, "full"
    )
    options, reports = {"tolerance": 1e-6, "points": 41}, []

    def run(**more):
        return evolve("full-diagonal", "spectral", 2, [data], **options, **more)

    def stop(fraction):
        if fraction == reports[-1]:
            raise KeyboardInterrupt

    whole = run(progress=lambda done: done < 1 and reports.append(done))
    with pytest.raises(KeyboardInterrupt):
        run(workspace=tmp_path, progress=stop, checkpoint_seconds=0)
    assert np.abs(whole.cylinder.psi).max() > 1e-3 and len(reports) > 6
    assert same_bits(run(workspace=tmp_path), whole)


def test_slices_are_the_same_however_they_are_sampled(long_run, monkeypatch):
    """All at once, as in `long_run`; or a slice at a time."""
    monkeypatch.setattr(crossing.Crossing, "batch", 1)
    run = solved(LONG, 1e-4)
    pairs = zip(*((one.scri_plus.constraints, *one.slices.read()) for one in (run, long_run)), strict=True)
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-10 * np.abs(run.scri_plus.psi).max())


def test_a_tolerance_below_rounding_is_reported_as_out_of_reach():
    wave = OffWall(2, packet(3, 0.35, 0))
    run = solved(wave, 1e-15)
    assert not run.converged and "rounding errors take over" in run.notes[-1]
    assert true_errors(wave, run).max() <= 3 * run.error.max() < 1e-12


@pytest.mark.parametrize("J, note", [("0", "nothing leaves but"), ("z^9/10^5", "wave that leaves is only")])
def test_a_wave_that_all_but_vanishes_into_the_wall_keeps_its_best_mesh(J, note):
    mode = {"l": 4, "m": 0, "exact": {"H": "z**12", "J": J}}
    (data,) = spin2.data_sets(mode, "semi", 0.875, "exact")
    options = {"boundary": "exact", "rhat_max": 0.875, "tolerance": 1e-11, "points": 41}
    run = evolve("horizontal", "spectral", 4, [data], **options)
    gaps = run.scri_plus.psi[0] - data.exact_scri_plus(1 - run.scri_plus.r)
    assert np.abs(gaps).max() < 1e-11 * np.abs(run.scri_minus.psi).max()
    assert run.converged == (J == "0") and note in run.notes[-1]


def test_no_wave_stays_none():
    run = solved(LONG, 1e-10, [Signal(0, lambda r: np.zeros((5, len(r)), complex))])
    assert run.converged and not run.scri_plus.psi.any()


def test_a_very_narrow_pulse_is_not_overlooked():
    mode = {"l": 2, "psi4": "exp(-1e10*(r - 0.43213)**2)"}
    run = spin2.run_evolution({"gauge": "full-diagonal", "tolerance": 1e-6, "slices": 1, "mode": [mode]})
    (data,) = spin2.data_sets(mode, "full")
    r = 0.43213 + np.linspace(-3e-5, 3e-5, 31)
    geometry = load_kernel("full-diagonal").geometry(1 - r)
    exact = -(np.tan(np.pi * (1 - r) / 2) ** -3) * data(r)[0] * geometry.from_data
    psi_4 = spin2.evaluate(run, None, 1 - r, f=geometry.scri)[0, 4]
    assert run.converged and errors(psi_4, exact) < 1e-6


@pytest.mark.parametrize("l", [2, 4])
def test_a_tables_noise_does_not_make_the_strain_drift(l):
    v, random = np.linspace(-300, 300, 4000), np.random.default_rng(l)
    noise = 1e-7 * random.normal(size=len(v)) * np.exp(-((v / 150) ** 8))
    strain = np.exp(-((v / 45) ** 2) - 1j * random.uniform(0.3, 0.6) * v * (1 + v / 400)) + noise
    result = spin2.run_evolution({"gauge": "full-diagonal", "mode": [{"l": l, "strain": (v, strain)}]})
    ingoing, outgoing = (spin2.waveform(result, way).at(v).strain for way in ("ingoing", "outgoing"))
    gaps = np.abs(outgoing + ingoing)[0]
    assert result.converged and gaps.max() < np.abs(noise).max() and gaps[np.abs(v) > 250].max() < 1e-11
