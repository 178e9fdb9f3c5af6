"""The radio or the recording at one end of a station."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from .._home import expand_home
from .._option import Option, options_of
from .._radio_options import (
    ANTENNA,
    DEVICE,
    FREQUENCY,
    GAIN,
    OFFSET,
    PPM,
    QUEUE,
    SAMPLE_RATE,
    RadioSink,
)
from .._signal_options import ROLLOFF, SYMBOL_RATE
from ..errors import InputError, SampleRateError

_FORMAT = Option(
    "sigmf, wav, cf32, ci16, ci8, cu8, cf32_be...", unset="by the extension", metavar="NAME"
)
_DURATION = Option("Stop after this much signal.", unit="s", above=0, most=1e9, metavar="SECONDS")


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    """Where the samples go or come from: a radio if `device` is given, else the file `path`.

    What the user has not given is None, since a recording may know it.
    """

    device: Annotated[str | None, DEVICE] = None
    frequency: Annotated[float | None, FREQUENCY] = None
    path: Annotated[str | None, Option("A recording.", metavar="FILE")] = None
    format: Annotated[str | None, _FORMAT] = None
    symbol_rate: Annotated[float | None, SYMBOL_RATE] = None
    sample_rate: Annotated[float | None, SAMPLE_RATE] = None
    gain: Annotated[str | None, GAIN] = None
    antenna: Annotated[str | None, ANTENNA] = None
    ppm: Annotated[float | None, PPM] = None
    offset: Annotated[float | None, OFFSET] = None
    rolloff: Annotated[float | None, replace(ROLLOFF, unset=str(ROLLOFF.default))] = None
    queue: Annotated[float | None, QUEUE] = None
    duration: Annotated[float | None, _DURATION] = None

    @property
    def is_stored(self) -> bool:
        """Whether the samples can be read again."""
        if self.path is None or self.path == "-":
            return False
        path = Path(expand_home(self.path))
        return not (path.is_fifo() or path.is_char_device())

    def open_radio(self, block: Any) -> Any:
        names = ["frequency", "sample_rate", "symbol_rate", *options_of(RadioSink)]
        given = {name: getattr(self, name, None) for name in names}
        return block(self.device, **{name: x for name, x in given.items() if x is not None})

    def open_band(self, block: Any) -> Any:
        """The radio for a whole band, with its oscillator on the frequency and at a usual rate."""
        from ..radio.drivers import unopened_radio

        def open_at(rate: float) -> Any:
            band = replace(self, sample_rate=rate, symbol_rate=rate / 4, offset=0, rolloff=None)
            return band.open_radio(block)

        usual = unopened_radio(self.device or "", transmit=False).usual_rates()
        *others, last = [self.sample_rate] if self.sample_rate else usual
        for rate in others:
            with suppress(SampleRateError):
                return open_at(rate)
        return open_at(last)

    def limit(self, sample_rate: float) -> list[Any]:
        """The blocks, none or one, that end the stream after `duration`."""
        from gnuradio import blocks, gr  # `uep --help` reads this module, and must be quick

        if self.duration is None:
            return []
        head = blocks.head(gr.sizeof_gr_complex, max(1, round(self.duration * sample_rate)))
        head.set_min_output_buffer(0, 1 << 16)
        return [head]


def known(rate: float | None, option: str) -> float:
    if rate is None:
        raise InputError(f"{option} is needed, as no metadata gives it")
    return rate
