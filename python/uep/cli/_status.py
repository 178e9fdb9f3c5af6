"""Shows a receiver's status while it runs, and its report at the end."""

import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from typing import TYPE_CHECKING, Any

from ._output import print_json, print_note, print_table, printable

if TYPE_CHECKING:
    from ..blocks.receiver import receiver
    from ..blocks.status import LayerStatus, Status

_BAR_WIDTH = 10
_TEST_HEADINGS = ("bits", "errors", "BER", "words", "errors", "WER")


@contextmanager
def live_status(
    source: "receiver", check: Callable[["Status"], None] = lambda _: None
) -> Iterator[Callable[[], None]]:
    """Gives a function that refreshes a table on a terminal, and elsewhere logs what is new.

    `check` sees each status first, and may raise an error.
    """

    def checked_status() -> "Status":
        check(status := source.status())
        return status

    if not sys.stderr.isatty():
        yield _event_log(checked_status)
        return

    from rich.console import Console
    from rich.live import Live

    with Live(
        console=Console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False
    ) as live:
        yield lambda: live.update(_live_table(checked_status()), refresh=True)


def print_status(
    status: "Status",
    *,
    as_json: bool = False,
    extra: Mapping[str, Any] | None = None,
    pipes: Mapping[int, str] | None = None,
    log: str | None = None,
    outcome: Callable[["LayerStatus"], str] | None = None,
) -> None:
    """The final report. It goes to standard error if a stream or the log has standard output."""
    if as_json:
        print_json({**status.report(), **(extra or {})})
        return
    with redirect_stdout(sys.stderr if "-" in (log, *(pipes or {}).values()) else sys.stdout):
        print(printable(_totals(status)))
        if status.channel:
            print(status.channel)
        if status.station:
            print(printable(status.station))
        if status.has_test_counts:
            print_table(
                ("layer", *_TEST_HEADINGS), [(x.layer, *_test_cells(x)) for x in status.layers]
            )
            if any(layer.bits_missed for layer in status.layers):
                print("the rates count all words and half the bits of a missed frame as wrong")
        if status.layers and not _is_only_test(status):
            describe = outcome or _outcome
            print_table(
                ("layer", "packets ok", "packets lost", "margin", "payload"),
                [
                    (x.layer, x.packets_ok, x.packets_lost, _final_margin(x), describe(x))
                    for x in status.layers
                ],
            )
        for line in (*(picture.summary for picture in status.pictures), *status.notes):
            print(printable(line))


def _is_only_test(status: "Status") -> bool:
    return status.has_test_counts and not any(x.packets_ok or x.packets_lost for x in status.layers)


def _test_cells(layer: "LayerStatus") -> tuple[str, ...]:
    ber, wer = (
        "-" if rate is None else f"{rate:.2e}" if rate else "0" for rate in (layer.ber, layer.wer)
    )
    return (
        str(layer.bits),
        str(layer.bit_errors),
        ber,
        str(layer.words),
        str(layer.word_errors),
        wer,
    )


def _final_margin(layer: "LayerStatus") -> str:
    outlasts_signal = layer.margin_db is None and layer.last_margin_db is not None
    return f"was {layer.last_margin_db:+.1f} dB" if outlasts_signal else layer.margin


def _outcome(layer: "LayerStatus") -> str:
    unfinished = any(not file.complete for file in layer.files)
    return layer.summary + ("; the next run goes on with what is unfinished" if unfinished else "")


def _totals(status: "Status") -> str:
    if status.esn0_db is None:
        return "no frames were received"
    # With one scheme alone on air, its Es/N0 ends the line.
    several = len(status.schemes) + (status.scheme is None) > 1
    parts = [
        f"{each.frames} {'frame' if each.frames == 1 else 'frames'} of {each.name}"
        + "'s test signal" * _is_only_test(status)
        + (f" at Es/N0 {each.esn0_db:.1f} dB" if several and each.esn0_db is not None else "")
        for each in status.schemes
    ]
    if earlier := status.frames - sum(each.frames for each in status.schemes):
        parts.insert(0, f"{earlier} frames of other schemes")
    words = ", ".join(parts) or "0 frames"
    if status.frames_missed:
        words += f", {status.frames_missed} missed"
    if status.frames_left_out:
        words += f", {status.frames_left_out} left out at the sweep's steps"
    if status.frames_unknown:
        words += f", {status.frames_unknown} of an unknown scheme"
    return words if several else f"{words}; measured Es/N0 {status.esn0_db:.1f} dB"


def _signal(status: "Status") -> str:
    if not status.locked:
        return "searching for a signal"
    from ..blocks.channel_report import describe_esn0

    sync = status.sync
    return (
        f"locked: {describe_esn0(sync)}, carrier {sync['carrier_offset']:+.2%} of the "
        f"symbol rate, clock {sync['clock_offset_ppm']:+.0f} ppm"
    )


def _live_table(status: "Status") -> Any:
    from rich import box
    from rich.console import Group
    from rich.table import Table
    from rich.text import Text

    from ..blocks.status import quality_colour

    test = status.test or _is_only_test(status)
    headings = _TEST_HEADINGS[1:3] + _TEST_HEADINGS[4:] if test else ("ok", "lost", "payload")
    table = Table("layer", "now", "margin", *headings, box=box.SIMPLE_HEAD, show_edge=False)
    for layer in status.layers:
        quality = layer.quality if status.locked else 0
        cells = round(_BAR_WIDTH * quality)
        colour = quality_colour(quality)
        _, bit_errors, ber, _, word_errors, wer = _test_cells(layer)
        packets = (str(layer.packets_ok), str(layer.packets_lost), Text(printable(layer.summary)))
        table.add_row(
            str(layer.layer),
            Text(f"{'#' * cells:.<{_BAR_WIDTH}} {quality:4.0%}", style=colour, no_wrap=True),
            Text(layer.margin if status.locked else "-", no_wrap=True),
            *((bit_errors, ber, word_errors, wer) if test else packets),
        )
    above = filter(
        None,
        (
            _signal(status),
            status.channel if status.locked else "",
            _totals(status),
            status.station_now,
        ),
    )
    below = (*(picture.summary for picture in status.pictures[-3:]), *status.notes)
    return Group(
        *(Text(printable(line)) for line in above), table, *(Text(printable(x)) for x in below)
    )


def _print_event(text: str) -> None:
    print_note(f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())} {text}")


def _event_log(read_status: Callable[[], "Status"]) -> Callable[[], None]:
    locked = False
    printed: set[str] = set()

    def tick() -> None:
        nonlocal locked, printed
        status = read_status()
        # The line is printed once, so it waits the few frames until Es/N0 is known.
        is_measured = not (status.locked and math.isnan(status.sync["median_esn0_db"]))
        if status.locked != locked and is_measured:
            locked = status.locked
            _print_event(_signal(status))
        lines = [
            f"layer {layer.layer}: {file.summary}"
            for layer in status.layers
            for file in layer.files
            if file.complete
        ]
        lines += [*(picture.summary for picture in status.pictures), *status.notes]
        lines += filter(
            None, [status.station, "counting the errors in the test signal" * status.test]
        )
        for line in lines:
            if line not in printed:
                _print_event(line)
        printed = set(lines)

    return tick
