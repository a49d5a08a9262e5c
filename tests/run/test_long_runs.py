"""Runs that are stopped, collide, or find the disk full."""

import errno
import fcntl
import os
import shutil
import signal
import sys
import tracemalloc
from pathlib import Path

import pytest
from run.samples import SMALL, assert_same_bits, python, run_file

import spin2
from spin2.cli import main
from spin2.locks import locked
from spin2.run.execution import tasks

EARLIER = (Path(__file__).parent / "format2/cauchy.h5").read_bytes()
LONG = SMALL | {"points": 601, "slices": 21, "checkpoint_seconds": 1e-6}

# The command line, which sends itself a signal when the evolution is more than half done.
STOPPED = """
import os, signal, sys, time
from spin2.cli import main
from spin2.run.execution.work_folder import Session

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
reporter = Session.reporter

def signalling(session, task):
    def report(fraction):
        if fraction > 0.6:
            os.kill(os.getpid(), int(sys.argv[1]))
            while (session.folder / "go").exists():
                time.sleep(0.01)
        reporter(session, task)(fraction)
    return report

Session.reporter = signalling
sys.exit(main(sys.argv[2:]))
"""

LIMITED = """
import resource, sys
from spin2.cli import main

resource.setrlimit(getattr(resource, sys.argv[1]), (int(sys.argv[2]),) * 2)
sys.exit(main(sys.argv[3:]))
"""


@pytest.fixture(scope="module")
def reference():
    return spin2.run_evolution(LONG)


@pytest.fixture
def output(tmp_path):
    """The place of an earlier result."""
    (tmp_path / "out.h5").write_bytes(EARLIER)
    return tmp_path / "out.h5"


def leave_work(output, monkeypatch):
    def evolve(settings, l, waves, workspace, progress):
        (workspace / "checkpoint").touch()
        raise spin2.RunError("broke down")

    with monkeypatch.context() as patch, pytest.raises(spin2.RunError, match="broke down"):
        patch.setattr(tasks, "evolve_modes", evolve)
        spin2.run_evolution(SMALL, output)
    return output.with_name("out.h5.partial")


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_goes_on_from_its_checkpoint_to_the_same_bits(stop, output, reference, monkeypatch):
    line = ["evolve", run_file(LONG, output.with_name("run.toml")), "-o", str(output)]
    done = python("-c", STOPPED, int(stop), *line)
    if stop == signal.SIGINT:
        assert (done.returncode, "--resume" in done.stderr, "Traceback" in done.stderr) == (130, True, False)
    else:
        assert done.returncode == -stop
    assert output.read_bytes() == EARLIER

    fractions, evolve = [], tasks.evolve_modes
    monkeypatch.setattr(tasks, "evolve_modes", lambda *given: evolve(*given[:4], fractions.append))
    assert main([*line, "--resume"]) == 0
    assert min(filter(None, fractions)) > 0.3
    assert_same_bits(spin2.load(output), reference)
    assert sorted(os.listdir(output.parent)) == ["out.h5", "run.toml"]


