"""The options that say where a receiver puts what arrives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypedDict

from .._option import Option, check_fields, documented
from .transmit_options import PathName


@documented
@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that one run of a receiver puts in its folder, unfinished files included.

    To stay within `max_bytes`, the receiver first deletes the unfinished files of earlier runs,
    oldest first. After that it refuses files and drops the bytes of streams, and counts both. The
    record that lets a later run resume the current file may exceed the limit, by at most a
    sixteenth plus 4 kB. Decoded pictures have a separate allowance of the same size, and number at
    most 1,000.
    """

    max_bytes: Annotated[
        int,
        Option(
            "The most that this run writes to the folder, with all unfinished files.",
            kind=float,  # so that GRC takes 2e9
            unit="bytes",
            least=1,
            below=2**63,
            flag="max-size",
            label="Max Size",
        ),
    ] = 64 * 10**9
    max_files: Annotated[
        int,
        Option("The most files that this run writes to the folder.", least=1, below=2**63),
    ] = 10_000

    def __post_init__(self) -> None:
        check_fields(self)


class Delivery(TypedDict, total=False):
    """The keyword arguments of `receiver`, `frame_decoder` and `packet_decoder`.

    Each one sets the field of the same name in `destination` of payload.h, except for the few that
    `Delivering._destination` converts.
    """

    out_dir: Annotated[
        PathName | None,
        Option(
            "The folder for files, which arrive as DIR/layerN/NAME.",
            details="Each appears only when it is whole and verified. Pictures arrive as"
            " DIR/NAME.png, and a stream with no other output as DIR/layerN.stream. Without a"
            " folder, none of these is kept.",
            kind=str,
            flag="out",
            metavar="DIR",
            label="Folder",
            prominent=True,
        ),
    ]
    streams: Annotated[
        int,
        Option(
            "How many layers, from the first, have a byte output for their stream.",
            details="A tag lost_bytes marks each gap.",
            default=0,
            least=0,
            flag=None,
            label="Byte Outputs",
        ),
    ]
    pipes: Annotated[
        Mapping[int, PathName] | None,
        Option(
            "Send a layer's stream to a FIFO, a file, udp://HOST:PORT, or - (standard output).",
            details="Give them by layer, such as {1: 'audio.fifo', 2: 'udp://127.0.0.1:6002'}.",
            flag="stream",
            metavar="LAYER=PATH",
        ),
    ]
    live: Annotated[
        bool,
        Option(
            "Drop data when behind, instead of waiting, as a radio needs.",
            details="A pipe whose reader stalls then loses bytes instead of causing overflows, and"
            " a late reader gets only the last second. The queue for the disk grows from 2 to 16"
            " MiB. A receiver that knows the symbol rate gives up its upper layers first when the"
            " computer cannot keep up.",
            default=False,
            choices={False: "Wait", True: "Drop (live)"},
            flag=None,
            label="When Behind",
        ),
    ]
    backlog: Annotated[
        bool,
        Option(
            "Keep the start of a stream for a FIFO's first reader, however late it comes.",
            details="Otherwise, and in a live receiver, it gets only the last second.",
            default=True,
            flag=None,
            label=None,
        ),
    ]
    limits: Annotated[Limits | None, Option("The most bytes and files that the folder takes.")]
    trust: Annotated[
        PathName | Sequence[PathName] | None,
        Option(
            "Keep only files that this public key, or one in this file, has signed.",
            details="`uep keygen` makes keys. Python also takes a list of keys and files.",
            kind=Path,
            metavar="PUBLIC_KEY",
        ),
    ]
    replace_files: Annotated[
        bool,
        Option(
            "Let a file's name always hold the version that is on the air.",
            details="The new version replaces the old one atomically. Otherwise it gets another"
            " name. With `trust`, an older version never replaces a newer one.",
            default=False,
            choices={False: "Keep every version", True: "Replace"},
            flag="replace",
            label="Updated Files",
        ),
    ]
    clear_unfinished: Annotated[
        bool,
        Option(
            "Delete the unfinished files in the folder, instead of going on with them.",
            details="They wait there, hidden, for a later run to finish them.",
            default=False,
            choices={False: "Go on with them", True: "Clear at the start"},
            label="Unfinished Files",
        ),
    ]
