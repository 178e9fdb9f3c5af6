"""WAV headers.

libsndfile, SciPy and the standard library all find no samples in a file whose recorder was killed
before it wrote the size, and stop at 4 GiB in one whose size is marked as unknown.
"""

import struct
from io import FileIO

from ..errors import InputError
from .formats import TO_THE_END, Description, SampleType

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
_LONGEST_CHUNK = 1 << 24


def read_header(file: FileIO, name: str) -> Description:
    """Read up to the first sample, without seeking."""

    def take(count: int) -> bytes:
        data = b""
        while len(data) < count:
            more = file.read(count - len(data))
            if not more:
                raise InputError(f"{name} ends inside its WAV header")
            data += more
        return data

    start = take(12)
    if start[:4] not in (b"RIFF", b"RIFX", b"RF64", b"BW64") or start[8:] != b"WAVE":
        raise InputError(f"{name} is not a WAV file; if it holds raw samples, rename it")
    order = ">" if start[:4] == b"RIFX" else "<"
    chunks = {}
    while True:
        tag, size = struct.unpack(f"{order}4sI", take(8))
        if tag == b"data":
            break
        if size > _LONGEST_CHUNK:
            raise InputError(f"{name} has a damaged WAV header")
        body = take(size + size % 2)
        if tag in (b"fmt ", b"ds64"):
            chunks[tag] = body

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
    # Programs that write to a pipe, or are killed, leave a size that means nothing.
    if size in (0, _UNKNOWN_SIZE) or not file.seekable():
        size = TO_THE_END
    sample_type = SampleType(_KINDS[coding, bits], bits, order == ">" and bits > 8)
    return Description(sample_type, sample_rate=rate or None, spans=[(0, size)])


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
