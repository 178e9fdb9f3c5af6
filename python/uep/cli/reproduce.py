from pathlib import Path

import click

from ..errors import RunError
from ._curves import progress_bar, workers_option
from ._options import json_option, seed_option
from ._output import print_json, print_note, print_table


@click.command()
@click.argument("names", metavar="[PAPER[:EXHIBIT]]...", nargs=-1)
@click.option(
    "--full/--quick",
    help="Simulate whole curves down to 1e-5, or stop early to end within minutes (the default).",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduced",
    show_default=True,
    help="The folder for the figures and report.md.",
)
@click.option("--list", "only_list", is_flag=True, help="Name the papers and exhibits, and stop.")
@seed_option
@workers_option
@json_option
def command(
    names: tuple[str, ...],
    full: bool,
    out: Path,
    only_list: bool,
    seed: int,
    workers: int | None,
    as_json: bool,
) -> None:
    """Redraw the papers' figures and tables, and compare their numbers.

    Without arguments it does them all; `part1` or `part1:fig3` does some.
    """
    from ..reproduce import report
    from ..reproduce.model import Settings
    from ..reproduce.runner import reproduce, select

    chosen = select(names)
    if only_list:
        if as_json:
            print_json({"exhibits": [choice.name for choice in chosen]})
        else:
            print(*(choice.name for choice in chosen), sep="\n")
        return

    settings = Settings(full=full, seed=seed, workers=workers)
    with progress_bar() as show:
        outcomes = reproduce(chosen, settings, out, show)
    if as_json:
        print_json(report.to_document(outcomes, settings))
    else:
        for paper, group in report.by_paper(outcomes):
            rows, notes = report.claim_rows(group)
            print(f"{paper.citation}\n")
            print_table(report.CLAIM_HEADINGS, rows)
            print("", *notes, *[""][: len(notes)], sep="\n")
        print(report.LEGEND)
    print_note(f"wrote the figures and report.md to {out}")
    failed = {
        each.name: count
        for each in outcomes
        if (count := sum(claim.verdict == "DIFFERS" for claim in each.exhibit.claims))
    }
    if failed:
        listed = ", ".join(f"{count} in {name}" for name, count in failed.items())
        raise RunError(f"numbers lie outside their tolerance or expected range: {listed}")
