"""Making a recording."""

import atexit
import contextlib
import os
import stat
import sys
from collections.abc import Callable
from io import FileIO
from pathlib import Path

from gnuradio import gr

from .._home import expand_home
from .._native import native
from ..blocks.bands import shifted
from ..errors import InputError, RunError
from . import sigmf_files, wav
from .formats import CF32, CI16, Description, SampleType, choose_format, unknown_format


def _format_to_write(path: str, format: str | None) -> tuple[str, SampleType | None]:
    chosen = choose_format(path, format)
    if chosen == ("raw", None) and path != "-":
        raise unknown_format(f"the name {path} does not tell its format")
    return chosen


def files_written(path: str, format: str | None) -> list[Path]:
    """The files that a recording of this name would replace."""
    path = expand_home(path)
    if _format_to_write(path, format)[0] == "pair":
        return list(sigmf_files.pair_paths(path))
    return [] if path == "-" else [Path(path)]


class recording_sink(gr.hier_block2):
    """Writes SigMF, WAV or raw samples, replacing any file of that name.

    `path` may be `-` for standard output. The format follows from the extension, unless `format`
    names one. With a SigMF or WAV extension, a `format` such as `ci16` chooses the sample type
    inside that container.

    The signal is shifted up by `offset` hertz. SigMF metadata also keeps `symbol_rate`, `rolloff`
    and the signal's `frequency`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        sample_rate: float,
        format: str | None = None,
        offset: float = 0.0,
        symbol_rate: float | None = None,
        rolloff: float | None = None,
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            "recording_sink", gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        )
        path = expand_home(path)
        self._name = "standard output" if path == "-" else path
        container, sample_type = _format_to_write(path, format)
        sample_type = sample_type or (CI16 if container == "wav" else CF32)
        description = Description(sample_type, sample_rate, symbol_rate, rolloff, frequency, offset)
        self._sample_size, self._is_archive = sample_type.size, container == "archive"
        self._header = _header_maker(container, description, Path(path).stem)
        header, shift = self._header(None), shifted(offset, sample_rate)
        try:
            self._file = _open_pair(path, description) if container == "pair" else _open(path)
        except OSError as error:
            name = error.filename or self._name
            raise InputError(f"cannot write {name}: {error.strerror}") from None
        if self._file.isatty():
            self._file.close()
            raise InputError(f"{self._name} is a terminal; pipe the samples into another program")
        # Not on standard output, where other data may precede ours, or writes may only append.
        self._can_rewrite_header = _is_regular(self._file) and path != "-"
        try:
            if header:
                self._file.write(header)
        except OSError as error:
            self._file.close()
            raise RunError(f"cannot write {self._name}: {error.strerror}") from None
        # A write that waits for a stalled reader could not be interrupted.
        os.set_blocking(self._file.fileno(), False)
        self._writer = native.sample_writer(self._file.fileno(), sample_type.kernel)
        self.connect(self, *shift, self._writer)
        atexit.register(self.close)

    def samples(self) -> int:
        """How many samples have been written."""
        return self._writer.bytes_moved() // self._sample_size

    def check(self) -> None:
        """Raise RunError if writing has failed, which ends this block."""
        if error := self._writer.error():
            broken = isinstance(OSError(error, ""), BrokenPipeError)
            cause = "its reader has closed the pipe" if broken else os.strerror(error)
            raise RunError(f"cannot write {self._name} after {self.samples():,} samples: {cause}")

    def close(self) -> None:
        """Write the final length into the header. Call it once the flowgraph has ended.

        It is also called when the program exits.
        """
        atexit.unregister(self.close)
        if self._file.closed:
            return
        # Errors are ignored, since recording_source can read the file without its final header.
        with self._file as file, contextlib.suppress(OSError):
            os.set_blocking(file.fileno(), True)
            if self._can_rewrite_header:
                size = self.samples() * self._sample_size
                header = self._header(size)
                os.pwrite(file.fileno(), header, 0)
                file.truncate(len(header) + size)
                if self._is_archive:
                    os.pwrite(file.fileno(), sigmf_files.archive_trailer(size), len(header) + size)


def _is_regular(file: FileIO) -> bool:
    return stat.S_ISREG(os.fstat(file.fileno()).st_mode)


def _open(path: str) -> FileIO:
    return FileIO(os.dup(sys.stdout.fileno()) if path == "-" else path, "w")


def _open_pair(path: str, description: Description) -> FileIO:
    """Write the metadata and open the data file.

    An earlier recording of this name is left intact unless both of its files can be written.
    """
    meta, data = sigmf_files.pair_paths(path)
    text, is_new = sigmf_files.metadata(description), not os.path.lexists(data)
    file = FileIO(os.open(data, os.O_WRONLY | os.O_CREAT, 0o666), "w")
    try:
        meta.write_bytes(text)
        if _is_regular(file):
            file.truncate(0)
    except OSError:
        file.close()
        if is_new:
            data.unlink()
        raise
    return file


def _header_maker(
    container: str, description: Description, stem: str
) -> Callable[[int | None], bytes]:
    """A function from the samples' size in bytes, or None while that is unknown, to the header."""
    if container == "wav":
        return lambda size: wav.header(description, size)
    if container == "archive":
        meta = sigmf_files.metadata(description)
        return lambda size: sigmf_files.archive_header(stem, meta, size)
    return lambda size: b""
