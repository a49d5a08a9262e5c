"""Where derived things are kept between runs, and SymPy's answers there, so that the next run needs none."""

import hashlib
import json
import os
from contextlib import suppress
from functools import cache, lru_cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import platformdirs

from spin2.errors import Spin2Error
from spin2.replacing import replacing

PACKAGE = Path(__file__).resolve().parent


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


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _source_of(module: str) -> Path:
    return Path(getattr(find_spec(module), "origin", ""))


@cache
def _source_digest(module: str) -> str:
    """Of the code that decides an answer."""
    derivation = _source_of("spin2.derive").parent.glob("**/*.py")
    files = sorted(path for path in derivation if "theorems" not in path.parts[-3:])
    files += [*sorted((PACKAGE / "formula").glob("*.py")), _source_of(module)]
    return _digest("".join(path.read_text(encoding="utf-8") for path in files))


def _stored(path: Path) -> str | None:
    try:
        checksum, _, answer = path.read_text(encoding="ascii").partition("\n")
    except (OSError, ValueError):
        return None
    return answer if checksum == _digest(path.name + answer) else None


@lru_cache(maxsize=1024)
def _answer(module: str, question: str) -> str:
    path = cache_folder() / "data" / _digest(_source_digest(module) + question)[:32]
    answer = _stored(path)
    if answer is None:
        name, arguments = json.loads(question)
        answer = json.dumps(getattr(import_module(module), name)(*arguments))
        with suppress(Spin2Error), replacing(path) as draft:  # a cache that cannot be written costs only time
            draft.write_text(f"{_digest(path.name + answer)}\n{answer}", encoding="ascii")
    return answer


def cached_symbolic(module: str, function: str, *arguments: Any) -> Any:
    """Call a function of one of our modules that need SymPy, or recall its answer. Both ways speak JSON."""
    return json.loads(_answer(module, json.dumps([function, arguments], sort_keys=True)))
