"""Text files in whatever encoding and with whatever line ends they were saved."""

import os
import re
from pathlib import Path

import charset_normalizer

from spin2.errors import InputError

MAX_BYTES = 256 * 2**20
# Among all code pages, short texts in Windows-1252 would be taken for others.
_ENCODINGS = ["utf_8", "utf_16", "utf_32", "utf_16_le", "utf_16_be", "cp1252"]


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> bytes:
    """A user's file. One that is missing, unreadable or above the limit is an InputError."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MiB")
    return content


def decode_text(content: bytes, name: object) -> str:
    """The text, without byte-order marks, and with \\n between its lines."""
    match = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS, threshold=1).best()
    if match is None or "\0" in (text := str(match).rstrip("\0\x1a")):
        raise InputError(f"{name} is not a text file, or it is damaged")
    return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text.replace("\ufeff", ""))
