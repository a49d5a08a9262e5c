"""Create HDF5 files so that a full disk or Ctrl-C is an ordinary exception.

After a write has failed, h5py prints errors that nobody can catch, and HDF5 crashes as the process exits.
So HDF5 writes to a stream that never fails, and the failure is raised once the file is closed. Through a
stream HDF5 also takes no locks, which some file systems lack.
"""

import io
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from spin2.errors import InputError

MAX_LINKS, MAX_DEPTH = 50_000, 30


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
    with _Stream(path, "w+") as stream:
        try:
            # The layout of HDF5 1.8 is the oldest with checksums on a file's structure.
            with _holding_interrupts(stream), h5py.File(stream, "w", libver=("v108", "v108")) as file:
                yield file
        finally:
            if stream.failure is not None:
                raise stream.failure


@contextmanager
def open_hdf5(source: Path | io.BytesIO) -> Iterator[h5py.File]:
    """A file to read. Damage, whenever in the block it shows, is an InputError."""
    try:
        with source.open("rb") if isinstance(source, Path) else source as stream, h5py.File(stream) as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"this HDF5 file is damaged: {error!s:.200}") from None


def datasets_of(file: h5py.File) -> dict[str, h5py.Dataset]:
    """Every dataset, under each of its names. No link is followed to another file."""
    datasets, groups, links = {}, [("", file)], 0
    for prefix, group in groups:
        for key in group:
            if (links := links + 1) > MAX_LINKS or prefix.count("/") > MAX_DEPTH:
                raise InputError(f"it has more than {MAX_LINKS:,} datasets, or a group that holds itself")
            if isinstance(group.get(key, getlink=True), h5py.HardLink):
                if isinstance(item := group[key], h5py.Group):
                    groups.append((f"{prefix}{key}/", item))
                elif isinstance(item, h5py.Dataset):
                    datasets[prefix + key] = item
    if any(item.external or item.is_virtual for item in datasets.values()):
        raise InputError("its datasets are stored in other files, which are not read")
    return datasets
