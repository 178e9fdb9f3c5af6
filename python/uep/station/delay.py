"""Predicts a live payload's mean delay, from the transmitter's input to the receiver's output."""

from dataclasses import dataclass

from .._interleaving import Interleave, depth_in_frames
from ..blocks import bands
from ..blocks.transmitter import live_buffers
from ..blocks.waveform import schedule
from ..radio.queues import radio_delays
from ..schemes import Scheme

# Data waits half a frame on average for the next to begin, and is then on air for a whole one,
# since a receiver decodes whole frames.
_FRAMES = 1.5


@dataclass(frozen=True)
class Delay:
    """In seconds. The radios' two parts are None if no radio was named, or its queue is unknown."""

    modem: float
    interleaver: float
    repair: float
    """At most, and only while packets are being lost."""
    queue: float | None
    boards: float | None

    @property
    def total(self) -> float:
        """Without `repair`."""
        return self.modem + self.interleaver + (self.queue or 0) + (self.boards or 0)


def predict_delay(
    scheme: Scheme,
    symbol_rate: float,
    *,
    waveform: str = "single",
    interleave: Interleave = None,
    repair_delay: float | None = None,
    device: str | None = None,
    sample_rate: float | None = None,
    queue: float | None = None,
) -> Delay:
    """For two radios like `device`, which is not opened. The computer is taken to be fast."""
    frames = schedule(scheme, waveform, symbol_rate)
    frame_seconds = frames.frame_spacing / symbol_rate
    depth = depth_in_frames(interleave, frames)
    samples_per_symbol = bands.samples_per_symbol(sample_rate, symbol_rate) if sample_rate else 2
    symbols, samples = live_buffers(symbol_rate, samples_per_symbol)
    # The buffers after the encoder and the modulator are always full. The first holds at least two
    # code words, and OFDM and the interleaver take a whole frame from it before they give any.
    whole_frame = frames.frame_length if waveform != "single" or depth else 0
    buffered = (
        max(symbols, 2 * scheme.period, whole_frame) + samples / samples_per_symbol
    ) / symbol_rate
    radios = radio_delays(device, sample_rate, queue) if device and sample_rate else None
    return Delay(
        _FRAMES * frame_seconds + buffered,
        max(0, depth - 1) * frame_seconds,
        repair_delay or 0,
        *(radios or (None, None)),
    )
