"""Playing a recording."""

import os
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._home import expand_home
from .._native import native
from .._wording import setting
from ..errors import InputError, RunError
from ..units import format_hertz
from .formats import TO_THE_END, Description, SampleType
from .opening import open_recording
from .times import times_of_kept

_ShiftedSpan = tuple[int, int, float]
"""A span: the bytes to skip, the bytes to read, and their frequency shift in cycles a sample."""


class recording_source(gr.hier_block2):
    """Plays a recording once, without throttling, and shifts its signal to 0 Hz.

    `path` may be `-` for standard input. The format is detected unless `format` names it.

    `offset` says how many hertz the signal lies above the recording's centre. If the recording
    says where it was tuned, the signal's own `frequency` can be given instead. Both of these, and
    `sample_rate`, override the metadata.

    The attributes `sample_rate`, `symbol_rate`, `rolloff` and `frequency` hold what is known from
    the arguments and the metadata, and are None otherwise. If the recording says when it was made,
    its first sample has the tag `rx_time`, in seconds since 1970.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        format: str | None = None,
        sample_rate: float | None = None,
        offset: float | None = None,
        frequency: float | None = None,
    ) -> None:
        super().__init__(
            "recording_source",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        path = expand_home(path)
        self._name = "standard input" if path == "-" else path
        try:
            opened = open_recording(path, format)
        except OSError as error:
            raise InputError(
                f"cannot read {error.filename or self._name}: {error.strerror}"
            ) from None
        self._description = description = opened.description
        self.files = opened.files
        if (
            sample_rate
            and description.sample_rate
            and abs(sample_rate / description.sample_rate - 1) > 1e-5
        ):
            description.notes.append(
                f"{self._name} states {format_hertz(description.sample_rate, 'S/s')};"
                f" using {format_hertz(sample_rate, 'S/s')} as asked"
            )
        self.frequency: float | None = None
        self.sample_rate = sample_rate or description.sample_rate
        self.symbol_rate, self.rolloff = description.symbol_rate, description.rolloff
        with opened.file as file:
            spans = self._tune(offset, frequency)
            self._reader = native.sample_reader(
                file.fileno(),
                description.sample_type.kernel,
                spans,
                description.gain,
                opened.detect_type,
            )
        self._reader.set_times(description.times)
        self.connect(self._reader, self)

    def _tune(self, offset: float | None, frequency: float | None) -> list[_ShiftedSpan]:
        description, rate = self._description, self.sample_rate
        tuned = description.frequency or any(span.frequency for span in description.spans)
        if offset is None and frequency and tuned and rate:
            spans = _shifts(description, frequency, rate, self._name)
            self.offset, self.frequency = -spans[0][2] * rate, frequency
            return spans
        self.offset = (description.offset or 0.0) if offset is None else offset
        self.frequency = frequency or (
            description.frequency and description.frequency + self.offset
        )
        if self.offset and not rate:
            raise InputError(f"an offset needs a sample rate, and {self._name} states none")
        return [(gap, length, -self.offset / (rate or 1)) for gap, length, _ in description.spans]

    @property
    def format(self) -> str:
        """The sample type, such as `ci16_le`. On a pipe it is detected once samples arrive."""
        return str(SampleType(*self._reader.format().fields()))

    def samples(self) -> int:
        """How many samples have been read."""
        return self._reader.samples()

    def notes(self) -> list[str]:
        """Remarks for the user, such as that the file is cut short."""
        found = self.format != str(self._description.sample_type)
        return [*self._description.notes, *[f"{self._name} holds {self.format} samples"] * found]

    def check(self) -> None:
        """Raise RunError if reading has failed, which ends the stream."""
        if error := self._reader.error():
            raise RunError(f"cannot read {self._name}: {os.strerror(error)}")


class Captures:
    """Reads a recording's samples without a flowgraph. The source must have an offset of 0.

    As in SigMF, a capture is a stretch during which the radio was not retuned. Iterating gives each
    one's centre frequency, or None if that is unknown, and `read` then gives its samples.
    """

    def __init__(self, source: recording_source) -> None:
        self._source, description = source, source._description
        self._stretches = [
            (frequency, sum(span.length for span in spans) // description.sample_type.size)
            for frequency, spans in groupby(
                description.spans, lambda s: s.frequency or description.frequency
            )
        ]
        self.frequencies = list(dict.fromkeys(frequency for frequency, _ in self._stretches))
        self._left = 0

    def __iter__(self) -> Iterator[float | None]:
        for frequency, count in self._stretches:
            while len(self.read(self._left)):
                pass
            self._left = count
            yield frequency

    def read(self, most: int) -> NDArray[np.complex64]:
        """Wait for up to `most` samples. An empty result means that the capture has ended."""
        while count := min(most, self._left, 1 << 17):
            samples = self._source._reader.read(count)
            if samples is None:
                self._source.check()
                break
            self._left -= len(samples)
            if len(samples):
                return samples
        return np.zeros(0, np.complex64)


def _shifts(
    description: Description, frequency: float, rate: float, name: str
) -> list[_ShiftedSpan]:
    """Spans that bring `frequency` to 0 Hz, leaving out those that were tuned too far from it."""
    spans, skipped, kept = [], 0, []
    for gap, length, tuned in description.spans:
        offset = frequency - (tuned or description.frequency or frequency)
        kept.append(abs(offset) < rate / 2)
        if kept[-1]:
            spans.append((min(skipped + gap, TO_THE_END), length, -offset / rate))
            skipped = 0
        else:
            skipped += gap + length
    if not spans:
        raise InputError(
            f"{name} was tuned to {format_hertz(description.frequency or 0)} at"
            f" {format_hertz(rate, 'S/s')}, so it does not hold {format_hertz(frequency)};"
            f" if that is wrong, give {setting('offset')}"
        )
    if len(spans) < len(description.spans):
        description.notes.append(f"the parts of {name} that were tuned elsewhere are left out")
        description.times = times_of_kept(description, kept, rate)
    return spans
