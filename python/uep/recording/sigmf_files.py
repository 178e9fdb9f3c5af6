"""SigMF metadata and archives.

The sigmf package is used only by the tests. Debian does not carry it, and it refuses an
archive that is cut short, and metadata that is not plain UTF-8.
"""

import contextlib
import json
import math
import re
import tarfile
import time
from datetime import datetime, timezone
from io import FileIO
from pathlib import Path
from typing import Any

from .._version import VERSION
from ..errors import InputError
from .formats import TO_THE_END, Description, Span, parse_sample_type
from .times import note_time, parse_time

META, DATA = ".sigmf-meta", ".sigmf-data"
_EXTENSION = {"name": "uep", "version": "1.0.0", "optional": True}
_LARGEST_METADATA = 1 << 26
# The size that an unfinished archive states for its samples, so that a reader takes all there are.
_UNKNOWN_SIZE = 1 << 42


def pair_paths(path: str) -> tuple[Path, Path]:
    """The metadata and data files that either of them, or their common stem, names."""
    given = Path(path)
    stem = str(given.with_suffix("")) if given.suffix.lower() in (META, DATA) else path
    case = str.upper if given.suffix in (META.upper(), DATA.upper()) else str.lower
    return Path(stem + case(META)), Path(stem + case(DATA))


def read_pair(meta: Path, data: Path) -> tuple[Description, Path]:
    """What the metadata says, and the file that holds the samples."""
    with meta.open("rb") as file:
        document = _parse(file.read(_LARGEST_METADATA), str(meta))
    dataset = document["global"].get("core:dataset")
    if dataset is not None:
        if not isinstance(dataset, str) or Path(dataset).name != dataset or "\0" in dataset:
            raise InputError(f"{meta}: core:dataset must name a file in the same folder")
        data = meta.with_name(dataset or data.name)
    if not data.exists():
        raise InputError(f"{meta} is only metadata: its samples, {data}, are missing")
    size = data.stat().st_size if data.is_file() else TO_THE_END
    return _describe(document, str(meta), size), data


