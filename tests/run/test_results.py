"""Result files: what they hold, repeating them, and files that are not results."""

import shutil

import h5py
import numpy as np
import pytest
import sympy as sp
from precise_solutions import evaluate_semi
from run.samples import MANY, SMALL, assert_same_bits, run_file

import spin2
from spin2.cli import main
from spin2.derive.solutions.potentials import z
from spin2.io.results import reading as results
from spin2.io.results import writing as results_output

RHAT = np.linspace(1, 2, 201)
SAMPLES = (1 + 2j) * np.sin(np.pi * RHAT) ** 8 * np.cos(25 * RHAT)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("résultats à l'aise")
    spin2.run_evolution(run_file(MANY, folder / "run.toml"), folder / "out.h5")
    return folder / "out.h5"


def test_the_layout_is_the_documented_one(written):
    with h5py.File(written, "r") as file:
        assert (file.attrs["format_version"], file["modes"].shape) == (3, (5, 2))
        assert file.attrs["run_file"] == written.with_name("run.toml").read_text()
        for name in ("scri_minus", "scri_plus", "cylinder"):
            assert file[name]["psi"].shape == (5, 5, len(file[name]["t"]))
        assert file["slices/psi"].shape == (5, 5, 5, 121)
        assert file["slices/constraints"].shape == (5, 5, 3, 121)
        np.testing.assert_array_equal(spin2.load(written).slices.psi, file["slices/psi"])


def test_the_size_of_the_constraints_is_their_norm_on_the_slices(written):
    result = spin2.load(written)
    residual = np.sqrt(np.nansum(np.abs(result.slices.constraints) ** 2, axis=(1, 3)))
    field = np.sqrt(np.nansum(np.abs(result.slices.psi) ** 2, axis=(1, 2, 3)))
    np.testing.assert_allclose(result.constraint_size, residual / field[:, None], rtol=1e-12)


def test_large_arrays_are_mapped_or_left_out(written, monkeypatch):
    for module in (results, results_output):
        monkeypatch.setattr(module, "MAP_FROM_BYTES", 10_000)
    mapped = spin2.run_evolution(MANY)
    assert isinstance(mapped.slices.psi, np.memmap)
    assert_same_bits(mapped, spin2.load(written))
    assert spin2.load(written, slices=False).slices is None


def test_a_result_repeats_without_its_table(tmp_path, monkeypatch):
    (folder := tmp_path / "project").mkdir()
    np.savetxt(folder / "wave.csv", np.column_stack([RHAT, SAMPLES.real, SAMPLES.imag]), delimiter=",")
    run_file(
        SMALL | {"mode": [{"l": 2, "m": 0, "table": "wave.csv", "correct": "regular"}]}, folder / "run.toml"
    )
    monkeypatch.chdir(tmp_path)
    assert main(["evolve", "project/run.toml", "-o", "project/wave.csv"]) == 2
    assert main(["evolve", "project/run.toml", "-o", "old.h5"]) == 3
    shutil.rmtree(folder)
    assert main(["evolve", "old.h5", "-o", "new.h5"]) == 3
    assert main(["data", "old.h5", "-o", "old.h5"]) == 2
    old, new = spin2.load("old.h5"), spin2.load("new.h5")
    assert_same_bits(old, new)
    assert old.attributes == new.attributes


def test_a_windows_path_finds_its_table(tmp_path):
    (tmp_path / "data").mkdir()
    np.savetxt(tmp_path / "data/new.csv", np.column_stack([RHAT, SAMPLES.real]))
    (tmp_path / "run.toml").write_text('gauge = "horizontal"\n[[mode]]\nl = 2\ntable = "data\\new.csv"')
    assert np.abs(spin2.run_data(tmp_path / "run.toml").scri_minus.psi[0, 0]).max() > 0.9


def test_a_run_from_python_repeats_with_its_arrays(tmp_path):
    mode = {"l": np.int64(2), "m": 0, "table": (RHAT, SAMPLES), "correct": "regular", "amplitude": 1j}
    old = spin2.run_evolution(
        SMALL | {"mode": mode, "gauge": spin2.Gauge("semi", "1-r")}, tmp_path / "old.h5"
    )
    assert_same_bits(spin2.run_evolution(tmp_path / "old.h5"), old)


