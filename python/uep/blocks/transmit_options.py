"""The options that say what a transmitter sends, and how it names itself."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, TypedDict

from .._option import Option
from .._signal_options import Modulation
from ..pictures.part import MAX_PART_BYTES
from .streaming import Streaming

PathName = str | os.PathLike[str]
LayerFiles = PathName | Sequence[PathName] | None

DWELL_SECONDS = 2
DISTINCT_PASSES = 16  # after which a file's pieces repeat


class Payloads(TypedDict, total=False):
    """The keyword arguments of `packet_encoder`."""

    files: Annotated[
        Sequence[LayerFiles] | PathName,
        Option(
            "A list whose Nth entry is sent on layer N, such as ['notice.txt', 'photo.jpg'].",
            details="An entry can be a path, a list of paths, a folder to watch, a FIFO, '-' for"
            " standard input, 'udp://HOST:PORT' to listen on, or None for no file.",
            default=(),
            flag=None,
            prominent=True,
        ),
    ]
    picture: Annotated[
        PathName | None,
        Option(
            "Spread one picture over the layers, in place of files: each layer sharpens it.",
            kind=Path,
            metavar="IMAGE",
        ),
    ]
    picture_bytes: Annotated[
        int | None,
        Option(
            "About how many bytes the picture takes, over all layers.",
            unset="one bit a pixel",
            unit="bytes",
            least=1,
            most=MAX_PART_BYTES // 2,
        ),
    ]
    ports: Annotated[
        str | Sequence[str] | None,
        Option(
            "What the layers without a file take.",
            details="With 'stream', each has a byte input, in the order of the layers. With 'pdu',"
            " layer N takes PDUs of up to 65,535 bytes at the message input layerN; beyond 1 MiB"
            " waiting, they are dropped and counted. With 'none', they are idle. Python also takes"
            " a list by layer, and without one assumes 'none' if there are files and 'stream' if"
            " not.",
            choices={"stream": "Byte streams", "pdu": "PDUs", "none": "Idle"},
            flag=None,
            label="Other Layers",
            prominent=True,
        ),
    ]
    repeat: Annotated[
        float,
        Option(
            "Passes over the files, such as 1.3; later ones repair losses. 0 goes on for ever.",
            default=1,
            least=1,
            below=2**63,
            also=(0,),
            metavar="N",
            label="Passes",
        ),
    ]
    start_pass: Annotated[
        float | None,
        Option(
            "Where files that are sent for ever begin, in passes; 0 is their first byte.",
            details="By default each run begins somewhere else, so that short time slots add up.",
            unset="at random",
            least=0,
            below=DISTINCT_PASSES,
            metavar="N",
        ),
    ]
    sign: Annotated[
        PathName | None,
        Option(
            "Sign the files with the secret key in this file, from `uep keygen`.",
            kind=Path,
            metavar="KEY",
            label="Sign With",
        ),
    ]
    live: Annotated[
        bool,
        Option(
            "Send idle fill while the inputs have no data, instead of waiting for them.",
            details="That keeps receivers locked, but a radio or a throttle must then set the pace."
            " Wait when writing to a file.",
            default=True,
            choices={False: "Wait", True: "Send idle fill"},
            flag=None,
            label="With No Data",
        ),
    ]
    streaming: Annotated[Streaming | None, Option("How streams and PDUs are repaired and timed.")]


class Identification(TypedDict, total=False):
    """The keyword arguments of `modulator.announce`."""

    callsign: Annotated[
        str,
        Option(
            "The station's call sign, of up to 20 bytes, announced every 2 s.",
            default="",
            most=20,
            metavar="CALL",
            label="Call Sign",
            tab="Station",
        ),
    ]
    text: Annotated[
        str,
        Option("A line of up to 64 bytes, announced with it.", default="", most=64, tab="Station"),
    ]
    morse: Annotated[
        bool,
        Option(
            "Also send the call sign in Morse code.",
            details="It is keyed on a tone at the band's upper edge, and needs the symbol rate.",
            default=False,
            tab="Station",
        ),
    ]
    announce: Annotated[
        bool | None,
        Option(
            "Send announcements of the scheme, the call sign and the text.",
            unset="unless it is a preset with no call sign or text",
            choices={None: "If needed", True: "Always", False: "Never"},
            tab="Station",
        ),
    ]


class Testing(TypedDict, total=False):
    """The transmitter's keyword arguments for the test signal."""

    test: Annotated[
        bool,
        Option(
            "Send a known pattern on every layer, in which receivers count each layer's errors.",
            details="The block then has no inputs, and ends only when its sweep does.",
            default=False,
            label="Test Signal",
        ),
    ]
    sweep: Annotated[
        str | Sequence[float] | None,
        Option(
            "Step the test signal through these gains or levels in dB, such as 0:40:2.",
            details="It needs the symbol rate, and is sent `repeat` times. A step of 0 dB has the"
            " usual level; if some are higher, all are lowered until the highest has it.",
            kind=str,
            metavar="FIRST:LAST:STEP",
            tab="Sweep",
        ),
    ]
    dwell: Annotated[
        float | None,
        Option(
            "How long each step of the sweep lasts.",
            unset=f"{DWELL_SECONDS}s",
            unit="s",
            above=0,
            most=1e6,
            tab="Sweep",
        ),
    ]


class Transmission(Payloads, Modulation, Identification, Testing, total=False):
    """The keyword arguments of `transmitter`."""
