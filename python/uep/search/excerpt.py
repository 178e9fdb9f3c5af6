"""A short stretch of samples, kept in memory so that it can be gone over many times."""

import math
import os
import weakref
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from gnuradio.filter import fir_filter_ccf, firdes
from numpy.typing import NDArray

from .._native import native
from ..recording import recording_source
from ..recording.formats import CF32

SECONDS = 2.0
_FEWEST, _MOST = 1 << 19, 1 << 24


def length_for(sample_rate: float) -> int:
    return int(min(max(SECONDS * sample_rate, _FEWEST), _MOST))


class Excerpt:
    """`writer` is the block that fills it."""

    def __init__(self, sample_rate: float) -> None:
        self.sample_rate = sample_rate
        self.descriptor = os.memfd_create("uep-excerpt")
        weakref.finalize(self, os.close, self.descriptor)
        self.writer = native.sample_writer(self.descriptor, CF32.kernel)

    def __len__(self) -> int:
        return os.fstat(self.descriptor).st_size // CF32.size

    def clear(self) -> None:
        os.ftruncate(self.descriptor, 0)
        os.lseek(self.descriptor, 0, os.SEEK_SET)

    def samples(self, first: int = 0, count: int = _MOST) -> NDArray[np.complex64]:
        """With zeros in place of values that are not finite."""
        data = os.pread(self.descriptor, count * CF32.size, first * CF32.size)
        parts = np.frombuffer(data, np.float32, len(data) // CF32.size * 2)
        return np.where(np.abs(parts) < 1e9, parts, np.float32(0)).view(np.complex64)

    def play(self, offset: float = 0) -> Any:
        """A source that brings `offset` to 0 Hz."""
        path = f"/proc/self/fd/{self.descriptor}"
        return recording_source(path, format="cf32", sample_rate=self.sample_rate, offset=offset)

    def channel(self, offset: float, width: float, most_symbols: float = math.inf) -> "Excerpt":
        """The band around `offset`, at 3 to 6 times `width` if the sample rate has that much."""
        decimation = max(1, int(self.sample_rate / width / 3))
        rate = self.sample_rate / decimation
        chain = [self.play(offset)]
        if decimation > 1:
            taps = firdes.low_pass_2(1, self.sample_rate, rate / 2, rate - 2 * width, 70)
            chain.append(fir_filter_ccf(decimation, taps))
        narrow, graph = Excerpt(rate), gr.top_block()
        head = blocks.head(gr.sizeof_gr_complex, int(min(most_symbols * rate / width, _MOST)))
        graph.connect(*chain, head, narrow.writer)
        graph.run()
        return narrow
