"""Exit statuses, streams and what the command line imports."""

import os
import re
from pathlib import Path

import pytest
from run.samples import ROOT, SMALL, python, run_file

import spin2
from spin2.cli import COMMANDS, main

SHOW_IMPORTS = "import sys; from spin2.cli import main; main(sys.argv[1:]); print(*sys.modules)"


def test_help_imports_nothing_heavy():
    words = python("-c", SHOW_IMPORTS, "--help").stdout.split()
    assert set(COMMANDS) <= set(words)
    assert not {"numpy", "sympy", "h5py"} & set(words)


def test_a_cached_run_reports_on_stdout_and_imports_no_sympy(tmp_path):
    spin2.run_evolution(SMALL)
    done = python(
        "-c", SHOW_IMPORTS, "evolve", run_file(SMALL, tmp_path / "run.toml"), "-o", tmp_path / "out.h5"
    )
    assert "energy in" in done.stdout
    assert "deriving" not in done.stderr and "compiling" not in done.stderr
    heavy = {"sympy", "matplotlib", "Cython.Build", "setuptools"} & set(done.stdout.split())
    assert not heavy
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.h5", "run.toml"]


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_help(command, capsys):
    assert main([command, "--help"]) == 0
    assert f"usage: spin2 {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("evolv", "invalid choice"),
        ("equations", "name a gauge"),
        ("build --gauge diagnal", "Did you mean 'diagonal'"),
        ("build --gauge diagonal --parameter a=1", "would change nothing"),
        ("build --kappa 1-r", "needs --family"),
        ("build --family semi --kappa a*rhat --parameter a", "NAME=VALUE"),
        ("build --family semi --kappa a*rhat --parameter a=1 --parameter a=2", "twice"),
        ("evolve missing.toml -o out.h5", "cannot read missing.toml"),
        ("evolve run.toml -o run.toml", "would be overwritten"),
        ("data run.toml -o run.toml", "would be overwritten"),
        ("evolve run.toml -o .", "a folder or a device"),
        ("evolve run.toml -o run.toml/out.h5", "cannot write"),
        ("evolve run.toml -o out.h5 --workers 0", "1 or more"),
        ("evolve run.toml -o out.h5 --executor mpi --workers 2", "does not apply"),
        ("converge run.toml --levels 1", "levels"),
        ("converge run.toml -o figure.doc", ".png"),
    ],
)
def test_bad_input_has_status_2(line, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_file(SMALL, tmp_path / "run.toml")
    assert main(line.split()) == 2
    out, err = capsys.readouterr()
    assert (out, message in err, os.listdir()) == ("", True, ["run.toml"])


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (spin2.BuildError("no compiler"), 1, "no compiler"),
        (KeyboardInterrupt(), 130, "interrupted"),
        (MemoryError(), 1, "out of memory"),
        (OSError(28, "No space left on device", "x.h5"), 1, "x.h5: No space left"),
        (ModuleNotFoundError(name="distributed"), 1, "this needs an optional package: pip install"),
    ],
)
def test_an_expected_failure_is_one_line(error, status, message, monkeypatch, capsys):
    def fail(arguments):
        raise error

    monkeypatch.setattr("spin2.commands.build.run", fail)
    assert main(["build"]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"spin2: {message}")


@pytest.mark.parametrize(
    "call",
    [
        lambda result: spin2.waveform("wave.h5"),
        lambda result: spin2.evaluate("wave.h5", 0, 0.5),
        lambda result: spin2.export(result, "wave.csv", "csv"),
        lambda result: spin2.plot(spin2.waveform(result, "ingoing")),
        lambda result: spin2.plot(result, mode=2),
        lambda result: spin2.run_evolution(SMALL, executor="processes"),
        lambda result: spin2.cauchy("diagonal", 2, result.scri_minus.psi[0], 0, 0.1),
    ],
)
def test_an_argument_of_the_wrong_kind_is_an_input_error(call):
    with pytest.raises(spin2.InputError):
        call(spin2.run_data(SMALL))


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = python("-m", "spin2", "--help", stdout=writer, environment={"PYTHONUNBUFFERED": ""})
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_each_public_name_resolves_and_no_module_shadows_one():
    assert set(spin2.__all__) <= set(dir(spin2))
    assert all(callable(getattr(spin2, name)) for name in spin2.__all__)
    assert not {path.stem for path in Path(spin2.__file__).parent.iterdir()} & set(spin2.__all__)
    assert not hasattr(spin2, "nothing")


def test_the_manual_lists_every_public_name():
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in spin2.__all__ if not re.search(rf"`{name}\b", page)] == []
