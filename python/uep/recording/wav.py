"""WAV headers.

libsndfile, SciPy and the standard library all find no samples in a file whose recorder was killed
before it wrote the size, and stop at 4 GiB in one whose size is marked as unknown.
"""

import os
import re
import struct
from io import FileIO

from ..errors import InputError
from .formats import TO_THE_END, Description, SampleType, Span, guess_sample_type

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_KINDS = {
    (_PCM, 8): "u",
    (_PCM, 16): "i",
    (_PCM, 24): "i",
    (_PCM, 32): "i",
    (_FLOAT, 32): "f",
    (_FLOAT, 64): "f",
}
_UNKNOWN_SIZE = 0xFFFFFFFF
_WAVE64 = b"riff" + bytes.fromhex("2e91cf11a5d628db")
_LONGEST_CHUNK = 1 << 24


def is_wav(start: bytes) -> bool:
    riff = start[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and start[8:12] == b"WAVE"
    return riff or start.startswith(_WAVE64)


def read_header(file: FileIO, name: str) -> Description:
    """Read up to the first sample. `file` may be a pipe."""
    order, chunks, size = _read_chunks(file, name)
    layout = chunks.get(b"fmt ", b"")
    if len(layout) < 16:
        raise InputError(f"{name} has a damaged WAV header")
    coding, channels, rate, _, _, bits = struct.unpack_from(f"{order}HHIIHH", layout)
    if coding == _EXTENSIBLE and len(layout) >= 28:
        (coding,) = struct.unpack_from(f"{order}I", layout, 24)
    if channels != 2:
        raise InputError(f"{name} has {channels} channel(s); a recording needs two, I and Q")
    if (coding, bits) not in _KINDS:
        raise InputError(f"{name} holds neither PCM nor floats (WAV coding {coding}, {bits} bits)")
    if size == _UNKNOWN_SIZE and len(chunks.get(b"ds64", b"")) >= 16:
        (size,) = struct.unpack_from("<Q", chunks[b"ds64"], 8)

    stated = SampleType(_KINDS[coding, bits], bits, order == ">" and bits > 8)
    description = Description(
        stated, rate or None, frequency=_centre_frequency(chunks.get(b"auxi", b""))
    )
    if file.seekable():
        description.spans = [Span(0, _true_size(file, size, order))]
        # Some recorders call floats PCM, or store 8 bits with a sign.
        shown = guess_sample_type(file)
        if shown and shown.bits == bits and shown.kind != stated.kind:
            description.sample_type = shown
            description.notes.append(f"{name} says {stated}, but holds {shown} samples")
    return description


def _read_chunks(file: FileIO, name: str) -> tuple[str, dict[bytes, bytes], int]:
    """The byte order, the chunks that matter, and the size stated for the samples."""

    def take(count: int) -> bytes:
        data = b""
        while len(data) < count:
            more = file.read(count - len(data))
            if not more:
                raise InputError(f"{name} ends inside its WAV header")
            data += more
        return data

    start = take(12)
    if not is_wav(start):
        raise InputError(f"{name} is not a WAV file; if it holds raw samples, rename it")
    order, is_wave64 = ">" if start[:4] == b"RIFX" else "<", start == _WAVE64
    take(28 * is_wave64)
    chunks: dict[bytes, bytes] = {}
    ahead = b""
    while True:
        if is_wave64:  # Tags of 16 bytes, and sizes of 8 that count the chunk's own header.
            tag, size = struct.unpack("<4s12xQ", take(24))
            size = max(0, size - 24)
        else:
            tag, size = struct.unpack(f"{order}4sI", ahead + take(8 - len(ahead)))
        if tag == b"data":
            return order, chunks, size
        if size > _LONGEST_CHUNK:
            raise InputError(f"{name} has a damaged WAV header")
        body = take(size)
        # Some writers leave the padding out, and then that byte begins the next tag.
        padding = take(-size % (8 if is_wave64 else 2))
        ahead = padding if padding.isalpha() and not is_wave64 else b""
        if tag in (b"fmt ", b"ds64", b"auxi"):
            chunks[tag] = body


def _true_size(file: FileIO, stated: int, order: str) -> int:
    """The size of the samples in bytes, where `stated` may be wrong.

    The header's size wraps at 4 GiB, and a recorder that is killed leaves none or a stale one.
    """
    start = file.tell()
    present = os.fstat(file.fileno()).st_size - start
    if stated in (0, _UNKNOWN_SIZE):
        return TO_THE_END
    if stated > present:
        return stated
    size = present - (present - stated) % 2**32
    after = os.pread(file.fileno(), 8, start + size + size % 2)
    if len(after) < 8:
        return size
    tag, length = struct.unpack(f"{order}4sI", after)
    is_chunk = re.fullmatch(rb"[A-Za-z][\w ]{3}", tag) and length <= present - size
    return size if is_chunk else TO_THE_END


def _centre_frequency(auxi: bytes) -> float | None:
    """From the `auxi` chunk of SDR#, HDSDR and SDRangel. SDR Console puts XML there instead."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:16]:
        found = re.search(rb'RadioCenterFreq="(\d{1,12})"', text)
        return float(found[1]) if found else None
    return int.from_bytes(auxi[32:36], "little") or None


def header(description: Description, data_size: int | None) -> bytes:
    """A header of fixed length, so that it can be written again once the size is known."""
    sample = description.sample_type
    coding = _FLOAT if sample.kind == "f" else _PCM
    if _KINDS.get((coding, sample.bits)) != sample.kind or sample.big_endian:
        raise InputError(f"WAV cannot hold {sample}; it takes ci16, cf32 or cu8")
    rate = round(description.sample_rate or 0)
    if not 0 < rate * sample.size < _UNKNOWN_SIZE:
        raise InputError(f"WAV cannot state a sample rate of {rate}")
    layout = struct.pack("<HHIIHH", coding, 2, rate, rate * sample.size, sample.size, sample.bits)

    # The first chunk is padding, unless the file outgrows 32 bits and becomes RF64.
    magic, first, sizes = b"RIFF", b"JUNK", bytes(28)
    whole = data = _UNKNOWN_SIZE
    if data_size is not None and data_size + 72 < _UNKNOWN_SIZE:
        whole, data = data_size + 72, data_size
    elif data_size is not None:
        magic, first = b"RF64", b"ds64"
        sizes = struct.pack("<QQQI", data_size + 72, data_size, data_size // sample.size, 0)
    fields = (magic, whole, b"WAVE", first, 28, sizes, b"fmt ", 16, layout, b"data", data)
    return struct.pack("<4sI4s4sI28s4sI16s4sI", *fields)
