"""Playing a recording."""

import os
import sys
from io import FileIO
from pathlib import Path

from gnuradio import gr

from .._native import native
from ..blocks.bands import shifted
from ..errors import InputError, RunError
from ..units import format_hertz
from . import sigmf_files, wav
from .formats import CF32, TO_THE_END, Description, choose_format


class recording_source(gr.hier_block2):
    """Plays SigMF, WAV or raw samples once, as fast as they are taken, centred on 0 Hz.

    `path` may be `-` for standard input. `format` follows the extension unless given. `offset` is
    where the signal lies in the recording. It and `sample_rate` override the metadata; the
    attributes `sample_rate`, `symbol_rate`, `rolloff` and `frequency` are None where unknown.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        sample_rate: float | None = None,
        offset: float | None = None,
    ) -> None:
        super().__init__(
            "recording_source",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self._name = "standard input" if path == "-" else os.fspath(path)
        try:
            file, held = _open(os.fspath(path), format)
        except OSError as error:
            raise InputError(
                f"cannot read {error.filename or self._name}: {error.strerror}"
            ) from None
        with file:
            if file.isatty():
                raise InputError(f"{self._name} is a terminal; pipe samples into it")
            if file.seekable():
                _measure(file, held, self._name)
            self._reader = native.sample_reader(file.fileno(), held.sample_type.kernel, held.spans)
        if sample_rate and held.sample_rate and abs(sample_rate / held.sample_rate - 1) > 1e-5:
            held.notes.append(
                f"{self._name} states {format_hertz(held.sample_rate, 'S/s')};"
                f" using {format_hertz(sample_rate, 'S/s')} as asked"
            )
        self._held = held
        self.files = [] if path == "-" else [Path(file.name)]
        if path != "-" and (meta := sigmf_files.pair_paths(os.fspath(path))[0]).exists():
            self.files.append(meta)
        self.sample_rate = sample_rate or held.sample_rate
        self.symbol_rate, self.rolloff = held.symbol_rate, held.rolloff
        self.offset = (held.offset or 0.0) if offset is None else offset
        self.frequency = None if held.frequency is None else held.frequency + self.offset
        self.connect(self._reader, *shifted(-self.offset, self.sample_rate), self)

    def samples(self) -> int:
        """How many samples have been read."""
        return self._reader.bytes_moved() // self._held.sample_type.size

    def notes(self) -> list[str]:
        """What the user should know."""
        return list(self._held.notes)

    def check(self) -> None:
        """Raise RunError if reading has failed, which ends the stream."""
        if error := self._reader.error():
            raise RunError(f"cannot read {self._name}: {os.strerror(error)}")


def _open(path: str, format: str | None) -> tuple[FileIO, Description]:
    """The file, at its first sample, and what it holds."""
    if path != "-" and not Path(path).exists() and sigmf_files.pair_paths(path)[0].exists():
        path = str(sigmf_files.pair_paths(path)[0])
    if path != "-" and format is None:
        Path(path).stat()  # That it is missing matters more than how it is named.
    container, sample_type = choose_format(path, format)
    held = Description(sample_type or CF32)
    if container == "pair":
        meta, data = sigmf_files.pair_paths(path)
        if meta.exists() or not data.exists():
            held, data = sigmf_files.read_pair(meta, data)
        elif sample_type is None:
            raise InputError(
                f"{data} has lost its metadata, {meta.name}; give --format (such as cf32 or ci16),"
                " --sample-rate and --symbol-rate"
            )
        path = str(data)
    file = FileIO(sys.stdin.fileno(), closefd=False) if path == "-" else FileIO(path)
    try:
        if container == "wav":
            held = wav.read_header(file, path)
        elif container == "archive":
            held = sigmf_files.read_archive(file, path)
    except BaseException:
        file.close()
        raise
    held.sample_type = sample_type or held.sample_type
    return file, held


def _measure(file: FileIO, held: Description, name: str) -> None:
    """Note a file that ends before it should."""
    present = os.fstat(file.fileno()).st_size - file.tell()
    promised = sum(gap + length for gap, length in held.spans)
    samples = min(present, promised) - sum(gap for gap, _ in held.spans)
    if present < promised < TO_THE_END or samples % held.sample_type.size:
        held.notes.append(f"{name} is cut short; reading what there is")
