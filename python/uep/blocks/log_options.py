"""The options of a log, which transmitters and receivers share."""

from pathlib import Path
from typing import Annotated, TypedDict

from .._option import Option
from .receive_options import Delivery
from .transmit_options import PathName


class Logging(TypedDict, total=False):
    log: Annotated[
        PathName | None,
        Option(
            "Write a log: CSV if the name ends in .csv, else JSON lines; - is standard output.",
            details="It needs the symbol rate. An existing log is continued, and any other file is"
            " refused. docs/logs.md describes the records.",
            kind=Path,
            metavar="FILE",
        ),
    ]
    log_interval: Annotated[
        float,
        Option(
            "How much of the signal each record of the log sums up.",
            default=1.0,
            unit="s",
            least=0.01,
            most=86400,
            metavar="SECONDS",
        ),
    ]


class Receiving(Delivery, Logging, total=False):
    """The keyword arguments of `receiver`."""
