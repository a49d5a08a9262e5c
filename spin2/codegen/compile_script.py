"""Turn kernel.c in the current folder into a library.

It is a process of its own because setuptools reads the environment, and lets the compiler print.
"""

import os
import re
import sys
from contextlib import suppress

from setuptools import Distribution, Extension
from setuptools.errors import CompileError

# Contracting a*b + c keeps IEEE arithmetic, and clang does it across statements only when asked.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=fast"]
FOLDERS = {"build_ext": {"build_lib": ".", "build_temp": "."}}


def _main() -> str | None:
    """What went wrong, if anything. Apple's compiler takes only the second tuning, and some take none."""
    # setuptools provides this. Its own build_ext would start Cython again, which takes as long as compiling.
    from distutils.command.build_ext import build_ext

    tuned = re.search("-m(arch|cpu)=", os.environ.get("CFLAGS", ""))
    for tuning in [[]] if tuned else [["-march=native"], ["-mcpu=native"], []]:
        extension = Extension("kernel", ["kernel.c"], extra_compile_args=FLAGS + tuning)
        parts = {"ext_modules": [extension], "cmdclass": {"build_ext": build_ext}, "options": FOLDERS}
        with suppress(CompileError):
            return Distribution(parts).run_command("build_ext")
    return "the compiler refused the source"


if __name__ == "__main__":
    sys.tracebacklimit = 0
    sys.exit(_main())