def test_a_run_with_a_function_says_why_it_cannot_be_repeated(tmp_path):
    mode = {"l": 2, "m": 0, "psi0": lambda rhat: np.sin(np.pi * rhat) ** 8, "support": [1, 2]}
    data = spin2.run_data(SMALL | {"mode": mode, "gauge": "horizontal"}, tmp_path / "old.h5").scri_minus
    inside = (data.r <= 0) & (data.r >= -1)
    np.testing.assert_allclose(data.psi[0, 0], np.sin(np.pi * data.r) ** 8 * inside, atol=1e-13)
    with pytest.raises(spin2.InputError, match="Python function"):
        spin2.read_run(tmp_path / "old.h5")


def test_data_are_written_as_an_evolution_starts_from_them(written, capsys):
    path = written.with_name("data.h5")
    assert main(["data", str(written), "-o", str(path)]) == 0
    data, evolution = spin2.load(path), spin2.load(written)
    assert data.scri_plus is None and data.regularity[0] in capsys.readouterr().out
    np.testing.assert_array_equal(data.scri_minus.psi, evolution.scri_minus.psi[:4])


def test_a_dense_result_is_evaluated_in_the_order_of_its_modes():
    result = spin2.run_evolution(MANY | {"method": "spectral", "tolerance": 1e-2, "mode": MANY["mode"][:2]})
    slices = result.slices
    found = spin2.evaluate(result, slices.t[2], slices.r)
    np.testing.assert_allclose(found, slices.psi[:, 2], atol=1e-9 * np.abs(found).max())
    with pytest.raises(spin2.InputError, match="dense"):
        spin2.evaluate(spin2.run_evolution(SMALL), 0, 0)


def test_a_result_is_evaluated_anywhere_as_the_exact_solution_says():
    run = {"gauge": "horizontal", "tolerance": 1e-8, "rhat_max": 1, "boundary": "exact", "slices": 1}
    mode = {"l": 2, "m": 0, "exact": {"H": "z**3*exp(-z)", "J": "z**5*cos(z)"}}
    result = spin2.run_evolution(run | {"mode": mode})
    t, r = np.random.default_rng(1).uniform([-1, 0], 1, (8, 2)).T
    H, J = z**3 * sp.exp(-z), z**5 * sp.cos(z)
    exact = np.array([evaluate_semi(2, H, J, *event) for event in zip(t, 1 - r, strict=True)], float).T
    np.testing.assert_allclose(spin2.evaluate(result, t, r)[0], exact, atol=1e-8 * np.abs(exact).max())
    assert np.isnan(spin2.evaluate(result, [1.1, 0], [0.5, -0.1])).all()


def test_a_tolerance_out_of_reach_is_said_and_the_result_written(tmp_path, capsys):
    wall = {"rhat_max": 1, "boundary": "exact", "mode": [{"l": 2, "m": 0, "exact": "paper"}]}
    run = {"gauge": "horizontal", "tolerance": 1e-15, "slices": 3, "points": 41, **wall}
    assert main(["evolve", run_file(run, tmp_path / "run.toml"), "-o", str(tmp_path / "out.h5")]) == 3
    assert "NOT CONVERGED" in capsys.readouterr().out
    result = spin2.load(tmp_path / "out.h5", slices=False)
    assert not result.converged and result.error.max() > 1e-15


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 4


def gutted(path):
    with h5py.File(path, "r+") as file:
        del file["scri_plus/psi"]


def one_bit_changed(path):
    content = bytearray(path.read_bytes())
    content[content.index(spin2.load(path).scri_plus.psi[1, 4].tobytes()) + 500] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "format version 4.*upgrade"),
        (gutted, "damaged"),
        (one_bit_changed, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-1000]), "truncated"),
        (lambda path: path.write_bytes(b""), "not an HDF5 file"),
        (lambda path: h5py.File(path, "w").close(), "not a spin2 result"),
        (lambda path: path.unlink(), "cannot read"),
    ],
)
def test_what_is_no_result_gets_a_clear_error(spoil, message, written, tmp_path):
    shutil.copy(written, path := tmp_path / "out.h5")
    spoil(path)
    with pytest.raises(spin2.InputError, match=message):
        spin2.load(path)


def test_a_doubt_says_so_if_the_fields_themselves_meet_the_tolerance():
    times = np.arange(-10.0, 11)
    mode = {"l": 2, "strain": (times, np.exp(-(times**2) / 2 - 2j * times))}
    with pytest.warns(UserWarning) as caught:
        result = spin2.run_evolution({"gauge": "full-diagonal", "tolerance": 1e-2, "mode": [mode]})
    assert not result.converged and result.error.max() < 1e-2
    assert "the waveform or the data do not" in str(caught[-1].message)
