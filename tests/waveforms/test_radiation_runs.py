"""Waveforms of real evolutions."""

import numpy as np
import pytest
from drawn_gauges import DRAWN
from scipy.integrate import quad
from waveforms.real_runs import off_the_wall, through_the_origin

import spin2

QUANTITIES = ("weyl", "news", "strain")
STEEP, ROUND = spin2.Gauge("semi", "2*rhat/(1 + rhat)"), DRAWN["full"][0]


def distance(computed, reference):
    return np.abs(computed - reference).max() / np.abs(reference).max()


@pytest.mark.parametrize(
    ("evolve", "gauge", "tolerance"),
    [(off_the_wall, "horizontal", 1e-4), (off_the_wall, STEEP, 1e-4), (through_the_origin, ROUND, 1e-9)],
)
def test_two_gauges_give_one_waveform(evolve, gauge, tolerance):
    one, other = evolve(), evolve(gauge)
    assert distance(other.scri_plus.psi[:, 4], one.scri_plus.psi[:, 4]) > 100 * tolerance
    for direction in ("ingoing", "outgoing"):
        first = spin2.waveform(one, direction)
        second = spin2.waveform(other, direction).at(first.time)
        for name in (*QUANTITIES, "radiated"):
            assert distance(getattr(second, name), getattr(first, name)) < tolerance


def test_a_wave_leaves_the_origin_as_it_came_in_and_with_its_energy():
    ingoing, outgoing = (spin2.waveform(through_the_origin(), way) for way in ("ingoing", "outgoing"))
    assert outgoing.time == pytest.approx(ingoing.time, rel=1e-11, abs=1e-14)
    for mode, (l, _) in enumerate(ingoing.modes):
        for name in QUANTITIES:
            assert (
                distance(getattr(outgoing, name)[mode], (-1) ** (l + 1) * getattr(ingoing, name)[mode]) < 1e-5
            )
    assert outgoing.energy == pytest.approx(ingoing.energy, rel=1e-8)
    assert outgoing.notes == ingoing.notes == ()


def test_the_wall_sends_the_energy_out_in_the_partner_mode_and_says_that_it_is_not_conserved():
    ingoing, outgoing = (spin2.waveform(off_the_wall(), way) for way in ("ingoing", "outgoing"))
    assert outgoing.modes.tolist() == [[2, 1], [2, -1]]
    assert ingoing.energy[1] == 0
    assert outgoing.energy[0] < 1e-3 * outgoing.energy[1]
    assert "does not conserve the energy" in str(outgoing)
    assert "resolve" not in str(outgoing)


def test_the_energy_of_data_is_the_integral_of_the_squared_integral_of_the_weyl_scalar():
    # In the horizontal gauge v = 1/(2 rhat) and R Psi_0 = 16 rhat^2 psi_0, so R Psi_0 dv = -8 psi_0 d(rhat).
    run = {"gauge": "diagonal", "mode": {"l": 2, "psi0": "sin(2*pi*rhat)*sin(pi*rhat)^6", "support": [1, 2]}}
    wave = spin2.waveform(spin2.run_data(run), "ingoing")
    rhat = 1 / (2 * wave.time)
    psi0 = np.sin(2 * np.pi * rhat) * np.sin(np.pi * rhat) ** 6 * (abs(rhat - 1.5) < 0.5)
    assert wave.weyl[0] == pytest.approx(16 * rhat**2 * psi0, abs=1e-10)
    energy = quad(lambda x: (2 * np.sin(np.pi * x) ** 8 / np.pi) ** 2 / (2 * x**2), 1, 2)[0] / (16 * np.pi)
    assert wave.energy[0] == pytest.approx(energy, rel=1e-8)


def test_delta_peaks_are_kept_with_their_weight_in_the_gauge_of_the_run(tmp_path):
    run = {"gauge": "diagonal", "mode": {"l": 2, "deltas": [["2/3", 1], ["1/3", -1]]}}
    spin2.run_data(run, tmp_path / "data.h5")
    result = spin2.load(tmp_path / "data.h5")
    assert sorted(result.peaks.r) == pytest.approx([1 / 3, 2 / 3])
    assert sorted(result.peaks.weight.real) == pytest.approx([-((3 / 4) ** 3), (3 / 5) ** 3])
    assert "leaves out its delta peaks" in str(spin2.waveform(result, "ingoing"))


def test_data_with_one_bump_have_no_finite_energy():
    result = spin2.run_data({"gauge": "full-diagonal", "mode": {"l": 2, "bump": [0.25, 0.5]}})
    assert np.isinf(spin2.waveform(result, "ingoing").energy[0])
