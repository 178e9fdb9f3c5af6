"""Reads a small text file, whatever Unicode encoding and line ends an editor gave it."""

import codecs
from pathlib import Path

from ..errors import InputError, MissingFileError

# Byte order marks. UTF-32's little-endian mark begins with UTF-16's, so UTF-32 is tested first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a byte order mark, recognise UTF-16 by the zero byte in each ASCII character.
    if data[1::2].count(0) > len(data) // 4:
        return "utf-16-le"
    return "utf-16-be" if data[::2].count(0) > len(data) // 4 else "utf-8"


def read_text(path: Path, max_bytes: int) -> str:
    """Read the file, and convert its line ends to newlines.

    Bytes that cannot be decoded, as from a legacy code page, become U+FFFD. A scheme file may have
    those in its comments, and is refused if they occur elsewhere.
    """
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else InputError
        raise kind(f"cannot read it: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"it is larger than the limit of {max_bytes >> 20} MiB")
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("it is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")
