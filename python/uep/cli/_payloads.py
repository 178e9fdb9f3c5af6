"""The arguments that say what is sent, and where what arrives is put."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import click

from .._option import options_of
from ..blocks.log_options import Logging
from ..blocks.receive_options import Delivery
from ..blocks.streaming import Streaming
from ..blocks.transmit_options import Transmission
from ..errors import InputError
from ._options import Decorator, click_option, group_options

files_argument = click.argument("files", nargs=-1, metavar="[FILE]...")
repair_delay_option = click_option(options_of(Streaming)["repair_delay"])


def sending_options(**replaced: Decorator) -> Decorator:
    """Adds the parameter `sending`, which holds keyword arguments for the transmitter."""
    # The radio, the recording or the channel needs these two as well, and has their options.
    return group_options(Transmission, "sending", without=("rolloff", "symbol_rate"), **replaced)


def _pipes(_: click.Context, __: click.Parameter, given: Sequence[str]) -> dict[int, str]:
    pipes: dict[int, str] = {}
    for text in given:
        match = re.fullmatch(r"(\d{1,3})=(.+)", text, re.DOTALL)
        if not match:
            raise click.BadParameter(f"{text!r} is not LAYER=PATH, such as 1=audio.fifo or 1=-")
        if int(match[1]) in pipes:
            raise click.BadParameter(f"layer {match[1]} is given twice")
        pipes[int(match[1])] = match[2]
    return pipes


def _repeatable(name: str, callback: Any) -> Decorator:
    option = options_of(Delivery)[name]
    return click_option(option, multiple=True, callback=callback, help=f"{option.help} Repeatable.")


# Adds the parameter `delivery`, which holds keyword arguments for the receiver.
delivery_options = group_options(
    Delivery,
    "delivery",
    pipes=_repeatable("pipes", _pipes),
    trust=_repeatable("trust", lambda _, __, keys: keys or None),
)


log_options = group_options(Logging, "logging")


def check_log(logging: Mapping[str, Any], as_json: bool) -> None:
    if logging["log"] == "-" and as_json:
        raise InputError("--json and --log - both need standard output")
    source = click.get_current_context().get_parameter_source("log_interval")
    if not logging["log"] and source is not click.core.ParameterSource.DEFAULT:
        raise InputError("--log-interval needs --log")


def require_payload(files: Sequence[str], sending: Mapping[str, Any]) -> None:
    if not any(files) and not sending["picture"] and not sending["test"]:
        raise InputError("nothing to send: give a FILE for each layer to use, --picture or --test")
    if sending["picture_bytes"] is not None and not sending["picture"]:
        raise InputError("--picture-bytes needs --picture; a FILE is always sent whole")


def has_destination(delivery: Mapping[str, Any]) -> bool:
    return bool(delivery["out_dir"] or delivery["pipes"])


def no_destination_error() -> InputError:
    return InputError("nowhere to put what arrives: give --out DIR, or --stream LAYER=PATH")


def require_destination(delivery: Mapping[str, Any], as_json: bool, *, needed: bool = True) -> None:
    if needed and not has_destination(delivery):
        raise no_destination_error()
    if as_json and "-" in delivery["pipes"].values():
        raise InputError("--json and --stream LAYER=- both need standard output; use a FIFO")