def is_archive(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def read_archive(file: FileIO, name: str) -> Description:
    """Describe the archive's first recording, and seek to its samples."""
    members: dict[str, tarfile.TarInfo] = {}
    try:
        archive = tarfile.TarFile(fileobj=file)
    except (tarfile.TarError, OSError):
        raise InputError(f"{name} is not a SigMF archive, which is an uncompressed tar") from None
    # An archive that is cut short still has its earlier members.
    with contextlib.suppress(tarfile.TarError):
        for member in archive:
            # macOS adds a ._NAME beside each file.
            if member.isfile() and not Path(member.name).name.startswith("._"):
                members[member.name] = member
    metas = [member for path, member in members.items() if path.endswith(META)]
    if not metas:
        raise InputError(f"{name} holds no {META} file; it may be cut short")
    file.seek(metas[0].offset_data)
    document = _parse(file.read(min(metas[0].size, _LARGEST_METADATA)), name)
    beside = Path(metas[0].name).parent / str(document["global"].get("core:dataset"))
    data = members.get(metas[0].name.removesuffix(META) + DATA) or members.get(str(beside))
    if data is None:
        raise InputError(f"{name} holds no {DATA} file; it may be cut short")
    description = _describe(document, name, data.size)
    if len(metas) > 1:
        description.notes.append(f"{name} holds {len(metas)} recordings; this is the first")
    file.seek(data.offset_data)
    return description


def _parse(text: bytes, name: str) -> dict[str, Any]:
    try:
        try:
            # A description in a legacy code page must not make the recording unreadable.
            document = json.loads(text.decode(json.detect_encoding(text), errors="replace"))
        except ValueError:
            # In East Asian code pages, a character's second byte can look like a backslash.
            paired = re.sub(rb"[\x81-\xfe][\x40-\xfe]", b"?", text)
            if paired == text or json.detect_encoding(text) != "utf-8":
                raise
            document = json.loads(paired.decode(errors="replace"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: the metadata is not JSON: {error}") from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise InputError(f"{name}: the metadata has no 'global' object, so it is not SigMF")
    return document


def _describe(document: dict[str, Any], name: str, size: int) -> Description:
    def number(fields: Any, key: str, lowest: float = -math.inf) -> float | None:
        value = fields.get(key) if isinstance(fields, dict) else None
        if value is None:
            return None
        with contextlib.suppress(TypeError, ValueError, OverflowError):
            if lowest <= float(value) < 2**63:
                return float(value)
        raise InputError(f"{name}: {key} cannot be {value!r}")

    overall = document["global"]
    datatype = str(overall.get("core:datatype"))
    sample_type = parse_sample_type(datatype)
    if sample_type is None:
        raise InputError(f"{name}: core:datatype is {datatype!r}, not a complex type like cf32_le")
    if number(overall, "core:num_channels") not in (None, 1):
        raise InputError(f"{name} interleaves several channels; a recording must have one")
    captures = document.get("captures")
    captures = captures if isinstance(captures, list) and captures else [{}]

    # A data set that does not conform may have a header before each capture, and a trailer.
    first = int(number(overall, "core:offset", 0) or 0)
    spans: list[Span] = []
    gap, done, frequency = 0, 0, number(captures[0], "core:frequency")
    for capture in captures:
        header = int(number(capture, "core:header_bytes", 0) or 0)
        tuned = number(capture, "core:frequency")
        if header or tuned not in (None, frequency):
            start = max(done, int(number(capture, "core:sample_start", 0) or 0) - first)
            spans.append(Span(gap, min((start - done) * sample_type.size, TO_THE_END), frequency))
            gap, done, frequency = header, start, frequency if tuned is None else tuned
    trailer = int(number(overall, "core:trailing_bytes", 0) or 0)
    before = sum(span.gap + span.length for span in spans)
    spans.append(Span(gap, max(0, size - trailer - gap - before), frequency))
    description = Description(
        sample_type,
        sample_rate=number(overall, "core:sample_rate", 0) or None,
        symbol_rate=number(overall, "uep:symbol_rate", 0) or None,
        rolloff=number(overall, "uep:rolloff", 0),
        offset=number(overall, "uep:offset"),
        frequency=number(captures[0], "core:frequency"),
        spans=spans,
    )
    for capture in captures:
        if isinstance(capture, dict) and (when := parse_time(capture.get("core:datetime"))):
            start = int(number(capture, "core:sample_start", 0) or 0)
            note_time(description, max(0, start - first), when)
    return description


def metadata(description: Description) -> bytes:
    """The text of a metadata file."""
    fields = {
        "core:version": "1.2.6",
        "core:num_channels": 1,
        "core:offset": 0,
        "core:datatype": str(description.sample_type),
        "core:sample_rate": description.sample_rate,
        "core:recorder": f"gr-uep {VERSION}",
        "core:extensions": [_EXTENSION],
        "uep:symbol_rate": description.symbol_rate,
        "uep:rolloff": description.rolloff,
        "uep:offset": description.offset,
    }
    capture: dict[str, Any] = {
        "core:datetime": datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "core:sample_start": 0,
    }
    if description.frequency is not None:
        capture["core:frequency"] = description.frequency - (description.offset or 0)
    known = {key: value for key, value in sorted(fields.items()) if value is not None}
    document = {"global": known, "captures": [capture], "annotations": []}
    return (json.dumps(document, indent=4) + "\n").encode()


def archive_header(stem: str, meta: bytes, data_size: int | None) -> bytes:
    """All of an archive that precedes the samples, of the same length for any `data_size`.

    The metadata goes first, so that an archive that is cut short can still be read.
    """

    def entry(suffix: str, size: int) -> bytes:
        info = tarfile.TarInfo(f"{stem[:40]}/{stem[:40]}{suffix}")
        info.size, info.mtime = size, int(time.time())
        # A size above 8 GiB needs an extended header, so there always is one.
        info.pax_headers = {"comment": "SigMF"}
        return info.tobuf(tarfile.PAX_FORMAT)

    size = _UNKNOWN_SIZE if data_size is None else data_size
    return entry(META, len(meta)) + meta + _padding(len(meta)) + entry(DATA, size)


def archive_trailer(data_size: int) -> bytes:
    return _padding(data_size) + bytes(2 * tarfile.BLOCKSIZE)


def _padding(size: int) -> bytes:
    return bytes(-size % tarfile.BLOCKSIZE)
