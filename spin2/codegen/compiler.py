"""From the text of a kernel to a library, and from a library to a module."""

import importlib.util
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
from functools import partial
from pathlib import Path
from subprocess import PIPE, STDOUT
from types import ModuleType

from spin2.cache import shipped_folder, without_collection
from spin2.codegen import toolchain
from spin2.errors import BuildError

SUFFIX: str = sysconfig.get_config_var("EXT_SUFFIX")
_OFF = "boundscheck", "wraparound", "binding", "auto_pickle", "emit_code_comments"
_DIRECTIVES = {"language_level": 3, "cdivision": True} | dict.fromkeys(_OFF, False)
# Our own `cdef inline` functions hold vectors in registers only if inlined; Cython's may recurse.
_INLINE = rb"static CYTHON_INLINE (?=[^(;\n]*__pyx_f_)", b"static inline __attribute__((always_inline)) "
# What sets up the module, or takes Python's arguments apart as a `def call_*` does, is not worth optimising.
# Those of Cython's helpers that do arithmetic start in lower case.
_GLUE = rb"(?m)^static (?=[^(;=\n]*\b__(Pyx_+[A-Z]|pyx_pw|pyx_pymod|pyx_pf_6kernel_\d*call_)\w+\()"
_CYTHON = threading.Lock()  # it keeps global state


def with_includes(source: str) -> str:
    """A Cython text with each `include "NAME"` replaced by that file of templates/, as it stands."""

    def included(line: re.Match[str]) -> str:
        return with_includes((shipped_folder("templates") / line[1]).read_text(encoding="utf-8"))

    return re.sub(r'(?m)^include "([\w.]+)".*$', included, source)


def _cythonize(source: Path) -> None:
    """In this process, since Cython takes longer to start than to translate a kernel."""
    from Cython.Compiler.Main import CompilationOptions, compile_single, default_options

    options = CompilationOptions(default_options, compiler_directives=_DIRECTIVES)
    if compile_single(str(source), options, "kernel").num_errors:
        raise BuildError("Cython refused the source of the kernel")
    text = re.sub(*_INLINE, source.with_suffix(".c").read_bytes())
    source.with_suffix(".c").write_bytes(re.sub(_GLUE, b'static __attribute__((optimize("O0"))) ', text))


def compile_source(source: str, folder: Path) -> Path:
    """Compile in `folder`, which is left with the by-products. The library's path is returned."""
    if not shutil.which(compiler := toolchain.compiler()[0]):
        raise BuildError(
            f"the C compiler {compiler!r} was not found. Install gcc or clang "
            "(on macOS: xcode-select --install), or name one in the variable CC."
        )
    (folder / "kernel.pyx").write_text(with_includes(source), encoding="utf-8")
    with _CYTHON, without_collection():
        _cythonize(folder / "kernel.pyx")
    run = partial(subprocess.run, stdout=PIPE, stderr=STDOUT, text=True, errors="replace")
    for translate, link in toolchain.commands(folder / "kernel.c", library := folder / f"kernel{SUFFIX}"):
        try:
            if not (done := run(translate)).returncode and not (done := run(link)).returncode:
                return library
        except OSError as error:
            raise BuildError(f"the compiler or its linker cannot be started: {error}") from None
    output = "\n  ".join(done.stdout.splitlines()[-25:])
    hint = "\nPython's C headers are missing: install python3-dev." if "Python.h" in output else ""
    raise BuildError(f"compiling the kernel with {compiler!r} failed:\n  {output}{hint}")


def load_library(library: Path) -> ModuleType:
    """Every kernel is a module named `kernel`. None stays in sys.modules, so any number can be loaded."""
    specification = importlib.util.spec_from_file_location("spin2.codegen._loaded.kernel", library)
    assert specification and specification.loader
    try:
        module = importlib.util.module_from_spec(specification)
        specification.loader.exec_module(module)
    except ImportError as error:
        raise BuildError(f"the kernel {library} cannot be loaded: {error}") from None
    finally:
        for name in ("kernel", specification.name):
            if getattr(sys.modules.get(name), "__file__", None) == str(library):
                del sys.modules[name]
    return module
