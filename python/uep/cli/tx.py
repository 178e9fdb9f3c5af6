"""`uep tx`."""

import sys
from pathlib import Path
from typing import Any

import click

from ..errors import RunError
from ._front_end import Notes, front_end_options, take_front_end
from ._options import json_option, scheme_argument
from ._output import print_json, print_note
from ._payloads import check_log, files_argument, log_options, require_payload, sending_options


@click.command()
@scheme_argument
@files_argument
@front_end_options(
    "--to",
    "Write a recording instead; - is standard output.",
    "A total, or stages such as VGA=20,AMP=0.  [default: the lowest]",
)
@sending_options()
@log_options
@json_option
def command(
    scheme: str,
    files: tuple[str, ...],
    sending: dict[str, Any],
    logging: dict[str, Any],
    as_json: bool,
    **front_end: Any,
) -> None:
    """Transmit files or the test signal on a radio, or into a recording.

    The Nth FILE rides layer N. A FIFO, - for standard input, or udp://HOST:PORT to listen on is
    sent as a live stream. A folder is watched, and the files in it are sent. With --callsign
    and no FILE, it is a beacon.
    You need a licence or a cable: see docs/on-air.md.

    \b
    uep tx psk8-block a.txt b.jpg --to signal.sigmf --symbol-rate 500k --sample-rate 1M
    uep tx psk8-block a.txt b.jpg --device driver=virtual --freq 915M \\
        --symbol-rate 500k --sample-rate 2M --repeat 0
    uep tx psk8-block --test --sweep 0:40:2 --device driver=virtual --freq 915M \\
        --symbol-rate 500k --sample-rate 2M
    """
    payload = any(files) or sending["picture"] or sending["picture_bytes"] or sending["test"]
    beacon = not payload and bool(sending["callsign"] or sending["text"])
    if beacon:
        sending = sending | {"ports": "pdu"}  # with no PDUs, these send idle frames without end
    else:
        require_payload(files, sending)
    check_log(logging, as_json)
    repeat = sending["repeat"]
    front = take_front_end(front_end, "--to")
    if front.path is None and front.format is not None:
        raise click.UsageError("--format applies to --to, not to a radio")
    if front.path == "-" and as_json:
        raise click.UsageError("--json and --to - both need standard output")
    if front.path == "-" == logging["log"]:
        raise click.UsageError("--log - and --to - both need standard output")
    endless_test = sending["test"] and not sending["sweep"]
    if endless_test and front.duration is None and _is_stored(front.path):
        raise click.UsageError("--test would fill the disk; add --duration")
    if beacon and front.duration is None and _is_stored(front.path):
        raise click.UsageError("a beacon would fill the disk; add --duration")
    if repeat == 0 and front.duration is None and _is_stored(front.path):
        raise click.UsageError("--repeat 0 would fill the disk; add --duration")

    from ..station.stations import TransmitStation

    station = TransmitStation(scheme, front, logging=logging, files=files, **sending)
    notes = Notes()

    def tick() -> None:
        notes.say(station.notes())
        if logging["log"] != "-":
            _show_progress(station.transmitter.status(), sending["test"])

    if station.radio is not None:
        print_note(f"transmitting on {station.radio.describe()}")
    tick()
    station.run(tick)
    tick()
    _show_progress(None)
    if station.fault:
        raise station.fault

    status = station.status()
    if repeat and not (endless_test or beacon or station.interrupted) and station.was_cut_short():
        notes.say(["--duration ended the signal before everything was sent"])
    report = status.report() | {"interrupted": station.interrupted}
    summary = "stopped after" if station.interrupted else "sent"
    summary += f" {status.frames:,} {'frame' if status.frames == 1 else 'frames'}"
    if station.radio is None:
        samples = report["samples"] = station.recording.samples()
        summary += f": {samples:,} samples, {samples / station.sample_rate:.3g} s of signal"
    else:
        report["radio"] = station.radio.report()
    if as_json:
        print_json(report)
    else:
        print_note(summary)
    sent_once = repeat == 1 and (
        sending["picture"]
        or any(Path(name).is_file() or Path(name).is_dir() for name in files if name)
    )
    causes = {
        "underflows": "the computer did not keep up with the radio",
        "lost_packets": "packets were lost on their way to the radio",
    }
    for count, cause in causes.items():
        if sent_once and not station.interrupted and report.get("radio", {}).get(count):
            raise RunError(
                f"{cause}, so files sent only once may not arrive; lower the sample rate, or add"
                " --repeat"
            )


def _is_stored(path: str | None) -> bool:
    """Whether the samples would go to a regular file, and not to a pipe or a device."""
    return path not in (None, "-") and (Path(f"{path}").is_file() or not Path(f"{path}").exists())


def _show_progress(status: Any, test: bool = False) -> None:
    """On a terminal, keep one line of progress up to date. None clears the line."""
    # In a pipeline the terminal belongs to the receiver's display.
    if not (sys.stderr.isatty() and sys.stdout.isatty()):
        return
    line = ""
    if status is not None:
        passes = ", ".join(str(layer.passes) for layer in status.layers)
        line = f"{status.frames:,} frames"
        if status.sweep_db is not None:
            line += f"; the sweep is at {status.sweep_db:g} dB"
        elif not test:
            line += f"; passes by layer: {passes}"
    print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
