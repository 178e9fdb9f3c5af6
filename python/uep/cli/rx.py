"""`uep rx`."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from .._stopping import StopRequest
from ._front_end import Notes, front_end_options, take_front_end
from ._options import json_option
from ._output import print_note
from ._payloads import (
    check_log,
    delivery_options,
    has_destination,
    log_options,
    no_destination_error,
    require_destination,
)
from ._window import gui_option

if TYPE_CHECKING:
    from ..blocks.status import Status


@click.command()
@front_end_options(
    "--from",
    "Read a recording instead; - is standard input.",
    "auto, a total, or stages such as LNA=16,VGA=20.  [default: moderate]",
)
@delivery_options
@click.option(
    "--scheme",
    metavar="SCHEME",
    help="A scheme file, if it is not announced; or one preset to receive alone.",
)
@click.option("--record", metavar="FILE", help="Also save what is heard, centred on 0 Hz.")
@click.option(
    "--until-layer",
    type=click.IntRange(1),
    metavar="N",
    help="Stop once layers 1 to N are complete or idle.",
)
@log_options
@click.option("--reconnect", is_flag=True, help="Wait for a radio that is lost, and go on.")
@json_option
@gui_option
def command(
    delivery: dict[str, Any],
    scheme: str | None,
    record: str | None,
    until_layer: int | None,
    logging: dict[str, Any],
    reconnect: bool,
    as_json: bool,
    show: Callable[[Any], None],
    stop: StopRequest,
    **front_end: Any,
) -> None:
    """Receive from a radio, until Ctrl-C, or from a recording.

    Files arrive as DIR/layerN/NAME, each only when whole and verified. Without --symbol-rate,
    it searches for the signal. The test signal needs no --out: its errors are counted.

    \b
    uep rx --from signal.sigmf --out received
    uep rx --device driver=virtual,loss=35 --freq 915M \\
        --symbol-rate 500k --sample-rate 2M --out received
    """
    require_destination(delivery, as_json, needed=False)
    check_log(logging, as_json)
    only_test = not (has_destination(delivery) or logging["log"])
    pipes, log = delivery["pipes"], logging["log"]
    front = take_front_end(front_end, "--from", needs_rates=False)
    if record == "-":
        raise click.UsageError("--record needs a file or a FIFO; standard output has the report")
    if front.path is None and record is None and front.format is not None:
        raise click.UsageError("--format applies to --from or --record, not to a radio")
    if reconnect and front.path is not None:
        raise click.UsageError("--reconnect applies to a radio, not to --from")

    from ..blocks.status import Status
    from ..station.reception import Display, Reception
    from ._status import live_status, print_status

    def check_destination(status: Status) -> None:
        if only_test and status.frames and not status.has_test_counts:
            raise no_destination_error()

    notes = Notes()
    display = Display(
        say=print_note,
        note=lambda note: notes.say([note]),
        show=show,
        live_status=partial(live_status, check=check_destination),
    )
    station = Reception(
        front=front,
        scheme=scheme,
        record=record,
        until_layer=until_layer,
        reconnect=reconnect,
        delivery=delivery | logging,
        display=display,
        stop=stop,
    ).run()
    if station is None:
        print_status(Status(), as_json=as_json, extra={"interrupted": True}, pipes=pipes, log=log)
        return

    extra: dict[str, Any] = {"interrupted": station.interrupted}
    if station.radio is None:
        extra["samples"] = station.source.samples()
    else:
        extra["radio"] = station.radio.report()
    status = station.receiver.status()
    check_destination(status)
    print_status(status, as_json=as_json, extra=extra, pipes=pipes, log=log)
    if station.fault:
        raise station.fault
    notes.say(_advice(status, pipes))
    if station.radio is not None and not status.frames and not extra["radio"]["automatic_gain"]:
        notes.say(["a gain that is too low or too high also gives silence; try --gain auto"])


def _advice(status: "Status", piped_layers: Iterable[int]) -> Iterator[str]:
    """Likely reasons why nothing arrived, where the report does not give them."""
    check = "check the rates, and the frequency or --offset"
    if not status.frames and not status.frames_unknown:
        yield f"no frames were heard; {check}, or leave out --symbol-rate to search"
    elif status.has_test_counts:
        return
    elif status.frames and not any(layer.packets_ok for layer in status.layers):
        yield f"no packet was decoded; if the signal is not just weak, {check}"
    for number in piped_layers:
        if status.layer(number).packets_ok and not status.layer(number).stream:
            yield f"layer {number} carried no byte stream; files arrive only in --out DIR"
