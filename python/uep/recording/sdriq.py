"""SDRangel's .sdriq: a header of 32 bytes, then samples of 16 bits, or of 24 in words of 32."""

import struct
import zlib
from io import FileIO

from .formats import Description, SampleType
from .times import note_time

_HEADER = struct.Struct("<IQQI4xI")


def is_sdriq(start: bytes) -> bool:
    if len(start) < _HEADER.size:
        return False
    _, _, _, bits, checksum = _HEADER.unpack_from(start)
    return bits in (16, 24) and checksum == zlib.crc32(start[: _HEADER.size - 4])


def read_header(file: FileIO, name: str) -> Description:
    rate, frequency, started, bits, _ = _HEADER.unpack(file.read(_HEADER.size))
    word = 16 if bits == 16 else 32
    description = Description(
        SampleType("i", word), rate or None, frequency=frequency or None, gain=2 ** (word - bits)
    )
    # It is in milliseconds, or in seconds in older files.
    note_time(description, 0, started / 1000 if started > 1e11 else started)
    return description
