"""Results of formats 1 to 3, as versions 0.1.0 to 0.3.0 wrote them. Every later version must read them."""

from pathlib import Path

import numpy as np
from kerr_checks import against_reference
from kerr_reference import Packet

import spin2

FOLDER = Path(__file__).parent / "format1"
FORMAT2, FORMAT3 = FOLDER.with_name("format2"), FOLDER.with_name("format3")


def paper_solution(t, r):
    """In the diagonal gauge, where the horizontal time is t / (1 + rhat)."""
    rhat, k = 1 - r, np.arange(5)[:, None]
    time, weights = t / (1 + rhat), np.sqrt([[1], [4], [6], [4], [1]]) * (-1) ** k
    return weights * rhat**2 * (1 - time) ** k * (1 + time) ** (4 - k) / (1 + rhat) ** 3


def test_an_evolution_is_read_with_its_meaning():
    result = spin2.load(FOLDER / "evolution.h5")
    assert (result.gauge.name, result.modes.tolist(), result.converged) == ("diagonal", [[2, 0]], True)
    assert result.attributes["settings"]["boundary"] == "exact"
    for scri in (result.scri_minus, result.scri_plus):
        np.testing.assert_allclose(scri.psi[0], paper_solution(scri.t, scri.r), atol=1e-9)
    np.testing.assert_allclose(result.slices.psi[0, 1], paper_solution(0, result.slices.r), atol=1e-9)
    t, r = np.array([-1.3, 0.2, 1.1]), np.array([0.1, 0.9, 0.6])
    np.testing.assert_allclose(spin2.evaluate(result, t, r)[0], paper_solution(t, r), atol=1e-9)


def test_an_evolution_is_repeated():
    old, new = spin2.load(FOLDER / "evolution.h5"), spin2.run_evolution(FOLDER / "evolution.h5")
    np.testing.assert_allclose(new.scri_plus.psi, old.scri_plus.psi, atol=1e-8)


def test_a_data_set_is_read_and_repeated_from_its_own_table():
    old, new = spin2.load(FOLDER / "data.h5"), spin2.run_data(FOLDER / "data.h5")
    rhat = 1 - old.scri_minus.r
    samples = np.sin(np.pi * rhat) ** 8 * (abs(rhat - 1.5) < 0.5)
    assert (old.modes.tolist(), old.scri_plus) == ([[3, -1]], None)
    for result in (old, new):
        np.testing.assert_allclose(result.scri_minus.psi[0, 0], samples, atol=1e-12)


def test_a_wave_in_its_own_time_is_read_evaluated_and_repeated_from_its_own_samples():
    old, new = spin2.load(FORMAT2 / "flat.h5"), spin2.run_evolution(FORMAT2 / "flat.h5")
    assert (old.gauge.family, old.modes.tolist(), old.converged) == ("gauss", [[2, 1]], True)
    for wave in map(spin2.waveform, (old, new)):
        np.testing.assert_allclose(wave.strain[0], -np.exp(-(((wave.time - 700) / 1.5) ** 2)), atol=1e-6)
    stored = old.slices.psi[:, 1]
    again = spin2.evaluate(old, old.slices.t[1], old.slices.r)
    np.testing.assert_allclose(again, stored, atol=1e-8 * abs(stored).max())


def test_a_black_hole_is_read_and_repeated():
    old, new = spin2.load(FORMAT2 / "black-hole.h5"), spin2.run_evolution(FORMAT2 / "black-hole.h5")
    given, out, absorbed = (spin2.waveform(old, way).energy[0] for way in ("ingoing", "outgoing", "absorbed"))
    np.testing.assert_allclose([given, out + absorbed], np.sqrt(np.pi) / 12 / (16 * np.pi), 1e-5)
    np.testing.assert_allclose(spin2.waveform(new).energy[0], out, 1e-5)
    assert old.exteriors[2].field.shape == (1, 9, 9)


def test_a_cauchy_run_is_read():
    slices = spin2.load(FORMAT2 / "cauchy.h5").slices
    assert slices.t.tolist() == [-0.5, 0, 0.5]
    np.testing.assert_allclose(slices.psi[0, 2], paper_solution(0.5, slices.r), atol=1e-7)


def test_a_scalar_field_is_read_evaluated_and_repeated():
    old, new = spin2.load(FORMAT3 / "scalar.h5"), spin2.run_evolution(FORMAT3 / "scalar.h5")
    assert (old.field.name, old.modes.tolist(), old.attributes["format_version"]) == ("scalar", [[0, 0]], 3)
    for wave in map(spin2.waveform, (old, new)):
        np.testing.assert_allclose(wave.potential[0], -np.exp(-((wave.time - 50) ** 2)), atol=1e-6)
    phi = (np.exp(-(1.25**2)) - np.exp(-(0.25**2))) / 0.75
    np.testing.assert_allclose(spin2.observe(old, 50.5, 0.75)[0, 1], phi, atol=1e-6)


def test_a_hole_whose_file_is_gone_is_read_and_repeated():
    old, new = spin2.load(FORMAT3 / "charged.h5"), spin2.run_evolution(FORMAT3 / "charged.h5")
    assert (old.field.name, old.gauge.name, old.attributes["settings"]["mass"]) == ("maxwell", "gone", 2)
    given, out, absorbed = (spin2.waveform(old, way).energy[0] for way in ("ingoing", "outgoing", "absorbed"))
    np.testing.assert_allclose([given, out + absorbed], np.sqrt(np.pi) / 12 / (4 * np.pi), 1e-4)
    np.testing.assert_allclose(spin2.waveform(new).energy[0], out, 1e-4)


def test_a_spinning_hole_is_read_and_repeated():
    old, new = spin2.load(FORMAT3 / "kerr.h5"), spin2.run_evolution(FORMAT3 / "kerr.h5")
    assert old.modes[:3].tolist() == [[2, 2], [2, -2], [3, 2]]
    times = np.linspace(-10, 15, 11)
    assert max(against_reference(old, 0.3, 2, [Packet(2, 2, 0.4, 3)], times, 7)) < 1e-3
    ours, again = (spin2.waveform(result).at(times).weyl[:3] for result in (old, new))
    np.testing.assert_allclose(again, ours, atol=1e-3)


def test_finite_differences_are_read_with_their_steps():
    result = spin2.load(FORMAT3 / "fd.h5")
    scri, steps = result.scri_plus, result.steps[2]
    np.testing.assert_allclose(scri.psi[0], paper_solution(scri.t, scri.r), atol=1e-2)  # on 41 points
    assert len(steps.t) > 10 and (np.diff(steps.t) > 0).all() and steps.points.max() == 41
