"""`uep info`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from .._radio_options import DEVICE, QUEUE, SAMPLE_RATE
from .._signal_options import SYMBOL_RATE
from .._wording import as_flag
from ._options import click_option, interleave_option, json_option, scheme_argument, waveform_option
from ._output import print_json, print_note, print_table, printable
from ._payloads import repair_delay_option

_NEEDS = [
    ("repair_delay", "symbol_rate"),
    ("interleave", "symbol_rate"),
    ("device", "symbol_rate"),
    ("device", "sample_rate"),
    ("sample_rate", "device"),
    ("queue", "device"),
]


def _shown(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers)) or "-"


def _level_row(level: dict[str, Any]) -> list[object]:
    code = level["code"] if len(level["code"]) <= 44 else level["code"][:41] + "..."
    return [
        level["level"],
        level["bits"],
        code,
        f"({level['n']},{level['k']}" + (f",{level['distance']})" if level["distance"] else ")"),
        _shown(level["squared_distance"]),
        _shown(level["neighbours"]),
        _listed(level["depends_on"]),
        _listed(level["layers"]),
    ]


def _delay_in_words(delay: dict[str, float | None]) -> str:
    places = {
        "modem": "in the modem",
        "interleaver": "in the interleaver",
        "queue": "in the transmitting radio's queue",
        "boards": "in the two boards",
    }
    shown = {name: f"{1e3 * seconds:.0f} ms" for name, seconds in delay.items() if seconds}
    parts = ", ".join(f"{shown[name]} {place}" for name, place in places.items() if name in shown)
    words = f"a short datagram takes about {shown['total']}: {parts}"
    if "repair" in shown:
        words += f"; repair adds up to {shown['repair']}"
    return words + ("; --device counts the radios" if delay["queue"] is None else "")


def _print_summary(summary: dict[str, Any]) -> None:
    print(printable(f"{summary['name']}: {summary['description']}".rstrip(": ")))
    print(
        f"{summary['bits_per_symbol']:g} bits a symbol, in periods of {summary['period']} symbols; "
        f"identity {summary['identity']}\n"
    )
    rates = ["usable_bit_rate"] if "symbol_rate" in summary else []
    print_table(
        [
            "layer",
            "bits/symbol",
            "share of bits",
            "squared separation",
            *["usable bit/s"] * len(rates),
        ],
        [
            (
                layer["layer"],
                _shown(layer["bits_per_symbol"]),
                f"{layer['bits_per_symbol'] / summary['bits_per_symbol']:.1%}",
                _shown(layer["separation"]),
                *(layer[key] for key in rates),
            )
            for layer in summary["layers"]
        ],
    )
    if rates:
        print("\na usable rate includes the container: give it to ffmpeg as -muxrate")
        print(_delay_in_words(summary["delay"]))
    if gains := [e["asymptotic_gain_db"] for e in summary["layers"] if "asymptotic_gain_db" in e]:
        shown = ", ".join(f"{gain:.2f}" for gain in gains)
        print(f"\nasymptotic gains over uncoded PSK of the same rate: {shown} dB")
    for number, slot in enumerate(summary["slots"], 1):
        title = slot["constellation"]
        if len(summary["slots"]) > 1:
            share, energy = slot["share"], slot["energy"]
            title = f"slot {number} ({share:.1%} of symbols, energy {energy:.4g}): {title}"
        print(f"\n{printable(title)}\n")
        print_table(
            ["level", "bits", "code", "(n,k,d)", "intra-set d^2", "neighbours", "needs", "layer"],
            map(_level_row, slot["levels"]),
        )


@click.command()
@scheme_argument
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the partitioning to this PNG, SVG or PDF file.",
)
@click.option("--toml", is_flag=True, help="Print it as a scheme file, to edit.")
@click_option(SYMBOL_RATE, help="Show the bit rate that each layer offers a stream, and the delay.")
@waveform_option
@interleave_option
@repair_delay_option
@click_option(DEVICE, help="Count two such radios in the delay, as hackrf or uhd; none is opened.")
@click_option(SAMPLE_RATE, help="The radios' sample rate.")
@click_option(QUEUE)
@json_option
def command(
    scheme: str,
    plot: Path | None,
    toml: bool,
    symbol_rate: float | None,
    as_json: bool,
    **sending: Any,
) -> None:
    """Show a scheme's rates, delay, distances and partitioning."""
    from ..schemes import load_scheme
    from ..schemes.summary import summarise

    if toml and as_json:
        raise click.UsageError("give --toml or --json, not both")
    given = {name: value for name, value in sending.items() if value} | {"symbol_rate": symbol_rate}
    for name, needed in _NEEDS:
        if name in given and not given.get(needed):
            raise click.UsageError(f"{as_flag(name)} needs {as_flag(needed)}")
    loaded = load_scheme(scheme)
    if plot:
        from ..analysis.figure_file import save_figure
        from ..analysis.partition_plot import plot_partitioning

        save_figure(plot_partitioning(loaded), plot)
        print_note(f"wrote {plot}")
    if toml:
        print(loaded.to_toml(), end="")
        return
    summary = summarise(loaded)
    if symbol_rate:
        from ..blocks.transmitter import usable_bit_rates
        from ..station.delay import predict_delay

        summary |= {"symbol_rate": symbol_rate, "waveform": sending["waveform"]}
        delay = predict_delay(loaded, symbol_rate, **sending)
        summary["delay"] = asdict(delay) | {"total": delay.total}
        if sending["device"] and delay.queue is None:
            print_note("note: this radio's queue is not known, so the delay leaves the radios out")
        rates = usable_bit_rates(
            loaded, symbol_rate, waveform=sending["waveform"], repair_delay=sending["repair_delay"]
        )
        for layer, rate in zip(summary["layers"], rates, strict=True):
            layer["usable_bit_rate"] = rate
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary)
