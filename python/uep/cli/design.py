from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._signal_options import SYMBOL_RATE
from ..errors import InputError
from ..units import format_hertz
from ._curves import workers_option
from ._options import click_option, json_option, seed_option
from ._output import print_json, print_note, print_table

if TYPE_CHECKING:
    from ..design import Design


def _print_estimate(design: "Design") -> None:
    thresholds = ", ".join(f"{layer.threshold_db:.2f}" for layer in design.layers)
    channels = ", ".join(layer.channel for layer in design.layers)
    where = f" ({channels})" if any(layer.fading for layer in design.layers) else ""
    print_note(
        f"estimate: margin {design.margin_db:.2f} dB, thresholds {thresholds} dB, "
        f"{design.structure}; confirming by simulation{where}"
    )


def _rival(name: str, margin_db: float | None, design: "Design") -> str:
    if margin_db is None:
        return f"{name}: not possible with these codes"
    if margin_db == design.margin_db:
        # Unlike schemes have equal margins where both work down to the receiver's lock.
        slots = ({n for level in s.levels for n in level.layers} for s in design.scheme.slots)
        is_used = name == "time division" and all(len(layers) == 1 for layers in slots)
        return f"{name}: {'is what this scheme uses' if is_used else 'would do as well'}"
    more_db = design.margin_db - margin_db
    need = f"{abs(more_db):.1f} dB {'more' if more_db > -0.05 else 'less'}"
    return f"{name}: would need about {need} (margin {margin_db:.1f} dB)"


def _print_design(design: "Design") -> None:
    scheme = design.scheme
    points = ", ".join(str(len(slot.constellation.points)) for slot in scheme.slots)
    print(f"{design.structure}; {points} points; a period of {scheme.period} symbols\n")
    rows, fades = [], any(layer.fading for layer in design.layers)
    for layer in design.layers:
        rate = (
            []
            if layer.bit_rate is None
            else [format_hertz(float(f"{layer.bit_rate:.4g}"), "bit/s")]
        )
        decibels = [f"{each:.2f}" for each in (layer.esn0_db, layer.threshold_db, layer.margin_db)]
        channel = [layer.channel] * fades
        rows.append([layer.layer, f"{layer.bits_per_symbol:.4g}", *rate, *channel, *decibels])
    optional = ["delivers"] * (design.layers[0].bit_rate is not None) + ["channel"] * fades
    print_table(["layer", "bits/symbol", *optional, "Es/N0 dB", "threshold dB", "margin dB"], rows)
    source = "simulated" if design.confirmed else "estimated"
    print(f"\nmargin: {design.margin_db:.2f} dB at word error rate 1e-3, {source}")
    losses = ", ".join(f"{layer.receiver_loss_db:.2f}" for layer in design.layers)
    receiver = f"receiver: its loss of {losses} dB is in the thresholds"
    limit = f"broadcast limit: {design.gap_db:.2f} dB away (margin {design.limit_margin_db:.2f} dB)"
    if fades or design.waveform != "single":
        receiver += f", for --waveform {design.waveform}" + " and a deep --interleave" * fades
        limit += f"; {design.perfect_receiver_gap_db:.2f} dB with a perfect receiver"
    print(receiver, limit, sep="\n")
    if scheme.layers > 1:
        print(_rival("time division", design.time_division_margin_db, design))
        print(_rival("a single code", design.single_code_margin_db, design))


@click.command()
@click.option(
    "--layer",
    "layers",
    multiple=True,
    required=True,
    metavar="RATE@ESN0_DB[:CHANNEL]",
    help="Bits per symbol, or bit/s such as 250k, at an Es/N0. Up to four, lowest Es/N0 first. "
    "CHANNEL is gaussian (the default), rayleigh or rician:K.",
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    help="Write the scheme file here.",
)
@click_option(SYMBOL_RATE, help="For rates in bit/s, which are net of framing.")
@click.option(
    "--codes",
    default="ldpc",
    show_default=True,
    metavar="FAMILY",
    help="ldpc, or a paper's codes: ebch, luep or trellis.",
)
@click.option("--latency", metavar="SYMBOLS|TIME", help="The longest period, such as 2048 or 5ms.")
@click.option(
    "--waveform",
    metavar="NAME",
    help="Count this waveform's loss and overhead.  [default: ofdm if a layer fades, else single]",
)
@click.option(
    "--confirm/--no-confirm", default=True, help="Simulate the thresholds, or stop at the estimate."
)
@seed_option
@workers_option
@json_option
def command(layers: tuple[str, ...], out: Path | None, as_json: bool, **options: Any) -> None:
    """Find a scheme for given rates and signal-to-noise ratios.

    \b
    uep design --layer 0.5@0 --layer 2@15 --out my.toml
    uep design --layer 0.5@4:rayleigh --layer 2@20:rayleigh --out mobile.toml
    uep design --layer 200k@2 --layer 1M@14 --symbol-rate 500k --out my.toml
    """
    from ..design import design_scheme

    if out and not out.parent.is_dir():
        raise InputError(f"cannot write {out}: there is no folder {out.parent}")
    # With a symbol rate it could be a time, so a bare number is doubtful.
    if options["symbol_rate"] and (latency := options["latency"] or "").strip()[-1:].isdigit():
        print_note(f"note: --latency {latency} was read as symbols; write a time as in 5ms")
    design = design_scheme(layers, on_estimate=_print_estimate, **options)
    # Printed first, so that a full disk does not lose the result too.
    if as_json:
        print_json(design.report())
    else:
        _print_design(design)
    if options["latency"]:
        frame = design.scheme.kernel.frame_symbols
        print_note(f"on air, a receiver also waits for a whole frame of {frame} symbols")
    if out:
        out.write_text(design.to_toml(), encoding="utf-8")
        print_note(f"wrote {out}")
