"""Turn kernel.pyx in the current folder into a library, with Cython and setuptools.

It is a process of its own because both tools keep global state, and print. The arguments are the
compiler's flags for this machine, in order of preference.
"""

import re
import sys
from pathlib import Path

from Cython.Compiler.Main import CompilationOptions, compile_single, default_options
from setuptools import Distribution, Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

# Contracting a*b + c keeps IEEE arithmetic, and clang does it across statements only when asked.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=fast"]
DIRECTIVES = {"language_level": 3, "cdivision": True} | dict.fromkeys(
    ("boundscheck", "wraparound", "binding", "auto_pickle", "emit_code_comments"), False
)


class _BuildWithFirstAcceptedFlag(build_ext):
    def build_extensions(self) -> None:
        Path("probe.c").write_text("int probe;\n")
        for flag in sys.argv[1:]:
            try:
                self.compiler.compile(["probe.c"], extra_postargs=[flag])
            except CompileError:
                continue
            self.extensions[0].extra_compile_args.append(flag)
            break
        super().build_extensions()


def _force_inlining(source: Path) -> None:
    """Our own `cdef inline` functions hold vectors in registers only if inlined. Cython's may recurse."""
    ours = rb"static CYTHON_INLINE (?=[^(;\n]*__pyx_f_)"
    source.write_bytes(re.sub(ours, b"static inline __attribute__((always_inline)) ", source.read_bytes()))


def _main() -> None:
    options = CompilationOptions(default_options, compiler_directives=DIRECTIVES)
    if compile_single("kernel.pyx", options, "kernel").num_errors:
        sys.exit(1)
    _force_inlining(Path("kernel.c"))
    extension = Extension("kernel", ["kernel.c"], extra_compile_args=[*FLAGS])
    distribution = Distribution(
        {"ext_modules": [extension], "cmdclass": {"build_ext": _BuildWithFirstAcceptedFlag}}
    )
    command = distribution.get_command_obj("build_ext")
    command.build_lib = command.build_temp = "."
    try:
        distribution.run_command("build_ext")
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    _main()
