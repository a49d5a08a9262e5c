"""HDF5 files, such that damage, a full disk or Ctrl-C is an ordinary exception.

After a write has failed, h5py prints errors that nobody can catch, and HDF5 crashes as the process exits.
So HDF5 writes to a stream that never fails, and the failure is raised once the file is closed. Through a
stream HDF5 also takes no locks, which some file systems lack.
"""

import io
import os
import re
import signal
import struct
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from spin2.errors import InputError

MAX_LINKS, MAX_DEPTH = 50_000, 30
_LARGEST_HEAP = 2**28
_NO_FILTER = (
    "it is compressed with an HDF5 filter that is not installed. Point HDF5_PLUGIN_PATH to the filter, or "
    "copy the file with `h5repack -f NONE` where it was written."
)


class _Stream(io.FileIO):
    """Keeps its first failure, and from then on writes nothing."""

    failure: BaseException | None = None

    def write(self, content: Any) -> int:
        whole = left = memoryview(content).cast("B")
        try:
            while left and self.failure is None:
                left = left[super().write(left) :]
        except OSError as error:
            self.failure = error.with_traceback(None)  # its frames point into a buffer that HDF5 will free
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


@contextmanager
def _holding_interrupts(stream: _Stream) -> Iterator[None]:
    """Ctrl-C would be raised inside `write`, where HDF5 would see it."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: setattr(stream, "failure", KeyboardInterrupt()))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def create_hdf5(path: Path) -> Iterator[h5py.File]:
    """A new file. A failed write, as on a full disk, is raised as itself once the file is closed."""
    with _Stream(path, "w+") as stream:
        try:
            # The layout of HDF5 1.8 is the oldest with checksums on a file's structure.
            with _holding_interrupts(stream), h5py.File(stream, "w", libver=("v108", "v108")) as file:
                yield file
        finally:
            if stream.failure is not None:
                raise stream.failure


class _Checked:
    """A stream that refuses the two kinds of damage that HDF5 itself does not survive.

    Neither its heaps of strings nor its indices of chunks have checksums. An object of no length in the
    former sends it round a loop for ever, and a chunk shorter than its own checksum crashes it.
    """

    def __init__(self, stream: Any) -> None:
        self.stream, self.read, self.seek, self.tell = stream, stream.read, stream.seek, stream.tell

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), self.stream.readinto(buffer)
        block = memoryview(buffer)
        if block[:5] == b"GCOL\x01":
            self.seek(start)
            _check_heap(self.read(min(int.from_bytes(block[8:16], "little"), _LARGEST_HEAP)))
            self.seek(start + count)
        elif block[:6] == b"TREE\x01\x00":
            _check_chunks(bytes(block))
        return count


def _check_heap(heap: bytes) -> None:
    place = 16
    while place + 16 <= len(heap):
        index, size = struct.unpack_from("<H6xQ", heap, place)
        step = 16 + -(-size // 8) * 8 if index else size  # index 0 is the free space
        if not 0 < step <= len(heap) - place:
            raise OSError("a heap of strings is broken")
        place += step


def _check_chunks(node: bytes) -> None:
    """A leaf has 24 bytes of header, then room for 65 keys and 64 addresses. A key begins with a length."""
    key, rest = divmod(len(node) - 24 - 64 * 8, 65)
    for entry in range(min(int.from_bytes(node[6:8], "little"), 64) if key > 0 and not rest else 0):
        if struct.unpack_from("<I", node, 24 + entry * (key + 8))[0] < 4:
            raise OSError("an index of chunks is broken")


@contextmanager
def open_hdf5(stream: Any, damaged: str = "this HDF5 file is damaged") -> Iterator[h5py.File]:
    """The file in a binary stream. Damage, wherever it shows, is an InputError in these words."""
    try:
        with h5py.File(_Checked(stream), "r") as file:
            yield file
    except InputError:
        raise
    except Exception as error:  # h5py maps the library's many errors to those of Python
        lacks_filter = re.search("plugin|not registered|can't open directory", str(error))
        raise InputError(_NO_FILTER if lacks_filter else f"{damaged}: {error!s:.200}") from None


def is_hdf5(path: str | os.PathLike[str]) -> bool:
    """By the content, not by the name. False for what is no readable, regular file, such as a pipe."""
    return os.path.isfile(path) and os.access(path, os.R_OK) and h5py.is_hdf5(path)


def datasets_of(file: h5py.File) -> dict[str, h5py.Dataset]:
    """Every dataset, under each of its names. Soft links are followed, but no link to another file."""
    datasets, groups, links = {}, [("", [file["/"]])], 0
    for prefix, ancestors in groups:
        for key in (group := ancestors[-1]):
            if (links := links + 1) > MAX_LINKS or len(ancestors) > MAX_DEPTH:
                raise InputError(f"it has more than {MAX_LINKS:,} datasets, or {MAX_DEPTH} levels of groups")
            link = type(group.get(key, getlink=True))
            item = group[key] if link is h5py.HardLink else group.get(key) if link is h5py.SoftLink else None
            if isinstance(item, h5py.Group) and item not in ancestors:
                groups.append((f"{prefix}{key}/", [*ancestors, item]))
            elif isinstance(item, h5py.Dataset):
                datasets[prefix + key] = item
    if any(item.external or item.is_virtual for item in datasets.values()):
        raise InputError("its datasets are stored in other files, which are not read")
    return datasets
