import csv
import errno
import socket
from dataclasses import replace
from functools import partial

import h5py
import numpy as np
import pytest
import sympy as sp
from waveforms.closed_forms import CHIRP, GAUSSIAN, derivative, whole_result
from waveforms.real_runs import off_the_wall, through_the_origin

import spin2
from spin2.cli import main
from spin2.derive.solutions.potentials import z
from spin2.io.exports import writers
from spin2.io.tables.waves import read_waves

# So few low frequencies that kuibit's fixed-frequency integration is exact to many digits.
RINGING = sp.exp(-2 * z**2 + 12 * sp.I * z) / 1000

WALL = {"gauge": "diagonal", "mode": {"l": 2, "psi4": "sin(pi*rhat)^12", "support": [1, 2]}}
COARSE = {"spectral": {"tolerance": 1e-6}, "fd": {"points": 401}}


@pytest.fixture(autouse=True)
def offline(monkeypatch, tmp_path):
    """The readers must neither reach the network nor write to the user's folders."""
    attempts = []

    def refuse(*arguments, **options):
        attempts.append(arguments)
        raise OSError("no network in tests")

    for owner, name in ((socket.socket, "connect"), (socket.socket, "connect_ex"), (socket, "getaddrinfo")):
        monkeypatch.setattr(owner, name, refuse)
    for name in ("SXSCACHEDIR", "SXSCONFIGDIR"):
        monkeypatch.setenv(name, str(tmp_path / "sxs-home"))
    yield
    assert attempts == []


@pytest.fixture(scope="module")
def result():
    return whole_result({(2, 1): CHIRP, (3, -2): GAUSSIAN})


@pytest.fixture(scope="module")
def wave(result):
    return spin2.waveform(result)


def test_sxs_reads_the_values_and_finds_the_same_energy(wave, tmp_path):
    sxs = pytest.importorskip("sxs")
    files = spin2.export(wave, tmp_path / "waves", "sxs")
    psi4, news, strain = (sxs.load(str(file), download=False, extrapolation_order=2) for file in files)
    for read, ours, data_type in (
        (psi4, wave.weyl, "psi4"),
        (news, wave.news, "hdot"),
        (strain, wave.strain, "h"),
    ):
        assert (read.data_type, read.spin_weight, read.frame_type) == (data_type, -2, "inertial")
        assert np.array_equal(read.t, wave.time)
        held = [read.index(l, m) for l, m in wave.modes]
        assert np.array_equal(read.ndarray[:, held].T, ours)
        assert not np.delete(read.ndarray, held, axis=1).any()
    # sxs differentiates with cubic splines, and its own convention is Psi_4 = -h''.
    assert np.abs(strain.ddot.ndarray + psi4.ndarray).max() < 1e-2 * np.abs(wave.weyl).max()
    assert strain.energy_flux().int.ndarray[-1] == pytest.approx(wave.energy.sum(), rel=1e-4)
    assert news.energy_flux().ndarray == pytest.approx(wave.power.sum(axis=0), rel=1e-13)


@pytest.mark.parametrize(
    ("name", "quantity", "data_type"),
    [
        ("out.h5", None, "psi4"),
        ("rhOverM_out.h5", None, "h"),
        ("my_strain.h5", None, "h"),
        ("out.h5", "news", "hdot"),
    ],
)
def test_sxs_reads_a_single_file_of_any_name(wave, tmp_path, name, quantity, data_type):
    sxs = pytest.importorskip("sxs")
    (file,) = spin2.export(wave, tmp_path / name, "sxs", quantity=quantity)
    assert sxs.load(str(file), download=False, extrapolation_order=-1).data_type == data_type


