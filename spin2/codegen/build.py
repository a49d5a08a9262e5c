"""The cache of kernels: find a gauge's library, or derive, emit, compile and publish it.

<cache>/<name>.pyx                   the source, for people to read
<cache>/kernels/<key>/kernel.pyx     the same, under the key of all that the library depends on
<cache>/kernels/<key>/<sum>.so       the library, named by its checksum: a damaged one is never loaded
<cache>/kernels/<spelling>.key       the key for a gauge as it was typed, so that a hit needs no SymPy
"""

import hashlib
import os
import re
import shutil
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from spin2.cache import PACKAGE, cache_folder
from spin2.codegen import toolchain
from spin2.codegen.compiler import SUFFIX, compile_source, require_compiler
from spin2.derive.gauge import NAMED, Gauge, as_gauge
from spin2.domain import domain_of
from spin2.errors import BuildError, InputError
from spin2.locks import locked

DERIVATION = (
    *(
        "admissible",
        "families/family",
        "families/full",
        "families/semi",
        "gauge",
        "removable",
        "scri/transport",
        "symbols",
    ),
    *("system/bianchi", "system/geometry", "system/harmonics", "system/origin", "system/transform"),
)
_GENERATOR = ("compile_script", "emit", "hoist", "pointwise", "printer", "regular")


@dataclass(frozen=True)
class Build:
    """Where a gauge's kernel is, and the seconds that each step took if it had to be made."""

    gauge: Gauge
    source: Path
    library: Path
    seconds: tuple[float, float] | None = None  # to derive and emit, and to compile

    def __str__(self) -> str:
        done = "up to date"
        if self.seconds:
            done = "derived and emitted in {:.1f} s, compiled in {:.1f} s".format(*self.seconds)
        return f"{self.gauge}: {done}\n  source   {self.source}\n  library  {self.library}"


def _digest(*parts: str | bytes) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _contents(paths: list[Path]) -> str:
    return _digest(*(path.read_bytes() for path in paths))


def _pipeline() -> str:
    """All that a kernel depends on besides its gauge."""
    files = [PACKAGE / "derive" / f"{name}.py" for name in DERIVATION]
    files += [PACKAGE / "codegen" / f"{name}.py" for name in _GENERATOR]
    files += sorted((PACKAGE / "templates").glob("*.pyx.j2"))
    return _digest(_contents(files), toolchain.fingerprint())


def _spelling(gauge: Gauge, pipeline: str) -> str:
    parser = _contents(sorted((PACKAGE / "formula").glob("*.py")))
    return _digest(gauge.family, gauge.kappa, gauge.f, repr(gauge.parameters), parser, pipeline)


def _intact_library(folder: Path) -> Path | None:
    if (folder / "kernel.pyx").is_file():
        for library in folder.glob(f"*{SUFFIX}"):
            if library.name == _digest(library.read_bytes()) + SUFFIX:
                return library
    return None


def _publish(path: Path, content: bytes) -> None:
    """Readers see the old file or the new one, never a part."""
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", suffix=".new", delete=False) as file:
        try:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            os.chmod(file.name, 0o644)
            os.replace(file.name, path)
        finally:
            Path(file.name).unlink(missing_ok=True)


def _file_name(gauge: Gauge) -> str | None:
    if not gauge.name:
        return None
    if not re.fullmatch(r"\w[\w.-]{0,63}", gauge.name):
        raise InputError(
            f"a gauge's name has up to 64 letters, digits, '.', '-' and '_', unlike {gauge.name!r}"
        )
    level = domain_of(gauge).level
    if (NAMED | {level.name: level}).get(gauge.name.lower().replace("_", "-"), gauge) != gauge:
        raise InputError(f"the name {gauge.name!r} belongs to a named gauge; choose another")
    return gauge.name.replace("-", "_") + ".pyx"


def _make(gauge: Gauge, kernels: Path, pipeline: str, force: bool) -> Build:
    from spin2.codegen.emit import emit, identity
    from spin2.derive.admissible import read_gauge

    chart = read_gauge(gauge)
    folder = kernels / _digest(identity(chart), pipeline)
    seconds = None
    with locked(folder / "lock", wait=True) as alone:
        for leftover in folder.glob("work-*") if alone else ():  # of a build that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        library = None if force else _intact_library(folder)
        if library is None:
            require_compiler()
            started = time.perf_counter()
            source = emit(chart)
            emitted = time.perf_counter()
            library = _compile_into(folder, source)
            seconds = emitted - started, time.perf_counter() - emitted
    _publish(kernels / f"{_spelling(gauge, pipeline)}.key", folder.name.encode())
    return Build(gauge, folder / "kernel.pyx", library, seconds)


def _compile_into(folder: Path, source: str) -> Path:
    with tempfile.TemporaryDirectory(dir=folder, prefix="work-", ignore_cleanup_errors=True) as work:
        binary = compile_source(source, Path(work)).read_bytes()
    library = folder / (_digest(binary) + SUFFIX)
    _publish(folder / "kernel.pyx", source.encode())
    _publish(library, binary)
    return library


def _find(gauge: Gauge, kernels: Path, pipeline: str) -> Build | None:
    try:
        key = (kernels / f"{_spelling(gauge, pipeline)}.key").read_text()
    except (OSError, UnicodeError):
        return None
    library = _intact_library(kernels / key) if key.isalnum() else None
    return Build(gauge, kernels / key / "kernel.pyx", library) if library else None


def build(gauge: Gauge | str, force: bool = False) -> Build:
    """The compiled kernel of a gauge, made anew only if the gauge, the pipeline or the toolchain changed."""
    gauge = as_gauge(gauge)
    name, cache, pipeline = _file_name(gauge), cache_folder(), _pipeline()
    try:
        found = None if force else _find(gauge, cache / "kernels", pipeline)
        found = found or _make(gauge, cache / "kernels", pipeline, force)
        if name is None:
            return found
        text = found.source.read_bytes()
        if not ((cache / name).is_file() and (cache / name).read_bytes() == text):
            _publish(cache / name, text)
        return replace(found, source=cache / name)
    except OSError as error:
        raise BuildError(
            f"the kernel cannot be stored in {cache}: {error.strerror or error}. "
            "The variable SPIN2_CACHE names another folder."
        ) from None
