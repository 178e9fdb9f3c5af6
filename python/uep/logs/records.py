"""The records of a log, which are the same in both of its forms."""

from dataclasses import dataclass, fields
from datetime import datetime, timezone
from typing import Any

from ..schemes import Scheme
from ..schemes.loading import is_preset

VERSION = 1


@dataclass(frozen=True, kw_only=True)
class LayerRecord:
    """One layer's part of an `interval` or `sent` record. The counts are of that record alone."""

    layer: int
    margin_db: float | None = None
    packets_ok: int | None = None
    packets_lost: int | None = None
    bits: int | None = None
    bit_errors: int | None = None
    words: int | None = None
    word_errors: int | None = None
    periods: int | None = None
    bit_error_squares: int | None = None
    word_error_squares: int | None = None
    bytes_sent: int | None = None
    bytes_dropped: int | None = None


@dataclass(frozen=True, kw_only=True)
class Record:
    """One line of a log. `record` is its kind, and `KINDS` lists the fields that each kind has."""

    record: str
    time: datetime | None = None
    seconds: float = 0.0
    duration: float | None = None
    locked: bool | None = None
    scheme: str | None = None
    identity: str | None = None
    waveform: str | None = None
    symbol_rate: float | None = None
    frequency: float | None = None
    test: bool | None = None
    esn0_db: float | None = None
    level_db: float | None = None
    gain_db: float | None = None
    carrier_offset_hz: float | None = None
    clock_offset_ppm: float | None = None
    doppler_spread_hz: float | None = None
    echoes: tuple[dict[str, float], ...] | None = None
    interleaver_depth: int | None = None
    frames: int | None = None
    frames_missed: int | None = None
    frames_unknown: int | None = None
    frames_left_out: int | None = None
    role: str | None = None
    release: str | None = None
    callsign: str | None = None
    text: str | None = None
    layer: int | None = None
    name: str | None = None
    size: int | None = None
    seconds_lost: float | None = None
    scheme_toml: str | None = None
    layers: tuple[LayerRecord, ...] = ()

    def report(self) -> dict[str, Any]:
        """The fields of its kind as plain values, fit for JSON."""
        values = {name: getattr(self, name) for name in KINDS[self.record]}
        if "layers" in values:
            names = _SENT_LAYER if self.record == "sent" else _HEARD_LAYER
            values["layers"] = [{key: getattr(each, key) for key in names} for each in self.layers]
        when = {"time": self.time and format_time(self.time), "seconds": self.seconds}
        return {"version": VERSION, "record": self.record, **when, **values}


_SIGNAL = ("scheme", "identity", "waveform", "symbol_rate", "frequency", "test")

# Every kind also has `record`, `time` and `seconds`.
KINDS: dict[str, tuple[str, ...]] = {
    "start": ("role", "release"),
    "interval": (
        *("duration", "locked", *_SIGNAL, "esn0_db", "level_db", "gain_db", "carrier_offset_hz"),
        *("clock_offset_ppm", "doppler_spread_hz", "echoes", "interleaver_depth", "frames"),
        *("frames_missed", "frames_unknown", "frames_left_out", "layers"),
    ),
    "sent": ("duration", *_SIGNAL, "level_db", "gain_db", "frames", "layers"),
    "lock": (),
    "loss": (),
    "scheme": ("scheme", "identity", "scheme_toml"),
    "station": ("callsign", "text"),
    "file": ("layer", "name", "size"),
    "gap": ("seconds_lost",),
    "dropped": ("seconds_lost",),
    "end": (),
}

_SENT_LAYER = ("layer", "bytes_sent", "bytes_dropped")
_HEARD_LAYER = tuple(each.name for each in fields(LayerRecord) if each.name not in _SENT_LAYER[1:])


def format_time(time: datetime) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    return time.astimezone(timezone.utc).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def scheme_fields(scheme: Scheme) -> dict[str, Any]:
    """The fields of a `scheme` record."""
    return {
        "scheme": scheme.name,
        "identity": f"{scheme.kernel.identity:#010x}",
        "scheme_toml": None if is_preset(scheme) else scheme.to_toml(),
    }