@pytest.mark.parametrize("evolve", [through_the_origin, partial(off_the_wall, method="spectral")])
def test_sxs_finds_the_derivatives_and_the_energy_of_a_real_run(evolve, tmp_path):
    sxs = pytest.importorskip("sxs")
    wave = spin2.waveform(evolve())
    files = spin2.export(wave, tmp_path, "sxs")
    psi4, news, strain = (sxs.load(str(file), download=False, extrapolation_order=2) for file in files)
    assert np.abs(news.dot.ndarray + psi4.ndarray).max() < 1e-4 * np.abs(wave.weyl).max()
    assert np.abs(strain.dot.ndarray - news.ndarray).max() < 1e-4 * np.abs(wave.news).max()
    assert strain.energy_flux().int.ndarray[-1] == pytest.approx(wave.energy.sum(), rel=1e-4)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_kuibit_finds_the_strain_and_the_energy_of_a_real_run(tmp_path):
    simdir = pytest.importorskip("kuibit.simdir")
    wave = spin2.waveform(through_the_origin())
    spin2.export(wave, tmp_path, "kuibit")
    detector = simdir.SimDir(str(tmp_path)).gws[1.0]
    period = 0.49 * detector[3, 0].time_length
    strain = detector.get_strain_lm(3, 0, pcut=period)
    inside = abs(wave.time) < 3
    assert strain(wave.time[inside]) == pytest.approx(
        wave.strain[1, inside], abs=0.02 * abs(wave.strain[1]).max()
    )
    assert detector.get_total_energy(pcut=period).y[-1] == pytest.approx(wave.energy.sum(), rel=1e-3)


def test_the_command_exports_a_data_set_and_spares_the_result(tmp_path, capsys):
    source, table = tmp_path / "data.h5", tmp_path / "wave.csv"
    run = {"gauge": "diagonal", "mode": {"l": 2, "psi4": "sin(pi*rhat)^8", "support": [1, 2]}}
    energy = spin2.waveform(spin2.run_data(run, source), "ingoing").energy[0]
    before, words = source.read_bytes(), ["export", str(source), "--format", "CSV", "-o"]
    assert main([*words, str(table)]) == 2
    assert main([*words, str(source), "--ingoing"]) == 2
    (tmp_path / "run.toml").write_text("gauge = 'diagonal'")
    assert main([*words, str(tmp_path / "run.toml"), "--ingoing"]) == 2
    assert source.read_bytes() == before
    assert main([*words, str(table), "--ingoing"]) == 0
    assert float(capsys.readouterr().out.split()[2]) == pytest.approx(energy, rel=1e-9)
    assert np.genfromtxt(table, delimiter=",", names=True)["energy"][-1] == pytest.approx(energy)


@pytest.mark.filterwarnings("error::RuntimeWarning")  # kuibit warns of uneven times
def test_kuibit_finds_the_same_strain_and_energy(tmp_path):
    simdir = pytest.importorskip("kuibit.simdir")
    wave = spin2.waveform(whole_result({(2, 2): RINGING}, points=601))
    spin2.export(wave, tmp_path / "run", "kuibit")
    detector = simdir.SimDir(str(tmp_path / "run")).gws[1.0]
    assert detector.missing_lm == set()
    for read, order in ((detector.get_psi4_lm(2, 2), 4), (detector.get_strain_lm(2, 2, pcut=4), 2)):
        exact = derivative(RINGING, order)(read.t)
        assert np.abs(read.y - exact).max() < 1e-5 * np.abs(exact).max()
    assert detector.get_total_energy(pcut=4).y[-1] == pytest.approx(wave.energy.sum(), rel=1e-6)
    assert wave.strain[0] == pytest.approx(derivative(RINGING, 2)(wave.time), abs=1e-12)


@pytest.mark.parametrize(
    ("direction", "time", "weyl"), [("outgoing", "u", "RPsi4"), ("ingoing", "v", "RPsi0")]
)
def test_csv_keeps_every_digit(result, tmp_path, direction, time, weyl):
    wave = spin2.waveform(result, direction)
    (file,) = spin2.export(wave, tmp_path / "wave.csv", "csv")
    with file.open() as lines:
        rows = [row for row in csv.DictReader(lines) if (row["l"], row["m"]) == ("3", "-2")]
    column = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    for name, ours in ((weyl, wave.weyl), ("news", wave.news), ("strain", wave.strain)):
        assert np.array_equal(column[f"{name}_re"] + 1j * column[f"{name}_im"], ours[1])
    for name, ours in ((time, wave.time), ("power", wave.power[1]), ("energy", wave.radiated[1])):
        assert np.array_equal(column[name], ours)


def test_csv_carries_the_errors_and_the_verdict(result, tmp_path):
    for method, verdict in ("spectral", "NOT CONVERGED"), ("fd", "UNDER-RESOLVED"):
        wave = spin2.waveform(
            replace(spin2.run_evolution(WALL | {"method": method} | COARSE[method]), converged=False)
        )
        (file,) = spin2.export(wave, tmp_path / "wave.csv", "csv", times=(-1, -0.9, 0.01))
        table = np.genfromtxt(file, delimiter=",", names=True)
        assert file.read_text().partition("\n")[0].endswith(f",energy_error,{verdict}")
        assert np.array_equal(table["strain_error"], wave.at(table["u"][:11]).error.strain.ravel())
    (file,) = spin2.export(spin2.waveform(result), file, "csv")
    assert file.read_text().partition("\n")[0].endswith("energy_error")


