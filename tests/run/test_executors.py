"""Tasks on other executors, scans, and tasks that fail."""

import os
import shutil
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from run.samples import BUMP, MANY, SMALL, assert_same_bits, python, run_file

import spin2
from spin2.cli import main
from spin2.run.execution.executors import SeparateProcesses, dask_pool
from spin2.run.execution.work_folder import Session

SCAN = SMALL | {
    "scan": {"a": [1, 2, "-1/2"]},
    "mode": [{"l": 2, "m": 0, **BUMP, "psi4": f"a*{BUMP['psi4']}"}],
}

# Run by every Python process of a test, the workers too.
LOOPBACK_ONLY = """
import sys

def guard(event, arguments):
    if event in ("socket.bind", "socket.connect") and isinstance(address := arguments[1], tuple):
        if address[0] not in ("127.0.0.1", "::1"):
            print("left loopback:", event, address, file=sys.stderr)
            raise PermissionError(address)

sys.addaudithook(guard)
"""


@pytest.fixture(scope="module")
def reference():
    return spin2.run_evolution(MANY, workers=1)


class Altering(ThreadPoolExecutor):
    """Passes each task through a function before it is run."""

    def __init__(self, alter):
        super().__init__(2)
        self.alter, self.degrees = alter, []

    def submit(self, perform, task):
        self.degrees.append(task.data[0].l)
        return super().submit(lambda: perform(self.alter(task)))


def evolve_in_a_shell(tmp_path, *flags, environment=None, **options):
    (tmp_path / "sitecustomize.py").write_text(LOOPBACK_ONLY)
    environment = {"PYTHONPATH": str(tmp_path), **(environment or {})}
    line = ["evolve", run_file(MANY, tmp_path / "run.toml"), "-o", tmp_path / "out.h5", "--quiet", *flags]
    done = python("-m", "spin2", *line, environment=environment, **options)
    assert (done.returncode, done.stderr, done.stdout.count("wrote")) == (
        3,
        "",
        1,
    )  # so few points are under-resolved
    return spin2.load(tmp_path / "out.h5")


def test_two_processes(tmp_path, reference):
    assert_same_bits(evolve_in_a_shell(tmp_path, "--executor", "processes", "--workers", 2), reference)


def test_two_dask_workers(tmp_path, reference):
    pytest.importorskip("distributed")
    assert_same_bits(evolve_in_a_shell(tmp_path, "--executor", "dask", "--workers", 2), reference)


def test_a_dask_worker_is_not_held_to_a_share_of_the_memory():
    distributed = pytest.importorskip("distributed")
    with dask_pool(1, None) as executor:
        assert not executor.submit(lambda: distributed.get_worker().memory_manager.memory_limit).result()


def test_a_running_dask_scheduler(tmp_path, reference):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert_same_bits(evolve_in_a_shell(tmp_path, "--scheduler", cluster.scheduler_address), reference)


def test_a_scheduler_without_a_port_is_refused(capsys):
    pytest.importorskip("distributed")
    assert main(["evolve", "run.toml", "-o", "out.h5", "--scheduler", "127.0.0.1"]) == 2
    assert "port" in capsys.readouterr().err


def test_a_dead_process_takes_no_other_task_with_it():
    with SeparateProcesses(1) as executor:
        dying, other = executor.submit(os._exit, 1), executor.submit(pow, 2, 5)
        with pytest.raises(spin2.RunError, match="worker died"):
            dying.result()
        assert other.result() == 32


def test_two_mpi_workers(tmp_path, reference):
    pytest.importorskip("mpi4py")
    # This launcher of MPICH's talks to its ranks through socket pairs, and the ranks use shared memory.
    launcher = shutil.which("mpiexec.gforker", path=Path(sys.executable).parent)
    if launcher is None:
        pytest.skip("needs MPICH in this environment")
    local = {"FI_PROVIDER": "shm", "UCX_TLS": "self,sm"}
    result = evolve_in_a_shell(
        tmp_path, "--executor", "mpi", launcher=[launcher, "-n", "3"], environment=local
    )
    assert_same_bits(result, reference)


