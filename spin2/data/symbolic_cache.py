"""What SymPy made of a formula, kept on disk, so that the next run needs no SymPy."""

import contextlib
import hashlib
import json
import os
import uuid
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from spin2.cache import PACKAGE, cache_folder


@cache
def _source_digest() -> str:
    """Of the code that decides an answer."""
    files = sorted(path for path in (PACKAGE / "derive").glob("**/*.py") if "theorems" not in path.parts)
    files += [*sorted((PACKAGE / "formula").glob("*.py")), PACKAGE / "data" / "symbolic.py"]
    return _digest("".join(path.read_text(encoding="utf-8") for path in files))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _stored(path: Path) -> str | None:
    try:
        checksum, _, answer = path.read_text(encoding="ascii").partition("\n")
    except (OSError, ValueError):
        return None
    return answer if checksum == _digest(path.name + answer) else None


def _store(path: Path, answer: str) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):  # a cache that cannot be written costs only time
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_text(f"{_digest(path.name + answer)}\n{answer}", encoding="ascii")
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)


@lru_cache(maxsize=1024)
def _answer(question: str) -> str:
    path = cache_folder() / "data" / _digest(_source_digest() + question)[:32]
    answer = _stored(path)
    if answer is None:
        from spin2.data import symbolic

        name, arguments = json.loads(question)
        answer = json.dumps(getattr(symbolic, name)(*arguments))
        _store(path, answer)
    return answer


def cached_symbolic(name: str, *arguments: Any) -> Any:
    """Call a function of spin2.data.symbolic, or recall its answer. Both ways speak JSON."""
    return json.loads(_answer(json.dumps([name, arguments], sort_keys=True)))