def test_every_export_goes_in_again_and_replaces_only_an_export(wave, tmp_path):
    for format, name, quantity in (
        ("sxs", "h.h5", "strain"),
        ("kuibit", "mp_Psi4.h5", "weyl"),
        ("csv", "h.csv", "news"),
    ):
        with h5py.File(path := tmp_path / name, "w") as file:
            file["l2_m2_r100.00"] = np.ones((9, 3))
        with pytest.raises(spin2.InputError, match="would be overwritten"):
            spin2.export(wave, path, format)
        for overwrite in True, False:
            spin2.export(wave, path, format, overwrite=overwrite)
        time, values = read_waves(path, quantity).series[3, -2]
        assert np.array_equal(values, getattr(wave.at(time) if format == "kuibit" else wave, quantity)[1])
    with h5py.File(tmp_path / "h.h5", "a") as file:
        assert file["VersionHist.ver"][0, 0] == b"ef51849550a1d8a5bbdd810c7debf0dd839e86dd"
        del file["VersionHist.ver"]  # as version 0.1 wrote it
    assert np.array_equal(read_waves(tmp_path / "h.h5", "strain").series[2, 1][1], wave.strain[0])


def test_chosen_times_are_interpolated_at_high_order(wave, tmp_path):
    (file,) = spin2.export(wave, tmp_path / "wave.csv", "csv", times=(-1, 1.1, 0.1))
    table = np.genfromtxt(file, delimiter=",", names=True)[:22]
    assert table["u"] == pytest.approx(np.linspace(-1, 1.1, 22))
    assert table["strain_re"] + 1j * table["strain_im"] == pytest.approx(
        derivative(CHIRP, 2)(table["u"]), abs=1e-7
    )


def scaled(wave, factor):
    records = [replace(record, values=factor * record.values) for record in wave.records]
    return replace(wave, records=records, stored=None)


def test_silence_can_be_exported(wave, tmp_path):
    (file,) = spin2.export(scaled(wave, 0), tmp_path, "kuibit")
    assert file.name == "mp_Psi4.h5"
    assert file.stat().st_size


@pytest.mark.parametrize(
    ("name", "format", "options", "words"),
    [
        ("a", "lal", {}, "'sxs' or 'kuibit' or 'csv'"),
        ("a", "sxs", {"quantity": "psi2"}, "'psi4' or 'news' or 'strain'"),
        ("a", "csv", {"quantity": "news"}, "not for csv"),
        ("strain_from_psi4.h5", "sxs", {}, "say which"),
        ("a.h5", "kuibit", {}, "mp_Psi4.h5"),
        ("a", "csv", {"times": (0, 1e9, 1)}, "the limit is"),
        ("a", "csv", {"times": (0, 1, -1)}, "must be positive"),
        ("a", "csv", {"times": (0, 1, 1e-300)}, "the limit is"),
        ("a", "csv", {"times": (0, np.nan, 1)}, "three finite numbers"),
        ("a", "csv", {"times": 0.1}, "three finite numbers"),
        (".", "csv", {}, "it is a folder"),
    ],
)
def test_bad_requests_write_nothing(wave, tmp_path, name, format, options, words):
    with pytest.raises(spin2.InputError, match=words):
        spin2.export(wave, tmp_path / name, format, **options)
    assert list(tmp_path.iterdir()) == []


def test_ingoing_waves_are_not_passed_off_as_outgoing(result, tmp_path):
    with pytest.raises(spin2.InputError, match="as csv"):
        spin2.export(spin2.waveform(result, "ingoing"), tmp_path, "sxs")


def test_a_failure_in_the_last_file_leaves_all_earlier_ones_as_they_were(wave, tmp_path, monkeypatch):
    before = {file: file.read_bytes() for file in spin2.export(wave, tmp_path, "sxs")}
    tables = writers.mode_tables

    def fill_disk(wave, values):
        yield from tables(wave, values)
        if values is wave.strain:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(writers, "mode_tables", fill_disk)
    with pytest.raises(spin2.RunError, match="No space left"):
        spin2.export(scaled(wave, 2), tmp_path, "sxs")
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
