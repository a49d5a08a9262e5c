"""Find the files that a name stands for, and open them. A format is told from the content."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spin2.errors import InputError
from spin2.io.hdf5 import datasets_of, is_hdf5, open_hdf5
from spin2.io.tables.binary import archive_columns, numpy_content
from spin2.io.tables.columns import Columns
from spin2.io.tables.sources import identify
from spin2.io.tables.text import text_columns
from spin2.io.text import MAX_BYTES, decode_text, read_bytes
from spin2.values import at

MAX_TEXT_BYTES = 128 * 2**20
_HDF5, _NUMPY = b"\x89HDF\r\n\x1a\n", (b"\x93NUMPY", b"PK\x03\x04")
_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\0": lzma}

Content = Columns | Mapping[str, Any]  # one table, or an archive's arrays by name


def files_of(path: Path) -> list[Path]:
    """Those of a pattern or of a simulation's folder, in the order of their names; or the path itself."""
    paths = [file for match in _matches(path) for file in _outputs(match)]
    simulations = sorted({hit[1] for file in paths if (hit := re.match(r"(.*?)output-\d{4}/", str(file)))})
    if len(simulations) > 1:
        raise InputError(f"{path} holds several simulations: choose one of {', '.join(simulations):.300}")
    return paths


def _matches(path: Path) -> list[Path]:
    """A pattern too may run on into its files."""
    if "*" not in str(path) or os.path.lexists(split_dataset(path, None)[0]):
        return [path]
    for head in path, *path.parents:
        found = sorted(glob.glob("*".join(map(glob.escape, str(head).split("*")))))
        if found := [name for name in found if head == path or os.path.isfile(name)]:
            return [name / path.relative_to(head) for name in found]
    raise InputError(f"no file matches {path}")


def _outputs(folder: Path) -> list[Path]:
    if not os.path.isdir(folder):
        return [folder]
    files = sorted(file for depth in range(4) for file in folder.glob("*/" * depth + "*_*"))
    archives = [file for file in files if re.search(r"mp_(.*::)?psi4r?\.h5$", file.name, re.I)]
    tables = [file for file in files if re.search(r"\.(asc|txt)(\.(gz|bz2|xz))?$", file.name)]
    if paths := archives or [file for file in tables if identify(file.name).code]:
        return paths
    raise InputError(f"the folder {folder} has no mp_Psi4.h5, and no files like mp_Psi4_l2_m2_r100.00.asc")


def split_dataset(path: Path, dataset: Any) -> tuple[Path, str | None]:
    """The file and the dataset in it, for a path that may run on into the file: file.h5/group/dataset."""
    if not isinstance(dataset, str | None):
        raise InputError("dataset is the name of a dataset or a group, in an HDF5 or .npz file")
    file = next(filter(os.path.isfile, path.parents), path)
    inside = [*path.relative_to(file).parts, *([dataset] if dataset else [])]
    return file, "/".join(part.strip("/") for part in inside) or None


@contextmanager
def open_tables(path: Path, decimal: Any = None) -> Iterator[Content]:
    """What a file holds. Errors within the block are given its name."""
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal must be "." or ",", not {decimal!r:.40}')
    # An HDF5 file is not read whole, so it may be of any size. A pipe can be read only once.
    on_disk = is_hdf5(path)
    content = b"" if on_disk else _decompressed(read_bytes(path), path)
    if on_disk or content.startswith(_HDF5):
        stream = path.open("rb") if on_disk else io.BytesIO(content)
        with stream, at(str(path)), open_hdf5(stream) as file:
            yield datasets_of(file)
    elif content.startswith(_NUMPY):
        with at(str(path)):
            yield numpy_content(content)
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


def _decompressed(content: bytes, path: Path) -> bytes:
    if module := next((module for mark, module in _COMPRESSED.items() if content.startswith(mark)), None):
        try:
            with module.open(io.BytesIO(content)) as file:
                content = file.read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"{path}: this compressed file is damaged: {error!s:.200}") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES // 2**20} MiB")
    return content
