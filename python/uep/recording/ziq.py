"""SatDump's .ziq: a header, then samples that may be compressed with Zstandard."""

import os
import shutil
import signal
import struct
import subprocess
import threading
from io import FileIO

from ..errors import InputError, RunError
from .formats import Description, SampleType

_HEADER = struct.Struct("<4s?BQQ")
# SatDump never ends its stream. zstd gives all the samples and then fails, and only its message
# tells that from real damage.
_UNFINISHED = ("premature end", "unexpected end of file")


def is_ziq(start: bytes) -> bool:
    return start[:4] in (b"ZIQ_", b"ZIQ2")


def read_header(file: FileIO, name: str) -> Description:
    header = file.read(_HEADER.size).ljust(_HEADER.size, b"\0")
    signature, compressed, bits, rate, annotation = _HEADER.unpack(header)
    if signature == b"ZIQ2":
        raise InputError(f"{name} is in SatDump's packet format ZIQ2; record as ZIQ, WAV or cs16")
    if bits not in (8, 16, 32) or annotation > os.fstat(file.fileno()).st_size:
        raise InputError(f"{name} has a damaged ZIQ header")
    file.seek(annotation, os.SEEK_CUR)
    sample_type = SampleType("f" if bits == 32 else "i", bits)
    return Description(sample_type, rate or None, compressed=compressed)


def unpacked(file: FileIO, name: str, notes: list[str]) -> FileIO:
    """Decompress the rest of `file` into a pipe, which is returned. `file` is closed.

    If the data is damaged, a line is added to `notes` before the pipe ends.
    """
    if not shutil.which("zstd"):
        raise RunError(f"{name} is compressed, and needs zstd: sudo apt install zstd")
    if os.pread(file.fileno(), 4, file.tell()) != b"\x28\xb5\x2f\xfd":
        raise InputError(f"{name} says that it is compressed, but holds no Zstandard data")
    reading, writing = os.pipe()
    with file:
        unpacker = subprocess.Popen(
            ["zstd", "-dc"], stdin=file, stdout=writing, stderr=subprocess.PIPE
        )

    def wait_for_zstd() -> None:
        complaint = unpacker.communicate()[1].decode(errors="replace").rpartition(":")[2].strip()
        if unpacker.returncode not in (0, -signal.SIGPIPE) and complaint not in _UNFINISHED:
            cause = complaint or f"status {unpacker.returncode}"
            notes.append(f"{name} is damaged (zstd: {cause}); reading what comes before")
        os.close(writing)

    threading.Thread(target=wait_for_zstd, daemon=True).start()
    return FileIO(reading)
