"""Turn kernel.pyx in the current folder into a library, with Cython and setuptools.

It is a process of its own because both tools keep global state, and print.
"""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path

from Cython.Compiler.Main import CompilationOptions, compile_single, default_options
from setuptools import Distribution, Extension
from setuptools.errors import CompileError

# Contracting a*b + c keeps IEEE arithmetic, and clang does it across statements only when asked.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=fast"]
DIRECTIVES = {"language_level": 3, "cdivision": True} | dict.fromkeys(
    ("boundscheck", "wraparound", "binding", "auto_pickle", "emit_code_comments"), False
)


def _force_inlining(source: Path) -> None:
    """Our own `cdef inline` functions hold vectors in registers only if inlined. Cython's may recurse."""
    ours = rb"static CYTHON_INLINE (?=[^(;\n]*__pyx_f_)"
    source.write_bytes(re.sub(ours, b"static inline __attribute__((always_inline)) ", source.read_bytes()))


def _main() -> str | None:
    """What went wrong, if anything. Apple's compiler takes only the second tuning, and some take none."""
    options = CompilationOptions(default_options, compiler_directives=DIRECTIVES)
    if compile_single("kernel.pyx", options, "kernel").num_errors:
        return "Cython refused the source"
    _force_inlining(Path("kernel.c"))
    tuned = re.search("-m(arch|cpu)=", os.environ.get("CFLAGS", ""))
    for tuning in [[]] if tuned else [["-march=native"], ["-mcpu=native"], []]:
        extension = Extension("kernel", ["kernel.c"], extra_compile_args=FLAGS + tuning)
        folders = {"build_ext": {"build_lib": ".", "build_temp": "."}}
        with suppress(CompileError):
            return Distribution({"ext_modules": [extension], "options": folders}).run_command("build_ext")
    return "the compiler refused the source"


if __name__ == "__main__":
    sys.tracebacklimit = 0
    sys.exit(_main())
