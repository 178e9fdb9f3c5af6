from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from . import _curves
from ._options import json_option, scheme_argument
from ._output import print_json, print_note, print_table, printable

Document = dict[str, Any]
# Each column's CSV name, heading and format.
Columns = list[tuple[str, str, str]]
Rows = list[list[Any]]

_LAYER_COLUMNS = [
    ("layer", "layer", "d"),
    ("ebn0_db", "Eb/N0", ".2f"),
    ("esn0_db", "Es/N0", ".2f"),
    ("gain_db", "gain", ".2f"),
    ("without_propagation_ebn0_db", "Eb/N0 alone", ".2f"),
    ("strict_ebn0_db", "strict Eb/N0", ".2f"),
    ("limit_ebn0_db", "Eb/N0 limit", ".2f"),
]


def _sweep(
    _: click.Context, __: click.Parameter, text: str | None
) -> tuple[str, list[float]] | None:
    if text is None:
        return None
    name, _equals, values = (part.strip() for part in text.lower().partition("="))
    if name not in ("alpha", "delta1") or not values:
        raise click.BadParameter("write alpha=LIST or delta1=LIST, like alpha=10:80:5")
    return name, _curves.parse_values(values)


def _layers(document: Document) -> tuple[Columns, Rows]:
    rows = [[layer[key] for key, _, _ in _LAYER_COLUMNS] for layer in document["layers"]]
    return _LAYER_COLUMNS, rows


def _points(document: Document) -> tuple[Columns, Rows]:
    columns = [("ebn0_db", "Eb/N0", ".2f"), ("esn0_db", "Es/N0", ".2f")]
    numbers = [layer["layer"] for layer in document["layers"]]
    columns += [(f"{r}_{n}", f"{r.upper()} {n}", ".2e") for r in ("ber", "wer") for n in numbers]
    slots = document["points"][0]["information"]
    for slot, levels in enumerate(slots, 1):
        names = [f"{slot}.{n}" if len(slots) > 1 else n for n in range(1, len(levels) + 1)]
        columns += [(f"information_{name}", f"I {name}", ".3f") for name in names]
    rows = [
        [point["ebn0_db"], point["esn0_db"]]
        + [layer[rate] for rate in ("ber", "wer") for layer in point["layers"]]
        + [bits for levels in point["information"] for bits in levels]
        for point in document["points"]
    ]
    return columns, rows


def _swept(document: Document) -> tuple[Columns, Rows]:
    name, points = document["sweep"]["parameter"], document["sweep"]["points"]
    numbers = [layer["layer"] for layer in document["layers"]]
    columns = [(name, name, "g"), *((f"ebn0_db_{n}", f"Eb/N0 {n}", ".2f") for n in numbers)]
    return columns, [[p["value"], *(layer["ebn0_db"] for layer in p["layers"])] for p in points]


def _print(columns: Columns, rows: Rows) -> None:
    print()
    styles = [style for _, _, style in columns]
    cells = [
        [
            "-" if cell is None else format(cell, style)
            for cell, style in zip(row, styles, strict=True)
        ]
        for row in rows
    ]
    print_table([heading for _, heading, _ in columns], cells)


def _print_document(document: Document, rate: str) -> None:
    title = f"{document['scheme']}: dB needed for a {rate.upper()} of {document[rate]:g}"
    if (uncoded := document["uncoded"])["ebn0_db"] is not None:
        title += f"; uncoded {uncoded['name']} needs Eb/N0 {uncoded['ebn0_db']:.2f}"
    print(printable(title))
    _print(*_layers(document))
    print()
    for layer in document["layers"]:
        kind = "no bound" if layer["kind"] == "none" else layer["kind"]
        print(printable(f"layer {layer['layer']}: {kind} ({layer['note']})"))
    print(
        "\nalone: if the earlier levels are right; strict: a bound that counts all their errors;\n"
        "limit: where the mutual information equals the codes' rates"
    )
    if any(layer["kind"] == "none" for layer in document["layers"]):
        print("`uep ber` measures the layers that have no bound")
    if "points" in document:
        _print(*_points(document))
        print("\nBER and WER by layer; I: each level's mutual information in bits a symbol")
    if "sweep" in document:
        _print(*_swept(document))


@click.command()
@scheme_argument
@click.option("--ber", type=float, metavar="RATE", help="The bit error rate.  [default: 1e-5]")
@click.option("--wer", type=float, metavar="RATE", help="A word error rate to reach instead.")
@_curves.ebn0_option
@_curves.esn0_option
@click.option(
    "--sweep",
    metavar="NAME=LIST",
    callback=_sweep,
    help="Vary the constellation, like alpha=10:80:5 or delta1=0.1:0.6:0.05.",
)
@click.option(
    "--method",
    type=click.Choice(["bound", "neighbours", "effective", "improved", "nearest"], False),
    default="bound",
    show_default=True,
    help="A bound valid for any points, or one of the papers' forms.",
)
@click.option(
    "--propagation",
    type=click.Choice(["half", "full", "strict", "none"], False),
    default="half",
    show_default=True,
    help="How much of the earlier levels' errors to add.",
)
@_curves.plot_option
@_curves.csv_option
@json_option
def command(
    scheme: str,
    ber: float | None,
    wer: float | None,
    ebn0: list[float],
    esn0: list[float],
    plot: Path | None,
    as_csv: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Predict the SNR that each layer needs, and its error rates.

    With --ebn0 or --esn0 it also prints curves, and each level's mutual information.

    \b
    The columns, and their keys in the JSON's layers[]:
    Eb/N0, Es/N0  ebn0_db, esn0_db: needed with errors passed on by --propagation
    gain          gain_db: over the uncoded modulation nearest in bits per symbol
    Eb/N0 alone   without_propagation_ebn0_db: needed if earlier levels are right
    strict Eb/N0  strict_ebn0_db: needed by the bound that counts every error
    Eb/N0 limit   limit_ebn0_db: where mutual information equals the codes' rates
    """
    from ..analysis.bound_report import BoundReport
    from ..analysis.figure_file import check_figure_path, save_figure
    from ..schemes import load_scheme

    _curves.refuse_together(ber=ber is not None, wer=wer is not None)
    _curves.refuse_together(ebn0=ebn0, esn0=esn0, sweep=options["sweep"])
    _curves.refuse_together(csv=as_csv, json=as_json)
    if plot:
        check_figure_path(plot)
    rate, target = ("wer", wer) if wer is not None else ("ber", 1e-5 if ber is None else ber)
    axis = "esn0_db" if esn0 else "ebn0_db"
    report = BoundReport(
        load_scheme(scheme), rate, target, axis=axis, ratios=ebn0 or esn0, **options
    )
    document = report.document()
    if as_json:
        print_json(document)
    elif as_csv:
        table: Callable[[Document], tuple[Columns, Rows]]
        table = _swept if options["sweep"] else _points if ebn0 or esn0 else _layers
        columns, rows = table(document)
        _curves.print_csv([name for name, _, _ in columns], rows)
    else:
        _print_document(document, rate)
    if plot:
        save_figure(report.figure(), plot)
        print_note(f"wrote {plot}")
