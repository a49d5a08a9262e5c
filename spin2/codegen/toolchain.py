"""The commands that compile a kernel, and all else that its library depends on besides its source."""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path

_PACKAGES = ("sympy", "mpmath", "jinja2", "cython")
_VARIABLES = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDSHARED")
# Contracting a*b + c keeps IEEE arithmetic, and clang does it across statements only when asked.
_FLAGS = ("-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-ffp-contract=fast")


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError:  # a lone quote, as in a folder's name
        return [command]


def compiler() -> list[str]:
    """The C compiler: $CC, or the one that built Python."""
    return _words(os.environ.get("CC", "")) or _words(sysconfig.get_config_var("CC")) or ["cc"]


def commands(source: Path, library: Path) -> list[tuple[list[str], list[str]]]:
    """Ways to compile and to link, with Python's own flags. Apple's compiler takes only the second tuning."""
    own = {name: _words(sysconfig.get_config_var(name)) for name in ("CC", "CFLAGS", "CCSHARED", "LDSHARED")}
    user, binary = {name: _words(os.environ.get(name, "")) for name in _VARIABLES}, f"{source}.o"
    flags, headers = user["CFLAGS"] + user["CPPFLAGS"], map(sysconfig.get_path, ("include", "platinclude"))
    first = [*compiler(), *own["CFLAGS"], *flags, *own["CCSHARED"], *(f"-I{path}" for path in headers)]
    first += ["-c", str(source), "-o", binary, *_FLAGS]
    linker, length = own["LDSHARED"], len(own["CC"])
    linker = user["LDSHARED"] or (compiler() + linker[length:] if linker[:length] == own["CC"] else linker)
    link = [*linker, *user["LDFLAGS"], *flags, binary, "-o", str(library)]
    tuned = re.search("-m(arch|cpu)=", " ".join(flags))
    tunings: list[list[str]] = [[]] if tuned else [["-march=native"], ["-mcpu=native"], []]
    return [(first + tuning, link) for tuning in tunings]


@cache
def processor() -> str:
    """The model and instruction sets: a library tuned for one CPU must not be loaded on another."""
    try:
        lines = Path("/proc/cpuinfo").read_text().split("\n\n")[0].splitlines()
        keys = ("vendor_id", "model name", "flags", "Features", "CPU implementer", "CPU part", "cpu\t")
        return "\n".join(line for line in lines if line.startswith(keys))
    except OSError:  # as on macOS. Failing that too, each machine has its own.
        return subprocess.getoutput("/usr/sbin/sysctl -n machdep.cpu.brand_string 2>/dev/null || uname -n")


@cache
def versions() -> str:
    """Of the packages that emit and compile."""
    return " ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)


def fingerprint() -> str:
    """A text that changes whenever the same source might compile to another library."""
    status = os.stat(path) if (path := shutil.which(compiler()[0])) else None  # an upgrade changes it
    python = sysconfig.get_config_var("EXT_SUFFIX"), platform.machine(), platform.libc_ver()
    steps = [Path(__file__).with_name(name).read_text() for name in ("toolchain.py", "compiler.py")]
    tools = python, versions(), status and (status.st_size, int(status.st_mtime)), steps
    return repr([tools, processor(), *(os.environ.get(name, "") for name in _VARIABLES)])
