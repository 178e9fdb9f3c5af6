"""`uep link`"""

import math
import sys
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from .._option import options_of
from .._signal_options import SAMPLES_PER_SYMBOL
from ..blocks.transmit_options import Payloads
from ..station.front_end import FrontEnd
from ._impairments import impairment_options
from ._options import click_option, json_option, scheme_argument, seed_option
from ._output import print_note
from ._payloads import (
    check_log,
    delivery_options,
    files_argument,
    log_options,
    require_destination,
    require_payload,
    sending_options,
)
from ._status import live_status, print_status

if TYPE_CHECKING:
    from ..blocks.status import LayerStatus

# A simulated link must come to an end, so it takes no 0.
_REPEAT = replace(
    options_of(Payloads)["repeat"],
    also=(),
    help="Passes over the files, such as 1.3; later ones repair losses.",
)
_DURATION = replace(
    options_of(FrontEnd)["duration"], help="Stop the test signal after this much of it."
)


@click.command(short_help="Send files or a picture through a simulated channel.")
@scheme_argument
@files_argument
@click.option("--esn0", type=float, required=True, metavar="DB", help="Es/N0; inf for no noise.")
@delivery_options
@click_option(SAMPLES_PER_SYMBOL)
@sending_options(repeat=click_option(_REPEAT))
@click_option(_DURATION)
@impairment_options
@seed_option
@log_options
@json_option
def command(
    scheme: str,
    esn0: float,
    as_json: bool,
    delivery: dict[str, Any],
    sending: dict[str, Any],
    logging: dict[str, Any],
    **options: Any,
) -> None:
    """Send files or a picture through the transmitter, a simulated channel and the receiver.

    The Nth FILE rides layer N and arrives as DIR/layerN/NAME. A FILE can be a folder, a FIFO,
    - for standard input, udp://HOST:PORT to listen on, or "" to leave its layer idle. With UDP the
    link runs in real time, at --symbol-rate. Losing layers to noise is not an error.

    --test measures each layer's error rates, until Ctrl-C or --duration. Each step of its --sweep
    is added to --esn0.
    """
    from ..station.simulated_link import SimulatedLink

    check_log(logging, as_json)
    require_payload(options["files"], sending)
    require_destination(delivery, as_json, needed=not sending["test"])
    if sending["test"] and delivery["out_dir"]:
        print_note("note: the test signal carries no files, so nothing will arrive in --out")
    link = SimulatedLink(scheme, esn0, **delivery, **sending, **logging, **options)
    with live_status(link.receiver) if sys.stderr.isatty() else nullcontext() as tick:
        status = link.run(tick)
    extra = {"channel_esn0_db": esn0 if math.isfinite(esn0) else None, "seed": options["seed"]}

    def outcome(layer: "LayerStatus") -> str:
        if not link.carries(layer.layer):
            return "idle"
        if layer.complete or layer.files_untrusted or link.watches(layer.layer):
            return layer.summary
        if layer.files and layer.files_refused:
            return f"{layer.files[0].name} was refused"
        if layer.files:
            return f"{layer.files[0].name} was lost ({layer.files[0].percent}% arrived)"
        return layer.summary if layer.stream else "the stream was lost"

    print_status(
        status,
        as_json=as_json,
        extra=extra,
        pipes=delivery["pipes"],
        log=logging["log"],
        outcome=outcome,
    )
