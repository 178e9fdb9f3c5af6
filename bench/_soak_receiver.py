"""The receiver of the soak test, as a separate program so that it can be killed.

It reads samples from standard input and writes files to a folder. It logs JSON lines without
buffering, so the log is complete whenever the program dies.
"""

import json
import os
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr, uep
from gnuradio.uep.station.running import run
from numpy.typing import NDArray

_FIRST = 255
STREAM = np.random.default_rng(1).integers(0, _FIRST, 1 << 24, np.uint8)
"""Every test stream is a prefix of this array. Only its first byte is 255, which marks a start."""
STREAM[0] = _FIRST


class StreamChecker(gr.sync_block):
    """Compares received streams, of these `lengths`, with STREAM, skipping the tagged gaps.

    After a gap the position in STREAM may be ambiguous, so it keeps all that still match the data.
    """

    def __init__(self, lengths: Sequence[int] = ()) -> None:
        super().__init__("stream checker", [np.uint8], None)
        self._lengths, self.positions = lengths, [0]
        self.checked = self.wrong = self.longest_gap = self.gaps_across_streams = 0

    def work(self, inputs: Sequence[NDArray[np.uint8]], _: object) -> int:
        data, tags = inputs[0], self.get_tags_in_window(0, 0, len(inputs[0]))
        gaps = {tag.offset - self.nitems_read(0): pmt.to_uint64(tag.value) for tag in tags}
        cuts = sorted({0, len(data), *gaps, *np.flatnonzero(data == _FIRST)})
        for start, end in pairwise(cuts):
            across: list[int] = []
            if lost := gaps.get(start):
                # A gap may lie within the current stream, at the start of a new stream, or across
                # the end of one stream and the start of the next.
                ahead = [place + lost for place in self.positions]
                across = [at - size for at in ahead for size in self._lengths if at >= size]
                self.positions = [*ahead, lost, *across]
                self.longest_gap = max(self.longest_gap, lost)
            elif data[start] == _FIRST:
                self.positions = [0]
            self._check(data[start:end])
            self.gaps_across_streams += self.positions[0] - (end - start) in set(across) - {lost}
        return len(data)

    def _check(self, piece: NDArray[np.uint8]) -> None:
        wrong = {
            place + len(piece): np.count_nonzero(
                piece != STREAM.take(np.arange(place, place + len(piece)), mode="clip")
            )
            for place in self.positions
        }
        fewest = min(wrong.values())
        self.positions = [place for place, count in wrong.items() if count == fewest]
        self.checked += len(piece)
        self.wrong += int(fewest)


class _FrameLog(gr.sync_block):
    """Logs the scheme and the counter of each frame that the synchronizer gives."""

    def __init__(self, log: int) -> None:
        super().__init__("frame log", [np.complex64], None)
        self._log, self._keys = log, (pmt.intern("scheme"), pmt.intern("counter"))

    def work(self, inputs: Sequence[NDArray[np.complex64]], _: object) -> int:
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("frame")):
            fields = [
                pmt.to_uint64(pmt.dict_ref(tag.value, key, pmt.PMT_NIL)) for key in self._keys
            ]
            os.write(self._log, f"{fields}\n".encode())
        return len(inputs[0])


def resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def main(samples_per_symbol: str, folder: str, log_path: str, *lengths: str) -> None:
    os.setpgrp()  # so that Ctrl-C reaches only the transmitter
    log = os.open(log_path, os.O_WRONLY | os.O_APPEND)
    hearer = uep.receiver(float(samples_per_symbol), out_dir=folder, streams=1, symbols=True)
    top, checker, frames = gr.top_block(), StreamChecker([*map(int, lengths)]), _FrameLog(log)
    top.connect(uep.recording_source("-", format="cf32"), hearer, checker)
    top.connect((hearer, 1), frames)

    def report() -> None:
        status = hearer.status()
        facts = {
            "decoded": status.frames,
            "missed": status.frames_missed + status.frames_unknown,
            "corrupt": sum(layer.files_corrupt for layer in status.layers),
            "checked": checker.checked,
            "wrong": checker.wrong,
            "across": int(checker.gaps_across_streams),
            "mb": resident_mb(),
        }
        os.write(log, f"{json.dumps(facts)}\n".encode())

    run(top, report)
    hearer.check()
    report()


if __name__ == "__main__":
    main(*sys.argv[1:])