@pytest.mark.parametrize("error", ["ImportError", "RuntimeError"])
def test_mpi4py_without_its_library_is_one_message(error, tmp_path):
    (tmp_path / "mpi4py").mkdir()
    (tmp_path / "mpi4py" / "__init__.py").touch()
    (tmp_path / "mpi4py" / "MPI.py").write_text(f"raise {error}('no libmpi')")
    line = ["evolve", "run.toml", "-o", "out.h5", "--executor", "mpi"]
    done = python("-m", "spin2", *line, environment={"PYTHONPATH": str(tmp_path)}, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (1, "spin2: mpi4py finds no MPI library: no libmpi\n")


def test_workers_need_not_see_the_work_folder(tmp_path, reference):
    away = tmp_path / "another machine"
    with Altering(
        lambda task: replace(task, session=Session(away), partial_result=away / task.partial_result.name)
    ) as executor:
        assert_same_bits(spin2.run_evolution(MANY, executor=executor), reference)
    assert not away.exists()


def test_a_failed_task_loses_no_other_and_alone_is_run_again(tmp_path, reference):
    def fail_for_3(task):
        if task.data[0].l == 3:
            raise MemoryError
        return task

    output = tmp_path / "out.h5"
    with (
        Altering(fail_for_3) as executor,
        pytest.raises(spin2.RunError, match="l = 3: out of memory") as caught,
    ):
        spin2.run_evolution(MANY, output, executor=executor)
    assert "out.incomplete.h5" in caught.value.__notes__[0]
    others = spin2.load(tmp_path / "out.incomplete.h5")
    assert (others.modes.tolist(), output.exists()) == ([[2, 0], [4, 0]], False)
    np.testing.assert_array_equal(others.scri_plus.psi, reference.scri_plus.psi[1:3])
    with Altering(lambda task: task) as executor:
        assert_same_bits(spin2.run_evolution(MANY, output, executor=executor, resume=True), reference)
    assert (executor.degrees, list(tmp_path.iterdir())) == ([3], [output])


def test_a_scan_gives_a_result_for_each_value(tmp_path, capsys):
    assert main(["evolve", run_file(SCAN, tmp_path / "run.toml"), "-o", str(tmp_path / "out.h5")]) == 3
    assert "out-002.h5 for a = -1/2" in capsys.readouterr().out
    unit = spin2.run_evolution(SMALL).scri_plus.psi
    for number, (text, a) in enumerate([("1", 1), ("2", 2), ("-1/2", -0.5)]):
        result = spin2.load(tmp_path / f"out-00{number}.h5")
        assert result.attributes["parameters"] == {"a": text}
        np.testing.assert_allclose(result.scri_plus.psi, a * unit, atol=1e-9 * np.abs(unit).max())
    assert_same_bits(spin2.run_evolution(tmp_path / "out-002.h5"), result)


def test_a_bad_value_in_a_scan_loses_no_other_run(tmp_path):
    with pytest.raises(spin2.InputError, match=r"\(a = 1/0\)"):
        spin2.run_scan(SCAN | {"scan": {"a": [1, "1/0", 2]}}, tmp_path / "out.h5")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out-000.h5", "out-002.h5"]
    with Altering(lambda task: task) as executor:
        results = spin2.run_scan(
            SCAN | {"scan": {"a": [1, "-1/2", 2]}}, tmp_path / "out.h5", executor=executor, resume=True
        )
    assert (len(results), executor.degrees) == (3, [2])


def test_a_file_that_a_failed_run_of_a_scan_leaves_in_place_is_pointed_out(tmp_path):
    run = SMALL | {"mode": SMALL["mode"][0] | {"amplitude": "1/a"}}
    spin2.run_scan(run | {"scan": {"a": [1, 2]}}, tmp_path / "scan.h5")
    with pytest.raises(spin2.InputError), pytest.warns(match=r"scan-001\.h5 still holds an earlier result"):
        spin2.run_scan(run | {"scan": {"a": [3, 0]}}, tmp_path / "scan.h5")


class AlwaysCancels(ThreadPoolExecutor):
    """As Dask's executor, whose futures never count as running."""

    def submit(self, function, *arguments):
        outer = Future()
        super().submit(function, *arguments).add_done_callback(lambda _: outer.cancel())
        return outer


def test_a_stopped_run_waits_for_a_task_whose_future_says_that_it_is_cancelled(tmp_path, monkeypatch):
    started, ended = threading.Event(), threading.Event()

    def slow(settings, l, waves, workspace, progress):
        started.set()
        time.sleep(0.8)
        ended.set()
        raise spin2.RunError("stopped")

    def interrupt(_):
        started.wait()
        raise KeyboardInterrupt

    monkeypatch.setattr("spin2.run.execution.tasks.evolve_modes", slow)
    with AlwaysCancels(1) as executor:
        with pytest.raises(KeyboardInterrupt):
            spin2.run_evolution(SMALL, tmp_path / "out.h5", executor=executor, progress=interrupt)
        assert ended.is_set()
