"""Finding out what a recording is: by its content first, and then by its name."""

import os
import stat
import sys
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

from .._wording import setting
from ..errors import InputError
from . import file_meta, file_names, sdriq, sigmf_files, wav, ziq
from .formats import (
    CF32,
    TO_THE_END,
    Description,
    SampleType,
    choose_format,
    guess_sample_type,
    unknown_format,
)

# The formats with a header of their own: how each is known by its first bytes, and its reader.
_HEADERS = (
    (wav.is_wav, wav.read_header),
    (sdriq.is_sdriq, sdriq.read_header),
    (file_meta.is_header, file_meta.read_inline),
    (ziq.is_ziq, ziq.read_header),
    (sigmf_files.is_archive, sigmf_files.read_archive),
)
_BY_CONTAINER = {"wav": wav.read_header, "archive": sigmf_files.read_archive}


@dataclass(frozen=True)
class OpenRecording:
    file: FileIO
    """Positioned at the first sample."""
    description: Description
    files: list[Path]
    """All that belong to the recording, metadata included."""
    detect_type: bool
    """Whether the reader must detect the sample type, because this is a pipe with no format."""


def open_recording(path: str, format: str | None) -> OpenRecording:
    if path != "-" and not Path(path).exists() and sigmf_files.pair_paths(path)[0].exists():
        path = str(sigmf_files.pair_paths(path)[0])
    container, named = choose_format(path, format)
    description, name = None, "standard input" if path == "-" else path
    if container == "pair":
        description, path = _read_pair(path, named)
    file = FileIO(sys.stdin.fileno(), closefd=False) if path == "-" else FileIO(path)
    try:
        if file.isatty():
            raise InputError(f"{name} is a terminal; pipe samples into it")
        description = description or _read_header(file, name, container)
        stored = stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        detect_type = description is None and named is None and not stored
        if description is None:
            description = Description(named or (_raw_type(file, path) if stored else CF32))
        elif format and named:
            description.sample_type = named
        file_names.complete(description, path)
        file = ziq.unpacked(file, name, description.notes) if description.compressed else file
        if stored and not description.compressed:
            _note_if_cut_short(file, description, name)
    except BaseException:
        file.close()
        raise
    beside = [sigmf_files.pair_paths(path)[0], file_meta.detached_path(path)]
    files = [] if path == "-" else [Path(path), *filter(Path.exists, beside)]
    return OpenRecording(file, description, files, detect_type)


def _read_pair(path: str, named: SampleType | None) -> tuple[Description | None, str]:
    meta, data = sigmf_files.pair_paths(path)
    if meta.exists() or not data.exists():
        description, data = sigmf_files.read_pair(meta, data)
        return description, str(data)
    if named is None:
        raise InputError(
            f"{data} has lost its metadata, {meta.name}; give {setting('format')} (such as cf32 or"
            f" ci16), {setting('sample_rate')} and {setting('symbol_rate')}"
        )
    return None, str(data)


def _read_header(file: FileIO, name: str, container: str) -> Description | None:
    """What the header says, or None if the file holds raw samples."""
    start = os.pread(file.fileno(), 512, file.tell()) if file.seekable() else b""
    for recognises, read in _HEADERS:
        if recognises(start):
            return read(file, name)
    if container in _BY_CONTAINER:
        return _BY_CONTAINER[container](file, name)
    if name.lower().endswith(".sdriq"):
        raise InputError(
            f"{name} has a damaged header; rename it, and give {setting('sample_rate')}"
        )
    return file_meta.read_detached(name)


def _raw_type(file: FileIO, path: str) -> SampleType:
    found = file_names.sample_type(path) or guess_sample_type(file)
    if found is None and path != "-":
        raise unknown_format(f"neither the name of {path} nor its bytes tell its format")
    return found or CF32


def _note_if_cut_short(file: FileIO, description: Description, name: str) -> None:
    present = os.fstat(file.fileno()).st_size - file.tell()
    promised = sum(span.gap + span.length for span in description.spans)
    samples = min(present, promised) - sum(span.gap for span in description.spans)
    if present < promised < TO_THE_END or samples % description.sample_type.size:
        description.notes.append(f"{name} is cut short; reading what there is")
