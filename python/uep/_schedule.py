"""How frames and announcements share the air."""

import math
from dataclasses import dataclass

from ._native import native

_ASSUMED_SYMBOL_RATE = 500e3
_SECONDS_APART = 2
# An announcement takes less than 1% of the air time at 500 ksymbol/s, even if that makes it rarer.
# At lower rates its share grows, up to the second figure.
_AIR_TIME = 0.01
_MOST_AIR_TIME = 0.05


@dataclass(frozen=True)
class Schedule:
    """For frames of `payload_symbols`. The lengths are in symbols on air."""

    payload_symbols: int
    waveform: str
    symbol_rate: float | None

    @property
    def frame_length(self) -> int:
        return native.frame_length(self.payload_symbols, self.waveform)

    @property
    def announcement_length(self) -> int:
        return native.announcement_length(self.payload_symbols, self.waveform)

    @property
    def frames_apart(self) -> int:
        """From one announcement to the next."""
        rate = self.symbol_rate or _ASSUMED_SYMBOL_RATE
        share = min(_AIR_TIME * max(1, _ASSUMED_SYMBOL_RATE / rate), _MOST_AIR_TIME)
        least = math.ceil(self.announcement_length / share / self.frame_length)
        return max(least, round(_SECONDS_APART * rate / self.frame_length))

    @property
    def frame_spacing(self) -> float:
        """The mean number of symbols from one frame's start to the next."""
        return self.frame_length + self.announcement_length / self.frames_apart
