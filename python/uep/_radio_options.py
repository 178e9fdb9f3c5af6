"""The options of a radio, for its blocks and for the commands that open one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, TypedDict

from ._option import Option
from ._signal_options import ROLLOFF

Gain = float | str | Mapping[str, float] | None

LIVE_QUEUE_SECONDS = 0.1
"""Short enough for two radios to add under 150 ms to what the boards themselves must hold."""
DEEP_QUEUE_SECONDS = 0.5
"""Where delay does not matter: to send files, and to receive."""

DEVICE = Option(
    "A radio, as SoapySDR names it: driver=hackrf, driver=uhd, driver=virtual...",
    details="Further arguments choose a board or set it up, as in"
    " driver=uhd,serial=1234,clock_source=external. driver=virtual needs no radio.",
    name="device",
    kind=str,
    metavar="ARGS",
    prominent=True,
)
FREQUENCY = Option(
    "The signal's centre, such as 915M.",
    name="frequency",
    kind=float,
    unit="Hz",
    above=0,
    flag="freq",
    prominent=True,
)
SAMPLE_RATE = Option(
    "Samples a second: at least twice the symbol rate.",
    name="sample_rate",
    kind=float,
    unit="Bd",
    above=0,
    prominent=True,
)
GAIN = Option(
    "A total in dB, or stages such as LNA=16,VGA=20; a receiver also takes auto.",
    name="gain",
    kind=object,
    unset="the lowest to transmit, and moderate to receive",
    metavar="DB",
    prominent=True,
)
ANTENNA = Option("The radio's port, such as RX2.", name="antenna", kind=str, metavar="NAME")
OFFSET = Option(
    "How far the signal lies above the radio's oscillator, or a recording's centre.",
    name="offset",
    kind=float,
    unit="Hz",
    unset="clear of a radio's DC spike; 0 in a recording",
)
PPM = Option(
    "How fast the radio's crystal runs.",
    name="ppm",
    kind=float,
    default=0.0,
    unit="ppm",
    least=-1000,
    most=1000,
    metavar="PPM",
    label="Crystal Error",
)
QUEUE = Option(
    "How much signal waits in the radio's queue. Less gives less delay, and more risk that a busy"
    " computer lets the radio run dry.",
    name="queue",
    kind=float,
    unit="s",
    above=0,
    most=10,
    unset=f"{LIVE_QUEUE_SECONDS:g} s with a live payload, and {DEEP_QUEUE_SECONDS:g} s with files",
)


class Radio(TypedDict, total=False):
    """The keyword arguments of both radio blocks."""

    gain: Annotated[Gain, GAIN]
    antenna: Annotated[str | None, ANTENNA]
    offset: Annotated[float | None, OFFSET]
    ppm: Annotated[float, PPM]
    # A radio only needs the signal's width, and may carry another program's signal.
    rolloff: Annotated[float, replace(ROLLOFF, least=0)]
    resample: Annotated[
        bool,
        Option(
            "If the radio grants another sample rate, resample to the one that was asked for.",
            default=False,
            flag=None,
            label=None,
        ),
    ]


class RadioSink(Radio, total=False):
    queue: Annotated[float | None, QUEUE]
