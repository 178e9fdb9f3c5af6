"""A short stretch of samples, kept in memory so that it can be gone over many times."""

import copy
import math
import os
import threading
from collections.abc import Iterator
from io import FileIO
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .._native import native
from .._stopping import ShouldStop, Stopped
from ..recording import recording_source
from ..recording.formats import CF32

_SECONDS = 2.0
_FEWEST_SAMPLES, MOST_SAMPLES = 1 << 19, 1 << 24
PIECE = 1 << 17
_POLL_SECONDS = 0.05
# A moment is this many samples. A loud one has this many times the median moment's power.
_MOMENT, _LOUD = 256, 4

Samples = NDArray[np.complex64]


def length_for(sample_rate: float) -> int:
    """The usual length of an excerpt, in samples."""
    return int(min(max(_SECONDS * sample_rate, _FEWEST_SAMPLES), MOST_SAMPLES))


class Excerpt:
    """Complex samples in a file in memory, which blocks can write and read too; or a part of it."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        self.descriptor = os.memfd_create("uep-excerpt")
        self._file = _SharedFile(self.descriptor, "r+")
        self._first, self._most = 0, math.inf
        self._ceiling = math.inf
        self._stop: ShouldStop = lambda: False

    def __len__(self) -> int:
        stored = os.fstat(self.descriptor).st_size // CF32.size
        return int(max(0, min(stored - self._first, self._most)))

    def stoppable(self, stop: ShouldStop) -> "Excerpt":
        """A view whose reading raises Stopped once `stop` returns true.

        Its parts and channels inherit that, so any work on them can be stopped promptly.
        """
        view = copy.copy(self)
        view._stop = stop
        return view

    def part(self, first: int, count: int) -> "Excerpt":
        """A view of `count` samples, from the sample `first`."""
        part = copy.copy(self)
        part._first, part._most = self._first + first, min(count, self._most - first)
        return part

    def without_loud_moments(self) -> "Excerpt | None":
        """A view in which they are silent, or None if they hold too little power to matter."""
        powers = np.concatenate([np.zeros(0), *map(_powers, self.pieces())])
        ceiling = _LOUD * float(np.median(powers)) if len(powers) else 0
        if not ceiling or powers[powers > ceiling].sum() < powers.sum() / 4:
            return None
        view = copy.copy(self)
        view._ceiling = ceiling
        return view

    def writer(self) -> Any:
        """A block that appends its input."""
        return native.sample_writer(self.descriptor, CF32.kernel)

    def append(self, samples: Samples) -> None:
        with open(self.descriptor, "wb", closefd=False) as file:
            file.write(samples.data)

    def clear(self) -> None:
        self._file.truncate(self._file.seek(0))

    def pieces(self, size: int = PIECE) -> Iterator[Samples]:
        """The samples, `size` at a time, with zeros in place of absurd values and NaN."""
        total = len(self)
        for start in range(0, total, size):
            if self._stop():
                raise Stopped
            count, place = min(size, total - start), self._first + start
            data = os.pread(self.descriptor, count * CF32.size, place * CF32.size)
            parts = np.frombuffer(data, np.float32)
            if not -1e9 < parts.min() <= parts.max() < 1e9:
                parts = np.where(np.abs(parts) < 1e9, parts, np.float32(0))
            samples = parts.view(np.complex64)
            if self._ceiling < math.inf:
                samples = samples * np.repeat(_powers(samples) <= self._ceiling, _MOMENT)[:count]
            yield samples

    def play_into(self, *chain: Any) -> None:
        """Run the whole file through these blocks."""
        graph = gr.top_block()
        graph.connect(recording_source(f"/proc/self/fd/{self.descriptor}", format="cf32"), *chain)
        graph.start()
        # In the main thread, wait() would swallow Ctrl-C.
        waiter = threading.Thread(target=graph.wait)
        waiter.start()
        try:
            while waiter.is_alive():
                if self._stop():
                    raise Stopped
                waiter.join(_POLL_SECONDS)
        finally:
            if waiter.is_alive():
                graph.stop()
                waiter.join()

    def channel(self, offset: float, width: float) -> "Excerpt":
        """The band within `width` of `offset`, shifted to 0 Hz and decimated.

        Its sample rate is 2.7 to 5.4 times `width`, unless this excerpt's is lower.
        """
        converter = native.down_converter(offset / self.sample_rate, width / self.sample_rate)
        narrow = Excerpt(converter.rate() * self.sample_rate).stoppable(self._stop)
        for piece in self.pieces():
            narrow.append(converter.convert(piece))
        return narrow


def _powers(samples: Samples) -> NDArray[np.float32]:
    """The power of each moment. The last may be short."""
    return np.add.reduceat(np.abs(samples) ** 2, np.arange(0, len(samples), _MOMENT)) / _MOMENT


class _SharedFile(FileIO):
    """Closes without a warning when the last view that shares it has gone."""

    __del__ = FileIO.close  # a method written in Python could swallow a KeyboardInterrupt
