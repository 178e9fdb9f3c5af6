"""GNU Radio's File Meta Sink: a header for each segment, in the file or beside it in NAME.hdr."""

import math
import os
import re
import struct
from io import FileIO
from pathlib import Path
from typing import Any

from ..errors import InputError
from .formats import TO_THE_END, Description, SampleType, Span
from .times import note_time

_FIXED_PART = 149
_LONGEST_HEADER = 1 << 16
# By the sink's number for each: byte, short, int, long, long long, float, double.
_TYPES = {0: ("i", 8), 1: ("i", 16), 2: ("i", 32), 5: ("f", 32), 6: ("f", 64)}
# PMT's serial format: a pair, a symbol with its length, and the tag of the value that follows.
_KEY = re.compile(
    rb"(?s)\x07\x02\0(\x04(?:strt|type|size|cplx)|\x05bytes|\x07rx_(?:rate|freq))(?=(.))"
)
# A tuple of whole seconds and their fraction.
_TIME = re.compile(rb"(?s)\x07rx_time\x0c\0\0\0\x02\x0b(.{8})\x04(.{8})")
_TRUE, _FALSE = 0, 1
_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}


def is_header(start: bytes) -> bool:
    return all(key in start[:_FIXED_PART] for key in (b"\0\4strt", b"\0\7rx_rate", b"\0\4cplx"))


def detached_path(path: str) -> Path:
    return Path(f"{path}.hdr")


def read_inline(file: FileIO, name: str) -> Description:
    return _describe(file, name, inline=True)


def read_detached(path: str) -> Description | None:
    if not detached_path(path).is_file():
        return None
    with FileIO(detached_path(path)) as headers:
        found = is_header(os.pread(headers.fileno(), _FIXED_PART, 0))
        return _describe(headers, path, inline=False) if found else None


def _fields(text: bytes) -> dict[str, Any]:
    """The numbers and booleans in a serialised PMT dictionary.

    pmt.deserialize_str would allocate the gigabytes that a damaged length asks for.
    """
    fields: dict[str, Any] = {}
    for found in _KEY.finditer(text):
        key, tag = found[1][1:].decode(), found[2][0]
        if tag in _NUMBERS:
            fields.setdefault(key, *struct.unpack_from(_NUMBERS[tag], text, found.end() + 1))
        elif tag in (_TRUE, _FALSE):
            fields.setdefault(key, tag == _TRUE)
    if time := _TIME.search(text):
        fields["rx_time"] = sum(struct.unpack(">Qd", time[1] + time[2]))
    return fields


def _header_at(file: FileIO, place: int, name: str) -> dict[str, Any] | None:
    """The fields of the header at byte `place`, or None if no whole header is there."""
    text = os.pread(file.fileno(), _FIXED_PART, place)
    if len(text) < _FIXED_PART or not is_header(text):
        return None
    try:
        fields = _fields(text)
        length = fields["strt"] = int(fields["strt"])
        fields["bytes"], fields["rx_rate"] = int(fields["bytes"]), float(fields["rx_rate"])
        if not _FIXED_PART <= length <= _LONGEST_HEADER or not 0 <= fields["bytes"] < 2**62:
            raise ValueError
        extra = os.pread(file.fileno(), length - _FIXED_PART, place + _FIXED_PART)
        if len(extra) < length - _FIXED_PART:
            return None
        tuned = float(_fields(extra).get("rx_freq", 0))
        return fields | {"rx_freq": tuned if 0 < tuned < math.inf else None}
    except (KeyError, ValueError, OverflowError, struct.error):
        raise InputError(f"{name} has a damaged header at byte {place:,}") from None


def _describe(file: FileIO, name: str, *, inline: bool) -> Description:
    place = file.tell()
    first = header = _header_at(file, place, name)
    if first is None:
        raise InputError(f"{name} ends inside its header")
    if first.get("type") not in _TYPES:
        raise InputError(f"{name} holds neither floats nor integers of up to 32 bits")
    sample_type = SampleType(*_TYPES[first["type"]])
    if not first.get("cplx") and first.get("size") != sample_type.size:
        raise InputError(f"{name} holds real values; a recording needs I and Q")
    rate = first["rx_rate"] if 0 < first["rx_rate"] < math.inf else None
    description = Description(sample_type, rate, spans=[])
    samples = 0
    while header is not None:
        # A radio's first stream tags end an empty segment. The next header has the true rate.
        if not any(span.length for span in description.spans) and 0 < header["rx_rate"] < math.inf:
            description.sample_rate, description.frequency = header["rx_rate"], header["rx_freq"]
        elif header["rx_rate"] != description.sample_rate and header["bytes"]:
            description.notes.append(
                f"{name} changes its sample rate; only the part before is read"
            )
            break
        description.spans.append(Span(header["strt"] * inline, header["bytes"], header["rx_freq"]))
        note_time(description, samples, header.get("rx_time"))
        samples += header["bytes"] // sample_type.size
        place += header["strt"] + header["bytes"] * inline
        header = _header_at(file, place, name)
    else:
        # A segment's size is written when it ends, which a crash prevents.
        if not description.spans[-1].length or not inline:
            description.spans[-1] = description.spans[-1]._replace(length=TO_THE_END)
    return description
