"""Sums up a receiver's journal, which has an entry for each frame, as the records of a log.

lib/receiver/journal.h describes the entries. A figure that is not known is absent from them.
"""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Any

from .._version import VERSION
from ..logs.records import LayerRecord, Record, scheme_fields
from ..schemes import Scheme
from .announcing import heard_text

Entry = dict[str, Any]

_PACKET_COUNTS = ("packets_ok", "packets_lost")
_TEST_COUNTS = (
    *("bits", "bit_errors", "words", "word_errors"),
    *("periods", "bit_error_squares", "word_error_squares"),
)
# A radio's clock that reads less than the year 2001 counts from its own start, and is not UTC.
_EARLIEST_UTC, _LATEST_UTC = 1e9, 1e11
_LEAST_GAP_SECONDS = 1e-5  # a smaller step of the clock is rounding
# When the gain changes, the frame on air has both gains, and the one before may not be out yet.
_FRAMES_OF_MIXED_GAIN = 2


@dataclass
class _Sums:
    """The frames of one interval, which are all of one `signal`."""

    signal: dict[str, Any] = field(default_factory=dict)
    frames: Counter[str] = field(default_factory=Counter)
    measured: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    echoes: list[Entry] = field(default_factory=list)
    counts: dict[int, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    margins: dict[int, list[float]] = field(default_factory=lambda: defaultdict(list))

    def mean(self, name: str, scale: float | None = 1) -> float | None:
        values = self.measured[name]
        return round(statistics.fmean(values) * scale, 3) if values and scale else None

    def mean_db(self, name: str) -> float | None:
        """The mean of powers that are given in decibels."""
        powers = [10 ** (value / 10) for value in self.measured[name]]
        return round(10 * math.log10(statistics.fmean(powers)), 3) if any(powers) else None

    def layers(self) -> Iterator[LayerRecord]:
        names = _TEST_COUNTS if self.signal.get("test") else _PACKET_COUNTS
        for number, counts in self.counts.items():
            margins = self.margins[number]
            yield LayerRecord(
                layer=number,
                margin_db=round(statistics.median(margins), 2) if margins else None,
                **{name: int(counts[name]) for name in names},
            )


class Intervals:
    """Gives `emit` each record. `find_scheme` gives the scheme with an identity, if it is known.

    A `live` receiver's records have the computer's time. Any other's have the time of the first
    sample plus the seconds of signal.
    """

    def __init__(
        self,
        emit: Callable[[Record], None],
        find_scheme: Callable[[int], Scheme | None],
        *,
        sample_rate: float,
        symbol_rate: float | None,
        interval: float,
        live: bool,
        frequency: float | None = None,
    ) -> None:
        self._emit, self._find_scheme = emit, find_scheme
        self._sample_rate, self._symbol_rate = sample_rate, symbol_rate
        self._interval, self._live = interval, live
        self._sums = _Sums()
        self._seconds = self._clock = 0.0  # of the present entry
        self._opened = self._last_frame = 0.0
        self._locked = False
        self._identity: int | None = None
        self._frequency = frequency
        self._gain: float | None = None
        self._mixed_gain = 0  # frames still to come
        self._first_time: float | None = None  # the UTC that the first sample had
        self._tagged_time: float | None = None  # the same by the last tag, on the source's clock
        self._deferred: dict[str, Any] | None = None

    def read(self, entry: Entry) -> None:
        kind = entry["kind"]
        if kind != "tag" or entry["sample"] / self._sample_rate != self._seconds:
            self._write_deferred()
        self._seconds, self._clock = entry["sample"] / self._sample_rate, entry["clock"]
        match kind:
            case "start":
                self._opened = self._seconds
                self._first_time = self._first_time or self._clock - self._seconds
                self._deferred = {"record": "start", "role": "receiver", "release": VERSION}
            case "tag":
                self._read_tag(entry["key"].decode(), entry.get("value"), entry["at"])
            case "frame":
                self._read_frame(entry)
            case "tick":
                self._close()
            case "lock" | "loss":
                self._locked = kind == "lock"
                self._write(record=kind)
            case "station":
                names = {key: heard_text(entry[key]) or None for key in ("callsign", "text")}
                self._write(record=kind, **names)
            case "file":
                size = int(entry["size"]) if "size" in entry else None
                name = heard_text(entry["name"])
                self._write(record=kind, layer=int(entry["layer"]), name=name, size=size)
            case "dropped":
                self._write(record=kind, seconds_lost=round(self._seconds - self._opened, 6))
                self._sums, self._opened = _Sums(), self._seconds
            case "end":
                self._close()
                self._write(record=kind)

    def _write_deferred(self) -> None:
        """A start or a gap waits for the tags that come with it, since they may give its time."""
        deferred, self._deferred = self._deferred, None
        if deferred:
            self._write(**deferred)

    def _write(self, **values: Any) -> None:
        time = self._clock if self._live else (self._first_time or 0) + self._seconds
        when = datetime.fromtimestamp(round(time, 3), timezone.utc)
        self._emit(Record(time=when, seconds=round(self._seconds, 6), **values))

    def _read_tag(self, key: str, value: float | None, sample: float) -> None:
        if key == "rx_gain":
            self._mixed_gain = 0 if self._gain in (None, value) else _FRAMES_OF_MIXED_GAIN
            self._gain = value
        elif key == "rx_gap":
            self._deferred = self._deferred or {"record": "gap"}
        elif key == "rx_freq" and value != self._frequency:
            if self._frequency is not None and self._seconds > self._opened:
                self._close()
            self._frequency = value
        elif key == "rx_time" and value is not None:
            self._read_time(value - sample / self._sample_rate)
        elif key == "tuning" and value:
            self._symbol_rate = value

    def _read_time(self, first_time: float) -> None:
        """If a tag puts the first sample later than the last tag did, samples have been lost."""
        lost = 0 if self._tagged_time is None else first_time - self._tagged_time
        self._tagged_time = first_time
        if lost > max(_LEAST_GAP_SECONDS, 2 / self._sample_rate):
            if self._deferred and self._deferred["record"] != "gap":
                self._write_deferred()
            self._deferred = {"record": "gap", "seconds_lost": round(lost, 6)}
        if _EARLIEST_UTC < first_time < _LATEST_UTC:
            self._first_time = first_time
        elif self._first_time and 0 < lost < _EARLIEST_UTC:
            self._first_time += lost

    def _read_frame(self, frame: Entry) -> None:
        identity = int(frame["identity"])
        scheme = self._find_scheme(identity) if frame.get("known") else None
        signal = {
            "scheme": scheme and scheme.name,
            "identity": f"{identity:#010x}",
            "waveform": frame["waveform"].decode(),
            "symbol_rate": self._symbol_rate,
            "interleaver_depth": int(frame["interleaver_depth"]),
            "test": bool(frame["test"]) if "test" in frame else None,
        }
        # The frames that are left out at a step of a sweep lie between two levels.
        is_step = frame.get("left_out") and self._sums.frames["frames"]
        if is_step or (self._sums.signal and signal != self._sums.signal):
            self._close()
        if scheme and identity != self._identity:
            self._identity = identity
            self._write(record="scheme", **scheme_fields(scheme))

        layers = frame["layers"][: scheme.layers if scheme else None]
        if missed := int(frame.get("missed", 0)):
            self._count_missed(missed, layers, signal)
        self._last_frame = self._seconds
        self._sums.signal = signal
        if frame.get("left_out"):
            self._sums.frames["frames_left_out"] += int(frame["left_out"])
        else:
            self._sums.frames["frames" if frame.get("known") else "frames_unknown"] += 1
            # The test signal counts no bits in a frame of which only a part was on air.
            if not frame.get("test") or any(layer["bits"] for layer in layers):
                self._measure(frame, layers)
        self._mixed_gain = max(0, self._mixed_gain - 1)

    def _count_missed(self, missed: int, layers: list[Entry], signal: dict[str, Any]) -> None:
        """Missed frames come to light only with the next one, whose counts include their packets.

        Those of a long outage get a record of their own, so as not to be blamed on the Es/N0 at
        which the signal returned.
        """
        self._sums.signal = signal
        self._sums.frames["frames_missed"] += missed
        for number, layer in enumerate(layers, 1):
            packets = (layer["packets_ok"] + layer["packets_lost"]) // (missed + 1) * missed
            self._sums.counts[number]["packets_lost"] += packets
            layer["packets_lost"] -= packets
        if self._seconds - self._last_frame > self._interval and not self._sums.frames["frames"]:
            self._close(outage=True)

    def _measure(self, frame: Entry, layers: list[Entry]) -> None:
        sums = self._sums
        for name in ("esn0_db", "carrier_offset", "clock_offset_ppm", "doppler_spread"):
            if name in frame:
                sums.measured[name].append(frame[name])
        if "level_db" in frame and not self._mixed_gain:
            sums.measured["level_db"].append(frame["level_db"] - (self._gain or 0))
        sums.echoes = frame["echoes"]
        for number, layer in enumerate(layers, 1):
            if "margin_db" in layer:
                sums.margins[number].append(layer.pop("margin_db"))
            sums.counts[number].update(layer)

    def _close(self, *, outage: bool = False) -> None:
        """End the interval, unless it is empty and has only just begun."""
        sums, self._sums = self._sums, _Sums()
        duration, self._opened = self._seconds - self._opened, self._seconds
        if not (duration or sums.signal):
            return
        rate = sums.signal.get("symbol_rate", self._symbol_rate)
        echoes = tuple(
            {
                "delay_us": round(path["delay"] * 1e6 / rate, 3),
                "power_db": round(path["power_db"], 1),
            }
            for path in sums.echoes
            if rate and len(path) == 2
        )
        frames = ("frames", "frames_missed", "frames_unknown", "frames_left_out")
        self._write(
            record="interval",
            duration=round(duration, 6),
            locked=self._locked and not outage,
            **{"symbol_rate": rate, **sums.signal},
            frequency=self._frequency,
            esn0_db=sums.mean_db("esn0_db"),
            level_db=sums.mean_db("level_db"),
            gain_db=self._gain,
            carrier_offset_hz=sums.mean("carrier_offset", rate),
            clock_offset_ppm=sums.mean("clock_offset_ppm"),
            doppler_spread_hz=sums.mean("doppler_spread", rate),
            echoes=echoes or None,
            **{name: sums.frames[name] for name in frames},
            layers=tuple(sums.layers()),
        )
