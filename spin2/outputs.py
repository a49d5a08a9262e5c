"""The one rule for all that spin2 writes: an output replaces only an earlier output of its own kind."""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from spin2.errors import InputError
from spin2.locks import is_locked

FORCE = "pass --force (in Python, overwrite=True)"
_ENDS = 2**14  # bytes at each end of a file in which its mark is sought, and from which its digest is made


@dataclass(frozen=True)
class Kind:
    """A kind of output, known by a file's content and never by its name."""

    name: str  # as in "a figure"
    recognises: Callable[[Path], bool]


def _ends(path: Path) -> bytes:
    with path.open("rb") as file:
        head = file.read(_ENDS)
        file.seek(max(len(head), path.stat().st_size - _ENDS))
        return head + file.read()


def marked(pattern: bytes) -> Callable[[Path], bool]:
    """Recognises a file by a regular expression, found near its start or its end."""
    return lambda path: bool(re.search(pattern, _ends(path)))


def digest(path: Path) -> str:
    """By this a result knows the files that its run read, wherever they are moved and however large."""
    return hashlib.sha256(b"%d" % path.stat().st_size + _ends(path)).hexdigest()[:20]


def target_of(path: str | os.PathLike[str]) -> Path:
    """The file that an output stands for, with links followed."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    if str(path).endswith("/") or (target.exists() and not target.is_file()):
        raise InputError(f"cannot write {str(path)!r}: it is a folder or a device, not a file")
    return target


def work_folder(output: Path) -> Path:
    """Where an evolution works until its result is whole, and holds the file `lock`."""
    return output.with_name(f"{output.name}.partial")


def _is_being_written(target: Path) -> bool:
    """By an evolution of that name, or by a scan, whose lock lists its outputs."""
    of_a_scan = work_folder(target.with_stem(target.stem.rpartition("-")[0] or target.stem)) / "lock"
    in_a_scan = is_locked(of_a_scan) and os.fsencode(target.name) in of_a_scan.read_bytes().split(b"/")
    return in_a_scan or is_locked(work_folder(target) / "lock")


def check_output(
    path: str | os.PathLike[str],
    kind: Kind,
    overwrite: bool = False,
    inputs: Iterable[str | os.PathLike[str]] = (),
    sources: Collection[str] = (),
) -> Path:
    """The file to write, with links followed, if it may be written. Ask before the work is done.

    Args:
        path: as the user gave it.
        kind: what will be written.
        overwrite: replace any file, but for one that a run is writing.
        inputs: the files that are read for this output.
        sources: the digests of those that an earlier run read for it.
    """
    if _is_being_written(target := target_of(path)):
        raise InputError(f"another run is writing {path}: wait for it, or choose another output")
    if overwrite or not target.exists() or not target.stat().st_size:
        return target
    if any(os.path.exists(read) and target.samefile(read) for read in inputs):
        fault = "is an input"
    elif not (os.access(target, os.R_OK) and kind.recognises(target)):
        fault = f"is not {kind.name} that spin2 wrote"
    elif sources and digest(target) in sources:
        fault = "was an input of this result"
    else:
        return target
    raise InputError(f"{path} {fault}, and would be overwritten: choose another output, or {FORCE}")
