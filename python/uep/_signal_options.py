"""The options of the signal on air, which many blocks and commands share."""

from dataclasses import replace
from typing import Annotated, TypedDict

from . import _pulse
from ._option import Option

Interleave = float | str | None
"""Seconds, a time such as "200ms", or a depth such as "16 frames". None, 0 and "off" give none."""

SAMPLES_PER_SYMBOL = Option(
    "The sample rate over the symbol rate; it need not be whole.",
    name="samples_per_symbol",
    kind=float,
    default=2,
    least=2,
    most=10_000,
    metavar="N",
    label="Samples per Symbol",
    prominent=True,
)
ROLLOFF = Option(
    "The roll-off of the root-raised-cosine pulse, the same at both ends.",
    name="rolloff",
    kind=float,
    default=_pulse.ROLLOFF,
    least=0.05,
    most=1,
    metavar="R",
    label="Roll-off",
)
SYMBOL_RATE = Option(
    "Symbols a second: the scale of all times and frequencies.",
    name="symbol_rate",
    kind=float,
    unit="Bd",
    above=0,
)
# For blocks that can do without one. In Python as in GRC, 0 stands for None.
OPTIONAL_SYMBOL_RATE = replace(
    SYMBOL_RATE,
    details="If it is given, a channel block reads it from the signal.",
    unset="not known",
    also=(0,),
)
WAVEFORM = Option(
    "One carrier, or OFDM against echoes; its modes are for long echoes and fast fading.",
    details="Receivers detect the waveform by themselves.",
    name="waveform",
    kind=str,
    default="single",
    choices={
        "single": "Single carrier",
        "ofdm": "OFDM",
        "ofdm-long": "OFDM for long echoes",
        "ofdm-fast": "OFDM for fast fading",
    },
    prominent=True,
)
INTERLEAVE = Option(
    "Spread each code word over a time, such as 200ms, against fades; adds as much delay.",
    details="A time needs the symbol rate; a depth such as '16 frames' does not. Receivers read the"
    " depth from each frame's header.",
    name="interleave",
    kind=str,
    unset="off",
    metavar="TIME",
)


class Modulation(TypedDict, total=False):
    """The modulator's keyword arguments."""

    rolloff: Annotated[float, ROLLOFF]
    waveform: Annotated[str, WAVEFORM]
    interleave: Annotated[Interleave, INTERLEAVE]
    symbol_rate: Annotated[float | None, OPTIONAL_SYMBOL_RATE]


def checked_symbol_rate(symbol_rate: float | None) -> float | None:
    """The value of `OPTIONAL_SYMBOL_RATE`, with None for 0."""
    OPTIONAL_SYMBOL_RATE.check(symbol_rate)
    return float(symbol_rate) if symbol_rate else None
