"""The catalogs' formats, as the package sxs writes and reads them."""

import h5py
import numpy as np
import pytest

import spin2
from spin2.io.tables import catalogs
from spin2.io.tables.waves import read_waves

T = np.linspace(-8, 8, 321)
ORDERS = range(-2, 3)
AMPLITUDES = {m: (3 + m) * np.exp(-(T**2) / 4) / 10 for m in ORDERS}
MODES = {(2, m): AMPLITUDES[m] * np.exp(-1j * m * T / 2) for m in ORDERS}


@pytest.fixture
def sxs(tmp_path, monkeypatch):
    for name in ("SXSCACHEDIR", "SXSCONFIGDIR"):
        monkeypatch.setenv(name, str(tmp_path / "sxs-home"))
    return pytest.importorskip("sxs")


def waveform_modes(sxs, **changes):
    keys = {"time": T, "time_axis": 0, "modes_axis": 1, "ell_min": 2, "ell_max": 2, "spin_weight": -2}
    keys |= {"data_type": "h", "frame_type": "inertial", "m_is_scaled_out": True, "r_is_scaled_out": True}
    return sxs.WaveformModes(np.column_stack(list(MODES.values())), **keys | changes)


def write_lvcnr(path):
    with h5py.File(path, "w") as file:
        file["NRtimes"] = T
        for m in ORDERS:
            for name, values in (f"amp_l2_m{m}", AMPLITUDES[m]), (f"phase_l2_m{m}", -m * T / 2):
                file[f"{name}/X"], file[f"{name}/Y"], file[f"{name}/deg"] = T, values, 5


def assert_the_modes(given, allowed=1e-12):
    series = read_waves(given, "strain").series
    assert list(series) == list(MODES)
    assert max(np.abs(series[mode][1] - values).max() for mode, values in MODES.items()) < allowed


def test_lvcnr_is_read_as_a_strain_and_as_nothing_else(sxs, tmp_path):
    write_lvcnr(path := tmp_path / "merger.h5")
    assert_the_modes(path)
    with pytest.raises(spin2.InputError, match="it holds strain, not weyl"):
        read_waves(path, "weyl")


@pytest.mark.filterwarnings("ignore")
def test_rpdmb_is_read_with_or_without_its_json_and_refused_if_that_shows_damage(sxs, tmp_path):
    sxs.rpdmb.save(waveform_modes(sxs), path := tmp_path / "Strain_N2.h5", verbose=False)
    assert_the_modes(path, 1e-8)
    with pytest.raises(spin2.InputError, match="it holds strain, not weyl"):
        read_waves(path, "weyl")
    with h5py.File(path, "a") as file:
        file.attrs["edited"] = "afterwards"
    with pytest.raises(spin2.InputError, match=r"(?s)RPDMB, but sxs cannot read it.*Mismatch"):
        read_waves(path, "strain")
    path.with_suffix(".json").unlink()
    assert_the_modes(path, 1e-8)


def test_waveform_modes_go_into_a_run_from_any_frame(sxs):
    turning = waveform_modes(sxs).to_corotating_frame()
    assert np.abs(np.asarray(turning)[:, -1] - MODES[2, 2]).max() > 0.1
    assert_the_modes(turning, 1e-10)
    result = spin2.run_data(
        {"gauge": "full-diagonal", "mode": {"strain": turning, "l": 2, "m": 2, "taper": 1}}
    )
    wave = spin2.waveform(result, "ingoing").at(T[100:-100])
    assert np.abs(wave.strain[0] - MODES[2, 2][100:-100]).max() < 1e-5
    with pytest.raises(spin2.InputError, match="spin weight 0"):
        read_waves(waveform_modes(sxs, spin_weight=0, data_type="psi2"), "weyl")


def test_without_sxs_the_format_and_the_remedy_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogs, "find_spec", lambda name: None)
    write_lvcnr(tmp_path / "a.h5")
    with h5py.File(tmp_path / "b.h5", "w") as file:
        file.attrs["shuffle_widths"], file["data"] = [64], np.void(b"0")
    for name, form in ("a.h5", "LVC-NR"), ("b.h5", "RPDMB"):
        with pytest.raises(spin2.InputError, match=rf'{form}, which .* pip install "spin2\[sxs\]"'):
            read_waves(tmp_path / name, "strain")
