"""Where derived things are kept between runs, and SymPy's answers there, so that the next run needs none."""

import gc
import hashlib
import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from typing import Any

import platformdirs

from spin2.errors import Spin2Error
from spin2.replacing import replacing

PACKAGE = Path(__file__).resolve().parent
STAGES = logging.getLogger("spin2.stages")  # names the slow work that is about to be done, and then kept
_DERIVING = RLock()  # mpmath's precision is one for all threads


def shipped_folder(name: str) -> Path:
    """derive, templates or gauges: inside the package once it is installed, and beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def cache_folder() -> Path:
    """$SPIN2_CACHE, else generated/ in a checkout that can be written, else the user's cache folder."""
    if chosen := os.environ.get("SPIN2_CACHE"):
        return Path(chosen).expanduser().absolute()
    generated = PACKAGE.parent / "generated"
    if (PACKAGE.parent / "build.py").is_file() and os.access(generated, os.W_OK):
        return generated
    return platformdirs.user_cache_path("spin2")


def digest(*parts: str | bytes) -> str:
    """A checksum, short enough to name a file."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def source_digest() -> str:
    """Of the code that derives and emits. The claims and the documents' templates are no part of it."""
    folders = shipped_folder("derive"), PACKAGE / "codegen", PACKAGE / "formula"
    files = [path for folder in folders for path in folder.rglob("*.py") if "theorems" not in path.parts[-3:]]
    return digest(*sorted(path.read_bytes() for path in [*files, *shipped_folder("templates").glob("*.j2")]))


@contextmanager
def without_collection() -> Iterator[None]:
    """SymPy and Cython make millions of objects that stay, and the collector would go through them often."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@lru_cache(maxsize=1024)
def _answer(module: str, question: str, key: str) -> str:
    source = Path(getattr(find_spec(module), "origin", "")).read_bytes()  # which imports nothing
    path = cache_folder() / "data" / digest(source_digest(), source, question, key)
    with suppress(OSError, ValueError):
        checksum, _, answer = path.read_text(encoding="ascii").partition("\n")
        if checksum == digest(path.name, answer):
            return answer
    STAGES.info("deriving equations" if module.startswith("spin2.derive") else "reading a new formula")
    name, arguments = json.loads(question)
    with without_collection():
        answer = json.dumps(getattr(import_module(module), name)(*arguments))
    with suppress(Spin2Error), replacing(path) as draft:  # a cache that cannot be written costs only time
        draft.write_text(f"{digest(path.name, answer)}\n{answer}", encoding="ascii")
    return answer


def cached_symbolic(module: str, function: str, *arguments: Any, key: str = "") -> Any:
    """Call a function of one of our modules that need SymPy, or recall its answer. Both ways speak JSON.

    An answer is recalled until an edit in what `source_digest` reads or in that module, or a new `key`.
    """
    with _DERIVING:
        return json.loads(_answer(module, json.dumps([function, arguments], sort_keys=True), key))
