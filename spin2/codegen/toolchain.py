"""What a compiled kernel depends on besides its source."""

import os
import platform
import shlex
import shutil
import subprocess
import sysconfig
from functools import cache
from importlib import metadata
from pathlib import Path

SCRIPT = Path(__file__).with_name("compile_script.py")
_PACKAGES = ("sympy", "mpmath", "jinja2", "cython", "setuptools")
_VARIABLES = ("CC", "CFLAGS", "CPPFLAGS", "LDFLAGS", "LDSHARED")


def compiler() -> str:
    """The C compiler that setuptools will call."""
    command = os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc"
    try:
        return next(iter(shlex.split(command)), "cc")
    except ValueError:
        return str(command)


def environment() -> dict[str, str]:
    """That of the compiler. setuptools would take an empty CC for the name of one, so empty means unset."""
    variables = {name: value for name, value in os.environ.items() if value or name not in _VARIABLES}
    name = compiler()
    if "CC" in variables and os.sep in name and not os.path.isabs(name):  # it runs in another folder
        variables["CC"] = variables["CC"].replace(name, shlex.quote(os.path.abspath(name)), 1)
    return variables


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
    status = os.stat(path) if (path := shutil.which(compiler())) else None  # an upgrade changes it
    python = sysconfig.get_config_var("EXT_SUFFIX"), platform.machine(), platform.libc_ver()
    steps = SCRIPT.read_text(), SCRIPT.with_name("compiler.py").read_text()
    tools = python, versions(), status and (status.st_size, int(status.st_mtime)), steps
    return repr([tools, processor(), *(os.environ.get(name, "") for name in _VARIABLES)])
