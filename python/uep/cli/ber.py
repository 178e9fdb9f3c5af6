"""`uep ber`."""

import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .._signal_options import SAMPLES_PER_SYMBOL, WAVEFORM
from . import _curves
from ._impairments import impairment_options
from ._options import (
    click_option,
    interleave_option,
    json_option,
    metric_option,
    scheme_argument,
    seed_option,
)
from ._output import print_json, print_note, print_table, printable

if TYPE_CHECKING:
    from ..simulation import LayerCounts, Point, Simulation

_TABLE = ("Eb/N0", "Es/N0", "layer", "BER", "95% limits", "WER", "95% limits", "errors")
_CSV = (
    "ebn0_db,esn0_db,layer,ber,ber_low,ber_high,wer,wer_low,wer_high,"
    "bit_errors,bits,word_errors,words,symbols"
)


def _table_row(point: "Point", counts: "LayerCounts") -> list[object]:
    rates = []
    for rate, (low, high) in (counts.ber, counts.ber_interval), (counts.wer, counts.wer_interval):
        rates.append(f"{rate:.2e}" if rate else "0")
        wide = not rate or high > 11 * rate
        rates.append(f"< {high:.1e}" if wide else f"{low / rate - 1:+.0%} {high / rate - 1:+.0%}")
    ratios = [f"{point.ebn0_db:.2f}", f"{point.esn0_db:.2f}"]
    return [*ratios, counts.layer, *rates, counts.word_errors]


def _csv_row(point: "Point", c: "LayerCounts") -> list[float]:
    rates = [c.ber, *c.ber_interval, c.wer, *c.wer_interval]
    totals = [c.bit_errors, c.bits, c.word_errors, c.words, c.symbols]
    return [point.ebn0_db, point.esn0_db, c.layer, *rates, *totals]


def _print_simulation(result: "Simulation") -> None:
    print(
        printable(f"{result.scheme}: {result.channel}, {result.metric} metric, seed {result.seed}")
    )
    print()
    if result.link:
        rows = [
            [name, *_table_row(*each)]
            for layer in result.layers
            for name, curves in _receivers(result).items()
            for each in curves.curve(layer)
        ]
        print_table(("receiver", *_TABLE), rows)
    else:
        rows = [_table_row(*each) for layer in result.layers for each in result.curve(layer)]
        print_table(_TABLE, rows)


def _print_csv(result: "Simulation") -> None:
    rows = [
        _csv_row(point, counts) + ([int(name == "perfect")] if result.link else [])
        for name, curves in _receivers(result).items()
        for point in curves.points
        for counts in point.layers
    ]
    _curves.print_csv(_CSV.split(",") + (["perfect_receiver"] if result.link else []), rows)


def _receivers(result: "Simulation") -> dict[str, "Simulation"]:
    return {"real": result, "perfect": result.perfect} if result.link else {"perfect": result}


def _caption(point: "Point") -> str:
    errors = "/".join(str(counts.word_errors) for counts in point.layers)
    symbols = max(counts.symbols for counts in point.layers)
    return f"Eb/N0 {point.ebn0_db:.2f} dB, {symbols:.2g} symbols, word errors {errors}"


@click.command()
@scheme_argument
@_curves.ebn0_option
@_curves.esn0_option
@click.option(
    "--errors",
    type=_curves.Count(),
    default=100,
    show_default=True,
    help="Stop a layer at this many word errors.",
)
@click.option(
    "--max-symbols",
    type=_curves.Count(),
    default="1e7",
    show_default=True,
    help="Stop a point at this many symbols.",
)
@click.option(
    "--min-ber", type=float, metavar="RATE", help="Drop a layer once it is below this error rate."
)
@click.option(
    "--layer", "layers", type=int, multiple=True, metavar="N", help="Only this layer; repeatable."
)
# These have no defaults here, since giving any of them asks for the real receiver.
@click_option(
    replace(WAVEFORM, default=None),
    help="Also run through this waveform and its real receiver. Any option from here to"
    " --slip-samples does so too.",
)
@interleave_option
@click_option(SAMPLES_PER_SYMBOL, default=None)
@impairment_options
@click.option(
    "--fading",
    type=click.Choice(["rayleigh", "rician"], case_sensitive=False),
    help="Fade each symbol independently, by a gain that the decoder knows; or, with --doppler,"
    " at that speed.",
)
@click.option("--k-factor", type=float, metavar="K", help="Rician direct over scattered power.")
@metric_option
@seed_option
@_curves.workers_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Keep the counts in this JSON file, and continue from what it holds.",
)
@_curves.plot_option
@_curves.csv_option
@json_option
def command(
    scheme: str,
    ebn0: list[float],
    esn0: list[float],
    layers: tuple[int, ...],
    out: Path | None,
    plot: Path | None,
    as_csv: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Simulate each layer's bit and word error rates.

    The receiver is perfect unless you give a waveform, an interleaver or an impairment. Then the
    real receiver is simulated too, and the frames that it misses count as errors.

    With both receivers, --csv has the column perfect_receiver, 0 or 1, and --fading needs
    --doppler. --json prints the document that --out keeps.
    """
    from ..analysis.figure_file import check_figure_path, save_figure
    from ..schemes import load_scheme
    from ..simulation import simulate
    from ..simulation.result_file import to_document

    _curves.refuse_together(ebn0=ebn0, esn0=esn0)
    _curves.refuse_together(csv=as_csv, json=as_json)
    loaded = load_scheme(scheme)
    if not (ebn0 or esn0):
        raise click.UsageError("give --ebn0 or --esn0, like --ebn0 0:10:0.5")
    if plot:
        check_figure_path(plot)
    started = time.monotonic()
    try:
        with _curves.progress_bar() as show:
            result = simulate(
                loaded,
                ebn0_db=ebn0 or None,
                esn0_db=esn0 or None,
                layers=layers or None,
                result_file=out,
                progress=lambda point, fraction: show(_caption(point), fraction),
                **options,
            )
    except KeyboardInterrupt:
        print_note(f"the same command continues from {out}" if out else "--out FILE keeps counts")
        raise

    if as_json:
        print_json(to_document(result))
    elif as_csv:
        _print_csv(result)
    else:
        _print_simulation(result)
        points = result.points + result.perfect_points
        symbols = sum(max(counts.symbols for counts in point.layers) for point in points)
        if result.link and any(c.wer_interval[1] > 3 * c.wer for p in points for c in p.layers):
            print_note("where few transmissions failed, more --max-symbols narrows the limits")
        print_note(f"{symbols:.3g} symbols; this run took {time.monotonic() - started:.1f} s")
    if plot:
        from ..simulation.plot import plot_simulation

        save_figure(plot_simulation(result, loaded, axis="ebn0_db" if ebn0 else "esn0_db"), plot)
        print_note(f"wrote {plot}")
