"""Open a file of tables. Its format is told from its content."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spin2.errors import InputError
from spin2.io.tables.binary import archive_columns, array_columns, npy_array, npz_arrays
from spin2.io.tables.columns import Columns
from spin2.io.tables.text import text_columns
from spin2.io.text import MAX_BYTES, decode_text, read_bytes
from spin2.values import at

MAX_TEXT_BYTES = 128 * 2**20
_HDF5, _NPY, _ZIP = b"\x89HDF\r\n\x1a\n", b"\x93NUMPY", b"PK\x03\x04"
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}

Content = Columns | Mapping[str, Any]  # one table, or an archive's arrays by name


def split_dataset(path: Path, dataset: Any) -> tuple[Path, str | None]:
    """The file and the dataset in it, for a path that may run on into the file: file.h5/group/dataset."""
    if not isinstance(dataset, str | None):
        raise InputError("dataset is the name of a dataset or a group, in an HDF5 or .npz file")
    try:
        file = next((parent for parent in path.parents if parent.is_file()), path)
    except (OSError, ValueError):
        file = path
    inside = [*path.relative_to(file).parts, *([dataset] if dataset else [])]
    return file, "/".join(part.strip("/") for part in inside) or None


@contextmanager
def open_tables(path: Path, decimal: Any = None) -> Iterator[Content]:
    """What a file holds. Errors within the block are given its name."""
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r:.40}')
    content = b"" if _starts_as_hdf5(path) else _decompressed(read_bytes(path), path)
    if _is_hdf5(content) or _starts_as_hdf5(path):
        from spin2.io.hdf5 import datasets_of, open_hdf5

        stream = io.BytesIO(content) if content else path.open("rb")
        with stream, at(str(path)), open_hdf5(stream) as file:
            yield datasets_of(file)
    elif content.startswith((_NPY, _ZIP)):
        with at(str(path)):
            yield npz_arrays(content) if content.startswith(_ZIP) else array_columns(npy_array(content))
    elif len(content) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for a text table")
    else:
        text = decode_text(content, path)
        with at(str(path)):
            yield text_columns(text, decimal)


def one_table(content: Content, dataset: str | None) -> Columns:
    """The table of a file, or that at `dataset` in an archive."""
    if not isinstance(content, Columns):
        return archive_columns(content, dataset)
    if dataset is not None:
        raise InputError(f"it has no dataset {dataset!r:.60}: only HDF5 and .npz files have datasets")
    return content


def _is_hdf5(content: bytes) -> bool:
    return any(content.startswith(_HDF5, offset) for offset in (0, 512, 1024, 2048))  # after a user block


def _starts_as_hdf5(path: Path) -> bool:
    """Such a file is not read whole, so it may be of any size."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return _is_hdf5(file.read(4096))
    except (OSError, ValueError):
        return False


def _decompressed(content: bytes, path: Path) -> bytes:
    for mark, module in _COMPRESSED.items():
        if content.startswith(mark):
            try:
                with module.open(io.BytesIO(content)) as file:
                    content = file.read(MAX_BYTES + 1)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"{path}: this compressed file is damaged: {error!s:.200}") from None
            if len(content) > MAX_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
            break
    return content
