"""`uep scan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..units import format_hertz
from ._front_end import front_end_options, take_front_end
from ._options import json_option
from ._output import print_json, print_table

if TYPE_CHECKING:
    from ..search.found_signal import FoundSignal


@click.command()
@front_end_options(
    "--from",
    "Scan a recording instead; - is standard input.",
    "auto, a total, or stages such as LNA=16,VGA=20.  [default: moderate]",
    signal=False,
)
@click.option("--plot", type=click.Path(path_type=Path), help="Draw the spectrum into this file.")
@json_option
def command(plot: Path | None, as_json: bool, **front_end: Any) -> None:
    """List the signals in a radio's band, or in a recording.

    It looks at 2 s at a time, or more if a signal is narrow, until it finds one of ours. A radio
    gets one look, or as many as fit in --duration.

    \b
    uep scan --device rtlsdr --freq 915M --gain auto --plot band.png
    uep scan --from capture.cu8 --sample-rate 2.4M
    """
    take_front_end(front_end, "--from", needs_rates=False)

    from ..analysis.figure_file import check_figure_path
    from ..station.scanning import scan

    if plot:
        check_figure_path(plot)
    found = scan(**front_end)
    if plot:
        found.plot(plot)
    if as_json:
        print_json(found.report())
    elif found.signals:
        centre = found.frequency or 0
        headings = ["frequency" if centre else "offset", "symbol rate", "waveform", "scheme"]
        headings += ["call sign", "Es/N0", "layers", "receive with"]
        print_table(headings, [_row(each, centre) for each in found.signals])
        for each in found.others:
            place = round(each["frequency"] or centre + each["offset"], -3)
            width = round(each["width"], -3)
            print(f"another signal at {format_hertz(place)}, {format_hertz(width)} wide")
    else:
        print(found.summary)


def _row(signal: "FoundSignal", centre: float) -> list[str]:
    return [
        format_hertz(signal.frequency or centre + signal.offset),
        format_hertz(signal.symbol_rate, "Bd"),
        signal.waveform,
        signal.scheme or "unknown",
        signal.callsign or "",
        f"{signal.esn0_db:.1f} dB",
        ", ".join(map(str, signal.layers)) or ("none" if signal.scheme else "unknown"),
        signal.flags,
    ]
