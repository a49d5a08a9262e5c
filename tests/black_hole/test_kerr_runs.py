"""Runs on a spinning hole, against the frequency domain. benchmarks/kerr.py has more, to more digits."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import kerr_checks as checks
import numpy as np
import pytest
from kerr_reference import Packet, gain
from scipy.integrate import trapezoid

import spin2
from spin2.cli import main

TIMES = np.linspace(-30, 50, 41)
PACKET = Packet(2, 2, 0.4, 3.0)
SHORT = checks.run_of(0.6, 2, [PACKET], until=20, tolerance=1e-4, slices=5)


@pytest.mark.parametrize("s", [2, 1, 0])
def test_a_drawn_packet_in_every_mode(s):
    draw = np.random.default_rng(s)
    spin, packets = (-1) ** s * round(draw.uniform(0.3, 0.9), 2), [checks.drawn_packet(draw, s)]
    result = spin2.run_evolution(checks.run_of(spin, s, packets, until=50))
    assert result.converged and max(checks.against_reference(result, spin, s, packets, TIMES)) < 1e-8


def test_a_wave_gains_what_the_hole_loses(tmp_path, capsys):
    mass, omega = 3e-4, np.array([0.4, 0.5, 0.55, 0.6])
    strain = f"exp(-(v/{mass})^2/800 - 0.5*I*v/{mass})"
    (tmp_path / "run.toml").write_text(
        f'background = "kerr"\nspin = -0.9\nmass = {mass}\nuntil = {300 * mass}\ntolerance = 1e-7\n'
        f'[[mode]]\nl = 2\nm = -2\nstrain = "{strain}"\n'
    )
    assert main(["evolve", str(tmp_path / "run.toml"), "-o", str(tmp_path / "run.h5")]) == 0
    assert "gained" in capsys.readouterr().out
    found = spin2.spectrum(result := spin2.load(tmp_path / "run.h5"), omega / mass)
    expected = gain(0.9, 2, 2, 2, omega)
    assert expected.min() > 0 and abs(found.reflected - 1 - expected).max() < 1e-6
    assert abs(found.absorbed + expected).max() < 1e-6
    assert checks.balances(result).max() < 1e-7
    waves = [spin2.waveform(result, way) for way in ("ingoing", "outgoing", "absorbed")]
    for name in "energy", "angular_momentum":
        given, out, absorbed = (getattr(wave, name).sum() for wave in waves)
        assert absorbed / given < -0.01 and out + absorbed == pytest.approx(given, rel=1e-7)
    assert trapezoid(waves[2].power.sum(axis=0), waves[2].time) == pytest.approx(waves[2].energy.sum(), 1e-3)


def test_a_scan_of_the_spin_starts_at_schwarzschild_and_is_repeated_and_exported(tmp_path):
    class Pickling(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            return super().submit(function, *pickle.loads(pickle.dumps(arguments)))

    run = {key: value for key, value in SHORT.items() if key != "spin"} | {"tolerance": 1e-8}
    with Pickling(1) as executor:
        still, turning = spin2.run_scan(
            run | {"scan": {"spin": [0, 0.3]}}, tmp_path / "s.h5", executor=executor
        )
    static = spin2.run_evolution(run | {"background": "schwarzschild"})
    for way in "outgoing", "absorbed":
        ours, theirs = (spin2.waveform(result, way).at(TIMES[:25]) for result in (still, static))
        assert ours.modes.tolist() == theirs.modes.tolist() and abs(ours.weyl - theirs.weyl).max() < 1e-9
    wave = spin2.waveform(turning)
    np.testing.assert_array_equal(spin2.waveform(spin2.run_evolution(tmp_path / "s-001.h5")).weyl, wave.weyl)
    spin2.export(wave, tmp_path / "out.csv", "csv", times=(0, 20, 10))
    table = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert table[::3, :2].tolist() == wave.modes.tolist() and {(5, 2), (3, -2)} < set(
        map(tuple, table[:, :2])
    )
    np.testing.assert_array_equal(table[:, 3], wave.at([0, 10, 20]).weyl.real.ravel())


def test_a_stopped_run_resumes_to_the_same_bits(tmp_path):
    from spin2.evolve.driver import evolve_modes
    from spin2.run.plan import plan_evolution

    def stop(done):
        if done > 0.5:
            raise KeyboardInterrupt

    plan, seen = plan_evolution(spin2.read_run(SHORT, checkpoint_seconds=0)), []
    with pytest.raises(KeyboardInterrupt):
        evolve_modes(plan.settings, 2, plan.data, tmp_path, stop)
    resumed = evolve_modes(plan.settings, 2, plan.data, tmp_path, seen.append)
    assert seen[0] > 0.5
    for way, blocks in spin2.run_evolution(SHORT).radiation.items():
        np.testing.assert_array_equal(resumed.radiation[way].values, blocks[2].values)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"spin": None}, "needs its spin"),
        ({"spin": 1}, "spin"),
        ({"spin": -1.2}, "spin"),
        ({"spin": "I/2"}, "real"),
        ({"until": 1e6}, "until"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(spin2.InputError, match=words):
        spin2.run_evolution(SHORT | changes)


def test_a_narrow_feature_costs_only_the_rows_that_it_crosses():
    packets = [Packet(1, 1, 0.3, 4.0), Packet(2, 1, 0.0, 0.3, 6.0, 0.05)]
    result = spin2.run_evolution(checks.run_of(0.5, 1, packets, until=250, tolerance=1e-5))
    assert result.converged and checks.balances(result).max() < 1e-5
    rows = np.diff(result.radiation["outgoing"][1].edges[1:])
    assert rows.min() < 2 and rows[-20:].min() > 4


@pytest.mark.parametrize(("l", "strain"), [(2, "exp(-v^2/18 - 0.4*I*v)"), (3, "exp(-v^2/27 - 0.7*I*v)")])
def test_the_errors_hold_before_the_peak_where_the_levels_agree(l, strain):
    run = {"until": 20, "mode": {"l": l, "m": 1, "strain": strain}}
    ours, theirs = (
        spin2.waveform(spin2.run_evolution(run | hole)).at(np.linspace(-35, 15, 101))
        for hole in ({"background": "kerr", "spin": 0, "tolerance": 1e-6}, {"background": "schwarzschild"})
    )
    rows = [ours.modes.tolist().index(mode) for mode in theirs.modes.tolist()]
    assert (abs(ours.news[rows] - theirs.news) <= ours.error.news[rows] + theirs.error.news).all()
