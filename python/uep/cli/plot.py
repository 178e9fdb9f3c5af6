"""`uep plot`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from ._options import json_option
from ._output import print_json, print_note
from ._plots import print_coverage, print_losses


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FIGURE",
    help="Draw to this PNG, PDF or SVG file.",
)
@click.option("--csv", metavar="FILE", help="Write the points as CSV; - is standard output.")
@click.option(
    "--against",
    type=click.Choice(["esn0", "ebn0", "time"], case_sensitive=False),
    default="esn0",
    show_default=True,
    help="The horizontal axis. Against time it draws the level, Es/N0 and which layers were good.",
)
@click.option(
    "--rate",
    type=click.Choice(["ber", "wer"], case_sensitive=False),
    help="Bit or word error rates.  [default: ber]",
)
@click.option(
    "--loss-at",
    type=float,
    metavar="RATE",
    help="Read the implementation loss at this error rate.  [default: at each layer's lowest point"
    " that has 10 wrong words]",
)
@click.option(
    "--bin-db",
    type=float,
    metavar="DB",
    help="The widest range of Es/N0 that is pooled into one point.  [default: 0.5]",
)
@click.option(
    "--layer", "layers", type=int, multiple=True, metavar="N", help="Only this layer; repeatable."
)
@click.option(
    "--scheme",
    multiple=True,
    metavar="SCHEME",
    help="The file of a scheme that a log names but does not describe; repeatable.",
)
@click.option("--title", metavar="TEXT", help="In place of the schemes' names; may be empty.")
@click.option("--seed", type=int, metavar="N", help="For the short simulation.  [default: 0]")
@json_option
def command(files: tuple[str, ...], layers: tuple[int, ...], as_json: bool, **options: Any) -> None:
    """Draw measured error rates over theory, or a log against time.

    Each FILE is a log that a receiver wrote with --log, or a result from `uep ber --out`.
    The simulated curve is that of a result for the same scheme, or else of a short simulation.
    It prints each layer's implementation loss. Missed frames count as errors.

    \b
    uep plot run.jsonl --out run.pdf --csv points.csv
    uep plot drive.jsonl --against time --out drive.png
    """
    from ..figures.plotting import plot

    prints_csv = options["csv"] == "-"
    if prints_csv and as_json:
        raise click.UsageError("--json and --csv - both need standard output")
    result = plot(files, layers=layers or None, **options)
    if as_json:
        tables = {name: [*map(asdict, getattr(result, name))] for name in ("losses", "coverage")}
        print_json({**tables, "points": result.points, "notes": result.notes})
    elif result.losses and not prints_csv:
        print_losses(result.losses, options["rate"] or "ber")
    elif result.coverage and not prints_csv:
        print_coverage(result.coverage)
    for note in result.notes:
        print_note(f"note: {note}")
    for path in (options["out"], None if prints_csv else options["csv"]):
        if path:
            print_note(f"wrote {path}")
    if not (options["out"] or options["csv"] or as_json):
        print_note("--out FIGURE draws the figure")
