"""`uep ber`."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from .._option import options_of
from .._signal_options import SAMPLES_PER_SYMBOL, WAVEFORM
from .._wording import as_flag
from ..impairments import Impairments
from ..station.front_end import FrontEnd
from . import _curves
from ._impairments import impairment_options
from ._options import (
    Command,
    click_option,
    interleave_option,
    json_option,
    metric_option,
    seed_option,
)
from ._output import print_json, print_note, print_table, printable
from ._plots import print_losses

if TYPE_CHECKING:
    from ..simulation import LayerCounts, Point, Simulation

_TABLE = ("Eb/N0", "Es/N0", "layer", "BER", "95% limits", "WER", "95% limits", "errors")
_OF_A_CAPTURE = ("format", "sample_rate", "offset", "rolloff")
_NOT_OF_A_CAPTURE = (
    *("waveform", "interleave", "samples_per_symbol", "fading", "k_factor", "metric", "workers"),
    "scheduler",
)
_FRAMES = ("frames", "frames_missed")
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
        rows = [
            [*_table_row(point, counts), *_frames(result, counts)]
            for layer in result.layers
            for point, counts in result.curve(layer)
        ]
        print_table((*_TABLE, *(("frames", "missed") if result.capture else ())), rows)


def _frames(result: "Simulation", counts: "LayerCounts") -> list[float]:
    return [getattr(counts, name) for name in _FRAMES if result.capture]


def _print_csv(result: "Simulation") -> None:
    rows = [
        _csv_row(point, counts)
        + ([int(name == "perfect")] if result.link else _frames(result, counts))
        for name, curves in _receivers(result).items()
        for point in curves.points
        for counts in point.layers
    ]
    more = ["perfect_receiver"] if result.link else _FRAMES if result.capture else []
    _curves.print_csv([*_CSV.split(","), *more], rows)


def _receivers(result: "Simulation") -> dict[str, "Simulation"]:
    return {"real": result, "perfect": result.perfect} if result.link else {"perfect": result}


def _caption(point: "Point") -> str:
    errors = "/".join(str(counts.word_errors) for counts in point.layers)
    symbols = max(counts.symbols for counts in point.layers)
    return f"Eb/N0 {point.ebn0_db:.2f} dB, {symbols:.2g} symbols, word errors {errors}"


def _capture_options(command: Command) -> Command:
    for name in reversed(_OF_A_CAPTURE):
        command = click_option(options_of(FrontEnd)[name])(command)
    return click.option(
        "--from",
        "capture",
        metavar="CAPTURE",
        help="Add noise to this strong recording of the test signal, and run the real receiver on"
        " it. The next four options and --symbol-rate say what the recording does not.",
    )(command)


def _refuse_given(names: Iterable[str], reason: str) -> None:
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"{as_flag(name)} {reason}")


def _simulator(scheme: Any, capture: str | None, options: dict[str, Any]) -> Any:
    """`simulate` or `simulate_capture`, with those of `options` that it takes."""
    if capture is None:
        from ..simulation import simulate

        _refuse_given(_OF_A_CAPTURE, "applies only to --from")
        taken = {name: x for name, x in options.items() if name not in _OF_A_CAPTURE}
        return partial(simulate, scheme, **taken)

    from ..station.capture_curve import simulate_capture

    faults = [name for name in options_of(Impairments) if name != "symbol_rate"]
    _refuse_given([*_NOT_OF_A_CAPTURE, *faults], "does not apply to --from")
    taken = {name: x for name, x in options.items() if name not in _NOT_OF_A_CAPTURE}
    if impairments := taken.pop("impairments"):
        taken["symbol_rate"] = impairments.symbol_rate
    return partial(
        simulate_capture, capture, scheme, note=lambda x: print_note(f"note: {x}"), **taken
    )


@click.command()
@click.argument("scheme", required=False)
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
@_capture_options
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
    scheme: str | None,
    capture: str | None,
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

    With --from, one capture gives the whole curve of the radios that made it, and SCHEME is needed
    only if it is neither a preset nor announced.
    """
    from ..analysis.figure_file import check_figure_path, save_figure
    from ..schemes import load_scheme
    from ..simulation.result_file import to_document

    _curves.refuse_together(ebn0=ebn0, esn0=esn0)
    _curves.refuse_together(csv=as_csv, json=as_json)
    if scheme is None and capture is None:
        raise click.UsageError("Missing argument 'SCHEME'")
    loaded = load_scheme(scheme) if scheme is not None else None
    simulate = _simulator(loaded, capture, options)
    if not (ebn0 or esn0):
        raise click.UsageError("give --ebn0 or --esn0, like --ebn0 0:10:0.5")
    if plot:
        check_figure_path(plot)
    started = time.monotonic()
    try:
        with _curves.progress_bar() as show:
            result = simulate(
                ebn0_db=ebn0 or None,
                esn0_db=esn0 or None,
                layers=layers or None,
                result_file=out,
                progress=lambda point, fraction: show(_caption(point), fraction),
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
    if plot and result.capture:
        from ..figures import plotting

        drawn = plotting.plot(result, out=plot, against="ebn0" if ebn0 else "esn0", scheme=loaded)
        if not (as_json or as_csv):
            print()
            print_losses(drawn.losses, "ber")
        for note in drawn.notes:
            print_note(f"note: {note}")
    elif plot and loaded:
        from ..simulation.plot import plot_simulation

        save_figure(plot_simulation(result, loaded, axis="ebn0_db" if ebn0 else "esn0_db"), plot)
    if plot:
        print_note(f"wrote {plot}")
