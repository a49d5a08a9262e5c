"""Many modes in one run."""

from dataclasses import replace

import numpy as np
import pytest
from references import Reflected
from run.samples import MANY, SMALL, arrays, assert_same_bits

import spin2
from spin2.run.plan import plan_evolution


def test_modes_keep_their_order_and_equal_runs_of_their_own():
    together = spin2.run_evolution(MANY, workers=1)
    assert together.modes.tolist() == [[3, 1], [2, 0], [4, 0], [3, 0], [3, -1]]
    assert any("(3, -1) was added" in note for note in together.notes)
    assert len(together.regularity) == 5
    for row in (1, 3):
        alone = arrays(spin2.run_evolution(MANY | {"mode": MANY["mode"][row]}))
        for name, array in arrays(replace(together, radiation={}, steps={})).items():
            by_mode = name.rpartition("/")[2] in ("modes", "psi", "constraints", "constraint_size", "error")
            np.testing.assert_allclose(array[[row]] if by_mode else array, alone[name], rtol=1e-7, atol=1e-9)


def test_any_number_of_workers_gives_the_same_bits():
    spectral = MANY | {"method": "spectral", "tolerance": 1e-2, "mode": MANY["mode"][:2]}
    for run in (MANY, spectral):
        assert_same_bits(spin2.run_evolution(run, workers=1), spin2.run_evolution(run, workers=3))


def test_only_a_reflecting_wall_adds_a_partner():
    run = SMALL | {"boundary": "absorb", "mode": MANY["mode"][0]}
    assert spin2.run_evolution(run).modes.tolist() == [[3, 1]]


@pytest.mark.parametrize(
    ("keys", "components", "accuracy"),
    [({"method": "fd", "points": 1201}, [4], 1e-4), ({"tolerance": 1e-9, "points": 121}, range(5), 1e-8)],
    ids=["fd", "spectral"],
)
def test_a_complex_wave_of_m_1_comes_back_as_the_walls_ode_says(keys, components, accuracy):
    amplitude, odd, even = 1 + 2j, Reflected(sign=-1), Reflected(sign=1)
    mode = {"l": 2, "m": 1, "psi0": lambda rhat: amplitude * odd.fields(-1, rhat)[0], "support": [0.2, 3]}
    result = spin2.run_evolution({"gauge": "horizontal", "slices": 3, "mode": mode, **keys})
    assert result.modes.tolist() == [[2, 1], [2, -1]]

    # psi(1) - conj(psi(-1)) meets the wall psi_4 = -psi_0, and their sum the wall psi_4 = psi_0.
    difference, total = (amplitude * wave.fields(1, 1 - result.scri_plus.r) for wave in (odd, even))
    expected = np.array([total + difference, (total - difference).conj()]) / 2
    errors, sizes = np.abs(result.scri_plus.psi - expected).max(axis=2), np.abs(expected).max(axis=2)
    assert errors[:, components].max() < accuracy * sizes.max()
    assert (errors[:, 4] < 1e-3 * sizes[:, 4]).all()  # little of the echo has m = 1, so look at that alone
    assert (errors[0] < 10 * result.error[0] * sizes[0].max()).all() and "m = 1 is only" in result.notes[-1]


def test_figures_and_waveforms_point_from_a_mode_to_its_echo():
    result = spin2.run_evolution(SMALL | {"points": 401, "mode": SMALL["mode"][0] | {"m": 1}})
    assert result.converged and spin2.waveform(result).notes[0].endswith("waveform for (l, m) = (2, 1)")
    for mode, row in ((None, 1), ((2, 1), 0)):
        drawn = spin2.plot(result, kind="waveform", mode=mode).axes[1].lines[-1].get_ydata()
        assert np.abs(drawn).max() == pytest.approx(np.abs(spin2.waveform(result).weyl[row]).max())


def test_many_modes_keep_fewer_slices_unless_told():
    run = {"gauge": "diagonal", "method": "spectral", "mode": MANY["mode"][2] | {"m": "all"}}
    many = plan_evolution(spin2.read_run(run)).settings
    told = plan_evolution(spin2.read_run(run, slices=50)).settings
    assert (many.slices, told.slices) == (21, 50)


def test_a_mode_that_the_grid_does_not_resolve_is_pointed_out():
    with pytest.warns(UserWarning, match=r"UNDER-RESOLVED.*\(40, 0\)"):
        spin2.run_evolution(SMALL | {"mode": SMALL["mode"][0] | {"l": [2, 40]}})
