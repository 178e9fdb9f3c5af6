"""How often a transmitter announces its scheme between data frames, and the air time it costs."""

import math
from dataclasses import dataclass

from ._native import native

_ASSUMED_SYMBOL_RATE = 500e3
_SECONDS_APART = 2
# At 500 ksymbol/s and above, announcements take at most _AIR_TIME of the symbols, even if they then
# come less often than every _SECONDS_APART. At lower symbol rates the allowed share grows, up to
# _MAX_AIR_TIME.
_AIR_TIME = 0.01
_MAX_AIR_TIME = 0.05


@dataclass(frozen=True)
class Schedule:
    """The timing of frames that each hold `payload_symbols`. Lengths are in symbols on air."""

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
        """The number of data frames from one announcement to the next."""
        rate = self.symbol_rate or _ASSUMED_SYMBOL_RATE
        share = min(_AIR_TIME * max(1, _ASSUMED_SYMBOL_RATE / rate), _MAX_AIR_TIME)
        least = math.ceil(self.announcement_length / share / self.frame_length)
        return max(least, round(_SECONDS_APART * rate / self.frame_length))

    @property
    def frame_spacing(self) -> float:
        """The mean number of symbols from one frame's start to the next."""
        return self.frame_length + self.announcement_length / self.frames_apart
