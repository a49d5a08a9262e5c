"""An output replaces only an earlier output of its own kind, and never an input."""

import itertools
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from run.samples import SMALL, run_file

import spin2
from spin2.cli import main
from spin2.locks import locked
from spin2.outputs import Kind, check_output

RUN = SMALL | {"estimate": False}
SCAN = SMALL | {"mode": [SMALL["mode"][0] | {"amplitude": "a"}]}
WRITERS = {
    "evolution": "evolve run.toml -q -o",
    "data": "data run.toml -o",
    "json": "verify --gauge diagonal --check zero.toml --json",
    "report": "verify --gauge diagonal --check zero.toml --report",
}
OUT = "out.tex"  # a name that every command takes


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    """Of each kind of output, and of files that are none."""
    folder = tmp_path_factory.mktemp("outputs")
    run_file(RUN, folder / "run.toml")
    (folder / "zero.toml").write_text("l = 2\n" + "".join(f'psi{k} = "0"\n' for k in range(5)))
    with h5py.File(folder / "simulation", "w") as file:
        file["l2_m2_r100.00"] = np.ones((9, 3))
    (folder / "notes").write_text('{"version": 1}')
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for kind, line in WRITERS.items():
            assert main([*line.split(), OUT]) == 0
            Path(OUT).rename(kind)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(autouse=True)
def folder(contents, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in contents.items():
        Path(name).write_bytes(content)


@pytest.mark.parametrize(
    ("kind", "there"), list(itertools.product(WRITERS, [*WRITERS, "run.toml", "simulation", "notes"]))
)
def test_only_its_own_kind_is_replaced(kind, there, contents, capsys):
    Path(OUT).symlink_to(there)
    before = Path(there).stat().st_ino
    status = main([*WRITERS[kind].split(), OUT])
    if kind == there:
        assert status == 0 and Path(there).stat().st_ino != before
    else:
        assert (status, Path(there).read_bytes()) == (2, contents[there])
        assert "--force" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["evolution", "data", "json"])
def test_force_replaces_any_file_but_one_that_a_run_is_writing(kind, contents):
    line = [*WRITERS[kind].split(), "simulation", "--force"]
    with locked(Path("simulation.partial/lock"), wait=False):
        assert (main(line), Path("simulation").read_bytes()) == (2, contents["simulation"])
    assert main(line) == 0 and Path("simulation").read_bytes() != contents["simulation"]


def test_python_follows_the_same_rule_and_takes_an_empty_file():
    Path("empty").touch()
    for run, own in ((spin2.run_evolution, "evolution"), (spin2.run_data, "data")):
        with pytest.raises(spin2.InputError, match=r"is an input.*overwrite=True"):
            run(own, own)
        assert run(own, own, overwrite=True).converged
    assert spin2.run_data(RUN, "empty").modes.tolist() == spin2.load("empty").modes.tolist()


def test_resume_replaces_no_other_runs_result(contents):
    with pytest.raises(spin2.InputError, match="another run, and there is nothing to resume"):
        spin2.run_evolution(RUN | {"slices": 3}, "evolution", resume=True)
    spin2.run_evolution(RUN, "evolution", resume=True)
    assert Path("evolution").read_bytes() == contents["evolution"]


def test_a_result_and_its_repetition_know_their_inputs_wherever_they_are_moved():
    rhat = np.linspace(1, 2, 201)
    np.savetxt("wave.dat", np.column_stack([rhat, np.sin(np.pi * rhat) ** 8]))
    spin2.run_data(RUN | {"mode": {"l": 2, "m": 0, "table": "wave.dat"}}, "old.h5")
    shutil.move("wave.dat", "moved.dat")
    sources, anything = spin2.run_data("old.h5").attributes["sources"], Kind("anything", lambda _: True)
    check_output("notes", anything, sources=sources)
    with pytest.raises(spin2.InputError, match="was an input"):
        check_output("moved.dat", anything, sources=sources)


def test_a_scan_spares_other_files_locks_its_own_and_names_stale_results(contents):
    def meanwhile(_):
        check_output("scan-801.h5", Kind("anything", lambda _: True))
        with pytest.raises(spin2.InputError, match="another run is writing"):
            spin2.run_data(RUN, "scan-002.h5")

    spin2.run_scan(SCAN | {"scan": {"a": [1, 2, 3]}}, "scan.h5", progress=meanwhile)
    with pytest.warns(match=r"scan-001\.h5 still holds an earlier result.*up to scan-002\.h5"):
        spin2.run_scan(SCAN | {"scan": {"a": [4]}}, "scan.h5")
    shutil.copy("simulation", "scan-001.h5")
    with pytest.raises(spin2.InputError, match=r"scan-001\.h5 is not an evolution"):
        spin2.run_scan(SCAN | {"scan": {"a": [5, 6]}}, "scan.h5")
    assert spin2.load("scan-000.h5").attributes["parameters"] == {"a": "4"}
