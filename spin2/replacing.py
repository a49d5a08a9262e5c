"""Write a file beside its place and move it there when it is whole, so that a failure damages nothing."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from spin2.errors import InputError, RunError
from spin2.outputs import target_of


def flush(path: Path) -> None:
    """Wait until a file's content is on the disk."""
    with path.open("rb") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: str | os.PathLike[str], durable: bool = False) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block ends well.

    Unless it is `durable`, a power cut just after the renaming could leave neither the old file nor the new.
    """
    target = target_of(path)
    draft = target.with_name(f".spin2-{secrets.token_hex(6)}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror} ({target.parent})") from error
    try:
        yield draft
        if durable:
            flush(draft)
        os.replace(draft, target)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)
