"""The cache of compiled modules, on machines that are not ideal."""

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
from spin2.codegen import compiler as compiling
from spin2.codegen import modules, toolchain
from spin2.codegen.build import build
from spin2.codegen.compiler import compile_source, load_library
from spin2.codegen.kernel import Kernel, load_kernel
from spin2.codegen.modules import library_of
from spin2.derive.gauge import Gauge
from spin2.errors import BuildError, InputError

ROOT = Path(__file__).parents[2]
SOURCE = 'include "functions.pyx.j2"\nanswer = sqrt(1764.0)\n'
COMMAND = [sys.executable, "-c", f"from spin2.codegen.modules import *; print(library_of({SOURCE!r})[1])"]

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
    options = {"env": os.environ | variables, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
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
    """A copy of that cache, in which compiling is only pretended."""
    build("diagonal")  # its text is then remembered, and not derived again
    shutil.copytree(machine[0]["SPIN2_CACHE"], tmp_path / "cache")
    monkeypatch.setenv("CC", machine[0]["CC"])
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path / "cache"))
    binary = library_of(SOURCE)[0].read_bytes()

    def copy_library(source, folder):
        (folder / "library").write_bytes(binary)
        return folder / "library"

    monkeypatch.setattr(modules, "compile_source", copy_library)
    return tmp_path / "cache"


def test_a_killed_build_blocks_nobody_and_one_of_many_processes_compiles(machine):
    variables, outputs, log = machine
    assert len(log) == 2
    assert sorted(output.strip() for output in outputs) == ["False", "False", "True"]
    assert not list(Path(variables["SPIN2_CACHE"]).glob("kernels/*/work-*"))


def test_the_library_of_a_picky_compiler_works(warm):
    assert load_library(library_of(SOURCE)[0]).answer == 42


def test_only_a_change_of_kappa_builds_and_not_one_of_spelling_or_name(warm):
    assert build("diagonal").seconds
    mine = build(Gauge("semi", "rhat/(1 + rhat)", name="My-own_1"))
    assert mine.seconds is None and mine.written and mine.source == warm / "My-own_1.pyx"
    own, shipped = (path.read_text().splitlines() for path in (mine.source, warm / "diagonal.pyx"))
    assert own[3:] == shipped[3:] and f"kappa = {mine.gauge.kappa}," in own[2] != shipped[2]
    assert "up to date" in str(build("diagonal")) and not build("diagonal").written
    assert build(Gauge("semi", "rhat/(1 + 3*rhat)")).seconds


def test_a_hit_imports_neither_sympy_nor_jinja():
    code = "import sys, spin2.codegen.kernel as k; k.load_kernel('diagonal').rk4_module; print(*sys.modules)"
    assert load_kernel("diagonal").rk4_module
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=ROOT)
    assert "numpy" in done.stdout.split() and not {"sympy", "jinja2"} & set(done.stdout.split())


@pytest.fixture
def copied(tmp_path, monkeypatch):
    """The generator and the templates, where they can be edited."""
    shutil.copytree(cache.PACKAGE / "codegen", tmp_path / "codegen")
    shutil.copytree(cache.shipped_folder("templates"), tmp_path / "templates")
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    for module in cache, compiling:
        monkeypatch.setattr(module, "shipped_folder", tmp_path.joinpath)

    def edit(path):
        with (tmp_path / path).open("a") as file:
            file.write("\n# an edit\n")

    return edit


@pytest.mark.parametrize(
    ("path", "emits", "compiles"),
    [
        ("templates/functions.pyx.j2", True, True),
        ("templates/rk4.pyx.j2", True, False),
        ("templates/new.pyx.j2", True, False),
        ("codegen/hoist.py", True, False),
        ("templates/documents/report.tex.j2", False, False),
    ],
)
def test_an_edit_emits_again_but_compiles_only_a_changed_text(path, emits, compiles, warm, copied):
    key = cache.source_digest.__wrapped__
    before = key()
    copied(path)
    assert (key() != before, library_of(SOURCE)[1]) == (emits, compiles)


def test_another_cpu_or_other_flags_get_their_own_library(warm, monkeypatch):
    usual = library_of(SOURCE)[0]
    with monkeypatch.context() as patch:
        patch.setattr(toolchain, "processor", lambda: "another CPU")
        other = library_of(SOURCE)[0]
        patch.setenv("CFLAGS", "-DSPIN2_PORTABLE")
        assert len({usual, other, library_of(SOURCE)[0]}) == 3
    assert library_of(SOURCE) == (usual, False)


def test_a_truncated_library_or_source_is_replaced(warm):
    built = build("diagonal")
    whole = {path: path.read_bytes() for path in (built.library, built.source)}
    for path, content in whole.items():
        path.write_bytes(content[: len(content) // 2])
    build("diagonal")
    assert whole == {path: path.read_bytes() for path in whole}


def test_a_full_disk_is_one_message_and_keeps_the_old_library(warm, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "replace", full)
    with pytest.raises(BuildError, match=r"No space left on device.*SPIN2_CACHE"):
        library_of(SOURCE + "more = 1\n")
    assert not library_of(SOURCE)[1] and not list(warm.rglob("*.part"))


def test_a_file_system_without_locks(warm, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", refuse)
    library, compiled = library_of(SOURCE, force=True)
    assert compiled and library.is_file()


def test_a_read_only_install_uses_the_users_cache(monkeypatch):
    monkeypatch.delenv("SPIN2_CACHE", raising=False)
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert cache.cache_folder().name == "spin2" and ROOT not in cache.cache_folder().parents


def test_no_compiler(tmp_path, monkeypatch):
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(BuildError, match="'no-such-compiler' was not found"):
        library_of(SOURCE)


def test_empty_variables_count_as_unset(tmp_path, monkeypatch):
    for name in ("CC", "CFLAGS", "LDSHARED"):
        monkeypatch.setenv(name, "")
    assert load_library(compile_source("answer = 42\n", tmp_path)).answer == 42


def test_a_failing_compiler_shows_its_output(tmp_path, monkeypatch):
    monkeypatch.setenv("SPIN2_CACHE", str(tmp_path))
    monkeypatch.setenv("CC", str(compiler(tmp_path, "#!/bin/sh\necho 'licence expired' >&2\nexit 1\n")))
    with pytest.raises(BuildError, match="licence expired") as failure:
        library_of(SOURCE)
    assert "Traceback" not in str(failure.value)


def test_gauges_a_b_a_in_one_process():
    kernels = [Kernel(load_library(build(name).library)) for name in ("diagonal", "horizontal", "diagonal")]
    kappas = [kernel.geometry([0.0]).kappa[0] for kernel in [*kernels, load_kernel("horizontal")]]
    assert kappas == [0.5, 1, 0.5, 1]


@pytest.mark.parametrize("name", ["../up", "a b", "horizontal"])
def test_a_name_cannot_reach_another_file(name):
    with pytest.raises(InputError, match="name"):
        build(Gauge("semi", "rhat/(1 + 3*rhat)", name=name))
