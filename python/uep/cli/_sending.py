"""The options for live streams and for a station's identification."""

import functools
import math
from collections.abc import Callable
from typing import Any

import click

from ..units import parse_seconds

_Command = Callable[..., Any]


def _seconds(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        seconds = math.inf if text.lower() == "never" else parse_seconds(text) or float(text)
    except ValueError:
        seconds = 0
    if not seconds > 0:
        raise click.BadParameter(f"{text!r} is not a time above zero, such as 500ms or 2s")
    return seconds


def _time_option(flag: str, help: str) -> Callable[[_Command], _Command]:
    return click.option(flag, metavar="TIME", callback=_seconds, help=help)


repair_delay_option = _time_option(
    "--repair-delay",
    "Erasure-code streams, so that 5% loss leaves under 0.1%; adds at most this delay, such as 1s.",
)


def sending_options(command: _Command) -> _Command:
    """Adds the parameter `sending`, which holds keyword arguments for the transmitter."""

    @repair_delay_option
    @_time_option(
        "--max-delay",
        "Drop what a live stream has waiting for longer, or never.  [default: 2s for UDP and "
        "MPEG-TS; other writers wait]",
    )
    @_time_option("--idle-timeout", "End a UDP input that has fallen silent for this long.")
    @click.option("--callsign", default="", metavar="CALL", help="Announced every 2 s.")
    @click.option("--text", default="", help="A line of up to 64 bytes, announced with it.")
    @click.option("--morse", is_flag=True, help="Also send the call sign in Morse code.")
    @click.option(
        "--announce/--no-announce",
        default=None,
        help="Send the scheme and the call sign.  [default: unless it is a preset with no name]",
    )
    @functools.wraps(command)
    def with_sending(**given: Any) -> Any:
        from ..blocks.streaming import Streaming

        times = {key: given.pop(key) for key in ("repair_delay", "max_delay", "idle_timeout")}
        sending = {key: given.pop(key) for key in ("callsign", "text", "morse", "announce")}
        return command(sending={"streaming": Streaming(**times), **sending}, **given)

    return with_sending
