"""The log of `uep tx`."""

import threading
import time
from collections import deque
from datetime import datetime, timezone
from queue import SimpleQueue
from typing import Any

from .._native import native
from .._version import VERSION
from ..blocks.transmitter import transmitter
from ..logs.records import LayerRecord, Record, scheme_fields
from ..logs.writing import LogOutlet

_LAST_WAIT_SECONDS = 5


class TransmitLog:
    """Writes a record for each `interval` seconds of signal, and for each step of a sweep.

    Make it before the flowgraph starts, and call `update` now and then. `radio` is the
    `radio_sink`, if there is one. `signal` holds the fields `symbol_rate` and `frequency`.
    """

    def __init__(
        self,
        outlet: LogOutlet,
        interval: float,
        sender: transmitter,
        *,
        sample_rate: float,
        radio: Any,
        **signal: Any,
    ) -> None:
        self._outlet = outlet
        self._sender, self._radio = sender, radio
        self._sample_rate, self._interval = sample_rate, interval
        self._scheme = scheme_fields(sender.scheme)
        self._signal = signal | {
            "scheme": self._scheme["scheme"],
            "identity": self._scheme["identity"],
            "waveform": sender.waveform,
            "test": bool(sender._test),
        }
        self._starts: deque[int] = deque()
        self._counts: deque[list[tuple[int, int]]] = deque()
        self._logged_bytes = self._bytes = [(0, 0)] * sender.scheme.layers
        self._frames = self._logged_frames = self._intervals = 0
        self._opened = 0.0
        self._first_time = time.time()
        # A slow disk must not hold up the caller, which also looks after the radio and Ctrl-C.
        self._records: SimpleQueue[Record | None] = SimpleQueue()
        self._writer = threading.Thread(target=self._write_all, daemon=True)
        self._writer.start()
        self._collect()
        self._write(0, record="start", role="transmitter", release=VERSION)
        self._write(0, record="scheme", **self._scheme)

    def _collect(self) -> None:
        self._starts.extend(native.frame_starts(self._sender._modulator))
        if not self._sender._test:
            self._counts.extend(native.frame_counts(self._sender._packets))

    def update(self, samples: int) -> None:
        """Write the records that are due, now that `samples` have gone out."""
        self._collect()
        now = samples / self._sample_rate
        if self._radio is not None:
            self._first_time = time.time() - now
        while self._starts and self._starts[0] < samples:
            start = self._starts.popleft() / self._sample_rate
            self._close_intervals(start)
            if self._sweep_db(self._frames) != self._sweep_db(max(0, self._frames - 1)):
                self._close(start)
            self._frames += 1
            if self._counts:
                self._bytes = self._counts.popleft()
        self._close_intervals(now)

    def finish(self, samples: int) -> None:
        self.update(samples)
        self._close(samples / self._sample_rate)
        self._write(samples / self._sample_rate, record="end")
        self._records.put(None)
        self._writer.join(_LAST_WAIT_SECONDS)
        if self._writer.is_alive():
            self._outlet.failure = f"the end of the log is missing, as {self._outlet.name} stalled"

    def _write_all(self) -> None:
        while record := self._records.get():
            self._outlet.write(record)
        self._outlet.close()

    def notes(self) -> list[str]:
        return self._outlet.notes()

    def check(self) -> None:
        self._outlet.check()

    def _sweep_db(self, frame: int) -> float | None:
        test = self._sender._test
        return test.step_of(frame) if test else None

    def _close_intervals(self, now: float) -> None:
        while (end := (self._intervals + 1) * self._interval) <= now:
            self._intervals += 1
            self._close(end)

    def _close(self, end: float) -> None:
        if end <= self._opened:
            return
        test, step = self._sender._test, self._sweep_db(max(0, self._frames - 1))
        if self._radio is not None:
            level, gain = 0.0, self._radio._control.gain_db() if step is None else step
        else:
            level, gain = step - test.lowered_db if test and step is not None else 0.0, None
        layers = tuple(
            LayerRecord(layer=number, bytes_sent=now[0] - old[0], bytes_dropped=now[1] - old[1])
            for number, (now, old) in enumerate(
                zip(self._bytes, self._logged_bytes, strict=True), 1
            )
        )
        self._write(
            end,
            record="sent",
            duration=round(end - self._opened, 6),
            **self._signal,
            level_db=level,
            gain_db=gain,
            frames=self._frames - self._logged_frames,
            layers=() if test else layers,
        )
        self._opened, self._logged_frames, self._logged_bytes = end, self._frames, self._bytes

    def _write(self, seconds: float, **values: Any) -> None:
        when = datetime.fromtimestamp(self._first_time + seconds, timezone.utc)
        self._records.put(Record(time=when, seconds=round(seconds, 6), **values))
