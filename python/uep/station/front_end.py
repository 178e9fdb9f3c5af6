"""The radio or the recording at one end of a station."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._home import expand_home
from .._pulse import ROLLOFF
from ..errors import InputError


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """Where the samples go or come from: a radio if `device` is given, else the file `path`."""

    device: str | None = None
    path: str | None = None
    format: str | None = None
    frequency: float | None = None
    sample_rate: float | None = None
    symbol_rate: float | None = None
    rolloff: float | None = None
    offset: float | None = None
    gain: str | None = None
    antenna: str | None = None
    ppm: float | None = None
    duration: float | None = None

    @property
    def is_stored(self) -> bool:
        """Whether the samples can be read again."""
        if self.path is None or self.path == "-":
            return False
        path = Path(expand_home(self.path))
        return not (path.is_fifo() or path.is_char_device())

    def open_radio(self, block: Any) -> Any:
        return block(
            self.device,
            frequency=self.frequency,
            sample_rate=self.sample_rate,
            symbol_rate=self.symbol_rate,
            gain=self.gain,
            antenna=self.antenna,
            offset=self.offset,
            ppm=self.ppm or 0.0,
            rolloff=self.rolloff or ROLLOFF,
        )

    def limit(self, sample_rate: float) -> list[Any]:
        """The blocks, none or one, that end the stream after `duration`."""
        if self.duration is None:
            return []
        head = blocks.head(gr.sizeof_gr_complex, max(1, round(self.duration * sample_rate)))
        head.set_min_output_buffer(0, 1 << 16)
        return [head]


def known(rate: float | None, option: str) -> float:
    if rate is None:
        raise InputError(f"{option} is needed, as no metadata gives it")
    return rate
