"""The cache of kernels, on machines that are not ideal."""

import errno
import fcntl
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from spin2 import cache
from spin2.codegen import build as building
from spin2.codegen import toolchain
from spin2.codegen.build import build
from spin2.codegen.compiler import compile_source, load_library
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.derive.gauge import Gauge
from spin2.errors import BuildError, InputError

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, str(ROOT / "build.py"), "--gauge", "diagonal"]

# Like Apple's compiler it rejects some flags. It keeps a log, can be held up, and optimises nothing.
PICKY = """#!/bin/sh
here=$(dirname "$0")
case "$*" in *-march=native*|*-mcpu=native*|*-fopenmp*) echo "unsupported option" >&2; exit 1;; esac
case "$*" in *"kernel.c "*) echo compiled >> "$here/log"; while [ -e "$here/hold" ]; do sleep 0.1; done;; esac
exec cc "$@" -O0
"""


def compiler(folder, text):
    path = folder / "compiler"
    path.write_text(text)
    path.chmod(0o755)
    return path


@pytest.fixture(scope="module")
def machine(tmp_path_factory):
    """A build is killed midway; then three processes start at once on what it left."""
    tools = tmp_path_factory.mktemp("tools")
    variables = {"CC": str(compiler(tools, PICKY)), "SPIN2_CACHE": str(tools / "mes données" / "ça va")}
    options = {"env": os.environ | variables, "stdout": subprocess.PIPE, "text": True}
    (tools / "hold").touch()
    with subprocess.Popen(COMMAND, start_new_session=True, **options) as killed:
        while not (tools / "log").exists() and killed.poll() is None:
            time.sleep(0.05)
        os.killpg(killed.pid, signal.SIGKILL)
    (tools / "hold").unlink()
    outputs = [
        process.communicate()[0] for process in [subprocess.Popen(COMMAND, **options) for _ in range(3)]
    ]
    return variables, outputs, (tools / "log").read_text().split()


@pytest.fixture
def warm(machine, tmp_path, monkeypatch):
    """A copy of that cache, in which compiling is only counted."""
    shutil.copytree(machine[0]["SPIN2_CACHE"], tmp_path / "cache")
    monkeypatch.setenv("CC", machine[0]["CC"])
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path / "cache"))
    binary = build("diagonal").library.read_bytes()

    def copy_library(source, folder):
        (folder / "library").write_bytes(binary)
        return folder / "library"

    monkeypatch.setattr(building, "compile_source", copy_library)
    return tmp_path / "cache"


def test_a_killed_build_blocks_nobody_and_one_of_many_processes_compiles(machine):
    variables, outputs, log = machine
    assert len(log) == 2
    assert sorted("up to date" in output for output in outputs) == [False, True, True]
    assert all(str(Path(variables["SPIN2_CACHE"], "diagonal.pyx")) in output for output in outputs)
    assert not list(Path(variables["SPIN2_CACHE"]).glob("kernels/*/work-*"))


def test_the_kernel_of_a_picky_compiler_works(warm):
    kernel = Kernel(load_library(build("diagonal").library))
    assert kernel.geometry([0.0]).kappa == pytest.approx(0.5)


def test_another_spelling_or_name_of_a_gauge_builds_nothing(warm):
    assert build(Gauge("semi", "rhat/(1 + rhat)", name="mine")).seconds is None
    assert (warm / "mine.pyx").read_text() == (warm / "diagonal.pyx").read_text()


def test_a_change_of_kappa_builds(warm):
    assert build(Gauge("semi", "rhat/(1 + 3*rhat)")).seconds


@pytest.mark.parametrize(
    ("path", "matters"),
    [
        ("templates/rk4.pyx.j2", True),
        ("derive/system/bianchi.py", True),
        ("codegen/hoist.py", True),
        ("templates/report.tex.j2", False),
        ("derive/solutions/potentials.py", False),
        ("evolve/driver.py", False),
    ],
)
def test_only_a_change_that_matters_builds(path, matters, warm, tmp_path, monkeypatch):
    copy = shutil.copytree(cache.PACKAGE, tmp_path / "spin2", ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(building, "PACKAGE", copy)
    with (copy / path).open("a") as file:
        file.write("\n# an edit\n")
    assert bool(build("diagonal").seconds) == matters


def test_the_key_holds_every_module_that_emitting_imports():
    code = "import sys, spin2.codegen.emit; print(*(m for m in sys.modules if m.startswith('spin2.derive.')))"
    modules = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT
    )
    names = {name.removeprefix("spin2.derive.").replace(".", "/") for name in modules.stdout.split()}
    assert names - {"families", "scri", "system"} <= set(building.DERIVATION)


def test_another_cpu_or_other_flags_get_their_own_library(warm, monkeypatch):
    first = build("diagonal").library
    with monkeypatch.context() as patch:
        patch.setattr(toolchain, "processor", lambda: "another CPU")
        other = build("diagonal").library
        patch.setenv("CFLAGS", "-DSPIN2_PORTABLE")
        assert len({first, other, build("diagonal").library}) == 3
    assert build("diagonal").library == first


@pytest.mark.parametrize("pattern", ["*/*.so", "*.key"])
def test_a_truncated_file_in_the_cache_is_replaced(pattern, warm):
    whole = build("diagonal").library.read_bytes()
    for path in (warm / "kernels").glob(pattern):
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert build("diagonal").library.read_bytes() == whole


def test_a_full_disk_is_one_message_and_keeps_the_old_kernel(warm, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BuildError, match="No space left on device"):
        build("diagonal", force=True)
    assert build("diagonal").seconds is None and not list(warm.rglob("*.new"))


def test_a_file_system_without_locks(warm, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert build("diagonal", force=True).library.is_file()


def test_a_read_only_install_uses_the_users_cache(monkeypatch):
    monkeypatch.delenv("SPIN2_CACHE", raising=False)
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert cache.cache_folder().name == "spin2" and ROOT not in cache.cache_folder().parents


def test_no_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(BuildError, match="'no-such-compiler' was not found"):
        build("diagonal")


def test_empty_variables_count_as_unset(tmp_path, monkeypatch):
    for name in ("CC", "CFLAGS", "LDSHARED"):
        monkeypatch.setenv(name, "")
    assert load_library(compile_source("answer = 42\n", tmp_path)).answer == 42


def test_a_failing_compiler_shows_its_output(tmp_path, monkeypatch):
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", str(compiler(tmp_path, "#!/bin/sh\necho 'licence expired' >&2\nexit 1\n")))
    with pytest.raises(BuildError, match="licence expired") as failure:
        build("diagonal")
    assert "Traceback" not in str(failure.value)


def test_gauges_a_b_a_in_one_process():
    kernels = [Kernel(load_library(build(name).library)) for name in ("diagonal", "horizontal", "diagonal")]
    kappas = [kernel.geometry([0.0]).kappa[0] for kernel in [*kernels, load_kernel("horizontal")]]
    assert kappas == [0.5, 1, 0.5, 1]


@pytest.mark.parametrize("name", ["../up", "a b", "horizontal"])
def test_a_name_cannot_reach_another_file(name):
    with pytest.raises(InputError, match="name"):
        build(Gauge("semi", "rhat/(1 + 3*rhat)", name=name))