def test_a_spectral_run_goes_on_to_the_same_bits(output, monkeypatch):
    run = SMALL | {"method": "spectral", "tolerance": 1e-3, "checkpoint_seconds": 0}
    evolve, reports = tasks.evolve_modes, []

    def evolving(until):
        def report(fraction):
            reports.append(fraction)
            if len(reports) == until:
                raise spin2.RunError("broke down")

        reports.clear()
        monkeypatch.setattr(tasks, "evolve_modes", lambda *given: evolve(*given[:4], report))

    evolving(None)
    whole, count = spin2.run_evolution(run, output.with_stem("whole")), len(reports)
    evolving(3 * count // 4)
    with pytest.raises(spin2.RunError, match="broke down"):
        spin2.run_evolution(run, output)
    evolving(None)
    assert_same_bits(spin2.run_evolution(run, output, resume=True), whole)
    assert len(reports) < count / 2


@pytest.mark.parametrize("change", [{"points": 161}, {"mode": SMALL["mode"][0] | {"amplitude": 2}}])
def test_a_changed_run_is_not_resumed(change, output, monkeypatch):
    work = leave_work(output, monkeypatch)
    with pytest.raises(spin2.InputError, match="cannot resume"):
        spin2.run_evolution(SMALL | change, output, resume=True)
    assert len(list(work.glob("**/checkpoint"))) == 1
    spin2.run_evolution(SMALL | change, output)
    assert not work.exists()


def test_hours_of_work_are_not_lost_to_a_forgotten_flag(output, monkeypatch):
    work = leave_work(output, monkeypatch)
    began = (work / "lock").stat().st_mtime - 7200
    os.utime(work / "lock", (began, began))
    with pytest.raises(spin2.InputError, match=r"120 minutes.*--resume"):
        spin2.run_evolution(SMALL, output)
    assert len(list(work.glob("**/checkpoint"))) == 1


def test_a_second_run_on_one_output_is_refused(output):
    lock = output.with_name("out.h5.partial") / "lock"
    with locked(lock, wait=False), pytest.raises(spin2.InputError, match="another run is writing"):
        spin2.run_evolution(SMALL, output)
    assert output.read_bytes() == EARLIER


def test_a_file_system_without_locks_serves(output, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    expected = spin2.run_evolution(SMALL)
    monkeypatch.setattr(fcntl, "flock", flock)
    assert_same_bits(spin2.run_evolution(SMALL, output), expected)


@pytest.mark.parametrize("share", [0.01, 0.98])
def test_a_full_disk_is_one_message_and_damages_nothing(share, output):
    spin2.run_evolution(LONG, whole := output.with_name("whole.h5"))
    line = ["evolve", run_file(LONG, output.with_name("run.toml")), "-o", output, "--quiet"]
    done = python("-c", LIMITED, "RLIMIT_FSIZE", int(share * whole.stat().st_size), *line)
    assert (done.returncode, output.read_bytes()) == (1, EARLIER)
    assert done.stderr.startswith("spin2: ") and len(done.stderr.splitlines()) <= 2


def test_slices_that_cannot_fit_are_refused_at_once(output, monkeypatch):
    usage = shutil.disk_usage(output.parent)._replace(free=1000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(spin2.RunError, match="fewer slices"):
        spin2.run_evolution(SMALL, output)


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS refuses this limit")
def test_a_run_that_cannot_fit_in_memory_is_refused_at_once(output):
    run = SMALL | {"points": 10**6, "mode": [SMALL["mode"][0] | {"l": 100, "m": "all"}]}
    line = ["evolve", run_file(run, output.with_name("run.toml")), "-o", output]
    done = python("-c", LIMITED, "RLIMIT_AS", 8 * 10**9, *line)
    assert (done.returncode, "GB of memory" in done.stderr) == (2, True)


def test_memory_follows_the_grid_and_not_the_slices(output):
    modes = [SMALL["mode"][0], SMALL["mode"][0] | {"l": 3}]
    spin2.run_evolution(SMALL | {"mode": modes})
    line = [
        "evolve",
        run_file(SMALL | {"mode": modes, "points": 601, "slices": 401}, output.with_name("run.toml")),
    ]
    tracemalloc.start()
    status = main([*line, "-o", str(output), "--workers", "1"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0
    assert peak < output.stat().st_size / 4


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS refuses this limit")
def test_a_hole_with_too_many_slices_for_the_memory_is_refused_at_once(output):
    mode = {"l": 14, "m": "all", "strain": "exp(-v^2/18 - 0.4*I*v)"}
    run = run_file(
        {"background": "schwarzschild", "slices": 2001, "mode": [mode]}, output.with_name("run.toml")
    )
    done = python("-c", LIMITED, "RLIMIT_AS", 4 * 10**9, "evolve", run, "-o", output)
    assert (done.returncode, "ask for fewer slices" in done.stderr) == (2, True)


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("checkpoint.npz", flip_a_bit),
        ("checkpoint.npz", lambda path: os.truncate(path, 0)),
        ("*.records", lambda path: os.truncate(path, 8)),
        ("*.records", os.unlink),
    ],
)
def test_damaged_work_is_done_again(name, spoil, output, monkeypatch):
    run, evolve = SMALL | {"checkpoint_seconds": 0}, tasks.evolve_modes

    def stop(fraction):
        if fraction > 0.6:
            raise spin2.RunError("broke down")

    with monkeypatch.context() as patch, pytest.raises(spin2.RunError, match="--resume"):
        patch.setattr(tasks, "evolve_modes", lambda *given: evolve(*given[:4], stop))
        spin2.run_evolution(run, output)
    for path in list(output.parent.glob(f"out.h5.partial/**/{name}")):
        spoil(path)
    with pytest.warns(UserWarning, match="damaged"):
        resumed = spin2.run_evolution(run, output, resume=True)
    assert_same_bits(resumed, spin2.run_evolution(run))
