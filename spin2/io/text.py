"""Text files in whatever encoding and with whatever line ends they were saved."""

import codecs
import os
import re
from pathlib import Path

from spin2.errors import InputError

MAX_BYTES = 256 * 2**20

# The marks of UTF-32 come first, since one of them begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:4096]
    if head.count(0) > len(head) // 4:  # wide characters with no mark: the zero bytes show the order
        order = "le" if head[1::2].count(0) > head[::2].count(0) or head[0] else "be"
        return (f"utf-32-{order}" if head.count(0) > 0.6 * len(head) else f"utf-16-{order}",)
    return ("utf-8", "cp1252", "latin-1")


def decode_text(content: bytes, name: object) -> str:
    """The text, without byte-order marks, and with \\n between its lines."""
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text.rstrip("\0"):
            return re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text.replace("\ufeff", "").rstrip("\0\x1a"))
    raise InputError(f"{name} is not a text file, or it is damaged")


def read_text(path: str | os.PathLike[str]) -> str:
    """A user's file, in whichever common encoding it was saved."""
    return decode_text(read_bytes(path), path)
