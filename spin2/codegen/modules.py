"""Emit, compile, cache and load any Cython module.

An emitter's text is kept by `cached_symbolic`, so that a hit needs no SymPy. The library is kept under that
text and the toolchain alone, so an edit that changes no emitted line compiles nothing:

<cache>/kernels/<key>/kernel.pyx     the text
<cache>/kernels/<key>/<sum>.so       the library, named by its checksum: a damaged one is never loaded
"""

import json
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from spin2.cache import STAGES, cache_folder, cached_symbolic, digest
from spin2.codegen import toolchain
from spin2.codegen.compiler import SUFFIX, compile_source, load_library, with_includes
from spin2.errors import BuildError, InputError, RunError
from spin2.locks import locked
from spin2.replacing import replacing

LOADING = threading.RLock()


def emitted(module: str, function: str, *arguments: Any) -> Any:
    """The Cython text, or JSON parts of one, that a function of ours makes of these JSON arguments."""
    return cached_symbolic(module, function, *arguments, key=toolchain.versions())


@contextmanager
def _storing() -> Iterator[None]:
    try:
        yield
    except (OSError, InputError, RunError) as error:
        raise BuildError(f"the kernel cannot be stored: {error}. SPIN2_CACHE names another folder.") from None


def store(path: Path, content: bytes) -> bool:
    """Put a file into the cache, unless it is there with this content. Says whether it was written."""
    with _storing():
        if path.is_file() and path.read_bytes() == content:
            return False
        with replacing(path) as draft:
            draft.write_bytes(content)
    return True


def _intact(folder: Path) -> list[Path]:
    return [path for path in folder.glob(f"*{SUFFIX}") if path.name == digest(path.read_bytes()) + SUFFIX]


def library_of(source: str, force: bool = False) -> tuple[Path, bool]:
    """The library of a Cython text, and whether it had to be compiled. Of many processes, one compiles."""
    folder = cache_folder() / "kernels" / digest(with_includes(source), toolchain.fingerprint())
    with _storing():
        if not force and (found := _intact(folder)):
            return found[0], False
        with locked(folder / "lock", wait=True) as alone:
            for leftover in folder.glob("work-*") if alone else ():  # of a build that was killed
                shutil.rmtree(leftover, ignore_errors=True)
            if not force and (found := _intact(folder)):
                return found[0], False
            STAGES.info("compiling")
            with tempfile.TemporaryDirectory(dir=folder, prefix="work-", ignore_cleanup_errors=True) as work:
                binary = compile_source(source, Path(work)).read_bytes()
            store(folder / "kernel.pyx", source.encode())
            store(library := folder / (digest(binary) + SUFFIX), binary)
    return library, True


load_once = cache(load_library)


@cache
def _module(recipe: str) -> ModuleType:
    return load_once(library_of(emitted(*json.loads(recipe)))[0])


def load_module(module: str, function: str, *arguments: Any) -> ModuleType:
    """The compiled module of the text that `emitted` gives, built first if need be, and loaded once."""
    with LOADING:
        return _module(json.dumps([module, function, *arguments], sort_keys=True))


def load_template(template: str, **context: Any) -> ModuleType:
    """As `load_module`, for a file of templates/ that needs nothing derived, only these JSON values."""
    return load_module("spin2.codegen.rendering", "render", template, context)
