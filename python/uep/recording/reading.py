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

_Shifted = tuple[int, int, float]
"""Bytes to skip, bytes to read, and their shift in cycles a sample."""


class recording_source(gr.hier_block2):
    """Plays a recording once, as fast as they are taken, centred on 0 Hz.

    `path` may be `-` for standard input. `format` is found unless given. `offset` is where the
    signal lies in the recording, or else `frequency` is the signal's, if the recording says where
    it was tuned. They and `sample_rate` override the metadata; the
    attributes `sample_rate`, `symbol_rate`, `rolloff` and `frequency` are None where unknown.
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
        self._held = held = opened.description
        self.files = opened.files
        if sample_rate and held.sample_rate and abs(sample_rate / held.sample_rate - 1) > 1e-5:
            held.notes.append(
                f"{self._name} states {format_hertz(held.sample_rate, 'S/s')};"
                f" using {format_hertz(sample_rate, 'S/s')} as asked"
            )
        self.frequency: float | None = None
        self.sample_rate = sample_rate or held.sample_rate
        self.symbol_rate, self.rolloff = held.symbol_rate, held.rolloff
        with opened.file as file:
            spans = self._tune(offset, frequency)
            self._reader = native.sample_reader(
                file.fileno(), held.sample_type.kernel, spans, held.gain, opened.type_is_open
            )
        self.connect(self._reader, self)

    def _tune(self, offset: float | None, frequency: float | None) -> list[_Shifted]:
        held, rate = self._held, self.sample_rate
        tuned = held.frequency or any(span.frequency for span in held.spans)
        if offset is None and frequency and tuned and rate:
            spans = _shifts(held, frequency, rate, self._name)
            self.offset, self.frequency = -spans[0][2] * rate, frequency
            return spans
        self.offset = (held.offset or 0.0) if offset is None else offset
        self.frequency = frequency or (held.frequency and held.frequency + self.offset)
        if self.offset and not rate:
            raise InputError(f"an offset needs a sample rate, and {self._name} states none")
        return [(gap, length, -self.offset / (rate or 1)) for gap, length, _ in held.spans]

    @property
    def format(self) -> str:
        """The type of the samples. On a pipe it is known once they flow."""
        return str(SampleType(*self._reader.format().fields()))

    def samples(self) -> int:
        """How many samples have been read."""
        return self._reader.samples()

    def notes(self) -> list[str]:
        """What the user should know."""
        found = self.format != str(self._held.sample_type)
        return [*self._held.notes, *[f"{self._name} holds {self.format} samples"] * found]

    def check(self) -> None:
        """Raise RunError if reading has failed, which ends the stream."""
        if error := self._reader.error():
            raise RunError(f"cannot read {self._name}: {os.strerror(error)}")


class Captures:
    """Reads a source that was opened with an offset of 0, outside a flowgraph.

    Iterating gives the frequency of each stretch in which the radio stayed tuned, or None if that
    is unknown. `read` then gives that stretch's samples.
    """

    def __init__(self, source: recording_source) -> None:
        self._source, held = source, source._held
        self._stretches = [
            (frequency, sum(span.length for span in spans) // held.sample_type.size)
            for frequency, spans in groupby(held.spans, lambda s: s.frequency or held.frequency)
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
        """Some samples, for which it waits; or none, at the stretch's end."""
        while count := min(most, self._left, 1 << 17):
            samples = self._source._reader.read(count)
            if samples is None:
                self._source.check()
                break
            self._left -= len(samples)
            if len(samples):
                return samples
        return np.zeros(0, np.complex64)


def _shifts(held: Description, frequency: float, rate: float, name: str) -> list[_Shifted]:
    """Spans that bring `frequency` to 0 Hz, leaving out those that were tuned too far from it."""
    spans, skipped = [], 0
    for gap, length, tuned in held.spans:
        offset = frequency - (tuned or held.frequency or frequency)
        if abs(offset) < rate / 2:
            spans.append((min(skipped + gap, TO_THE_END), length, -offset / rate))
            skipped = 0
        else:
            skipped += gap + length
    if not spans:
        raise InputError(
            f"{name} was tuned to {format_hertz(held.frequency or 0)} at"
            f" {format_hertz(rate, 'S/s')}, so it does not hold {format_hertz(frequency)};"
            f" if that is wrong, give {setting('offset')}"
        )
    if len(spans) < len(held.spans):
        held.notes.append(f"the parts of {name} that were tuned elsewhere are left out")
    return spans
