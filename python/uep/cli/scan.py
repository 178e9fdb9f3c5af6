"""`uep scan`."""

from pathlib import Path
from typing import Any

import click

from ..units import format_hertz
from ._front_end import front_end_options, take_front_end
from ._options import json_option
from ._output import print_json, print_table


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

    It looks at 2 s at a time, until it finds a signal of ours. A radio gets one look, or as many as
    fit in --duration.

    \b
    uep scan --device rtlsdr --freq 915M --gain auto --plot band.png
    uep scan --from capture.cu8 --sample-rate 2.4M
    """
    if front_end["device"] is not None:
        front_end["duration"] = front_end["duration"] or 1e-9
    front = take_front_end(front_end, "--from", needs_rates=False)

    from ..analysis.figure_file import check_figure_path
    from ..search.plot import draw_survey
    from ..station.searching import first_with_signal

    if plot:
        check_figure_path(plot)
    for look in first_with_signal(front):
        found, centre = look.found, look.centre or front.frequency
    if plot:
        draw_survey(found, centre, plot)
    signals = [each.report(look.centre) for each in sorted(found.signals, key=lambda s: s.offset)]
    if as_json:
        others = [{"offset": each.centre, "width": each.width} for each in found.foreign]
        absence = None if signals else found.describe_absence()
        band = {"frequency": centre, "sample_rate": look.sample_rate}
        print_json(band | {"signals": signals, "others": others, "summary": absence})
    elif signals:
        headings = ["frequency" if centre else "offset", "symbol rate", "waveform", "scheme"]
        headings += ["call sign", "Es/N0", "layers", "receive with"]
        print_table(headings, [_row(each, centre or 0) for each in signals])
        for each in found.foreign:
            place, width = (
                format_hertz(round((centre or 0) + each.centre, -3)),
                round(each.width, -3),
            )
            print(f"another signal at {place}, {format_hertz(width)} wide")
    else:
        print(found.describe_absence())


def _row(signal: dict[str, Any], centre: float) -> list[str]:
    return [
        format_hertz(centre + signal["offset"]),
        format_hertz(signal["symbol_rate"], "Bd"),
        signal["waveform"],
        signal["scheme"] or "unknown",
        signal["callsign"] or "",
        f"{signal['esn0_db']:.1f} dB",
        ", ".join(map(str, signal["layers"])) or "none",
        signal["flags"],
    ]
