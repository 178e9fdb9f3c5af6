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
from ..recording import recording_source
from ..recording.formats import CF32

SECONDS = 2.0
_FEWEST, MOST_SAMPLES = 1 << 19, 1 << 24
PIECE = 1 << 17

Samples = NDArray[np.complex64]


def length_for(sample_rate: float) -> int:
    return int(min(max(SECONDS * sample_rate, _FEWEST), MOST_SAMPLES))


class Excerpt:
    """A file in memory, or a part of one."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        self.descriptor = os.memfd_create("uep-excerpt")
        self._file = _Owned(self.descriptor, "r+")
        self._first, self._most = 0, math.inf

    def __len__(self) -> int:
        stored = os.fstat(self.descriptor).st_size // CF32.size
        return int(max(0, min(stored - self._first, self._most)))

    def part(self, first: int, count: int) -> "Excerpt":
        part = copy.copy(self)
        part._first, part._most = self._first + first, min(count, self._most - first)
        return part

    def writer(self) -> Any:
        """A block that appends its input."""
        return native.sample_writer(self.descriptor, CF32.kernel)

    def append(self, samples: Samples) -> None:
        with open(self.descriptor, "wb", closefd=False) as file:
            file.write(samples.data)

    def clear(self) -> None:
        self._file.truncate(self._file.seek(0))

    def pieces(self, size: int = PIECE) -> Iterator[Samples]:
        """With zeros in place of values that are not finite."""
        total = len(self)
        for start in range(0, total, size):
            count, place = min(size, total - start), self._first + start
            data = os.pread(self.descriptor, count * CF32.size, place * CF32.size)
            parts = np.frombuffer(data, np.float32)
            if not -1e9 < parts.min() <= parts.max() < 1e9:
                parts = np.where(np.abs(parts) < 1e9, parts, np.float32(0))
            yield parts.view(np.complex64)

    def play_into(self, *chain: Any) -> None:
        """Run the whole file through these blocks."""
        graph = gr.top_block()
        graph.connect(recording_source(f"/proc/self/fd/{self.descriptor}", format="cf32"), *chain)
        graph.start()
        # In the main thread, wait() would swallow Ctrl-C.
        waiter = threading.Thread(target=graph.wait)
        waiter.start()
        waiter.join()

    def channel(self, offset: float, width: float) -> "Excerpt":
        """What lies within `width` of `offset`, at 2.7 to 5.4 times `width` if there is as much."""
        converter = native.down_converter(offset / self.sample_rate, width / self.sample_rate)
        narrow = Excerpt(converter.rate() * self.sample_rate)
        for piece in self.pieces():
            narrow.append(converter.convert(piece))
        return narrow


class _Owned(FileIO):
    """Closes without a warning when the last part that shares it has gone."""

    __del__ = FileIO.close  # Python code here could swallow a KeyboardInterrupt
