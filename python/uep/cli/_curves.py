"""Options and output that `uep ber`, `uep bound` and `uep reproduce` share."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from .. import units
from ..errors import InputError
from ..units import parse_hertz


def parse_values(text: str) -> list[float]:
    """As `units.parse_values`, for an option's callback."""
    try:
        return units.parse_values(text)
    except InputError as error:
        raise click.BadParameter(str(error)) from None


def _values(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float]:
    return [] if text is None else parse_values(text)


class Count(click.ParamType):
    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        try:
            number = parse_hertz(str(value))
        except ValueError:
            number = math.nan
        if not (number >= 1 and number.is_integer()):
            self.fail(f"{value!r} is not a count like 1000, 50k or 1e7", param, ctx)
        return int(number)


ebn0_option = click.option(
    "--ebn0", metavar="LIST", callback=_values, help="Eb/N0 in dB, like 1,2.5 or 0:10:0.5."
)
esn0_option = click.option("--esn0", metavar="LIST", callback=_values, help="Es/N0 in dB instead.")
csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print CSV and nothing else.")
plot_option = click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Draw the curves to this PNG, SVG or PDF file.",
)
workers_option = click.option(
    "--workers", type=int, metavar="N", help="Threads to simulate with.  [default: one a core]"
)


def refuse_together(**given: object) -> None:
    if len(chosen := [f"--{name}" for name, value in given.items() if value]) > 1:
        raise click.UsageError(f"give only one of {' and '.join(chosen)}")


def print_csv(headings: Sequence[str], rows: Iterable[Iterable[float | None]]) -> None:
    """Each cell is a number or empty, so none needs quoting or could be read as a formula."""
    print(*headings, sep=",")
    for row in rows:
        print(*("" if cell is None else cell for cell in row), sep=",")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Yields `show(caption, fraction_done)`, which draws a bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _caption, _fraction: None
        return

    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1)
        yield lambda caption, fraction: bar.update(task, description=caption, completed=fraction)
